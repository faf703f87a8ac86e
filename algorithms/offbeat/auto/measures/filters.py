"""Moving filters, and peaks. SciPy has some, but takes too long to import."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from offbeat.arrays import Floats, Ints
from offbeat.auto.measures.curves import Heights
from offbeat.numerics.jit import kernel


def moving_average(values: Floats, length: int) -> Floats:
    """The mean of each window of `length` values, by its start."""
    sums = np.concatenate([[0.0], np.cumsum(values)])
    return (sums[length:] - sums[:-length]) / length


def centred_average(values: Floats, reach: int) -> Floats:
    """The mean of the values within `reach` of each, mirrored at the ends."""
    return moving_average(np.pad(values, reach, mode="symmetric"), 2 * reach + 1)


def running_median(values: Floats, block: int, blocks: int) -> Floats:
    """The median of the medians of the `blocks` blocks around each point. A step stays sharp."""
    medians = np.median(values[: len(values) // block * block].reshape(-1, block), axis=1)
    centres, points = (np.arange(len(medians)) + 0.5) * block, np.arange(len(values))
    # A steady trend goes first, since mirroring would bend it at the ends.
    slope = np.median(medians[4:] - medians[:-4]) / (4 * block)
    mirrored = np.pad(medians - slope * centres, blocks // 2, "symmetric")
    levels = np.median(sliding_window_view(mirrored, blocks), axis=1)
    return np.interp(points, centres, levels) + slope * points


def centred_maximum(values: Heights, reach: int) -> Heights:
    """The greatest value within `reach` of each, in O(points × log(reach))."""
    greatest, covered = np.pad(values, reach, mode="edge"), 1
    while covered < 2 * reach + 1:
        shift = min(covered, 2 * reach + 1 - covered)
        greatest = np.maximum(greatest[shift:], greatest[:-shift])
        covered += shift
    return greatest


def block_peaks(values: Heights, block: int) -> Heights:
    """The greatest of each `block` values. A block of NaN is left out."""
    peaks = np.fmax.reduceat(values, np.arange(0, len(values), max(1, block)))
    return peaks[~np.isnan(peaks)]


def summits(values: Floats, floor: float, fall: float) -> Ints:
    """The peaks over `floor` that fall by this share of their height before anything higher comes.

    Bumps on a plateau or on the flank of a higher peak are thus left out.
    """
    cols = np.maximum(_lowest_since_higher(values), _lowest_since_higher(values[::-1].copy())[::-1])
    return np.flatnonzero((values > floor) & (values - cols > fall * (values - floor)))


@kernel
def _lowest_since_higher(values: Floats) -> Floats:
    """For each point, the least value since a higher one; -inf if none was higher. O(points)."""
    lowest, stack, depth = np.empty(len(values)), np.empty(len(values), np.int64), 0
    for i in range(len(values)):
        least = values[i]
        while depth and values[stack[depth - 1]] <= values[i]:
            depth -= 1
            least = min(least, lowest[stack[depth]])
        lowest[i] = least if depth else -np.inf
        stack[depth] = i
        depth += 1
    return lowest


def fading(heights: Floats, points: int) -> Floats:
    """At each point, the most that is left of any height, if it fades by e over `points`."""
    logs, time = np.log(heights + 1e-12), np.arange(len(heights)) / points
    forth = np.maximum.accumulate(logs + time) - time
    back = np.maximum.accumulate((logs - time)[::-1])[::-1] + time
    return np.exp(np.maximum(forth, back))


@kernel
def grown_stretch(gains: Floats, start: int, end: int) -> tuple[float, int, int]:
    """The sum and bounds of the best stretch within `start` to `end`, grown while that pays.

    Growth gives up after a lull that is long for the stretch, so that it stops short of the next
    event. O(the stretch).
    """
    best, total, first = -np.inf, 0.0, start
    for i in range(start, end):
        if total <= 0:
            total, first = 0.0, i
        total += gains[i]
        if total > best:
            best, start, end = total, first, i + 1
    for way in (1, -1, 1):
        i, total = (end if way > 0 else start - 1), best
        while 0 <= i < len(gains) and max(i - end, start - i) < 4 + (end - start) // 3:
            total += gains[i]
            if total > best:
                best, start, end = total, min(start, i), max(end, i + 1)
            i += way
    return best, start, end
