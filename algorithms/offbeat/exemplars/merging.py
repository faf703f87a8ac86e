"""Merging similar feature vectors into exemplars (sections 4.1 and 4.2)."""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Ints
from offbeat.exemplars.features import MEAN, Singles
from offbeat.numerics.jit import inline_kernel, vector_kernel


class Clusters(NamedTuple):
    """Groups of windows, one a row."""

    means: Singles
    variances: Singles
    members: Ints
    """How many windows each holds."""
    visits: Ints
    """In how many runs of consecutive windows they came."""


def rows(clusters: Clusters, chosen: Ints | slice) -> Clusters:
    means, variances, members, visits = clusters
    return Clusters(means[chosen], variances[chosen], members[chosen], visits[chosen])


def merge_neighbours(
    features: Singles, weights: Singles, threshold: float, window: int
) -> Clusters:
    """One cluster for each run of similar consecutive windows (section 4.1)."""
    means, variances = np.empty_like(features), np.empty_like(features)
    members, visits = np.empty(len(features), np.int64), np.ones(len(features), np.int64)
    clusters = Clusters(means, variances, members, visits)
    return rows(clusters, slice(_fill_runs(features, weights, threshold, window, clusters)))


def merge_closest(parts: list[Clusters], weights: Singles, threshold: float, most: int) -> Clusters:
    """Pool `parts`, and merge the closest pair while it is within `threshold` (section 4.2).

    Merging goes on past the threshold while over `most` clusters are left.
    """
    pooled = Clusters(*map(np.concatenate, zip(*parts, strict=True)))
    _merge_closest(pooled, weights, threshold, most)
    return rows(pooled, np.flatnonzero(pooled.members))


@inline_kernel
def _distance(vectors: Singles, a: int, b: int, weights: Singles) -> np.float32:
    """Equation 1, between two rows."""
    total = np.float32(0)
    for k in range(len(weights)):
        difference = vectors[a, k] - vectors[b, k]
        total += weights[k] * difference * difference
    return total


@vector_kernel
def _fill_runs(
    features: Singles, weights: Singles, threshold: float, window: int, runs: Clusters
) -> int:
    """Fill the first rows of `runs` and return their number, in O(windows × features).

    A run reaches from its first window to the last that is near it, the pivot, and on to the last
    that is near the pivot and overlaps it. A missing window is near none.
    """
    means, variances, members, _ = runs
    count = first = 0
    while first < len(features):
        if features[first, MEAN] != features[first, MEAN]:
            first += 1
            continue
        end, limit = first + 1, len(features)
        for _leg in range(2):
            pivot = end - 1
            while end < limit and _distance(features, pivot, end, weights) <= threshold:
                end += 1
            limit = min(limit, end - 1 + window)
        for k in range(len(weights)):
            means[count, k], variances[count, k] = features[first, k], 0
        for i in range(first + 1, end):
            share = np.float32(1 / (i - first + 1))
            rest = np.float32(1) - share
            for k in range(len(weights)):
                gap = features[i, k] - means[count, k]
                means[count, k] += share * gap
                variances[count, k] = rest * (variances[count, k] + share * gap * gap)
        members[count] = end - first
        count, first = count + 1, end
    return count


@vector_kernel
def _merge_closest(clusters: Clusters, weights: Singles, threshold: float, most: int) -> None:
    """Merge in place, in O(clusters² × features). An absorbed cluster is left with no members.

    Each row knows its nearest among the rows before it, which is enough to find the closest pair.
    """
    means, variances, members, visits = clusters
    count = len(members)
    distances = np.empty((count, count), np.float32)
    nearest, gaps = np.empty(count, np.int64), np.empty(count, np.float32)
    for a in range(count):
        for b in range(a):
            distances[a, b] = _distance(means, a, b, weights)
        nearest[a], gaps[a] = _least(distances, a)

    for left in range(count, 1, -1):
        gone, gap = 0, gaps[0]
        for a in range(count):
            if gaps[a] < gap:
                gone, gap = a, gaps[a]
        if gap > threshold and left <= most:
            break
        kept = nearest[gone]
        share = np.float32(members[gone] / (members[kept] + members[gone]))
        rest = np.float32(1) - share
        for k in range(len(weights)):
            shift = means[gone, k] - means[kept, k]
            means[kept, k] += share * shift
            within = rest * variances[kept, k] + share * variances[gone, k]
            variances[kept, k] = within + share * rest * shift * shift
        members[kept] += members[gone]
        visits[kept] += visits[gone]
        members[gone], gaps[gone] = 0, np.inf

        for a in range(count):
            if members[a] and a != kept:
                distances[max(a, kept), min(a, kept)] = _distance(means, a, kept, weights)
        for a in range(kept, count):
            if members[a]:
                distances[a, gone] = np.inf
                if a == kept or nearest[a] == kept or nearest[a] == gone:
                    nearest[a], gaps[a] = _least(distances, a)
                elif distances[a, kept] < gaps[a]:
                    nearest[a], gaps[a] = kept, distances[a, kept]


@inline_kernel
def _least(distances: Singles, row: int) -> tuple[int, np.float32]:
    nearest, gap = 0, np.float32(np.inf)
    for column in range(row):
        if distances[row, column] < gap:
            nearest, gap = column, distances[row, column]
    return nearest, gap
