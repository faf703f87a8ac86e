"""VUS-PR, the volume under the precision-recall surface (Paparrizos et al. 2022, section 4).

With a buffer of b points, a point at a distance d ≤ b/2 from a labelled stretch counts as
√(1 − d/b) of a label, and as a whole one if it is that close to two. Each buffer gives a curve.
Rather than weigh every point again for each, the buffers grow a point at a time, and the weights
come from the power series of the root and running sums of the powers of d.
"""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Flags, Floats, Ints, runs
from offbeat.numerics.jit import kernel

_THRESHOLDS = 250
# Of √(1 − x). As x is at most ½, the terms left out come to less than 1e-9.
_ROOT_SERIES = np.cumprod([1.0, *((power - 1.5) / power for power in range(1, 24))])
_UNREACHED, _WHOLE = 0, -1


class _Ranking(NamedTuple):
    levels: Ints
    """For each point, the first threshold that flags it, counted from the highest."""
    flagged: Ints
    """For each threshold, how many points it flags."""
    hits: Ints
    """For each threshold, how many of those are labelled."""


def vus_pr(scores: Floats, labels: Flags, buffer: int) -> float:
    """The mean area under the range-based precision-recall curves for buffers of 0 to `buffer`.

    The thresholds are 250 evenly spaced ranks. No score may be NaN, and some label must be True.
    """
    falling = np.sort(-scores)
    thresholds = falling[np.linspace(0, len(scores) - 1, _THRESHOLDS).astype(np.int64)]
    levels = np.searchsorted(thresholds, -scores)
    flagged = np.searchsorted(falling, thresholds, side="right")
    hits = np.bincount(levels[labels], minlength=_THRESHOLDS).cumsum()

    starts, ends = runs(labels)
    best = np.minimum.reduceat(np.where(labels, levels, _THRESHOLDS), starts)
    regions = np.column_stack([starts, ends - 1, best])
    # Past the second stretch in its way, a front would meet only points that two others reach.
    left_limits = np.append([-1, -1], ends - 1)[: len(starts)]
    right_limits = np.append(starts, [len(labels)] * 2)[2:]
    outwards = np.ones_like(starts)
    fronts = np.vstack(
        [
            np.column_stack([starts, -outwards, left_limits]),
            np.column_stack([ends - 1, outwards, right_limits]),
        ]
    )
    reached = np.where(labels, _WHOLE, _UNREACHED)
    return float(_mean_area(_Ranking(levels, flagged, hits), regions, fronts, reached, buffer))


@kernel
def _mean_area(ranking: _Ranking, regions: Ints, fronts: Ints, reached: Ints, most: int) -> float:
    """Changes its arrays. O(points × log(most) + most × thresholds)."""
    # For each level, the sums of the powers of its buffered points' distances.
    moments = np.zeros((_THRESHOLDS, len(_ROOT_SERIES)))
    total = 0.0
    for buffer in range(most + 1):
        if buffer and buffer % 2 == 0:
            regions = regions[: _widen(regions, ranking.levels)]
            fronts = fronts[: _advance(fronts, buffer // 2, ranking.levels, reached, moments)]
        total += _area(ranking, regions, moments, buffer)
    return total / (most + 1)


@kernel
def _widen(regions: Ints, levels: Ints) -> int:
    """Add a point to both sides of each (first, last, best level), and merge those that overlap.

    Returns how many rows are left. O(regions).
    """
    kept = 0
    for row in range(len(regions)):
        first, last = max(regions[row, 0] - 1, 0), min(regions[row, 1] + 1, len(levels) - 1)
        best = min(regions[row, 2], levels[first], levels[last])
        if kept and first <= regions[kept - 1, 1]:
            kept -= 1
            first, best = regions[kept, 0], min(best, regions[kept, 2])
        regions[kept, 0], regions[kept, 1], regions[kept, 2] = first, last, best
        kept += 1
    return kept


@kernel
def _advance(fronts: Ints, distance: int, levels: Ints, reached: Ints, moments: Floats) -> int:
    """Weigh the point at `distance` from each (edge, direction, limit). Returns the rows left.

    `reached` holds the distance of each point that one front alone has met. O(fronts).
    """
    kept = 0
    for row in range(len(fronts)):
        edge, direction, limit = fronts[row, 0], fronts[row, 1], fronts[row, 2]
        point = edge + direction * distance
        if point == limit:
            continue
        fronts[kept, 0], fronts[kept, 1], fronts[kept, 2] = edge, direction, limit
        kept += 1
        earlier = reached[point]
        if earlier == _WHOLE:
            continue
        # A second front takes back all but the constant term, which leaves a weight of 1.
        if earlier == _UNREACHED:
            moments[levels[point], 0] += 1
            reached[point], base, term = distance, distance, 1.0
        else:
            reached[point], base, term = _WHOLE, earlier, -1.0
        for power in range(1, moments.shape[1]):
            term *= base
            moments[levels[point], power] += term
    return kept


@kernel
def _area(ranking: _Ranking, regions: Ints, moments: Floats, buffer: int) -> float:
    """The area under one buffer's curve. O(regions + thresholds)."""
    entering = np.zeros(_THRESHOLDS, np.int64)
    for row in range(len(regions)):
        entering[regions[row, 2]] += 1
    inverse = 1 / max(buffer, 1)
    area = near_hits = previous = 0.0
    found = 0
    for level in range(_THRESHOLDS):
        weight = 0.0
        for power in range(len(_ROOT_SERIES) - 1, -1, -1):
            weight = weight * inverse + _ROOT_SERIES[power] * moments[level, power]
        near_hits += weight
        found += entering[level]
        hits = ranking.hits[level] + near_hits
        recall = min(hits / (ranking.hits[-1] + near_hits / 2), 1.0) * found / len(regions)
        area += (recall - previous) * hits / ranking.flagged[level]
        previous = recall
    return area
