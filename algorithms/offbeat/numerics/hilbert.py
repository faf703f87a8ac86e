"""A route as a series: each position's place along a Hilbert curve (Senin et al. 2015, 5.1).

A track is a points × 2 array of latitude and longitude in degrees, with NaN for a missing fix.
"""

from typing import NamedTuple, Self

import numpy as np

from offbeat.arrays import Floats, Ints

ORDER = 8
MAX_ORDER = 16


class Box(NamedTuple):
    """The area that the curve fills. Across the date line, `east` is past 180."""

    south: float
    west: float
    north: float
    east: float

    @classmethod
    def around(cls, track: Floats) -> Self:
        fixes = continuous(track[np.isfinite(track).all(axis=1)])
        if not len(fixes):
            return cls(0, 0, 0, 0)
        return cls(*fixes.min(axis=0).tolist(), *fixes.max(axis=0).tolist())


def hilbert_series(track: Floats, order: int = ORDER, box: Box | None = None) -> Floats:
    """The cell of each position, from 0 to 4**order - 1, or NaN. O(points × order).

    The box is the track's own unless given. A position outside it gets the nearest cell.
    """
    box = box or Box.around(track)
    known = np.isfinite(track).all(axis=1)
    latitude, longitude = track[known].T
    turns = np.round((longitude - (box.west + box.east) / 2) / 360)
    x = _cells(longitude - 360 * turns, box.west, box.east, order)
    y = _cells(latitude, box.south, box.north, order)
    series = np.full(len(track), np.nan)
    series[known] = hilbert_index(x, y, order)
    return series


def hilbert_index(x: Ints, y: Ints, order: int) -> Ints:
    """How far along the curve each cell of a square of side 2**order lies.

    The curve visits the quadrants south-west, north-west, north-east and south-east.
    """
    index = np.zeros(len(x), np.int64)
    for level in reversed(range(order)):
        east, north = (x >> level) & 1, (y >> level) & 1
        index = 4 * index + ((3 * east) ^ north)
        # The southern quadrants hold the curve mirrored in one diagonal or the other.
        x, y = np.where(north, x, y ^ -east), np.where(north, y, x ^ -east)
    return index


def continuous(track: Floats) -> Floats:
    """The track with no jump where longitudes wrap round, so they may lie past 180.

    The globe is cut in the widest band of longitude that the track does not visit.
    """
    longitude = track[:, 1]
    visited = longitude[np.isfinite(longitude)]
    if not len(visited) or np.ptp(visited) <= 180:
        return track
    visited = np.unique(visited)
    west = visited[np.diff(visited, prepend=visited[-1] - 360).argmax()]
    return np.column_stack([track[:, 0], longitude + 360 * (longitude < west)])


def _cells(degrees: Floats, low: float, high: float, order: int) -> Ints:
    share = (np.clip(degrees, low, high) - low) / ((high - low) or 1)
    return np.minimum(share * 2**order, 2**order - 1).astype(np.int64)
