"""The kinds of change, and the stretch that is off a trend."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.auto.constants import FEWEST, QUARTER, SIGNIFICANT
from offbeat.auto.filters import grown_stretch, median
from offbeat.auto.signal import Signal

MOST = 0.7
"""A stretch is compared with this quantile of the others of its length."""


class Change(Enum):
    LEVEL = auto()
    """Higher or lower for a while."""
    STEP = auto()
    """Higher or lower for good."""
    DRIFT = auto()
    """Ever higher or lower."""
    STUCK = auto()
    ROUGH = auto()
    CALM = auto()
    SWING = auto()
    """A cycle is stronger, weaker or out of step."""
    RELATION = auto()
    """Not what the other channels predict."""
    SHAPE = auto()
    """Odd in none of those plain ways."""


class Outline(NamedTuple):
    change: Change
    start: int
    end: int
    baseline: Floats | None = None
    """For a change of level or swing, the plain value that each row would have had."""
    ratio: float = 1
    """Of the noise or the swing to the usual. 1 for a cycle that is only out of step."""

    @property
    def span(self) -> slice:
        return slice(self.start, self.end)

    @property
    def rows(self) -> int:
        return self.end - self.start


class Trend:
    """One guess at the plain values without any fault, and what it leaves."""

    def __init__(self, plain: Floats, baseline: Floats, signal: Signal) -> None:
        self.baseline, self.away = baseline, plain - baseline
        self._noise = SIGNIFICANT * median(np.abs(self.away[signal.some]))
        self.sums, self._least = np.append(0, np.cumsum(self.away)), signal.resolution / 2
        self.away[: signal.offset] = 0

    def level(self, start: int, end: int) -> Outline | None:
        """Grown from the row between `start` and `end` that is furthest from the baseline."""
        start += int(np.abs(self.away[start:end]).argmax())
        end, sign, extreme = start + 1, np.sign(self.away[start]), abs(self.away[start])
        for _ in range(3):  # the depth is read again from the grown stretch
            depth = max(extreme / 2, sign * median(self.away[start:end]))
            foot = min(depth / 2, max(QUARTER * depth, self._noise))
            start, end = grown_stretch(self.away, sign, foot, foot, start, end)
        return Outline(Change.LEVEL, start, end, self.baseline) if extreme > self._least else None


def sides(plain: Floats, start: int, end: int, rows: int) -> list[float]:
    """The levels of so many rows before `start`, and from `end` on, where there are any."""
    beside = plain[max(0, start - rows) : start], plain[end:][:rows]
    return [median(side) for side in beside if len(side)]


def means_elsewhere(sums: Floats, outline: Outline, at: Ints) -> Floats:
    """Of the stretches from `at` that are as long as the outline, or as there are many of."""
    length = max(1, min(outline.rows, len(sums) // FEWEST))
    at = at[(at + length < len(sums)) & ((at + length <= outline.start) | (at >= outline.end))]
    return (sums[at + length] - sums[at]) / length if len(at) else sums[-1:] / len(sums)
