"""What is usual at each time of the day, week or other cycle that keeps time."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from offbeat.arrays import Flags, Floats, runs
from offbeat.auto.measures.curves import Heights
from offbeat.auto.measures.filters import centred_average, moving_average, running_median
from offbeat.auto.measures.signal import Signal
from offbeat.numerics.jit import kernel
from offbeat.numerics.ranking import centred

# Each point is compared with this many cycles, the nearest on both sides.
_CYCLES = 8
_FEWEST_CYCLES = 4
_SHORTEST = 6
_WEEK = 7
_SHORTEST_BREAK = 3
# A season must leave less than this share of what a moving average leaves unexplained.
_USEFUL = 0.85
_STRONG = 0.4
_SAMPLE = 50_000
# Half a cycle that is this many times as far from the season as usual is no guide to it.
_FAULTY = 3


class Season(NamedTuple):
    length: float
    """In points, which a cycle need not fill evenly."""
    plain: Floats
    """The values less the swing that the same time has in other cycles."""
    strong: bool
    """Whether it foretells the sharp turns too, which a cycle that drifts in time does not."""

    def residue(self) -> Floats:
        """The plain values less their median over about three cycles."""
        return self.plain - running_median(self.plain, int(self.length / 4), 13)


def season_of(signal: Signal, periods: list[int]) -> Season | None:
    """The cycle that predicts the signal best, or None if none keeps time well enough."""
    values = signal.values[-_SAMPLE:]
    fitting = [each for each in periods if _SHORTEST <= each <= len(values) / _FEWEST_CYCLES]
    lengths = sorted(_exact(_swings(values, period), period) for period in fitting)
    best, least = None, np.inf
    for length in (*lengths, *(_WEEK * day for day in lengths[:1])):
        if _FEWEST_CYCLES * length <= len(values):
            swings = _swings(values, round(length))
            left = np.abs(swings - same_time(swings, length)).mean()
            if left < _USEFUL * min(least, np.abs(swings).mean()):
                best, least = length, left
    if best is None:
        return None
    parts = (
        _profile(signal.values[part], signal.missing[part], best) for part in _spells(signal, best)
    )
    swings, profile = np.hstack(list(parts))
    left, whole = (np.nanpercentile(np.abs(part), 97) for part in (swings - profile, swings))
    return Season(best, signal.values - profile, strong=bool(left < _STRONG * whole))


def _spells(signal: Signal, length: float) -> list[slice]:
    """After a gap the cycle may be another, so each side with enough cycles is on its own."""
    edges, enough = [0], _CYCLES * length
    for start, end in zip(*runs(signal.missing), strict=True):
        own = start > signal.offset and end - start >= _SHORTEST_BREAK
        if own and min(start - max(edges[-1], signal.offset), len(signal) - end) >= enough:
            edges.append(end)
    return [slice(*bounds) for bounds in pairwise([*edges, len(signal)])]


def _profile(values: Floats, missing: Flags, length: float) -> Floats:
    """2 × points: each one's swing, NaN in a gap or a fault, and the usual swing at that time."""
    swings = np.where(missing, np.nan, _swings(values, round(length)))
    # A fault that lasts for cycles can outvote the sound ones near it. Cycles from all over the
    # series show where it is, so that it can be left out.
    profile = same_time(swings, length * max(1, round(len(values) / length / _CYCLES / 1.5)))
    misfits = centred_average(np.nan_to_num(np.abs(swings - profile)), round(length / 4))
    swings[misfits > _FAULTY * np.median(misfits[~missing])] = np.nan
    sound = _median_of_cycles(swings, length, _CYCLES)
    return np.stack([swings, np.where(np.isnan(sound), profile, sound)])


def _swings(values: Floats, length: int) -> Floats:
    """The values less the mean of the cycle around each. At the ends, that mean keeps its trend."""
    means = moving_average(values, length)
    trend = np.median(means[length:] - means[:-length]) / length * np.arange(len(values))
    return values - trend - centred(means - trend[length // 2 :][: len(means)], length)


def _exact(swings: Floats, period: int) -> float:
    """The length near `period` that still fits several cycles on, where an error has added up."""
    most = min(_CYCLES, len(swings) // (2 * period))
    at = np.arange(0, len(swings) // 3, 1 + len(swings) // 6000)

    def misfit(length: float) -> float:
        lags = np.round(length * np.arange(1, most + 1)).astype(np.int64)
        return float(np.abs(swings[at + lags[:, None]] - swings[at]).sum())

    whole = min(range(period - period // 40, period + period // 40 + 1), key=misfit)
    finer = min((whole + part / most for part in range(-most, most + 1)), key=misfit)
    return finer if misfit(finer) < 0.97 * misfit(whole) else float(whole)


def same_time(values: Heights, length: float) -> Floats:
    """For each point, the median of those a whole number of cycles away. NaN is passed over."""
    return np.nan_to_num(_median_of_cycles(np.asarray(values, float), length, _CYCLES))


@kernel
def _median_of_cycles(values: Floats, length: float, cycles: int) -> Floats:
    """NaN where there is no other. O(points × cycles²)."""
    medians, others, last = np.empty(len(values)), np.empty(cycles + 1), len(values) - 1
    for i in range(len(values)):
        before, after = int(i / length), int((last - i) / length)
        first = -min(before, max(cycles // 2, cycles - after))
        count = 0
        for cycle in range(first, min(after, first + cycles) + 1):
            at = i + cycle * length
            value = values[int(at)]
            if at > int(at):
                value += (at - int(at)) * (values[min(int(at) + 1, last)] - value)
            if cycle != 0 and not np.isnan(value):
                place = count
                while place and others[place - 1] > value:
                    others[place] = others[place - 1]
                    place -= 1
                others[place] = value
                count += 1
        medians[i] = (others[count // 2] + others[(count - 1) // 2]) / 2 if count else np.nan
    return medians
