"""One channel as the stages see it."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from offbeat.arrays import Flags, Floats, Ints
from offbeat.auto.constants import HUNDREDTH, NEGLIGIBLE, ROUNDING, SAMPLE, TENTH, THIRD
from offbeat.series import Series

# Values this many times the usual range beyond it are as strange as values get.
_WILDEST = 20
# A window is measured if no more than one in this many of its rows is bridged.
_BRIDGED = 5


class Rows:
    """The rows of the reference, one missing row, and then those of the series."""

    def __init__(self, missing: Flags, offset: int) -> None:
        self.missing = missing
        self.offset = offset
        """Where the series begins; 0 if there is no reference."""
        self.known = len(missing) - int(np.count_nonzero(missing))
        self.some = sampled(np.flatnonzero(~missing), SAMPLE)
        """Enough of the rows that are not missing for any statistic."""
        self.normal = self.some[self.some < offset] if self.some[0] < offset else self.some
        """Those of them that are in the reference, or else all."""

    def __len__(self) -> int:
        return len(self.missing)

    @cached_property
    def parts(self) -> list[slice]:
        """The reference, if any, and the series, each from its first reading to its last."""
        bounds = [(0, self.offset)] * bool(self.offset) + [(self.offset, len(self))]
        known = [start + np.flatnonzero(~self.missing[start:end]) for start, end in bounds]
        return [slice(int(rows[0]), int(rows[-1]) + 1) for rows in known if len(rows)]

    def windows(self, length: int, hop: int) -> tuple[Ints, Flags]:
        """A start every `hop` rows, and which windows are mostly real and in one recording."""
        starts = np.arange(0, len(self) - length + 1, hop)
        if self.known == len(self):
            return starts, np.ones(len(starts), bool)
        before = np.append(0, np.cumsum(self.missing))
        seam = (starts < self.offset) & (starts + length >= self.offset)
        unfit = seam | self.missing[starts] | self.missing[starts + length - 1]
        return starts, (_BRIDGED * (before[starts + length] - before[starts]) <= length) & ~unfit

    def sample(self, length: int, stride: int, most: int) -> tuple[Ints, Ints]:
        """The starts of at most `most` usable windows of the series, and of the reference."""
        starts, usable = self.windows(length, stride)
        known, own = np.split(starts[usable], [np.searchsorted(starts[usable], self.offset)])
        return sampled(own, most), sampled(known, most)

    def telling(self, starts: Ints, end: int) -> Flags:
        """Which of the blocks that begin at these rows show what is ordinary."""
        return np.logical_or.reduceat(~self.missing[:end], starts)


class Signal(Rows):
    """Values in units of their usual range, with gaps bridged and wild ones reined in."""

    def __init__(self, series: Series) -> None:
        joined = series.joined
        super().__init__(joined.missing, series.offset)
        known = np.flatnonzero(~joined.missing)
        values = joined.values[known]
        wild = min(int(np.ceil(HUNDREDTH * len(known))), (len(known) - 1) // 2)
        ranks = [wild, len(known) // 2, len(known) - 1 - wild]
        low, middle, high = np.partition(values, ranks)[ranks]
        extent = float(high - low or np.ptp(values) or 1)
        values = (values.clip(low - _WILDEST * extent, high + _WILDEST * extent) - middle) / extent
        self.values: Floats = np.interp(np.arange(len(joined)), known, values)
        self.unit, self._zero = extent * series.scale, float(middle) * series.scale + series.centre
        lowest, highest = self.in_units(np.array([values.min(), values.max()]))
        floor = 0 if lowest > -ROUNDING * self.unit else -np.inf
        is_capped = np.mean(values == values.max()) > HUNDREDTH + 1 / len(values)
        self.bounds = max(floor, lowest - self.unit), highest + (not is_capped) * self.unit
        """Nothing beyond these readings is expected: nothing negative if none of them is, and
        nothing above a ceiling that they often reach."""
        self.resolution = max(NEGLIGIBLE, _quantum(values))
        """The least difference that can mean anything: one count, if the values are counts."""

    def telling(self, starts: Ints, end: int) -> Flags:
        """If it often runs, its rests do not: a night says nothing of how the days differ."""
        present = super().telling(starts, end)
        high, low = (most.reduceat(self.values[:end], starts) for most in (np.maximum, np.minimum))
        moves = present & (high - low > HUNDREDTH)
        return moves if moves.sum() >= THIRD * present.sum() else present

    def in_units(self, values: Floats) -> Floats:
        return values * self.unit + self._zero

    def room(self, levels: ArrayLike) -> Floats:
        """How far each is from the lowest or the highest value."""
        return np.minimum(levels - self.values.min(), self.values.max() - levels)

    def roughness(self) -> Floats:
        return np.pad(np.abs(np.diff(self.values, 2)), 1, mode="edge")


def sampled(rows: Ints, most: int) -> Ints:
    """At random but seeded, because an even stride could fall in step with a cycle."""
    if len(rows) <= most:
        return rows
    return np.sort(np.random.default_rng(0).choice(rows, most, replace=False))


def _quantum(values: Floats) -> float:
    """The smallest step, if it is also a frequent one, as among counts; otherwise 0."""
    steps = np.abs(np.diff(values))
    steps = steps[steps > ROUNDING]
    smallest = np.count_nonzero(steps < (1 + NEGLIGIBLE) * steps.min(initial=np.inf))
    return float(steps.min()) if smallest > max(2, TENTH * len(steps)) else 0.0
