"""Scoring traces against their clusters (section 3.5) and their peers. Above 1 is anomalous."""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Flags, Floats, Ints
from offbeat.slade.alarms import TAIL, cluster_threshold, peer_threshold
from offbeat.slade.clusters import Window
from offbeat.slade.kernels import BOTH, FINEST, SHAPE
from offbeat.slade.peers import Peers
from offbeat.slade.traces import Traces

# Thresholds learned from so many traces are doubled, and from more, widened ever less.
_FEW_TRACES = 5
# Fewer traces than this say too little about how far apart peers lie.
_FEWEST_PEERS = 10
# Between the mean over windows, which drowns a short fault, and the highest, which is noisy.
_POWER = 4
# The distance in value includes that in shape, which need only speak where it says much more.
_SHAPE_WEIGHT = 0.7
# Later traces had no say in a threshold learned from n, so for them it is widened by this over √n.
_NEWCOMERS = 2
# However badly the clusters fit, a gross fault that many traces share must still be found.
_WORST_MISFIT = 3


class Scored(NamedTuple):
    scores: Floats
    """Traces × windows."""
    residuals: Floats
    """Traces × points: the traces less what they were compared with."""


class _Clustered(NamedTuple):
    """Some traces as the clusters see them."""

    rows: slice
    values: Floats
    """With gaps filled by what is normal."""
    residuals: Floats
    distances: Floats
    """Traces × windows, in similarity thresholds."""
    scores: Floats
    """Equation 3."""


class _Survey(NamedTuple):
    peers: Peers
    apart: Scored
    telling: Flags
    """The trusted traces, less copies of another, which say nothing of how traces vary."""


