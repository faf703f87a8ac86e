"""VUS-PR by its definition: every point is weighed again for every buffer and threshold."""

from itertools import groupby

import numpy as np


def stretches(labels):
    """The first and last point of each run of True."""
    groups = (list(run) for label, run in groupby(range(len(labels)), labels.__getitem__) if label)
    return [(run[0], run[-1]) for run in groups]


def vus_pr(scores, labels, most):
    ranks = np.linspace(0, len(scores) - 1, 250).astype(int)
    thresholds = np.sort(scores)[::-1][ranks]
    return np.mean([area(scores, labels, thresholds, buffer) for buffer in range(most + 1)])


def area(scores, labels, thresholds, buffer):
    points = np.arange(len(scores))
    weights, regions = np.zeros(len(scores)), []
    for first, last in stretches(labels):
        distances = np.maximum(first - points, points - last).clip(0)
        near = distances <= buffer // 2
        weights[near] += np.sqrt(1 - distances[near] / max(buffer, 1))
        if regions and (regions[-1] & near).any():
            near |= regions.pop()
        regions.append(near)
    weights = weights.clip(max=1)

    total = previous = 0
    for threshold in thresholds:
        flagged = scores >= threshold
        hits = weights[flagged].sum()
        positives = (labels.sum() + weights[flagged | labels].sum()) / 2
        recall = min(hits / positives, 1) * (np.array(regions) & flagged).any(axis=1).mean()
        total += (recall - previous) * hits / flagged.sum()
        previous = recall
    return total
