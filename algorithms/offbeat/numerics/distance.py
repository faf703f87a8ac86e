"""Distances between subsequences of any length, by shape or by value, as a `Normalisation` says.

All distances here are squared.
"""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats
from offbeat.numerics.jit import inline_kernel, vector_kernel
from offbeat.numerics.windows import Normalisation

# Below this much a point, a squared distance is rounding error.
_IDENTICAL = 1e-12
# The error of a variance taken from prefix sums, as a share of the last sum of squares.
_PREFIX_ERROR = 1e-14
# Subsequences whose lower bounds are computed together; their arrays fit the first-level cache.
_BLOCK = 1024
# Segments in a lower bound. More prune better and cost more, which pays only if they stay wide.
_FEWEST_SEGMENTS, _MOST_SEGMENTS, _WIDE = 16, 28, 8
# What a transform costs, in points compared: to set up, and for each start.
_TRANSFORM_SETUP, _TRANSFORM_COST = 500_000, 100


class Query(NamedTuple):
    """A stretch, ready to be compared with many others."""

    shape: Floats
    """Centred and scaled."""
    energy: float
    """The shape's sum of squares."""
    mean: float
    normalisation: Normalisation


@vector_kernel
def query_of(values: Floats, normalisation: Normalisation) -> Query:
    """O(length)."""
    length, anchor = len(values), values[0]
    total = square = 0.0
    for i in range(length):
        step = values[i] - anchor
        total += step
        square += step * step
    mean = total / length
    gain, energy = _scaling(square / length - mean * mean, normalisation)
    shape = np.empty(length)
    for i in range(length):
        shape[i] = (values[i] - anchor - mean) * gain
    return Query(shape, length * energy, anchor + mean, normalisation)


@inline_kernel
def _scaling(variance: float, normalisation: Normalisation) -> tuple[float, float]:
    """What a centred stretch is multiplied by, and its variance after that."""
    least = normalisation.floor * normalisation.floor
    divisor = least if normalisation.raw or variance < least else variance
    flat = (
        normalisation.flat_below > 0
        and variance < normalisation.flat_below * normalisation.flat_below
    )
    gain = 0.0 if flat else 1 / np.sqrt(divisor)
    return gain, variance * gain * gain


@vector_kernel
def squared_distance(query: Query, values: Floats) -> float:
    """From the query to the start of `values`; NaN if a value is missing. O(length)."""
    shape, anchor = query.shape, values[0]
    length = len(shape)
    total = square = product = 0.0
    for i in range(length):
        step = values[i] - anchor
        total += step
        square += step * step
        product += step * shape[i]
    mean = total / length
    gain, energy = _scaling(square / length - mean * mean, query.normalisation)
    squared = query.energy + length * energy - 2 * gain * product
    if query.normalisation.raw:
        squared += length * (anchor + mean - query.mean) ** 2
    return 0.0 if squared < _IDENTICAL * max(length, query.energy) else squared


@vector_kernel
def scan(query: Query, values: Floats, best: float) -> tuple[float, int, int, int]:
    """The subsequence of `values` nearest to the query, if any is nearer than `best`.

    Returns the squared distance, the start (-1 for none), how many starts were dealt with, and
    how many distances that took. A start costs O(1) unless its lower bound is under the best so
    far. Where bounds prune so little that a Fourier transform would be quicker, the scan stops.
    """
    length, starts = len(query.shape), len(values) - len(query.shape) + 1
    block = max(_BLOCK, 2 * length)
    scratch = np.empty((7, block + length))
    nearest, calls = -1, 0
    for first in range(0, starts, block):
        count = min(block, starts - first)
        stretch = values[first : first + count + length - 1]
        bounds = _lower_bounds(query, stretch, scratch)
        allowed = (_TRANSFORM_SETUP + _TRANSFORM_COST * (first + count)) // length
        for i in range(count):
            if bounds[i] < best:
                squared = squared_distance(query, stretch[i:])
                if squared < best:
                    best, nearest = squared, first + i
                calls += 1
                if calls > allowed:
                    return best, nearest, first + i + 1, calls
    return best, nearest, max(starts, 0), calls


@vector_kernel
def _lower_bounds(query: Query, values: Floats, scratch: Floats) -> Floats:
    """A lower bound on the squared distance to each subsequence, in O(1) each.

    Both sides are split into their segment means and the rest. The product of the means is
    computed, and that of the rests is at most the product of their norms. Bounds allow for the
    rounding of the prefix sums, so a huge value nearby makes them loose but never wrong.
    """
    shape, energy, level, normalisation = query
    length, count = len(shape), len(values) - len(shape) + 1
    sums, squares, segments = scratch[0], scratch[1], scratch[2]
    means, products, explained, bounds = scratch[3], scratch[4], scratch[5], scratch[6]
    level -= _prefix_sums(values, sums, squares)
    error = _PREFIX_ERROR * squares[len(values)]

    width = max(1, min(length // _FEWEST_SEGMENTS, _WIDE), length // _MOST_SEGMENTS)
    segment_ends, sum_ends, square_ends = sums[width:], sums[length:], squares[length:]
    for i in range(len(values) - width + 1):
        segments[i] = (segment_ends[i] - sums[i]) / width
    for i in range(count):
        means[i] = (sum_ends[i] - sums[i]) / length
        products[i] = explained[i] = 0.0

    query_rest = energy * (1 + _IDENTICAL)
    # Four segments a pass, which saves most of the loads and stores.
    for offset in range(0, length - 4 * width + 1, 4 * width):
        part = shape[offset:]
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

    flat_variance = normalisation.flat_below**2 if normalisation.flat_below > 0 else -np.inf
    least, level_weight = normalisation.floor**2, 1.0 if normalisation.raw else 0.0
    for i in range(count):
        variance = (square_ends[i] - squares[i]) / length - means[i] * means[i]
        rest = abs(query_rest * (length * (variance + error) - width * explained[i]))
        gain = 1 / np.sqrt(max(least, (1 - level_weight) * variance))
        bound = energy + length * (variance - 8 * error) * gain * gain
        bound += length * level_weight * (means[i] - level) ** 2
        bound -= 2 * gain * (products[i] + np.sqrt(rest))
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
    """Sum the values and their squares, relative to the first known one, which is returned.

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
    return anchor
