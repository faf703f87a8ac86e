"""Telling a scheduled job, whose size and start vary a little, from an event."""

import numpy as np

from offbeat.arrays import Floats, runs
from offbeat.monitor.expectation import HISTORY, LEVEL_ROWS, Model
from offbeat.monitor.scores import ORIGIN, RESIDUALS, VALUES, Memory

AHEAD = 1024
"""The memory may be so many rows past the row that is being judged."""

_TIMES, _LEEWAY = 3, 0.25
# A job lies so many median deviations from the usual value, which no smooth cycle does.
_TOWERING = 6


def is_routine(row: int, channel: int, length: int, memory: Memory) -> bool:
    """Whether the window that ends at this row is a job that has come regularly, or is its edge."""
    first = max(int(memory.usual[channel, ORIGIN]), row + AHEAD - HISTORY + 1)
    values = memory.recent(channel, VALUES, first, row + 1)
    away = values - np.median(values)
    least = _TOWERING * np.median(np.abs(away))
    if period := int(Model(*memory.models[channel]).period):
        # A job that is a little late is missing where it has been late before.
        residuals = memory.recent(channel, RESIDUALS, row + 1 - length, row + 1)
        back = int(np.abs(residuals).argmax()) - length
        job, at = abs(away[back] - residuals[back]), len(away) + back
        idle = np.abs(away[at % period : at + 1 : period]) < _LEEWAY * job
        if job > least and idle[-1] and idle[:-1].any():
            return True
    latest = away[-length - LEVEL_ROWS :]
    peak = float(latest[np.abs(latest).argmax()])
    return abs(peak) > least and _recurs(away, peak)


def _recurs(away: Floats, peak: float) -> bool:
    """Whether the latest times that the series got half as far were evenly spaced, and alike."""
    starts, ends = (edges[-_TIMES - 1 :] for edges in runs(away * peak > peak**2 / 2))
    if len(starts) <= _TIMES:
        return False
    gaps, lasted = np.diff(starts), ends - starts
    highest = np.abs(away[starts[0] : ends[-2]]).max()
    return bool(
        np.ptp(gaps) <= _LEEWAY * gaps.max()
        and lasted[-1] <= 2 * lasted[:-1].max() <= gaps.min()
        and abs(peak) <= (1 + _LEEWAY) * highest
    )
