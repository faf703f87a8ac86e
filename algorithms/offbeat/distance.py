"""Z-normalised distances between subsequences of any length.

All distances here are squared. A flat subsequence normalises to zeros, so two flat ones are 0
apart, and a flat one is its length away from any other.
"""

import numpy as np

from offbeat.arrays import Floats
from offbeat.jit import vector_kernel

# Below this much a point, a squared distance is rounding error.
_IDENTICAL = 1e-12
# The error of a variance taken from prefix sums, as a share of the last sum of squares.
_PREFIX_ERROR = 1e-14
# Subsequences whose lower bounds are computed together; their arrays fit the first-level cache.
_BLOCK = 1024
# Segments in a lower bound. More prune better and cost more.
_SEGMENTS = 16
# What a transform costs, in points compared: to set up, and for each start.
_TRANSFORM_SETUP, _TRANSFORM_COST = 500_000, 100


@vector_kernel
def normalise(values: Floats, flat_below: float, query: Floats) -> float:
    """Write the z-normalised `values` to `query`, and return its sum of squares. O(length)."""
    length, anchor = len(values), values[0]
    total = square = 0.0
    for i in range(length):
        step = values[i] - anchor
        total += step
        square += step * step
    mean = total / length
    variance = square / length - mean * mean
    flat = variance < flat_below * flat_below
    gain = 0.0 if flat else 1 / np.sqrt(variance)
    for i in range(length):
        query[i] = (values[i] - anchor - mean) * gain
    return 0.0 if flat else float(length)


@vector_kernel
def squared_distance(query: Floats, energy: float, values: Floats, flat_below: float) -> float:
    """From a `normalise`d query to the start of `values`; NaN if a value is missing. O(length)."""
    length, anchor = len(query), values[0]
    total = square = product = 0.0
    for i in range(length):
        step = values[i] - anchor
        total += step
        square += step * step
        product += step * query[i]
    variance = square / length - (total / length) ** 2
    if variance < flat_below * flat_below:
        return energy
    squared = energy + length - 2 * product / np.sqrt(variance)
    return 0.0 if squared < _IDENTICAL * length else squared


@vector_kernel
def scan(
    query: Floats, energy: float, values: Floats, flat_below: float, best: float
) -> tuple[float, int, int, int]:
    """The subsequence of `values` nearest to the query, if any is nearer than `best`.

    Returns the squared distance, the start (-1 for none), how many starts were dealt with, and
    how many distances that took. A start costs O(1) unless its lower bound is under the best so
    far. Where bounds prune so little that a Fourier transform would be quicker, the scan stops.
    """
    length, starts = len(query), len(values) - len(query) + 1
    block = max(_BLOCK, 2 * length)
    scratch = np.empty((7, block + length))
    nearest, calls = -1, 0
    for first in range(0, starts, block):
        count = min(block, starts - first)
        stretch = values[first : first + count + length - 1]
        bounds = _lower_bounds(query, energy, stretch, flat_below, scratch)
        allowed = (_TRANSFORM_SETUP + _TRANSFORM_COST * (first + count)) // length
        for i in range(count):
            if bounds[i] < best:
                squared = squared_distance(query, energy, stretch[i:], flat_below)
                if squared < best:
                    best, nearest = squared, first + i
                calls += 1
                if calls > allowed:
                    return best, nearest, first + i + 1, calls
    return best, nearest, max(starts, 0), calls


@vector_kernel
def _lower_bounds(
    query: Floats, energy: float, values: Floats, flat_below: float, scratch: Floats
) -> Floats:
    """A lower bound on the squared distance to each subsequence, in O(1) each.

    Both sides are split into their segment means and the rest. The product of the means is
    computed, and that of the rests is at most the product of their norms. Bounds allow for the
    rounding of the prefix sums, so a huge value nearby makes them loose but never wrong.
    """
    length, count = len(query), len(values) - len(query) + 1
    sums, squares, segments = scratch[0], scratch[1], scratch[2]
    means, products, explained, bounds = scratch[3], scratch[4], scratch[5], scratch[6]
    error = _PREFIX_ERROR * _prefix_sums(values, sums, squares)

    width = max(1, length // _SEGMENTS)
    segment_ends, sum_ends, square_ends = sums[width:], sums[length:], squares[length:]
    for i in range(len(values) - width + 1):
        segments[i] = (segment_ends[i] - sums[i]) / width
    for i in range(count):
        means[i] = (sum_ends[i] - sums[i]) / length
        products[i] = explained[i] = 0.0

    query_rest = energy * (1 + _IDENTICAL)
    # Four segments a pass, which saves most of the loads and stores.
    for offset in range(0, length - 4 * width + 1, 4 * width):
        part = query[offset:]
        qa, qb = _sum(part, width), _sum(part[width:], width)
        qc, qd = _sum(part[2 * width :], width), _sum(part[3 * width :], width)
        query_rest -= (qa * qa + qb * qb + qc * qc + qd * qd) / width
        first, second = segments[offset:], segments[offset + width :]
        third, fourth = segments[offset + 2 * width :], segments[offset + 3 * width :]
        for i in range(count):
            a, b = first[i] - means[i], second[i] - means[i]
            c, d = third[i] - means[i], fourth[i] - means[i]
            products[i] += qa * a + qb * b + qc * c + qd * d
            explained[i] += a * a + b * b + c * c + d * d

    flat_variance = flat_below * flat_below
    for i in range(count):
        variance = (square_ends[i] - squares[i]) / length - means[i] * means[i]
        rest = abs(query_rest * (length * (variance + error) - width * explained[i]))
        gain = 1 / np.sqrt(abs(variance))
        bound = energy + length - gain * (2 * (products[i] + np.sqrt(rest)))
        bound -= 8 * energy * error * gain * gain
        if variance - error < flat_variance:
            bound = energy if variance + error < flat_variance else 0.0
        bounds[i] = bound if bound > 0 else 0.0
    return bounds


@vector_kernel
def _sum(values: Floats, count: int) -> float:
    total = 0.0
    for i in range(count):
        total += values[i]
    return total


@vector_kernel
def _prefix_sums(values: Floats, sums: Floats, squares: Floats) -> float:
    """Sum the values and their squares, relative to the first known one; return the last sum.

    Missing values add nothing. Their subsequences have no distance, so any bound will do.
    """
    anchor = 0.0
    for anchor in values:
        if not np.isnan(anchor):
            break
    sums[0] = squares[0] = total = square = 0.0
    for i in range(len(values)):
        step = 0.0 if np.isnan(values[i]) else values[i] - anchor
        total += step
        square += step * step
        sums[i + 1], squares[i + 1] = total, square
    return square