class Judge:
    """Learns its thresholds from all the traces so far, and holds later ones to them."""

    def __init__(self, traces: Traces, windows: list[Window], strictness: float, rate: float):
        self._traces, self._windows, self._measure = traces, windows, windows[0].measure
        self._starts = [window.start for window in windows]
        self._widths: Ints = np.array([window.end - window.start for window in windows])
        self._strictness, self._rate = strictness, rate
        self._peers: Peers | None = None

    def learn(self) -> Scored:
        """Set the thresholds, and score every trace."""
        seen = self._by_clusters(slice(0, len(self._traces)))
        # Where most traces stray somewhere, as far as a typical one strays is normal.
        least = self._strictness * max(1.0, float(np.median(seen.scores.max(axis=1))))
        sure = cluster_threshold(seen.distances.max(axis=1), self._rate)
        survey = self._survey(seen, np.ones(len(self._traces), np.bool_))
        self._misfit = _misfit(seen, survey) if survey else 1.0
        self._cluster_limit = max(least, sure * min(self._misfit, _WORST_MISFIT))
        trusted = seen.scores.max(axis=1) <= self._cluster_limit
        if not trusted.all():
            survey = self._survey(seen, trusted)
        if survey is None:
            return self._combined(seen, None)
        self._peers = survey.peers
        self._learn_peer_limits(survey.apart.scores[survey.telling])
        scored = self._combined(seen, survey.apart)
        self._peer_limit *= 1 + _NEWCOMERS / np.sqrt(survey.telling.sum())
        return scored

    def score(self, rows: slice) -> Scored:
        """Score traces that have arrived since `learn`."""
        seen = self._by_clusters(rows)
        return self._combined(seen, self._by_peers(seen, self._peers) if self._peers else None)

    def _by_clusters(self, rows: slice) -> _Clustered:
        limits = _no_finer_than_usual(np.array([window.thresholds for window in self._windows]))
        limits *= 1 + _FEW_TRACES / len(self._traces)
        values, missing = self._traces.values[rows], self._traces.missing[rows]
        normal = np.hstack([window.nearest_normal(values) for window in self._windows])
        residuals = self._residuals(values, normal, missing)
        distances = (self._distances(residuals, missing) / limits).max(axis=2)
        rarity = np.column_stack([window.rarity(rows) for window in self._windows])
        filled = self._levelled(normal, np.zeros_like(missing)) + residuals
        return _Clustered(rows, filled, residuals, distances, distances * rarity)

    def _by_peers(self, seen: _Clustered, peers: Peers) -> Scored:
        """The scores are pairs of distances as yet."""
        missing = self._traces.missing[seen.rows]
        nearest = peers.nearest(seen.values, np.arange(seen.rows.start, seen.rows.stop))
        residuals = self._residuals(seen.values, nearest, missing)
        return Scored(self._distances(residuals, missing), residuals)

    def _survey(self, seen: _Clustered, trusted: Flags) -> _Survey | None:
        """Match every trace with a trusted peer, if there are enough."""
        if trusted.sum() < _FEWEST_PEERS:
            return None
        peers = Peers(seen.values, trusted)
        apart = self._by_peers(seen, peers)
        telling = trusted & (apart.scores.max(axis=(1, 2)) > FINEST)
        return _Survey(peers, apart, telling) if telling.sum() >= _FEWEST_PEERS else None

    def _learn_peer_limits(self, distances: Floats) -> None:
        self._usual = _no_finer_than_usual(np.quantile(distances, 1 - TAIL, axis=0).clip(FINEST))
        whole = _over_windows(self._in_usual(distances))
        self._peer_limit = max(self._strictness, peer_threshold(whole, self._rate))

    def _in_usual(self, distances: Floats) -> Floats:
        return (distances / self._usual * [1, _SHAPE_WEIGHT]).max(axis=2)

    def _combined(self, seen: _Clustered, apart: Scored | None) -> Scored:
        scores = seen.scores / self._cluster_limit
        if apart is None:
            return Scored(scores, seen.residuals)
        shares = self._in_usual(apart.scores)
        whole, highest = _over_windows(shares) / self._peer_limit, shares.max(axis=1)
        # Where centroids fit well, a trace close to them is not odd for lack of a close peer.
        whole = np.minimum(whole, self._misfit * seen.distances.max(axis=1) / self._strictness)
        # The whole trace's score goes to its strangest window, and to the others in proportion.
        shares *= (whole / np.where(highest > 0, highest, 1))[:, None]
        # A centroid has no noise of its own, so it locates a fault better than a peer does.
        by_clusters = scores.max(axis=1, keepdims=True) > 1
        residuals = np.where(by_clusters, seen.residuals, apart.residuals)
        shares[by_clusters & (scores <= 1)] = 0
        return Scored(np.maximum(scores, shares), residuals)

    def _distances(self, residuals: Floats, missing: Flags) -> Floats:
        """Traces × windows × 2, in value and in shape. One that counts alone stands for both."""
        squares = self._means(residuals**2, missing)
        levels = self._means(residuals, missing) if self._measure == BOTH else 0
        return np.sqrt(np.dstack([squares, (squares - levels**2).clip(0)]))

    def _residuals(self, values: Floats, expected: Floats, missing: Flags) -> Floats:
        residuals = values - expected
        residuals[missing] = 0
        return self._levelled(residuals, missing)

    def _levelled(self, values: Floats, missing: Flags) -> Floats:
        """If only shape counts, take away each window's mean. Missing values are 0, and stay so."""
        if self._measure != SHAPE:
            return values
        levels = np.repeat(self._means(values, missing), self._widths, axis=1)
        return np.where(missing, 0, values - levels)

    def _means(self, values: Floats, missing: Flags) -> Floats:
        """Traces × windows, over the points that are known. The others are 0."""
        known = np.add.reduceat(~missing, self._starts, axis=1, dtype=np.int64).clip(1)
        return np.add.reduceat(values, self._starts, axis=1) / known


def _misfit(seen: _Clustered, survey: _Survey) -> float:
    """How much more than twice as well as centroids the peers fit a typical trace; at least 1.

    Where they do, normal runs take many forms, and a small cluster is likely just one of them.
    """
    by_clusters, by_peers = (
        np.median(np.einsum("ij,ij->i", residuals, residuals)[survey.telling])
        for residuals in (seen.residuals, survey.apart.residuals)
    )
    return max(1.0, float(by_clusters / (2 * by_peers)))


def _no_finer_than_usual(limits: Floats) -> Floats:
    """Where traces happen to agree closely, a difference that is usual elsewhere is no anomaly."""
    return np.maximum(limits, np.median(limits, axis=0))


def _over_windows(scores: Floats) -> Floats:
    return np.mean(scores**_POWER, axis=1) ** (1 / _POWER)
