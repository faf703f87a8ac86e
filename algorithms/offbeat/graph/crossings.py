"""Where the walk from point to point crosses rays drawn from the origin (section 4.2)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from offbeat.arrays import Floats, Ints
from offbeat.graph.embedding import Points, point_chunks
from offbeat.numerics.jit import inline_kernel, kernel
from offbeat.progress import in_parallel

# There can be many crossings a point, so what is kept of each is narrow.
Codes = NDArray[np.int32]

BINS = 1024
"""Each ray is cut into this many cells, from the origin to the unit circle."""


class Crossings(NamedTuple):
    """All crossings, in the order of time."""

    cells: Codes
    """ray × BINS + the bin of the distance from the origin."""
    before: Ints
    """For each point, how many crossings the walk has made on reaching it."""


def ray_directions(rays: int) -> Floats:
    """rays × 2 unit vectors, anticlockwise from the x axis."""
    angles = 2 * np.pi * np.arange(rays) / rays
    return np.column_stack([np.cos(angles), np.sin(angles)])


def ray_crossings(points: Points, rays: int) -> Crossings:
    sectors = np.empty(len(points), np.int32)

    def locate(chunk: tuple[int, int]) -> None:
        part = slice(*chunk)
        angles = np.arctan2(points[part, 1].astype(float), points[part, 0].astype(float))
        fill_sectors(angles, rays, sectors[part])

    in_parallel("Following the walk", locate, point_chunks(len(points)))
    before = np.empty(len(points), np.int64)
    count_crossings(points, sectors, rays, before)
    crossings = Crossings(np.empty(before[-1], np.int32), before)
    directions = ray_directions(rays)

    def cross(chunk: tuple[int, int]) -> None:
        fill_crossings(points, sectors, directions, *chunk, crossings)

    in_parallel("Crossing rays", cross, point_chunks(len(points) - 1))
    return crossings


@kernel
def fill_sectors(angles: Floats, rays: int, sectors: Codes) -> None:
    """For each angle from -π to π, the last ray at or before it; -1 for NaN. O(points)."""
    for i in range(len(angles)):
        sector = -1 if np.isnan(angles[i]) else int(angles[i] * (rays / (2 * np.pi)) + rays)
        sectors[i] = sector - rays if sector >= rays else sector


@inline_kernel
def _turn(sector: int, next_sector: int, swept: float, rays: int) -> int:
    """How many rays a step crosses, negative if clockwise; none at a gap.

    `swept` is the cross product of the step's two ends.
    """
    if sector < 0 or next_sector < 0:
        return 0
    turn = next_sector - sector
    turn += rays if turn < 0 else 0
    if abs(2 * turn - rays) > 1:
        return turn if 2 * turn < rays else turn - rays
    # Opposite sectors do not tell on which side of the origin the step passes.
    return turn if swept > 0 else turn - rays


@inline_kernel
def _swept(points: Points, i: int) -> float:
    left = np.float64(points[i, 0]) * points[i + 1, 1]
    return float(left - np.float64(points[i, 1]) * points[i + 1, 0])


@kernel
def count_crossings(points: Points, sectors: Codes, rays: int, before: Ints) -> None:
    """Fill in `Crossings.before`, in O(points)."""
    before[0] = total = 0
    for i in range(len(sectors) - 1):
        total += abs(_turn(sectors[i], sectors[i + 1], _swept(points, i), rays))
        before[i + 1] = total


@kernel
def fill_crossings(
    points: Points, sectors: Codes, directions: Floats, start: int, end: int, crossings: Crossings
) -> None:
    """Fill in the cells of the steps from points `start` to `end`, in O(steps + crossings)."""
    rays = len(directions)
    cells, before = crossings
    for i in range(start, end):
        turn = _turn(sectors[i], sectors[i + 1], _swept(points, i), rays)
        x, y = np.float64(points[i, 0]), np.float64(points[i, 1])
        dx, dy = points[i + 1, 0] - x, points[i + 1, 1] - y
        for passed in range(abs(turn)):
            ray = sectors[i] + passed + 1 if turn > 0 else sectors[i] - passed
            ray += rays if ray < 0 else -rays if ray >= rays else 0
            radius = (x * dy - y * dx) / (directions[ray, 0] * dy - directions[ray, 1] * dx)
            # A step through the origin has no one crossing point, and gives NaN or less than 0.
            distance = int(min(radius * BINS, BINS - 1)) if radius > 0 else 0
            cells[before[i] + passed] = ray * BINS + distance


def tally(codes: Codes, size: int) -> Ints:
    """How often each of `range(size)` occurs; -1 is passed over. `np.bincount` would copy them."""
    _count(codes, counts := np.zeros(size, np.int64))
    return counts


@kernel
def _count(codes: Codes, counts: Ints) -> None:
    for code in codes:
        if code >= 0:
            counts[code] += 1


@kernel
def relabel(codes: Codes, table: Codes) -> Codes:
    """`table[codes]`, written over `codes` to save their memory. O(codes)."""
    for i in range(len(codes)):
        codes[i] = table[codes[i]]
    return codes
