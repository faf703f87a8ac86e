"""An analyst's verdicts. They belong to the file's rows, so they outlast any parameter."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from offbeat.arrays import Flags
from offbeat.auto.marks import is_on
from offbeat.errors import InputError
from offbeat_app.data import limits
from offbeat_app.data.dataset import Dataset

CONFIRMED, DISMISSED = VERDICTS = ("confirmed", "dismissed")


@dataclass(frozen=True, order=True)
class Mark:
    """A verdict on the file's rows `start` to `end`, with `end` excluded."""

    start: int
    end: int
    verdict: str
    note: str = ""
    channels: tuple[str, ...] = ()
    """The columns that it is about. With none, it is about any."""

    def __post_init__(self) -> None:
        whole = all(
            isinstance(row, Integral) and not isinstance(row, bool)
            for row in (self.start, self.end)
        )
        if not whole or not 0 <= self.start < self.end <= limits.POINTS:
            raise InputError("A mark needs two row numbers, the first lower than the second.")
        if self.verdict not in VERDICTS or not isinstance(self.note, str):
            raise InputError("A mark must be confirmed or dismissed, and its note must be text.")
        # NumPy's integers cannot be written as JSON.
        object.__setattr__(self, "start", int(self.start))
        object.__setattr__(self, "end", int(self.end))


def about(marks: Iterable[Mark], channels: Sequence[str]) -> list[Mark]:
    return [m for m in marks if not (m.channels and channels) or set(m.channels) & set(channels)]


def with_mark(marks: Iterable[Mark], mark: Mark) -> tuple[Mark, ...]:
    """The marks with a new one, which replaces those that it covers more than half of."""
    marks = list(marks)
    rivals = about(marks, mark.channels)
    kept = (
        old
        for old in marks
        if old not in rivals or 2 * _shared(old, mark.start, mark.end) <= old.end - old.start
    )
    return tuple(sorted([*kept, mark]))


def mark_on(marks: Iterable[Mark], start: int, end: int) -> Mark | None:
    """The mark that best overlaps these rows. One that only grazes them is about another event."""

    def likeness(mark: Mark) -> float:
        return _shared(mark, start, end) / (max(mark.end, end) - min(mark.start, start))

    return max((m for m in marks if is_on(m.start, m.end, start, end)), key=likeness, default=None)


def labels_from(marks: Iterable[Mark], dataset: Dataset) -> Flags | None:
    """The file's labels, plus the confirmed points, less the dismissed. None if none is left."""
    marks = about(marks, [dataset.column])
    labels = np.zeros(len(dataset.values), bool)
    if dataset.labels is not None:
        labels |= dataset.labels
    for verdict in VERDICTS:
        for mark in marks:
            if mark.verdict == verdict:
                first, stop = dataset.to_points(mark.start, mark.end)
                labels[int(first) : int(stop)] = verdict == CONFIRMED
    return labels if labels.any() else None


def _shared(mark: Mark, start: int, end: int) -> int:
    return min(mark.end, end) - max(mark.start, start)
