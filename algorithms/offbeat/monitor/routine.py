"""Telling an event from what is routine: a scheduled job, or a frequent change of level."""

import numpy as np

from offbeat.arrays import Floats, runs
from offbeat.auto.filters import median
from offbeat.monitor.expectation import LEVEL_ROWS, Model
from offbeat.monitor.memory import BLOCK, LENGTHS, PLAIN, RESIDUALS, STRETCH, VALUES, Memory
from offbeat.numerics.jit import kernel

_TIMES, _LEEWAY = 3, 0.25
# A job lies so many median deviations from the usual value, which no smooth cycle does.
_TOWERING = 6
# A change of level that has come so often is the series' nature, however irregular.
_OFTEN = 12
# What is usual is read at these shares of the memory. Golden-ratio steps keep time with no cycle.
_SAMPLE = np.sort(np.arange(512) * (np.sqrt(5) - 1) / 2 % 1)


def is_frequent(row: int, channel: int, departure: float, memory: Memory) -> bool:
    """Whether the channel has often moved about as far that way, within the length of a stretch."""
    plain = memory.remembered(channel, PLAIN, row)
    return _moves(plain, LENGTHS[STRETCH], (1 - _LEEWAY) * departure) > _OFTEN


@kernel
def _moves(plain: Floats, length: int, least: float) -> int:
    """How many separate times it has moved by `least` or further within `length` rows. O(rows)."""
    count, began, goes_on = 0, -len(plain), False
    for row in range(length, len(plain)):
        moves = (plain[row] - plain[row - length]) * least >= least**2
        if moves and not goes_on:
            count, began = count + (row - began > 2 * length), row
        goes_on = moves
    return count


def is_routine(row: int, channel: int, length: int, memory: Memory) -> bool:
    """Whether the window that ends at this row is a job that has come regularly, or is its edge."""
    values = memory.remembered(channel, VALUES, row)
    sample = values[(_SAMPLE * len(values)).astype(np.int64)]
    away, spread = values - (usual := median(sample)), median(np.abs(sample - usual))
    if period := int(Model(*memory.models[channel]).period):
        # A job that is a little late is missing where it has been late before.
        residuals = memory.recent(channel, RESIDUALS, row + 1 - length, row + 1)
        back = int(np.abs(residuals).argmax()) - length
        job, at = abs(away[back] - residuals[back]), len(away) + back
        idle = np.abs(away[at % period : at + 1 : period]) < _LEEWAY * job
        if idle[-1] and idle[:-1].any() and job > _TOWERING * spread:
            return True
    latest = away[-length - LEVEL_ROWS :]
    peak = float(latest[np.abs(latest).argmax()])
    return abs(peak) > _TOWERING * spread and _recurs(away, peak)


def _recurs(away: Floats, peak: float) -> bool:
    """Whether the latest times that the series got half as far were evenly spaced, and alike.

    A working day is too long for a job, and what comes in most blocks is usual anyway. Either would
    hide the faults beside it.
    """
    starts, ends = (edges[-_TIMES - 1 :] for edges in runs(away * peak > peak**2 / 2))
    if len(starts) <= _TIMES:
        return False
    gaps, lasted = np.diff(starts), ends - starts
    highest = np.abs(away[starts[0] : ends[-2]]).max()
    return bool(
        np.ptp(gaps) <= _LEEWAY * gaps.max()
        and lasted[-1] <= 2 * lasted[:-1].max() <= _LEEWAY * gaps.min()
        and gaps.min() > 2 * BLOCK
        and abs(peak) <= (1 + _LEEWAY) * highest
    )
