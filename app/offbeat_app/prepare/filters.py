"""Operations on a series with gaps. Each takes linear time and leaves its input as it was.

None keeps a running total, so a huge value spoils only the points that it belongs to.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from offbeat.arrays import Floats, Ints, runs


def along_track(operation: Callable[[Floats, Any], Floats], track: Floats, setting: Any) -> Floats:
    """One of these operations on the latitudes, and on the longitudes."""
    return np.column_stack([operation(degrees, setting) for degrees in track.T])


def bin_means(values: Floats, edges: Ints) -> Floats:
    """The mean of the known values from `edges[i]` to `edges[i + 1]`, or NaN if there is none."""
    values, sizes = values[edges[0] : edges[-1]], np.diff(edges)
    known = np.isfinite(values)
    bins = np.repeat(np.arange(len(sizes)), sizes)[known]
    counts = np.bincount(bins, minlength=len(sizes))
    # Measured from one of the bin's own values, so that a lone or repeated value stays exact.
    bases = np.full(len(sizes), np.nan)
    bases[bins] = values[known]
    sums = np.bincount(bins, values[known] - bases[bins], minlength=len(sizes))
    return bases + sums / np.maximum(counts, 1)


def fill_gaps(values: Floats, longest: int) -> Floats:
    """Gaps of up to `longest` points bridged by straight lines. One at either end stays."""
    known = np.isfinite(values)
    anchors, missing = np.flatnonzero(known), np.flatnonzero(~known)
    filled = values.copy()
    if len(anchors):
        widths = np.concatenate([[np.inf], np.diff(anchors) - 1, [np.inf]])
        short = missing[widths[np.searchsorted(anchors, missing)] <= longest]
        filled[short] = np.interp(short, anchors, values[anchors])
    return filled


def gap_to_fill(values: Floats, window: int) -> int:
    """The least `longest` that leaves half of the points in stretches of three windows, or else
    the longest gap. 0 if there is none to bridge."""
    starts, ends = runs(np.isfinite(values))
    gaps = starts[1:] - ends[:-1]
    for longest in np.unique(gaps).tolist():
        lengths = ends[np.append(gaps > longest, True)] - starts[np.append(True, gaps > longest)]
        if 2 * lengths[lengths >= 3 * window].sum() >= len(values):
            return longest
    return int(gaps.max(initial=0))


def moving_mean(values: Floats, width: int) -> Floats:
    """The mean of the known values around each known point."""
    known = np.isfinite(values)
    level = _level(values)
    sums = _centred_sums(np.where(known, values - level, 0) / (2 * width), width)
    weights = _centred_sums(known / (2 * width), width)
    return sums / np.where(known, weights, np.nan) + level


def without_trend(values: Floats, width: int) -> Floats:
    """The values less the line through the medians of stretches of about `width` known points."""
    places = np.flatnonzero(np.isfinite(values))
    if len(places) < 2:
        return values - _level(values)
    width = min(width, len(places) // 2)
    # The last stretch is moved back to be whole: the median of part of a cycle is off centre.
    firsts = np.append(np.arange(0, len(places) - width, width), len(places) - width)
    stretches = places[firsts[:, None] + np.arange(width)]
    centred = values - _level(values)
    x, y = np.median(stretches, axis=1), np.median(centred[stretches], axis=1)

    # Beyond the outer medians the line keeps its slope, or both ends would stand out.
    inner = max(len(x) - 3, 0)
    before = y[0] - (x[0] + 1) * (y[1] - y[0]) / (x[1] - x[0])
    after = y[-1] + (len(values) - x[-1]) * (y[-1] - y[inner]) / (x[-1] - x[inner])
    knots = np.concatenate([[-1], x, [len(values)]]), np.concatenate([[before], y, [after]])
    return centred - np.interp(np.arange(len(values)), *knots)


def _level(values: Floats) -> float:
    """A typical value. Taking it away first keeps a large offset from costing digits."""
    known = values[np.isfinite(values)]
    return float(np.quantile(known, 0.5, method="lower")) if len(known) else 0.0


def _centred_sums(values: Floats, width: int) -> Floats:
    """Twice the sum around each point. An even width has no middle, so its two placings add up."""
    sums = _window_sums(np.pad(values, width // 2), width)
    return sums[: len(values)] + sums[-len(values) :]


def _window_sums(values: Floats, width: int) -> Floats:
    """Each window is the tail of one block of `width` points and the head of the next."""
    blocks = np.pad(values, (0, width - len(values) % width)).reshape(-1, width)
    sums = np.cumsum(blocks[:-1, ::-1], axis=1)[:, ::-1]
    sums[:, 1:] += np.cumsum(blocks[1:, :-1], axis=1)
    return sums.ravel()[: len(values) - width + 1]
