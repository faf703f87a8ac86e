"""How well a result agrees with labels."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np

from offbeat.arrays import Flags, Floats, Ints, runs
from offbeat.auto.evidence import Explanation
from offbeat.errors import InputError
from offbeat.evaluation.vus import vus_pr
from offbeat.results import Anomaly, Detection

# Channels that are scanned together have no window in common.
_WINDOW_OF_CHANNELS = 100


@dataclass(frozen=True)
class Accuracy:
    """Each is from 0 to 1, and higher is better. A labelled stretch is a run of True."""

    precision: float
    """The share of the listed anomalies that overlap a labelled stretch; 0 if none is listed."""
    recall: float
    """The share of the labelled stretches that a listed anomaly overlaps."""
    top_k: float
    """The share of the k labelled stretches that the first k anomalies find."""
    auc_pr: float
    """The average precision of the scores, point by point."""
    vus_pr: float
    """The same with credit for near misses, averaged over buffers of up to one window."""


def evaluate(detection: Detection[Any], labels: Flags) -> Accuracy:
    """Measure a result against one label a point, in O(points × log(points)).

    Of Auto's anomalies only the clear ones count, since the others are not told as findings.
    Points with a NaN score are left out, and so are labelled stretches that have no others.
    Raises `InputError` if no labelled point is left.
    """
    labels = checked_labels(labels, len(detection.scores))
    scored = ~np.isnan(detection.scores)
    starts, ends = runs(labels)
    findable = _touching(starts, ends, *runs(scored))
    starts, ends = starts[findable], ends[findable]
    if len(starts) == 0:
        raise InputError(
            "The labels mark no anomaly among the points that were analysed, "
            "so there is nothing to measure against."
        )
    told = detection.anomalies
    if isinstance(detection.evidence, Explanation):
        told = list(compress(told, (finding.clear for finding in detection.evidence.findings)))
    spans = sorted((anomaly.start, anomaly.end) for anomaly in told)
    firsts, lasts = np.array(spans, np.int64).reshape(-1, 2).T
    scores, labels = detection.scores[scored], labels[scored]
    window = detection.parameters["window"] or _WINDOW_OF_CHANNELS
    return Accuracy(
        precision=float(_touching(firsts, lasts, starts, ends).mean()) if spans else 0.0,
        recall=float(_touching(starts, ends, firsts, lasts).mean()),
        top_k=found_share(told, starts, ends, window),
        auc_pr=auc_pr(scores, labels),
        vus_pr=vus_pr(scores, labels, window),
    )


def checked_labels(labels: Flags, points: int) -> Flags:
    labels = np.asarray(labels, bool)
    if labels.shape != (points,):
        raise InputError(
            f"The series has {points:,} points, but the labels' shape is {labels.shape}. "
            "Give one label a point."
        )
    return labels


def auc_pr(scores: Floats, labels: Flags) -> float:
    """The mean, over the labelled points, of the precision with that point's score as threshold.

    No score may be NaN, and some label must be True.
    """
    everything, labelled = np.sort(scores), np.sort(scores[labels])
    hits = len(labelled) - np.searchsorted(labelled, labelled)
    flagged = len(everything) - np.searchsorted(everything, labelled)
    return float(np.mean(hits / flagged))


def found_share(anomalies: Sequence[Anomaly], starts: Ints, ends: Ints, length: int) -> float:
    found = np.zeros(len(starts), bool)
    for anomaly in anomalies[: len(starts)]:
        centre = (anomaly.start + anomaly.end) // 2
        first = np.searchsorted(ends, centre - int(length // 2), side="right")
        last = np.searchsorted(starts, centre + int(length // 2), side="right")
        near = first + np.flatnonzero(~found[first:last])
        if len(near):
            distances = np.maximum(starts[near] - centre, centre - (ends[near] - 1))
            found[near[distances.argmin()]] = True
    return float(found.mean())


def _touching(starts: Ints, ends: Ints, other_starts: Ints, other_ends: Ints) -> Flags:
    """Whether each stretch overlaps one of the others, which are in order and apart."""
    return np.searchsorted(other_starts, ends) > np.searchsorted(other_ends, starts, side="right")
