"""Lines and images, thinned to what is worth sending to a browser."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from offbeat.arrays import Floats, Ints
from offbeat.auto.evidence import Band
from offbeat_app.export.pictures.cells import extremes
from offbeat_app.export.pictures.expected import Ribbon

Points = NDArray[np.floating[Any]]
"""Rows of (x, y). A row of NaN is a break in the line."""
Box = tuple[float, float, float, float]
"""Left, right, bottom, top."""


class Line(NamedTuple):
    points: Points
    colour: str
    width: float
    alpha: float = 1.0


def evenly(count: int, most: int) -> Ints:
    """Up to `most` indices, spread evenly over `range(count)`."""
    return np.linspace(0, count - 1, min(count, most)).astype(np.int64)


def trace(values: Floats, most: int, normalise: bool) -> Floats:
    """Rows of (x, y): `values` from x = 0, cut to their extremes if there are more than `most`."""
    if normalise:
        [values] = z_scores(values, values)
    x = np.arange(len(values), dtype=np.float64)
    if len(values) > most:
        x, values = extremes(x, values, evenly(len(values), most // 2))
    return np.column_stack([x, values])


def z_scores(basis: Floats, *others: Floats) -> list[Floats]:
    """`others` by the mean and deviation of `basis`; 0 if that is flat."""
    if not np.isfinite(basis).any():
        return [np.full_like(each, np.nan) for each in others]
    size = np.nanmax(np.abs(basis)) or 1  # so that squares cannot overflow
    mean, deviation = np.nanmean(basis / size), np.nanstd(basis / size)
    return [(each / size - mean) / (deviation or np.inf) for each in others]


def ribbon(band: Band, start: int, end: int, most: int) -> Ribbon:
    """As `trace`, for the band's points `start` to `end`."""
    x = np.arange(end - start, dtype=np.float64)
    return Ribbon.of(x, band, slice(start, end), evenly(len(x), most) if len(x) > most else None)


def joined(lines: Iterable[Points]) -> Points:
    """Many lines of (x, y) rows as one, with a row of NaN after each."""
    gap = np.full((1, 2), np.nan)
    return np.concatenate([gap[:0], *(part for line in lines for part in (line, gap))])


def thinned_walk(points: Points, most: int) -> Points:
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
    crowding = np.minimum.reduceat(np.bincount(cell)[cell], starts)
    half = most // piece // 2
    chosen = np.union1d(crowding.argsort(kind="stable")[:half], evenly(len(starts), half))
    return joined(points[start : start + piece + 1] for start in starts[chosen])


def crowd(traces: Floats, bottom: float, top: float, width: int, height: int) -> NDArray[np.uint8]:
    """An image of all the traces, top row first: 0 where none passes, and 255 where most do."""
    width = min(width, traces.shape[1])
    starts = np.arange(width) * traces.shape[1] // width
    rows = (top - traces) * (height / (top - bottom))
    # Each column reaches on to the next one's first point, so that steep lines stay whole.
    following = rows[:, np.append(starts[1:], -1)]
    first = np.fmin(np.fmin.reduceat(rows, starts, axis=1), following)
    last = np.fmax(np.fmax.reduceat(rows, starts, axis=1), following)
    known = ~np.isnan(first)
    columns, size = np.nonzero(known)[1], (height + 1) * width
    changes = np.bincount(first[known].astype(int) * width + columns, minlength=size)
    changes -= np.bincount((last[known].astype(int) + 1) * width + columns, minlength=size)
    counts = changes.reshape(-1, width).cumsum(axis=0)[:height]
    shades = np.log1p(counts) / np.log1p(max(1, counts.max()))
    return np.where(counts > 0, 60 + 195 * shades, 0).astype(np.uint8)


def from_segments(starts: Points, ends: Points) -> Floats:
    """How far the origin is from each of these straight pieces; infinite for one with NaN."""
    along = ends - starts
    shares = (-(starts * along).sum(axis=1) / (along**2).sum(axis=1).clip(1e-30)).clip(0, 1)
    return np.nan_to_num(np.hypot(*(starts + shares[:, np.newaxis] * along).T), nan=np.inf)


def box_around(points: Points) -> Box:
    low, high = np.fmin.reduce(points), np.fmax.reduce(points)
    return *padded(low[0], high[0]), *padded(low[1], high[1])


def padded(low: float, high: float, share: float = 0.06) -> tuple[float, float]:
    """A range with some room on both sides, even around a single value."""
    if not np.isfinite([low, high]).all():
        return 0.0, 1.0
    room = share * (high - low or abs(high) or 1.0)
    return float(low - room), float(high + room)
