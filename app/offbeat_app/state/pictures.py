"""Lines for the inspector and the embedding, thinned to what is worth sending to a browser."""

from collections.abc import Iterable

import numpy as np

from offbeat.arrays import Floats, Ints


def evenly(count: int, most: int) -> Ints:
    """Up to `most` indices, spread evenly over `range(count)`."""
    return np.linspace(0, count - 1, min(count, most)).astype(np.int64)


def trace(values: Floats, most: int, normalise: bool, flat_below: float = 0.0) -> Floats:
    """Rows of (x, y): `values` from x = 0, cut to their extremes if there are more than `most`."""
    if normalise and not np.isnan(values).all():
        deviation = np.nanstd(values)
        values = (values - np.nanmean(values)) / (deviation if deviation > flat_below else np.inf)
    if len(values) <= most:
        return np.column_stack([np.arange(len(values)), values])
    starts = evenly(len(values), most // 2)
    low, high = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
    return np.column_stack([starts.repeat(2), np.column_stack([low, high]).ravel()])


def joined(lines: Iterable[Floats]) -> Floats:
    """Many lines of (x, y) rows as one, with a row of NaN after each."""
    gap = np.full((1, 2), np.nan)
    return np.concatenate([gap[:0], *(part for line in lines for part in (line, gap))])


def thinned_walk(points: Floats, most: int) -> Floats:
    """About `most` of a walk's (x, y) rows, in unbroken pieces.

    Half are the pieces that go where the walk rarely does, which even sampling would miss.
    """
    if len(points) <= most:
        return points
    piece, side = 50, 48
    known = np.nan_to_num(points)
    low, high = known.min(axis=0), known.max(axis=0)
    cell = ((known - low) / np.maximum(high - low, 1e-30) * (side - 1)).astype(np.int32)
    cell = cell[:, 0] * side + cell[:, 1]
    starts = np.arange(0, len(points), piece)
    company = np.minimum.reduceat(np.bincount(cell)[cell], starts)
    half = most // piece // 2
    chosen = np.union1d(company.argsort(kind="stable")[:half], evenly(len(starts), half))
    return joined(points[start : start + piece + 1] for start in starts[chosen])


def padded(low: float, high: float, share: float = 0.06) -> tuple[float, float]:
    """A range with some room on both sides, even around a single value."""
    if not np.isfinite([low, high]).all():
        return 0.0, 1.0
    room = share * (high - low or abs(high) or 1.0)
    return float(low - room), float(high + room)
