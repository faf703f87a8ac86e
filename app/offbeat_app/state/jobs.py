"""Work off the event loop, where the newest request wins."""

import logging
import re
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import param

from offbeat.errors import InputError
from offbeat.progress import Progress, reporting_to

Post = Callable[[Callable[[], None]], None]
"""Runs a function later on the thread that owns the state. It may be called from any thread."""

# Work younger than this finishes even when newer work waits, and its result is shown. Otherwise
# nothing would be drawn for as long as a slider keeps moving.
_GRACE_SECONDS = 0.1
_QUICK_SECONDS, _PROGRESS_SECONDS = 0.35, 0.5

log = logging.getLogger(__name__)


class _Abandoned(Exception):  # noqa: N818
    """Unwinds work whose result nobody wants."""


def in_page_words(error: str) -> str:
    """The methods' `reference` is the page's normal data."""
    return re.sub(r"\b([Tt]he) reference(?=:|'s| (has|is|are|must) )", r"\1 normal data", error)


@dataclass(eq=False)
class _Request:
    key: object
    work: Callable[[], Any]
    era: int
    started: float = field(default=0.0, init=False)
    reported: float = field(default=0.0, init=False)
    tasks: dict[str, float] = field(default_factory=dict, init=False)
    """When each task was first heard of."""


class Job(param.Parameterized):
    """One result that is recomputed, on a thread of its own, whenever its inputs change.

    Parameters change only on the owner's thread. While busy, `result` is the previous one.
    """

    result = param.Parameter()
    error = param.String(default="", doc="Why there is no new result.")
    busy = param.Boolean(default=False)
    progress = param.Parameter(doc="The latest `Progress` of slow work, or None.")
    task_seconds = param.Number(default=0.0, doc="How long the task in `progress` has run.")
    seconds = param.Number(default=0.0, doc="How long the result took.")

    def __init__(self, post: Post) -> None:
        super().__init__()
        self._post = post
        self._lock = threading.Lock()
        self._newest: _Request | None = None
        self._working = False
        self._era = 0

    @property
    def is_due(self) -> bool:
        """Whether it is at work that was quick the last time."""
        return self.busy and 0 < self.seconds < _QUICK_SECONDS

    def submit(self, key: object, work: Callable[[], Any]) -> None:
        """Compute `work()`, unless `key`, which stands for its inputs, equals the last one."""
        with self._lock:
            if self._newest is not None and self._newest.key == key:
                return
            self._newest = _Request(key, work, self._era)
            idle, self._working = not self._working, True
        if idle:
            threading.Thread(target=self._work, name="offbeat-job", daemon=True).start()
        self.param.update(busy=True, progress=None)

    def settle(self, result: Any) -> None:
        """Take a result that was too cheap for a thread, in place of any work in hand."""
        with param.parameterized.batch_call_watchers(self):
            self.stop()
            self.param.update(result=result, error="")

    def stop(self) -> None:
        """Abandon the work in hand, and keep the result."""
        with self._lock:
            self._newest = None
            self._era += 1
        self.param.update(busy=False, progress=None)

    def clear(self) -> None:
        """Abandon the work in hand, and drop the result."""
        with param.parameterized.batch_call_watchers(self):
            self.stop()
            self.param.update(result=None, error="")

    def _work(self) -> None:
        done = None
        while True:
            with self._lock:
                request = self._newest
                if request is None or request is done:
                    self._working = False
                    return
            self._run(request)
            done = request

    def _run(self, request: _Request) -> None:
        request.started = request.reported = time.perf_counter()
        try:
            with reporting_to(partial(self._heard, request)):
                outcome = {"result": request.work(), "error": ""}
        except _Abandoned:
            return
        except InputError as error:
            outcome = {"error": in_page_words(str(error))}
        except Exception as error:  # a fault in one method must not take the others down
            log.exception("A job failed")
            outcome = {"error": f"This failed unexpectedly ({type(error).__name__}: {error})."}
        outcome["seconds"] = time.perf_counter() - request.started
        self._post(partial(self._deliver, request, outcome))

    def _heard(self, request: _Request, progress: Progress) -> None:
        now = time.perf_counter()
        outdated = request is not self._newest and now - request.started > _GRACE_SECONDS
        if outdated or request.era != self._era:
            raise _Abandoned
        running = now - request.tasks.setdefault(progress.task, now)
        if now - request.reported > _PROGRESS_SECONDS:
            request.reported = now
            self._post(partial(self._show_progress, request, progress, running))

    def _show_progress(self, request: _Request, progress: Progress, running: float) -> None:
        if request is self._newest:
            self.param.update(progress=progress, task_seconds=running)

    def _deliver(self, request: _Request, outcome: dict[str, Any]) -> None:
        if request.era == self._era:
            self.param.update(outcome, busy=request is not self._newest, progress=None)
