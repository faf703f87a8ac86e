"""What the same time of day, week, month, year or other cycle usually brings."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.auto.constants import CLEARLY, LONG, ROUNDING
from offbeat.auto.expectation.clocks import TURNS, Clock
from offbeat.auto.filters import (
    centred_average,
    insert,
    median,
    moving_average,
    running_level,
    typical_peak,
)
from offbeat.auto.signal import Rows, Signal
from offbeat.numerics.jit import kernel

# So many cycles may add up, and the level under one is read over so many of its turns.
_MOST_CYCLES, _LEVEL = 3, 3
# A cycle is kept if its gain is this many standard errors, or two if the rows are few and the
# calendar vouches for it. One that it does not vouch for must also explain this share of the
# swings, which a rhythm that drifts does not.
_ERRORS, _EXPLAINED = 3, 0.2


class Cycle(NamedTuple):
    clock: Clock
    reach: int = 0
    """Each row is averaged with this many on either side, which suits a smooth cycle."""
    least: float = 0
    """Smaller swings are taken for noise, which suits a job that runs once a night."""

    def swing(self, swings: Floats, at: Ints, held_out: bool = False) -> Floats:
        """What other cycles have at the rows `at`."""
        if self.reach:
            swings = centred_average(np.nan_to_num(swings), self.reach) + 0 * swings
        (turns, length, *_, weekend), usual = self.clock, np.zeros(len(at))
        for alike in [np.ones(len(turns), bool)] if weekend is None else [weekend, ~weekend]:
            own, among = alike[at], np.where(alike, swings, np.nan)
            usual[own] = same_time(among, turns, at[own], 2 / length, held_out, TURNS, ROUNDING)
        return np.where(np.abs(usual) > self.least, usual, 0)

    def doubt(self, season: Floats, residuals: Floats, rows: Rows) -> Floats:
        """How far off its `season` may be at each row, which is 0 but in the outer turns.

        They are predicted from one side, which lags if the cycle keeps changing, as tides do.
        """
        turns, length, half = self.clock.turns, int(self.clock.length), TURNS // 2
        first, last = turns[rows.parts[0].start], turns[rows.parts[-1].stop - 1]
        doubt = np.zeros(len(turns))
        inner = np.arange(*np.searchsorted(turns, [first + half, last - TURNS]))
        if len(inner) and self.clock.weekend is None:  # or its weekends would pass for change
            later = same_time(season, turns / half, inner, 2 / (half * length), True, 1, ROUNDING)
            changes = np.where(later, later - season[inner], 0)  # a gap in time gives 0
            change, noise = typical_peak(changes, length), typical_peak(residuals[inner], length)
            inward = np.minimum(turns - first, last - turns) // 1
            doubt += (1 - inward / half).clip(0) * max(0, 2 * change - noise)
        for part in rows.parts if self.clock.drifts else ():  # there the phase is unsure too
            doubt[part][:length] = doubt[part][-length:] = np.inf
        return doubt


def chosen_cycles(values: Floats, rows: Rows, clocks: list[Clock]) -> tuple[list[Cycle], Floats]:
    """With their season. Each is judged on rows that it has not seen, which pays for its size."""
    at, chosen, left = rows.some, list[Cycle](), values
    clocks = [each for each in clocks if each.weekend is None or _has_weekends(values, rows, each)]
    while len(chosen) < _MOST_CYCLES:
        best, most = None, 0.0
        for clock in clocks:
            swings = swings_of(left, rows, clock)
            sizes = np.abs(swings[at])
            sharp = Cycle(clock, least=2 * _ERRORS * median(sizes))
            for cycle in [Cycle(clock), sharp] + [Cycle(clock, clock.blur)] * bool(clock.blur):
                errors = np.abs(swings[at] - cycle.swing(swings, at, held_out=True))
                # A phase that is read from the rows themselves must fit clearly better.
                gains = sizes - errors * (CLEARLY if clock.drifts else 1)
                share = 0 if clock.calendar or cycle.least else _EXPLAINED * sizes.mean()
                sure = 2 if clock.calendar and len(at) < LONG else _ERRORS
                if gains.mean() > max(most, share, sure * gains.std() / np.sqrt(len(at))):
                    best, most = cycle, gains.mean()
        if best is None:
            break
        # A week blurs the same day of other years, so the shorter cycle is taken out first.
        chosen = sorted([*chosen, best], key=lambda cycle: cycle.clock.length)
        clocks = [clock for clock in clocks if clock is not best.clock]
        left = values - sum(seasons(values, rows, chosen))
    return chosen, values - left


def _has_weekends(values: Floats, rows: Rows, clock: Clock) -> bool:
    """Whether it leaves less than the day does. Its stiffer level takes any step for a swing."""

    def left(clock: Clock) -> float:
        swings, at = swings_of(values, rows, clock), rows.some
        return float(np.abs(swings[at] - Cycle(clock).swing(swings, at, held_out=True)).mean())

    return left(clock) < left(clock._replace(weekend=None))


def keeps_time(signal: Signal, cycle: Cycle) -> bool:
    """Whether far cycles predict most of its swings too, as they do not for a heart's beats."""
    if cycle.clock.calendar or cycle.clock.drifts:
        return cycle.clock.calendar
    swings, at = swings_of(signal.values, signal, cycle.clock), signal.some
    left = swings[at] - cycle._replace(clock=cycle.clock.sparse()).swing(swings, at, held_out=True)
    return bool(2 * np.abs(left).mean() < np.abs(swings[at]).mean())


