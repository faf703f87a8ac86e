"""A slow drift, such as a leak, which no short window shows: each is much like the one before.

The level's change over the last eighth of the history is compared with all earlier such changes.
So a steady trend is ordinary, and so is a level that has always wandered.
"""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats
from offbeat.auto.constants import CLEAR
from offbeat.auto.filters import median
from offbeat.monitor.expectation import HISTORY, Model
from offbeat.monitor.memory import AHEAD, NOISE, QUANTUM, READINGS, VALUES, Memory
from offbeat.numerics.jit import kernel

_PARTS, _FEWEST_ROWS = 8, 192
# A change is clear at so many times the greatest before it, with an allowance for the noise.
_MARGIN = 2.5
# It is measured every so many rows: more seldom in a long history, where that takes longer.
_SOONEST, _LATEST = 16, 256


class Drift(NamedTuple):
    ratio: float
    """From 1 on, it is clear."""
    is_general: bool
    """Whether most readings have moved. A spike, a gap or a new step moves a mean too."""
    lag: int
    """The rows over which it is measured."""
    level: float
    """The mean of the latest values."""
    excess: float
    """How much higher that is than the usual change would have made it."""


def checked_rows(start: int, end: int) -> list[int]:
    hop = _LATEST if start >= _SOONEST * _LATEST else _SOONEST
    rows = range(start + -start % hop, end, hop)
    return [row for row in rows if row < _SOONEST * _LATEST or row % _LATEST == 0]


def width_after(rows: int) -> int:
    """The most rows of which the level is the mean, once so many have come."""
    return min(rows, HISTORY - AHEAD) // _PARTS // 2


def drift_at(row: int, channel: int, memory: Memory) -> Drift:
    values = memory.remembered(channel, VALUES, row)
    if len(values) < _FEWEST_ROWS:
        return Drift(0, False, 0, 0, 0)
    lag, period = len(values) // _PARTS, int(Model(*memory.models[channel]).period)
    width = width_after(len(values))
    if 0 < period < 2 * lag:  # over whole turns, a cycle changes nothing
        lag = max(1, lag // period) * period
    usual, greatest, latest = _changes(values, lag, width)
    bar = _MARGIN * greatest + memory.usual[channel, NOISE] + memory.usual[channel, QUANTUM]
    excess, is_general = latest - usual, False
    ratio = abs(excess) / bar if bar else 0
    if ratio >= CLEAR:
        is_known = ~np.isnan(memory.recent(channel, READINGS, row + 1 - lag - width, row + 1))
        shares = (values[-width:] - values[-lag - width : -lag] - usual) / excess
        is_general = 2 * median(shares * (is_known[-width:] & is_known[:width])) > 1
    return Drift(float(ratio), is_general, lag, float(values[-width:].mean()), excess)


@kernel
def _changes(values: Floats, lag: int, width: int) -> tuple[float, float, float]:
    """How the mean of `width` rows changes in `lag` rows. O(rows).

    Gives the mean of the changes that ended `lag` rows ago or earlier, how far from it the farthest
    of them is, and the latest change.
    """
    change = total = 0.0
    low, high, count = np.inf, -np.inf, 0
    for row in range(lag, len(values)):
        change += values[row] - values[row - lag]
        if row >= lag + width:
            change -= values[row - width] - values[row - width - lag]
            if row < len(values) - lag:
                low, high, total, count = (
                    min(low, change),
                    max(high, change),
                    total + change,
                    count + 1,
                )
    usual = total / count
    return usual / width, max(high - usual, usual - low) / width, change / width
