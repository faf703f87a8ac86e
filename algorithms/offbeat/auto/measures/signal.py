"""The series as Auto looks at it."""

import numpy as np

from offbeat.arrays import Flags, Floats, Ints
from offbeat.series import Series

# Values this many times the usual range beyond it are as strange as values get.
_WILDEST = 20
# A window is measured if no more than one in this many of its points is bridged.
_BRIDGED = 5


class Signal:
    """The reference and the series in a row, with gaps bridged and wild values reined in."""

    def __init__(self, series: Series, hasty: bool = False) -> None:
        self.hasty = hasty
        """Whether to look at fewer windows, as one of many channels."""
        joined = series.joined
        known = np.flatnonzero(~joined.missing)
        values = joined.values[known]
        wild = -(-len(known) // 100) if len(known) > 3 else 0
        low, high = np.partition(values, [wild, len(known) - 1 - wild])[[wild, -1 - wild]]
        self.range = float(high - low) or 1.0
        margin = _WILDEST * self.range
        tamed = values.clip(low - margin, high + margin)
        self.values: Floats = np.interp(np.arange(len(joined)), known, tamed)
        self.offset = series.offset
        """Where the series begins; 0 if there is no reference."""
        self.missing = joined.missing
        self.known = len(known)
        steps = np.abs(np.diff(values))
        steps = steps[steps > 0]
        counted = 50 * np.count_nonzero(steps < 1.01 * steps.min(initial=np.inf)) > len(values)
        self.quantum = float(steps.min()) if counted else 0.0
        """The unit of a metric that is counted or coarsely rounded; otherwise 0."""
        self._missing_before = np.concatenate([[0], np.cumsum(joined.missing)])

    def __len__(self) -> int:
        return len(self.values)

    def starts(self, length: int, hop: int) -> Ints:
        """A window every `hop` points. All are on one grid, so that like is compared with like."""
        return np.arange(0, len(self) - length + 1, hop)

    def usable(self, starts: Ints, length: int) -> Flags:
        """Which windows are mostly real, and do not span the seam after the reference."""
        bridged = self._missing_before[starts + length] - self._missing_before[starts]
        seam = (starts < self.offset) & (starts + length >= self.offset)
        in_gap = self.missing[starts] | self.missing[starts + length - 1]
        return (_BRIDGED * bridged <= length) & ~seam & ~in_gap

    def sample(self, length: int, stride: int, most: int) -> tuple[Ints, Ints]:
        """The starts of at most `most` usable windows: the series' own, and the reference's."""
        starts = self.starts(length, stride)
        starts = starts[self.usable(starts, length)]
        known, own = np.split(starts, [np.searchsorted(starts, self.offset)])
        share = most // (2 if len(known) else 1)
        # At random, because an even stride could fall in step with the cycle.
        choose = np.random.default_rng(0).choice
        own, known = (
            np.sort(choose(part, share, replace=False)) if len(part) > share else part
            for part in (own, known)
        )
        return own, known
