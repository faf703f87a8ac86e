"""Where in the file each row comes from, so that a mark can follow it into another reading."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from offbeat.arrays import Ints
from offbeat_app.data.marks import Mark


class Origins(NamedTuple):
    lines: Ints | range = range(0)
    """The file's lines, or its records."""
    rows: Ints | None = None
    """The row that each went into; None if that is its own place."""

    def taken(self, rows: Ints) -> "Origins":
        return Origins(_array(self.lines)[rows])

    def pairs(self) -> tuple[Ints, Ints]:
        return _array(self.lines), np.arange(len(self.lines)) if self.rows is None else self.rows

    def same_as(self, other: "Origins") -> bool:
        return self is other or all(map(np.array_equal, self.pairs(), other.pairs()))

    def followed(self, start: int, end: int, into: "Origins") -> tuple[int, int]:
        """The other's rows for these. If it has none of their lines, they stay as they are."""
        (lines, rows), (new_lines, new_rows) = self.pairs(), into.pairs()
        found = new_rows[np.isin(new_lines, lines[(rows >= start) & (rows < end)])]
        return (int(found.min()), int(found.max()) + 1) if len(found) else (start, end)


def carried(marks: Iterable[Mark], old: Origins, new: Origins) -> tuple[Mark, ...]:
    """The marks on the same readings, after the file was read in another way."""
    marks = tuple(marks)
    if not marks or old.same_as(new):
        return marks
    moved = ((mark, old.followed(mark.start, mark.end, new)) for mark in marks)
    return tuple(sorted(replace(mark, start=start, end=end) for mark, (start, end) in moved))


def _array(lines: Ints | range) -> Ints:
    return np.arange(lines.start, lines.stop) if isinstance(lines, range) else lines
