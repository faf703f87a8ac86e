"""The inner loops of dynamic clustering (section 3.2), and of the search for peers.

`values` is traces × points. A window begins at `start`, and is as wide as its centroids. Distances
come in pairs, in value and in shape, and are root mean squares so that windows can be compared.
Where the `measure` is one of them alone, it stands for both.
"""

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.numerics.jit import kernel, vector_kernel

# The label of a trace that is in no cluster.
ALONE = -1
# Differences under this share of a typical trace's range never part two traces.
FINEST = 1e-3
# The measures: which distances count.
BOTH, VALUE, SHAPE = range(3)
MEASURES = {"both": BOTH, "value": VALUE, "shape": SHAPE}


@vector_kernel
def _distances(stretch: Floats, centroid: Floats, measure: int) -> tuple[float, float]:
    """In value, and in shape: that is, once both have lost their means. O(width)."""
    total = squares = 0.0
    for i in range(len(centroid)):
        difference = stretch[i] - centroid[i]
        total += difference
        squares += difference * difference
    mean, mean_square = total / len(centroid), squares / len(centroid)
    value, shape = np.sqrt(mean_square), np.sqrt(max(0.0, mean_square - mean * mean))
    return shape if measure == SHAPE else value, value if measure == VALUE else shape


@kernel
def distances_to(values: Floats, start: int, centroids: Floats, measure: int) -> Floats:
    """Traces × centroids × 2, in O(traces × centroids × width)."""
    found = np.empty((len(values), len(centroids), 2))
    for trace in range(len(values)):
        for cluster in range(len(centroids)):
            pair = _distances(values[trace, start:], centroids[cluster], measure)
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
    return max(FINEST, mean + 3 * np.sqrt(variance))


@kernel
def assign(
    values: Floats, start: int, centroids: Floats, sizes: Ints, history: Floats, measure: int
) -> Ints:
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
                value, shape = _distances(stretch, centroids[cluster], measure)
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


@kernel
def nth_nearest(
    values: Floats, rows: Ints, peers: Floats, peer_rows: Ints, nth: int
) -> tuple[Ints, Floats]:
    """Each trace's `nth` nearest peer in value, and its distance, in O(peers × points) a trace.

    `rows` and `peer_rows` number the traces, so that none is its own peer. The first wins a tie.
    """
    chosen, apart = np.empty(len(values), np.int64), np.empty(len(values))
    distances = np.empty(len(peers))
    for trace in range(len(values)):
        for peer in range(len(peers)):
            itself = rows[trace] == peer_rows[peer]
            distances[peer] = np.inf if itself else _distances(values[trace], peers[peer], VALUE)[0]
        for _ in range(nth):
            chosen[trace] = distances.argmin()
            apart[trace], distances[chosen[trace]] = distances[chosen[trace]], np.inf
    return chosen, apart
