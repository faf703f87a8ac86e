"""Moving filters. SciPy has some, but takes too long to import."""

import numpy as np
from numpy.typing import NDArray

from offbeat.arrays import Floats, Ints
from offbeat.auto.constants import ENOUGH, SAMPLE
from offbeat.numerics.jit import inline_kernel, kernel

Heights = NDArray[np.floating]
"""One a window or row. Those that are kept have single precision, since a series has dozens."""

BLOCKS = 13
"""A long running median is taken over the medians of this many blocks."""
# A stretch stops growing after a lull of so many rows, and this share of its own length.
_LULL, _LULL_SHARE = 4, 1 / 3


def median(values: Heights) -> float:
    """Of a sample, if they are many."""
    ordered = np.sort(values[:: 1 + len(values) // (SAMPLE + 1)])  # quicker than `np.median`
    return (float(ordered[len(ordered) // 2]) + float(ordered[(len(ordered) - 1) // 2])) / 2


def typical_peak(values: Floats, length: int) -> float:
    """The greatest size in a typical block of `length` values, which no long fault moves."""
    return median(np.maximum.reduceat(np.abs(values), np.arange(0, len(values), length)))


@kernel
def moving_average(values: Heights, length: int) -> Floats:
    """The mean of each window of `length` values, by its start. O(values)."""
    means, total = np.empty(max(0, len(values) - length + 1)), 0.0
    for row in range(len(values)):
        total += values[row]
        if row >= length - 1:
            means[row - length + 1] = total / length
            total -= values[row - length + 1]
    return means


def centred_average(values: Floats, reach: int) -> Floats:
    """The mean of the values within `reach` of each, mirrored at the ends."""
    return moving_average(np.pad(values, reach, mode="symmetric"), 2 * reach + 1)


def swing_of(values: Floats, turn: int) -> Floats:
    """The values less their mean over a turn of a cycle."""
    return values - centred_average(values, turn // 2)


def running_maximum(values: Floats, reach: int) -> Floats:
    """The highest of the values within `reach` of each. Each pass doubles what it covers."""
    highest, covered = np.pad(values, reach, mode="edge"), 1
    while step := min(covered, 2 * reach + 1 - covered):
        highest, covered = np.maximum(highest[:-step], highest[step:]), covered + step
    return highest


def running_level(values: Floats, window: int, rows: Ints | None = None) -> Floats:
    """A running median over about `window` values, at `rows` or all. It keeps its end slopes."""
    block = max(1, min(window, len(values)) // BLOCKS)
    count, reach = len(values) // block, BLOCKS // 2 + 2
    medians = medians_of(values, np.arange(count) * block, block, 1 + 2 * block // ENOUGH)
    # On a slope, a median would follow a fault.
    slope = median(medians[2:] - medians[:-2]) / 2 if count > 2 else 0
    medians -= slope * np.arange(count)
    before = _continued(medians[:BLOCKS][::-1].copy(), reach)[::-1]
    medians = np.concatenate([before, medians, _continued(medians[-BLOCKS:], reach)])
    levels = medians_of(medians, np.arange(len(medians) - BLOCKS + 1), BLOCKS, 1)
    # A median follows a steep series exactly, noise and all. The mean of three does not.
    places, rows = np.arange(-1, count + 1), np.arange(len(values)) if rows is None else rows
    at = (rows - (block - 1) / 2) / block
    return np.interp(at, places, centred_average(levels, 1)[1:-1]) + slope * at


@kernel
def _continued(last: Floats, count: int) -> Floats:
    """Beyond these few values, along their Theil-Sen line."""
    ordered, beyond, pairs = np.zeros(len(last) ** 2), np.empty(count), 0
    for one in range(len(last)):
        for other in range(one):
            pairs = insert(ordered, pairs, (last[one] - last[other]) / (one - other))
    slope = ordered[pairs // 2]
    for one in range(len(last)):
        insert(ordered, one, last[one] - slope * one)
    for step in range(count):
        beyond[step] = ordered[len(last) // 2] + slope * (len(last) + step)
    return beyond


@inline_kernel
def insert(ordered: Floats, count: int, value: float) -> int:
    """Add a value to the first `count`, which are in order. It has no branch to mispredict."""
    for place in range(count):
        ordered[place], value = min(ordered[place], value), max(ordered[place], value)
    ordered[count] = value
    return count + 1


@kernel
def medians_of(values: Floats, starts: Ints, length: int, stride: int) -> Floats:
    """Of every `stride`-th value in each window, without NaN and what lies outside the array.

    NaN where none is left. O(windows × (length / stride)²), so it is for short windows.
    """
    medians, ordered = np.empty(len(starts)), np.empty(length // stride + 1)
    for row in range(len(starts)):
        count = 0
        for i in range(starts[row], starts[row] + length, stride):
            if 0 <= i < len(values) and not np.isnan(values[i]):
                count = insert(ordered, count, values[i])
        medians[row] = (ordered[count // 2] + ordered[(count - 1) // 2]) / 2 if count else np.nan
    return medians


def fading(heights: Floats, rows: float) -> Floats:
    """At each row, the most that is left of any height, if it fades by e over `rows`."""
    logs, time = np.log(heights + np.finfo(float).eps), np.arange(len(heights)) / rows
    forth = np.maximum.accumulate(logs + time) - time
    back = np.maximum.accumulate((logs - time)[::-1])[::-1] + time
    return np.exp(np.maximum(forth, back))


@kernel
def grown_stretch(
    values: Floats, weight: float, foot: float, most: float, start: int, end: int
) -> tuple[int, int]:
    """The stretch within `start` to `end` that gains most, grown while that pays.

    A row gains its value times `weight`, less `foot`, and at most `most`. Growth gives up after a
    lull that is long for the stretch, so that it stops short of the next event. O(the stretch).
    """
    best, total, first = -np.inf, 0.0, start
    for i in range(start, end):
        if total <= 0:
            total, first = 0.0, i
        total += min(values[i] * weight - foot, most)
        if total > best:
            best, start, end = total, first, i + 1
    for way in (1, -1, 1):
        i, total = (end if way > 0 else start - 1), best
        while (
            0 <= i < len(values) and max(i - end, start - i) < _LULL + (end - start) * _LULL_SHARE
        ):
            total += min(values[i] * weight - foot, most)
            if total > best:
                best, start, end = total, min(start, i), max(end, i + 1)
            i += way
    return start, end


def prominences(heights: Heights) -> Floats:
    """How far each peak rises over the saddle to a higher one, or over 0. Elsewhere 0."""
    heights = heights.astype(np.float64)
    # Of peaks that tie, the first counts as the higher.
    after = _saddles(heights[::-1].copy(), True)[::-1]
    return heights - np.maximum(_saddles(heights, False), after)


@kernel
def _saddles(heights: Floats, past_ties: bool) -> Floats:
    """The least height between each and the last higher one before it, or 0. O(heights)."""
    saddles, peaks, lows = np.empty(len(heights)), np.empty(len(heights)), np.empty(len(heights))
    count = 0
    for row, height in enumerate(heights):
        low = height
        while count and (peaks[count - 1] < height or (past_ties and peaks[count - 1] == height)):
            count -= 1
            low = min(low, lows[count])
        saddles[row] = low if count else 0
        peaks[count], lows[count] = height, low
        count += 1
    return saddles
