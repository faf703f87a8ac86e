"""What finds a file's rows again in a later export of the same series."""

import hashlib
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from offbeat_app.data.table import Table

Rows = tuple[int, int]

_SAMPLED = 1000
_READINGS = 100
# Another series differs in at least so many of those, and in more than this share of the shared.
_FEWEST, _MOST = 4, 2 / 3


@dataclass(frozen=True)
class Anchors:
    columns: tuple[str, ...]
    """The file's numeric columns. `digest` and `readings` are of the first."""
    rows: int = 0
    digest: str = ""
    times: tuple[tuple[int, int], ...] = ()
    """Some rows, each with its time in microseconds."""
    readings: tuple[tuple[int, float], ...] | None = None
    """A sample, each after its time. None if they were stored without one."""

    @classmethod
    def of(cls, table: Table, stretches: Iterable[Rows] = ()) -> Self:
        columns, count = tuple(dict.fromkeys([table.value_column, *table.columns])), len(table)
        edges = {row for start, end in (*stretches, (0, count)) for row in (start, end - 1)}
        times: tuple[tuple[int, int], ...] = ()
        if table.times is not None:
            rows = sorted(row for row in edges if row < count)
            ticks = table.times[rows].astype("M8[us]").view(np.int64)
            times = tuple(zip(rows, ticks.tolist(), strict=True))
        return cls(columns, count, _digest(table, columns[0], count), times, _readings(table))

    def begins(self, table: Table) -> bool:
        """Whether the file that these are of is this table's beginning, or all of it."""
        fits = 0 < self.rows <= len(table) and self.columns[0] in table.columns
        return fits and self.digest == _digest(table, self.columns[0], self.rows)

    def contradicts(self, table: Table) -> bool:
        """Whether the table has other readings at the same times, as another machine's would."""
        if not self.readings or table.times is None or self.columns[0] not in table.columns:
            return False
        ticks, old = map(np.array, zip(*self.readings, strict=True))
        times = ticks.astype("M8[us]")
        rows = np.searchsorted(table.times, times).clip(max=len(table) - 1)
        new = table.columns[self.columns[0]][rows]
        # Two series that mostly rest at one value, as counts of errors do, agree there by chance.
        rests = (old == new) & (old == np.median(old))
        shared = (table.times[rows] == times) & np.isfinite(new) & ~rests
        differing = sum(map(_differ, old[shared], new[shared]))
        return differing >= _FEWEST and bool(differing > _MOST * shared.sum())

    def followed(self, stretches: Iterable[Rows], table: Table) -> list[Rows | None]:
        """Each on the same readings in this table, or None if it has none of them."""
        if self.begins(table):
            return list(stretches)
        times = dict(self.times)
        own = np.empty(0, "M8[us]") if table.times is None else table.times.astype("M8[us]")
        ticks = np.maximum.accumulate(own.view(np.int64))

        def follow(start: int, end: int) -> Rows | None:
            if start not in times or end - 1 not in times:
                return None
            first, stop = np.searchsorted(ticks, [times[start], times[end - 1] + 1]).tolist()
            return (first, stop) if first < stop else None

        return [follow(*each) for each in stretches]

    def first_new(self, table: Table) -> int | None:
        """The table's first row after that file's last; None if the two cannot be compared."""
        if self.begins(table):
            return self.rows
        if table.times is None or not self.times:
            return None
        last = np.datetime64(self.times[-1][1], "us")
        return int(np.searchsorted(np.maximum.accumulate(table.times), last, "right"))


def _readings(table: Table) -> tuple[tuple[int, float], ...]:
    if table.times is None:
        return ()
    times = table.times[np.linspace(0, len(table) - 1, _READINGS).astype(np.int64)]
    rows = np.unique(np.searchsorted(table.times, times).clip(max=len(table) - 1))
    ticks = table.times[rows].astype("M8[us]").view(np.int64).tolist()
    pairs = zip(ticks, table.columns[table.value_column][rows].tolist(), strict=True)
    return tuple(pair for pair in pairs if math.isfinite(pair[1]))


def _differ(one: float, other: float) -> bool:
    """Whether neither is the other with fewer digits."""
    return not any(
        math.isclose(float(f"{fine:.{digits}g}"), coarse, rel_tol=1e-6)
        for fine, coarse in [(one, other), (other, one)]
        for digits in range(1, 9)
    )


def _digest(table: Table, column: str, count: int) -> str:
    """Of a sample of the first rows. The last is left out, since it may have been half written."""
    rows = np.linspace(0, max(0, count - 2), _SAMPLED).astype(np.int64)
    values = table.columns[column][rows]
    parts = [np.where(np.isnan(values), np.inf, values).astype("<f8")]
    parts += [] if table.times is None else [table.times[rows].astype("<M8[us]")]
    return hashlib.sha256(b"".join(part.tobytes() for part in parts)).hexdigest()[:32]
