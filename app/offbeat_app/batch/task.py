"""The unit of work, one column, and the workers that take it. It touches no file."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from offbeat.catalogue import DETECTORS
from offbeat.progress import thread_count
from offbeat.tuning.sweep import standout, stoppable_threads
from offbeat_app.data.table import Table
from offbeat_app.export.results import Record, detection_record
from offbeat_app.prepare.flags import DataFlags, advice_on_gaps
from offbeat_app.prepare.preparation import prepare


@dataclass(frozen=True)
class Plan:
    """Everything but the file that a result depends on."""

    method: str
    parameters: dict[str, Any]
    top: int
    data: DataFlags


def analyse(plan: Plan, table: Table) -> tuple[Record, float]:
    """What `detect` prints as JSON, and how clearly its first anomaly stands out."""
    dataset = prepare(table, **plan.data.preparation)
    with advice_on_gaps(dataset):
        found = DETECTORS[plan.method](**plan.parameters).detect(dataset.values, top=plan.top)
    return detection_record(plan.method, dataset, found), standout(found)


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
