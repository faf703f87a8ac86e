"""Running each method that is switched on, again whenever its inputs change."""

import time
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import param

from offbeat.catalogue import DETECTORS
from offbeat.errors import InputError
from offbeat.results import Detection
from offbeat_app.data.traits import AUTO, DENSITY, GRAPH, traits
from offbeat_app.state.inputs import Inputs, Results
from offbeat_app.state.jobs import Job, Post
from offbeat_app.state.settings import CORE_METHODS, Settings
from offbeat_app.state.subject import Subject

# Up to this length, even a method of quadratic cost follows the sliders.
_QUICK_POINTS = 40_000
# The shading is drawn first, and other methods would take turns with it in the interpreter. On a
# long series the grammar takes this long anyway.
_HEAD_START_SECONDS = 0.02


class _Run(NamedTuple):
    data: object
    parameters: object
    top: int

    @classmethod
    def of(cls, method: str, subject: Subject, settings: Settings) -> "_Run":
        model = settings.model if traits(method).takes_model else None
        data = subject.auto_input if traits(method).gives_findings else subject.series
        return cls(data, model or settings.parameters_of(method), settings.top)


class Methods(param.Parameterized):
    outdated = param.List(doc="The methods whose result does not fit the settings, until rerun.")

    def __init__(self, inputs: Inputs, post: Post) -> None:
        super().__init__()
        self._inputs = inputs
        self.jobs = {method: Job(post) for method in DETECTORS}
        self.auto, self.density, self.graph = (self.jobs[key] for key in (AUTO, DENSITY, GRAPH))
        self._launched: dict[str, _Run] = {}
        self.paused = False
        self._stopped: set[str] = set()
        for method, job in self.jobs.items():
            if traits(method).is_quadratic:
                job.param.watch(self._update, "result")
            job.param.watch(_drop_result, "error")
        for method in CORE_METHODS:
            self.jobs[method].param.watch(self._start_auto, "busy")
        inputs.param.watch(self._change_subject, "incoming")
        inputs.param.watch(self._update, ["subject", "settings"])

    @property
    def window(self) -> int:
        """The window as set, or as the methods chose it."""
        used = filter(None, (found.parameters["window"] for found in self.results().values()))
        chosen = next(used, min(100, len(self._inputs.subject) // 2))
        return self._inputs.settings.value("window") or chosen

    def results(self) -> dict[str, Detection[Any]]:
        return {method: job.result for method, job in self.jobs.items() if job.result}

    def resume(self) -> None:
        self.paused = False
        self._update()

    def stop(self, method: str) -> None:
        self._stopped.add(method)
        self.jobs[method].stop()
        self._update()

    def rerun(self, method: str) -> None:
        self._launched.pop(method, None)
        self._update()

    def clear(self, *spared: str) -> None:
        for method, job in self.jobs.items():
            if method not in spared:
                self._launched.pop(method, None)
                job.clear()

    def _change_subject(self, *_: object) -> None:
        old, new = self._inputs.subject, self._inputs.incoming
        if new.results is None:
            self.clear(AUTO if old and old.auto_input is new.subject.auto_input else "")
            return
        self.clear(*new.results.found)
        for method, found in new.results.found.items():
            self._launched[method] = _Run.of(method, new.subject, new.results.settings)
            self.jobs[method].settle(found)

    def _start_auto(self, event: param.parameterized.Event) -> None:
        if not event.new and AUTO not in self._launched:
            self._update()

    def _update(self, *_: object) -> None:
        subject, settings = self._inputs.subject, self._inputs.settings
        if self.paused or subject is None or subject is not self._inputs.incoming.subject:
            return
        outdated = []
        for method, job in self.jobs.items():
            if method not in settings.methods:
                if self._launched.pop(method, None):
                    job.clear()
                continue
            run = _Run.of(method, subject, settings)
            if run != self._launched.get(method) and not self._must_wait(method, run):
                self._launched[method] = run
                self._stopped.discard(method)
                job.submit(run, partial(_in_turn, settings, method, subject))
            last = self._launched.get(method, run)
            if method in self._stopped or run.parameters != last.parameters:
                outdated.append(method)
        self.outdated = outdated

    def _must_wait(self, method: str, run: _Run) -> bool:
        last = self._launched.get(method)
        if traits(method).gives_findings:  # which leaves the cores to the first screen
            return last is None and any(self.jobs[core].busy for core in CORE_METHODS)
        if last is None or _is_quick(method, self._inputs.subject):
            return False
        # Listing more from a finished search costs nothing.
        finished = not self.jobs[method].busy and method not in self._stopped
        return not (finished and run.parameters == last.parameters)


def detect_all(subject: Subject, settings: Settings) -> Results:
    """A method that is too slow or that fails is left out, and then runs or fails as usual."""
    found = {}
    # Auto takes the most memory while it works, so it goes before the others hold their results.
    for method in sorted(settings.methods, key=lambda each: each != AUTO):
        if _is_quick(method, subject):
            with suppress(InputError):
                found[method] = settings.detect(method, subject)
    return Results(settings, found)


def _in_turn(settings: Settings, method: str, subject: Subject) -> Detection[Any]:
    if method != DENSITY and DENSITY in settings.methods:
        time.sleep(_HEAD_START_SECONDS)
    return settings.detect(method, subject)


def _is_quick(method: str, subject: Subject) -> bool:
    return not traits(method).is_quadratic or len(subject.series.joined) <= _QUICK_POINTS


def _drop_result(event: param.parameterized.Event) -> None:
    """A result from before a failure would pass for the current one."""
    if event.new:
        event.obj.result = None