def seasons(values: Floats, rows: Rows, cycles: Sequence[Cycle]) -> list[Floats]:
    """Each cycle's swing at every row, in what those before it have left."""
    found, at = list[Floats](), np.arange(len(values))
    for cycle in cycles:
        found.append(cycle.swing(swings_of(values - sum(found), rows, cycle.clock), at))
    return found


def swings_of(values: Floats, rows: Rows, clock: Clock) -> Floats:
    """The values less their level over a few cycles; NaN where missing."""
    swings, length = np.full(len(values), np.nan), clock.repeat
    for part in rows.parts:
        own = values[part]
        means = moving_average(own, min(length, len(own)))
        # No whole cycle is centred on the ends, so the level is carried there along its slope.
        slope = 0 if len(means) <= length else median(means[length:] - means[:-length]) / length
        before = (len(own) - len(means)) // 2
        level = running_level(means, _LEVEL * length) - slope * np.arange(len(means))
        level = np.pad(level, (before, len(own) - len(means) - before), "edge")
        swings[part] = own - level - slope * (np.arange(len(own)) - before)
    swings[rows.missing] = np.nan
    return swings - median(swings[rows.some])


@kernel
def same_time(
    values: Floats, turns: Floats, at: Ints, widest: float, held_out: bool, most: int, tiny: float
) -> Floats:
    """For each row of `at`, the median of the values a whole number of turns away, or 0.

    It takes the nearest `most` that are not NaN, and interpolates between rows that are at most
    `widest` turns apart. One or two could be a fault, so unless it is `held_out`, the row itself
    has a say among so few, and its neighbours stand in if there are none. O(rows × `most`²).
    """
    medians, others, last = np.empty(len(at)), np.empty(most + 1), len(values) - 1
    lags = np.zeros(2 * most**2, np.int64)  # far enough to reach across a long gap
    for i in range(len(at)):
        row, count = at[i], 0
        for k in range(len(lags)):
            if k == 2 * most and count:
                break
            wanted = turns[row] + (k // 2 + 1) * (1 - 2 * (k % 2)) + tiny
            if not turns[0] <= wanted <= turns[last] + 2 * tiny:
                continue
            j = min(max(row + lags[k], 0), last)
            while j < last and turns[j + 1] <= wanted:
                j += 1
            while turns[j] > wanted:
                j -= 1
            lags[k], value = j - row, values[j]
            if wanted - turns[j] > 2 * tiny:
                step = turns[j + 1] - turns[j]
                share = (wanted - turns[j]) / step
                value += share * (values[j + 1] - value) if step <= widest else np.nan
            if not np.isnan(value):
                count = insert(others, count, value)
                if count == most:
                    break
        if 0 < count <= 2 and not held_out and not np.isnan(values[row]):
            count = insert(others, count, 0.0) if count == 1 else count
            count = insert(others, count, values[row])
        elif not (count or held_out):
            for value in values[max(0, row - most // 2) : row + most // 2 + 1]:
                count = count if np.isnan(value) else insert(others, count, value)
        medians[i] = (others[count // 2] + others[(count - 1) // 2]) / 2 if count else 0
    return medians
