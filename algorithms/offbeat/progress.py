"""Reporting progress, and spreading work over threads.

Kernels are serial and release the GIL; `in_parallel` runs them over chunks. numba's own
`parallel=True` is avoided, because its `workqueue` layer aborts the process when two threads
enter it, and because it can be neither watched nor stopped.
"""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import TypeVar

from offbeat.results import Anomaly

Item = TypeVar("Item")
Result = TypeVar("Result")
_WORKER = "offbeat-part"


@dataclass(frozen=True)
class Progress:
    """How far one step of the work has come."""

    task: str
    fraction: float
    provisional: tuple[Anomaly, ...] = ()
    """The best candidates so far in a long search, strangest first. They may yet be ruled out."""


Listener = Callable[[Progress], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reporting_to(listener: Listener | None) -> Iterator[None]:
    """Send this thread's reports to `listener`. With None, they keep going where they went."""
    token = _listener.set(listener or _listener.get())
    try:
        yield
    finally:
        _listener.reset(token)


def meanwhile(provisional: Sequence[Anomaly]) -> AbstractContextManager[None]:
    """Within this, every report carries these candidates."""
    listener, known = _listener.get(), tuple(provisional)
    return reporting_to(listener and (lambda own: listener(replace(own, provisional=known))))


def is_watched() -> bool:
    return _listener.get() is not None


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
    """`work` on each item, in order, with a report after each.

    Every call has threads of its own, so that short work never queues behind long work.
    """
    # Work that is one of many items has its core already.
    nested = threading.current_thread().name.startswith(_WORKER)
    threads = 1 if nested else min(thread_count(), len(items))
    pool = ThreadPoolExecutor(max(1, threads), thread_name_prefix=_WORKER)
    results = []
    try:
        for result in pool.map(work, items) if threads > 1 else map(work, items):
            results.append(result)
            report(task, len(results) / len(items))
    finally:
        pool.shutdown(cancel_futures=True)
    return results
