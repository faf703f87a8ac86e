"""The signal that Auto looks at, and the curves of strangeness that it draws from it."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from offbeat.arrays import Flags, Floats, Ints
from offbeat.series import Series

# Values this many times the usual range beyond it are as strange as values get.
_WILDEST = 20


class Kind(Enum):
    """What a curve measures."""

    SHAPE = auto()
    """Distance between z-normalised windows."""
    SWING = auto()
    """Distance between windows less their means, so that amplitude counts."""
    TEXTURE = auto()
    """Distance between the windows' courses of roughness."""
    RARITY = auto()
    """Distance from most of the series, which finds a fault that recurs."""
    GRAPH = auto()
    SPIKE = auto()
    NOISE = auto()
    LEVEL = auto()
    SHIFT = auto()
    STUCK = auto()


@dataclass(frozen=True, eq=False)
class Curve:
    """One measure of strangeness, for windows of `length` points that start every `hop`."""

    kind: Kind
    length: int
    hop: int
    values: Floats
    """Higher is stranger; NaN for a window that is not scored."""
    resolution: float
    """Differences much smaller than this mean nothing, however regular the series."""

    def index(self, points: Ints | int) -> Ints:
        """The window whose centre is nearest to each point."""
        nearest = (np.asarray(points) - self.length // 2 + self.hop // 2) // self.hop
        return np.clip(nearest, 0, len(self.values) - 1)

    def centre(self, index: int) -> int:
        return index * self.hop + self.length // 2


class Signal:
    """The reference and the series in a row, with gaps bridged and wild values reined in."""

    def __init__(self, series: Series) -> None:
        joined = series.joined
        known = np.flatnonzero(~joined.missing)
        low, high = np.percentile(joined.values[known], [1, 99], method="nearest")
        self.range = float(high - low) or 1.0
        margin = _WILDEST * self.range
        tamed = joined.values[known].clip(low - margin, high + margin)
        self.values: Floats = np.interp(np.arange(len(joined)), known, tamed)
        self.offset = series.offset
        """Where the series begins; 0 if there is no reference."""
        self.missing = joined.missing
        self._missing_before = np.concatenate([[0], np.cumsum(joined.missing)])

    def __len__(self) -> int:
        return len(self.values)

    def starts(self, length: int, hop: int) -> Ints:
        """A window every `hop` points. The last is moved back to end with the signal."""
        last = len(self) - length
        return np.minimum(np.arange(0, last + hop, hop), last)

    def whole(self, starts: Ints, length: int) -> Flags:
        """Which of the windows hold no missing value."""
        return np.equal(self._missing_before[starts + length], self._missing_before[starts])


def moving_average(values: Floats, length: int) -> Floats:
    """The mean of each window of `length` values, by its start."""
    sums = np.concatenate([[0.0], np.cumsum(values)])
    return (sums[length:] - sums[:-length]) / length
