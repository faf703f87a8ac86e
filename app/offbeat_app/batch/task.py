"""The unit of work, one column, and the workers that take it. It touches no file."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from offbeat.catalogue import DETECTORS
from offbeat.progress import thread_count
from offbeat.tuning.sweep import standout, stoppable_threads
from offbeat_app.data.table import Table
from offbeat_app.export.results import Record, detection_record
from offbeat_app.prepare.channels import analysed
from offbeat_app.prepare.flags import DataFlags, advice_on_gaps
from offbeat_app.prepare.preparation import prepare_as_flagged, prepare_reference


@dataclass(frozen=True)
class Plan:
    """Everything but the file that a result depends on."""

    method: str
    parameters: dict[str, Any]
    top: int
    data: DataFlags


def analyse(plan: Plan, table: Table, normal: Table | None = None) -> tuple[Record, float]:
    """What `detect` prints as JSON, and how clearly its first anomaly stands out."""
    dataset = prepare_as_flagged(table, replace(plan.data, column=None))
    reference = None
    if normal is not None:
        column = dataset.column if len(normal.columns) > 1 else None
        reference = prepare_reference(normal, column, dataset)
    with advice_on_gaps(dataset):
        found = DETECTORS[plan.method](**plan.parameters).detect(
            analysed(dataset, reference), top=plan.top
        )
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
