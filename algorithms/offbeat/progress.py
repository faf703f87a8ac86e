"""Reporting progress, and spreading work over threads.

Kernels are serial and release the GIL; `in_parallel` runs them over chunks. numba's own
`parallel=True` is avoided, because its `workqueue` layer aborts the process when two threads
enter it, and because it can be neither watched nor stopped.
"""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager
from contextvars import Context, ContextVar
from dataclasses import dataclass, replace
from functools import cache
from threading import Event, get_ident
from typing import TypeVar

from offbeat.results import Anomaly

Item = TypeVar("Item")
Result = TypeVar("Result")
_MOST_THREADS = 4096


@dataclass(frozen=True)
class Progress:
    """How far one step of the work has come.

    >>> import offbeat
    >>> heard: list[Progress] = []
    >>> _ = offbeat.RRA(window=4).detect([0, 1, 2, 1] * 30 + [0, 9, 2, 1], progress=heard.append)
    >>> heard[-1].fraction
    1.0
    """

    task: str
    fraction: float
    provisional: tuple[Anomaly, ...] = ()
    """The best candidates so far in a long search, strangest first. They may yet be ruled out."""


Listener = Callable[[Progress], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_is_shared = ContextVar("is_shared", default=False)


@contextmanager
def reporting_to(listener: Listener | None) -> Iterator[None]:
    """Send this thread's reports to `listener`. With None, they keep going where they went."""
    token = _listener.set(listener or _listener.get())
    try:
        yield
    finally:
        _listener.reset(token)


def provisionally(provisional: Sequence[Anomaly]) -> AbstractContextManager[None]:
    """Within this, every report carries these candidates."""
    listener, known = _listener.get(), tuple(provisional)
    return reporting_to(listener and (lambda own: listener(replace(own, provisional=known))))


def is_watched() -> bool:
    """Whether anyone hears what this work reports. Of one item among many, nobody does."""
    return _listener.get() is not None and not _is_shared.get()


def report(task: str, fraction: float, provisional: tuple[Anomaly, ...] = ()) -> None:
    """Tell the listener, which cancels the work by raising. Call it several times a second."""
    if listener := _listener.get():
        listener(Progress(task, fraction, provisional))


def thread_count() -> int:
    """`NUMBA_NUM_THREADS` if set, or else the cores that this process may use."""
    if (setting := os.environ.get("NUMBA_NUM_THREADS", "")).isdigit():
        return max(1, int(setting))
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def chunks(length: int, size: int) -> list[tuple[int, int]]:
    """Cut `range(length)` into (start, end) pairs.

    Never derive `size` from the number of threads: results must not depend on it.
    """
    return [(start, min(start + size, length)) for start in range(0, length, size)]


def in_parallel(task: str, work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """`work` on each item, with reports on the way. The results are in the items' order.

    This thread takes part, and the others never queue behind another call's work.
    """
    # Work that is one of many items has its core already.
    threads = 1 if _is_shared.get() else min(thread_count(), len(items))
    waiting = deque(enumerate(items))
    results: dict[int, Result] = {}
    listener, caller, failed = _listener.get(), get_ident(), Event()

    def relay(_: Progress) -> None:
        """An item's own reports stand for the whole, and are where it can be stopped."""
        if failed.is_set():
            raise CancelledError
        if listener and get_ident() == caller:
            listener(Progress(task, len(results) / len(items)))

    def alone(item: Item) -> Result:
        _is_shared.set(True)
        _listener.set(relay if listener else None)
        return work(item)

    def do_next() -> bool:
        try:
            index, item = waiting.popleft()
        except IndexError:
            return False
        results[index] = Context().run(alone, item) if threads > 1 else work(item)
        return True

    def help_out() -> None:
        try:
            while do_next():
                pass
        finally:
            waiting.clear()

    helpers = [_pool().submit(help_out) for _ in range(threads - 1)]
    try:
        while do_next():
            report(task, len(results) / len(items))
    except BaseException:
        failed.set()
        raise
    finally:
        waiting.clear()
        wait(helpers)
    for helper in helpers:
        helper.result()  # which raises what its work raised
    if helpers:
        report(task, 1.0)
    return [results[index] for index in range(len(items))]


@cache
def _pool() -> ThreadPoolExecutor:
    """It starts a thread only if none is idle. New threads are slow to find a free core."""
    return ThreadPoolExecutor(_MOST_THREADS, thread_name_prefix="offbeat-part")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)
