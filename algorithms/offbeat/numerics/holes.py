"""Holes in time: readings that have no row. Each is a gap, unless the calendar explains it."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from offbeat.arrays import Flags, Floats, Ints

HOUR = 3_600_000_000
"""In microseconds, as all ticks here are."""
DAY = 24 * HOUR
BRIDGED = 2
"""A hole of up to this many readings is bridged with a line, which keeps the cycle's phase."""

# Months differ in length and clocks jitter; a step this much longer than those around is a hole.
_LONGER = 1.5
_AROUND = 5
# With holes in this share of the steps, readings keep no clock: only far longer steps count.
_IRREGULAR, _FAR_LONGER = 0.1, 20


class Holes(NamedTuple):
    after: Ints
    """The row before each."""
    readings: Ints
    """How many each would hold."""
    joined: int = 0
    """How many others there are, whose sides count as neighbours."""


NO_HOLES = Holes(np.empty(0, np.int64), np.empty(0, np.int64))


def holes_in(ticks: Ints | Floats, *, dated: bool, local: bool = False) -> Holes:
    """`ticks` are ordered. `local` times have no zone, so their clock may be put forward."""
    steps = np.diff(ticks)
    moving = steps[steps > 0]
    if len(moving) < 3 or moving.max() <= _LONGER * moving.min():
        return NO_HOLES
    moves = np.flatnonzero(steps > 0)
    long = np.flatnonzero(moving > _LONGER * np.quantile(moving, 0.1))
    # The step itself may change, so each is held against the steps on either side of it.
    sides = sliding_window_view(np.pad(moving, _AROUND, constant_values=np.median(moving)), _AROUND)
    usual = np.maximum(*(np.median(sides[long + at], axis=1) for at in (0, _AROUND + 1)))
    found = moving[long] > _LONGER * usual
    after, lengths, usual = moves[long[found]], moving[long[found]], usual[found]

    gaps = np.ones(len(after), bool)
    if dated:
        gaps &= ~_recurring(ticks[after + 1], lengths, usual, float(ticks[-1] - ticks[0]))
    if local:
        gaps &= ~((lengths - usual == HOUR) & clocks_may_change(ticks[after + 1]))
    if gaps.sum() > max(3, _IRREGULAR * len(moving)):
        gaps &= lengths > _FAR_LONGER * np.quantile(moving, 0.9)
    # Where a coarse clock repeats its times, each of its steps holds several readings.
    readings = np.rint((lengths / usual - 1)[gaps] * round(len(steps) / len(moving))).clip(1)
    if readings.sum() > len(ticks):  # the gaps must not dwarf the data, or set its usual step
        readings = readings.clip(max=max(BRIDGED + 1, len(ticks) // (2 * len(readings))))
    return Holes(after[gaps], readings.astype(np.int64), int((~gaps).sum()))


def clocks_may_change(ticks: Ints | Floats) -> Flags:
    """Whether each time is in the small hours of a weekend in spring or autumn."""
    times = ticks.astype(np.int64)
    month = times.astype("M8[us]").astype("M8[M]").astype(np.int64) % 12 + 1
    since_friday = (times - DAY) % (7 * DAY)
    night = (times + HOUR) % DAY <= 5 * HOUR
    return np.isin(month, (3, 4, 9, 10, 11)) & (since_friday < 3 * DAY) & night


def _recurring(ends: Ints | Floats, lengths: Floats, steps: Floats, extent: float) -> Flags:
    """Nights and weekends: in most weeks, such a hole ends at about that hour or on that day."""
    enough, long = max(3, extent / (14 * DAY)), lengths - steps >= 2 * HOUR
    if not long.any():
        return long
    if np.median(steps) >= DAY:
        # Where weekends are left out, so are holidays.
        weekly = np.bincount((ends // DAY % 7).astype(np.int64)).max() >= enough
        return weekly & (lengths <= 7 * DAY)
    hours = (ends % DAY // HOUR).astype(np.int64)
    counts = np.bincount(hours[long], minlength=24)
    return long & ((np.roll(counts, -1) + counts + np.roll(counts, 1))[hours] >= enough)
