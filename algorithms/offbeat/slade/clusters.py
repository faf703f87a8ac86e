"""One window's clusters and thresholds, and their adjustment (sections 3.2 and 3.4.2)."""

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.slade.kernels import ALONE, BOTH, assign, cluster_sums, distances_to, threshold

# A bound on the clusters of a window keeps the cost of a trace constant.
_MOST_CLUSTERS = 16
# The first round clears a centroid of strangers, and the second measures from the cleared one.
_ROUNDS = 2
# Normal values' standard deviation, in median absolute deviations.
DEVIATIONS_PER_MAD = 1.4826
# However skewed the distances are, three deviations take in this share of them.
_SURELY_NORMAL = 0.8


class Window:
    """The points `start` to `end` of every trace, clustered."""

    def __init__(self, values: Floats, start: int, end: int, labels: Ints, measure: int = BOTH):
        """Begin from a guess at each trace's cluster, and adjust it."""
        self.start, self.end, self.measure = start, end, measure
        self.labels = labels
        for _ in range(_ROUNDS):
            self._gather(values)
            self._learn_thresholds(values)
            self._merge_close_clusters(values)
            self._reassign_strays(values)

    @property
    def thresholds(self) -> Floats:
        """In value and in shape."""
        return np.array([threshold(self._history, 0), threshold(self._history, 1)])

    def add(self, arrivals: Floats) -> None:
        labels = assign(
            arrivals, self.start, self._centroids, self._sizes, self._history, self.measure
        )
        self.labels = np.concatenate([self.labels, labels])

    def nearest_normal(self, values: Floats) -> Floats:
        """For each trace, the nearest centroid of a cluster with enough support (section 3.5)."""
        normal = self._normal_centroids()
        return normal[self._distances(values, normal)[:, :, 0].argmin(axis=1)]

    def rarity(self, rows: slice) -> Floats:
        """The second factor of equation 3: 0 in the biggest cluster, and near 1 in a tiny one."""
        labels = self.labels[rows]
        return 1 - np.where(labels == ALONE, 1, self._sizes[labels]) / self._sizes.max()

    def _distances(self, values: Floats, centroids: Floats) -> Floats:
        return distances_to(values, self.start, centroids, self.measure)

    def _normal_centroids(self) -> Floats:
        return self._centroids[2 * self._sizes > self._sizes.max()]

    def _gather(self, values: Floats) -> None:
        """Number the clusters by size, dissolve those of one trace, and find the centroids."""
        sizes = np.bincount(self.labels[self.labels != ALONE])
        kept = np.argsort(-sizes, kind="stable")[: min(np.sum(sizes > 1), _MOST_CLUSTERS // 2)]
        numbers = np.full(len(sizes) + 1, ALONE)  # ALONE indexes the extra one
        numbers[kept] = np.arange(len(kept))
        self.labels = numbers[self.labels] if len(kept) else np.zeros_like(self.labels)
        self._find_centroids(values)

    def _find_centroids(self, values: Floats) -> None:
        self._sizes = np.bincount(self.labels[self.labels != ALONE], minlength=_MOST_CLUSTERS)
        sums = cluster_sums(values, self.start, self.end - self.start, self.labels, _MOST_CLUSTERS)
        self._centroids = sums / np.maximum(self._sizes, 1)[:, None]

    def _learn_thresholds(self, values: Floats) -> None:
        """Restart the history from every trace's distance to what is normal."""
        distances = self._distances(values, self._normal_centroids()).min(axis=1)
        mean, deviation = _mean_and_deviation(distances)
        self._history = len(values) * np.column_stack([np.ones(2), mean, mean**2 + deviation**2])

    def _merge_close_clusters(self, values: Floats) -> None:
        """Each cluster joins the biggest one whose centroid is within both thresholds."""
        centroids = self._centroids[self._sizes > 0]
        close = (distances_to(centroids, 0, centroids, self.measure) <= self.thresholds).all(axis=2)
        if close.sum() > len(centroids):
            target = close.argmax(axis=1)
            for cluster in range(len(target)):
                target[cluster] = target[target[cluster]]
            self.labels = np.append(target, ALONE)[self.labels]
            self._gather(values)
            self._learn_thresholds(values)

    def _reassign_strays(self, values: Floats) -> None:
        """Traces beyond a threshold from their centroid go through dynamic clustering again."""
        distances = self._distances(values, self._centroids[self._sizes > 0])
        own = distances[np.arange(len(values)), self.labels]
        strays = (self.labels == ALONE) | (own > self.thresholds).any(axis=1)
        if strays.any():
            self.labels[strays] = ALONE
            self._find_centroids(values)
            stretches = np.ascontiguousarray(values[strays, self.start : self.end])
            self.labels[strays] = assign(
                stretches, 0, self._centroids, self._sizes, self._history, self.measure
            )


def _mean_and_deviation(values: Floats) -> tuple[Floats, Floats]:
    """Of each column, estimated from its quantiles so that a few anomalies raise neither."""
    # On arrays this small, `np.median` takes several times as long as sorting.
    middle = [(len(values) - 1) // 2, len(values) // 2]
    ordered = np.sort(values, axis=0)
    mean = ordered[middle].mean(axis=0)
    spread = np.sort(np.abs(values - mean), axis=0)[middle].mean(axis=0)
    common = ordered[int(_SURELY_NORMAL * (len(values) - 1))]
    return mean, np.maximum(DEVIATIONS_PER_MAD * spread, (common - mean) / 3)
