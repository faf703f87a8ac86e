"""What a batch asks of the place where it runs, and this machine as such a place."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from offbeat.progress import thread_count
from offbeat.sweep import stoppable_threads


@dataclass(frozen=True)
class Workers:
    submit: Callable[..., Future[Any]]
    """`submit(work, *arguments)`."""
    threads: Callable[[], int]
    """How many tasks can run at once just now."""


@contextmanager
def local_workers() -> Iterator[Workers]:
    # Not joined, since a kernel that is being compiled cannot be stopped.
    with stoppable_threads("offbeat-batch", join=False) as submit:
        yield Workers(submit, thread_count)
