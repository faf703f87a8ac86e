"""One method under many settings, to tell a robust finding from an accident of one."""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from offbeat.arrays import Flags, Floats
from offbeat.catalogue import DETECTORS
from offbeat.detector import checked_top
from offbeat.errors import InputError
from offbeat.evaluation.metrics import auc_pr, checked_labels
from offbeat.progress import Progress, report, reporting_to, thread_count
from offbeat.results import Anomaly, Detection
from offbeat.series import Series
from offbeat.tuning.exam import Exam

_SECONDS_BETWEEN_REPORTS = 0.1


@dataclass(frozen=True)
class Cell:
    """What one setting found. It holds no array, so that thousands can be kept or sent."""

    parameters: dict[str, Any]
    """The setting as it was asked for, with any automatic value in it resolved."""
    anomalies: tuple[Anomaly, ...] = ()
    standout: float = 0.0
    """How clearly the top anomaly stands out, from 0 to 1."""
    rules: int | None = None
    """The size of the grammar, if the method has one."""
    accuracy: float | None = None
    """AUC-PR, if labels mark an anomaly among the scored points."""
    error: str | None = None
    """Why the setting is impossible for this series, if it is."""
    found: float | None = None
    """How well it finds the faults of an exam, from 0 to 1."""


def try_setting(
    method: str,
    parameters: Mapping[str, Any],
    series: Series,
    top: int,
    labels: Flags | None = None,
    exam: Exam | None = None,
) -> Cell:
    """Run the detector that `DETECTORS` lists under `method`, and sum its result up."""
    # These mistakes are the caller's, not the setting's.
    if method not in DETECTORS:
        raise InputError(f"There is no method {method!r}. Use one of {', '.join(DETECTORS)}.")
    top = checked_top(top)
    labels = None if labels is None else checked_labels(labels, len(series))
    try:
        detector = DETECTORS[method](**parameters)
        found = detector.detect(series, top=top)
    except InputError as error:
        return Cell(dict(parameters), error=str(error))
    grammar = getattr(found.evidence, "grammar", None)
    return Cell(
        parameters={name: found.parameters[name] for name in parameters},
        anomalies=tuple(found.anomalies),
        standout=standout(found),
        rules=None if grammar is None else grammar.rule_count,
        accuracy=None if labels is None else _accuracy(found.scores, labels),
        found=None if exam is None else exam.grade(detector),
    )


Trial = Callable[[Mapping[str, Any]], Cell]
"""All that a sweep's cells share. Call it with a setting, here or after pickling."""
Start = Callable[[Mapping[str, Any]], Future[Cell]]
Venue = Callable[[Trial], AbstractContextManager[Start]]
"""Where cells run. Entering gives a way to start one, and leaving stops those unfinished."""


@contextmanager
def on_all_cores(trial: Trial) -> Iterator[Start]:
    with stoppable_threads("offbeat-sweep") as submit:
        yield lambda setting: submit(trial, setting)


@contextmanager
def stoppable_threads(name: str, *, join: bool = True) -> Iterator[Callable[..., Future[Any]]]:
    """`submit(work, *arguments)` on a thread a core. On leaving, work stops at its next report."""
    stopped = threading.Event()

    def check_stopped(_: Progress) -> None:
        if stopped.is_set():
            raise CancelledError

    def watched(work: Callable[..., Any], *arguments: Any) -> Any:
        with reporting_to(check_stopped):
            return work(*arguments)

    pool = ThreadPoolExecutor(thread_count(), thread_name_prefix=name)
    try:
        yield lambda work, *arguments: pool.submit(watched, work, *arguments)
    finally:
        stopped.set()
        pool.shutdown(wait=join, cancel_futures=True)


def sweep(
    method: str,
    settings: Sequence[Mapping[str, Any]],
    series: Series,
    top: int,
    labels: Flags | None = None,
    on_cell: Callable[[int, Cell], None] | None = None,
    *,
    exam: Exam | None = None,
    venue: Venue = on_all_cores,
) -> list[Cell]:
    """A cell for each setting, in order.

    `on_cell(index, cell)` is called in this thread as each is finished. If it or the progress
    listener raises, the cells under way stop at their next report.
    """
    trial = partial(
        try_setting, method, series=series.uncached(), top=top, labels=labels, exam=exam
    )
    with venue(trial) as start:
        indices = {start(setting): index for index, setting in enumerate(settings)}
        waiting = set(indices)
        while waiting:
            finished, waiting = wait(waiting, _SECONDS_BETWEEN_REPORTS, FIRST_COMPLETED)
            for future in sorted(finished, key=indices.__getitem__):
                cell = future.result()
                if on_cell:
                    on_cell(indices[future], cell)
            report("Trying settings", 1 - len(waiting) / len(indices))
        return [future.result() for future in indices]


def stability(cells: Iterable[Cell], length: int, top: int) -> Floats:
    """For each point, the share of the cells whose first `top` anomalies cover it.

    Impossible settings have no say.
    """
    possible = [cell for cell in cells if cell.error is None]
    changes = np.zeros(length + 1)
    for cell in possible:
        for anomaly in cell.anomalies[:top]:
            changes[anomaly.start] += 1
            changes[anomaly.end] -= 1
    return changes[:-1].cumsum() / max(1, len(possible))


def standout(found: Detection[Any]) -> float:
    """The share of the top anomaly's height over the median score that the rest do not reach.

    The rest lie more than a window from it, and reach as high as their 99th percentile. Neither
    the unit nor the level of the scores matters, so settings can be compared.
    """
    if not found.anomalies:
        return 0.0
    first, margin, scores = found.anomalies[0], found.parameters["window"], found.scores
    margin = margin or first.end - first.start  # each of many channels has its own window
    rest = np.concatenate([scores[: max(0, first.start - margin)], scores[first.end + margin :]])
    rest = rest[~np.isnan(rest)]
    if len(rest) == 0:
        return 0.0
    peak = np.nanmax(scores[first.start : first.end])
    typical, high = np.percentile(rest, [50, 99])
    return float((peak - high) / (peak - typical)) if peak > high else 0.0


def _accuracy(scores: Floats, labels: Flags) -> float | None:
    scored = ~np.isnan(scores)
    return auc_pr(scores[scored], labels[scored]) if labels[scored].any() else None
