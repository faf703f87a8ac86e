"""The inner loops of dynamic clustering (section 3.2).

`values` is traces × points. A window begins at `start`, and is as wide as its centroids. Distances
come in pairs, in value and in shape, and are root mean squares so that windows can be compared.
"""

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.jit import kernel, vector_kernel

# The label of a trace that is in no cluster.
ALONE = -1
# Differences under this share of a typical trace's range never part two traces.
_FINEST = 1e-3


@vector_kernel
def _distances(stretch: Floats, centroid: Floats) -> tuple[float, float]:
    """In value, and in shape: that is, once both have lost their means. O(width)."""
    total = squares = 0.0
    for i in range(len(centroid)):
        difference = stretch[i] - centroid[i]
        total += difference
        squares += difference * difference
    mean, mean_square = total / len(centroid), squares / len(centroid)
    return np.sqrt(mean_square), np.sqrt(max(0.0, mean_square - mean * mean))


@kernel
def distances_to(values: Floats, start: int, centroids: Floats) -> Floats:
    """Traces × centroids × 2, in O(traces × centroids × width)."""
    found = np.empty((len(values), len(centroids), 2))
    for trace in range(len(values)):
        for cluster in range(len(centroids)):
            pair = _distances(values[trace, start:], centroids[cluster])
            found[trace, cluster, 0], found[trace, cluster, 1] = pair
    return found


@kernel
def cluster_sums(values: Floats, start: int, width: int, labels: Ints, clusters: int) -> Floats:
    """Clusters × width: the sum of each cluster's members, in O(traces × width)."""
    sums = np.zeros((clusters, width))
    for trace in range(len(labels)):
        if labels[trace] != ALONE:
            total, stretch = sums[labels[trace]], values[trace, start:]
            for i in range(width):
                total[i] += stretch[i]
    return sums


@kernel
def threshold(history: Floats, which: int) -> float:
    """Equation 2. `history` is 2 × 3: each distance's count, sum and sum of squares."""
    mean = history[which, 1] / history[which, 0]
    variance = max(0.0, history[which, 2] / history[which, 0] - mean * mean)
    return max(_FINEST, mean + 3 * np.sqrt(variance))


@kernel
def assign(values: Floats, start: int, centroids: Floats, sizes: Ints, history: Floats) -> Ints:
    """Algorithm 1 on each trace in turn, in O(clusters × width) a trace. Returns their labels.

    Updates `centroids`, `sizes` and `history`. A cluster of size 0 is free to be founded; if
    there is none, a trace that fits nowhere stays `ALONE`.
    """
    labels = np.empty(len(values), np.int64)
    for trace in range(len(values)):
        stretch = values[trace, start:]
        value_limit, shape_limit = threshold(history, 0), threshold(history, 1)
        chosen, free, nearest = ALONE, ALONE, (np.inf, np.inf)
        for cluster in range(len(sizes)):
            if sizes[cluster]:
                value, shape = _distances(stretch, centroids[cluster])
                # A small cluster's centroid is noisy itself, which would keep all others out.
                allowance = np.sqrt(sizes[cluster] / (sizes[cluster] + 1))
                pair = value * allowance, shape * allowance
                if pair[0] <= value_limit and pair[1] <= shape_limit and pair[0] < nearest[0]:
                    chosen, nearest = cluster, pair
            elif free == ALONE:
                free = cluster
        if chosen == ALONE:
            chosen = free
        else:
            for which in range(2):
                history[which, 0] += 1
                history[which, 1] += nearest[which]
                history[which, 2] += nearest[which] * nearest[which]
        labels[trace] = chosen
        if chosen != ALONE:
            sizes[chosen] += 1
            centroid = centroids[chosen]
            for i in range(len(centroid)):
                centroid[i] += (stretch[i] - centroid[i]) / sizes[chosen]
    return labels
