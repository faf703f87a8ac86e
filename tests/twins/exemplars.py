"""Jones et al. 2016, as the paper words it."""

from itertools import combinations, groupby

import numpy as np


def features(window, stride, smoothing):
    mean, steps, above = window.mean(), np.diff(window), window > window.mean()
    climbs = [len(list(run)) for rising, run in groupby(steps > 0) if rising]
    statistics = [
        mean,
        window.std(),
        np.abs(steps).mean(),
        np.sum(above[1:] != above[:-1]) / len(window),
        np.mean(steps > 0),
        np.mean(steps == 0),
        np.mean(climbs or [0]) / len(window),
    ]
    starts = range(0, len(window) - smoothing + 1, stride)
    return np.array(statistics + [window[i : i + smoothing].mean() - mean for i in starts])


def all_features(values, window, stride, smoothing):
    windows = np.lib.stride_tricks.sliding_window_view(values, window)
    return np.array([features(each, stride, smoothing) for each in windows])


def weighted(terms, weight=1):
    return terms[7:].sum() + weight * (len(terms) - 7) / 7 * terms[:7].sum()


def distance(a, b):
    return weighted((a - b) ** 2)


def threshold(vectors, shift):
    distances = [distance(a, b) for a, b in zip(vectors, vectors[shift:], strict=False)]
    return np.mean(distances) + 3 * np.std(distances)


def runs(vectors, limit, window):
    """Lists of row numbers."""

    def last_near(row, reach):
        last = row
        while last + 1 < reach and distance(vectors[row], vectors[last + 1]) <= limit:
            last += 1
        return last

    groups, first = [], 0
    while first < len(vectors):
        last = first
        if not np.isnan(vectors[first, 0]):
            pivot = last_near(first, len(vectors))
            last = last_near(pivot, min(len(vectors), pivot + window))
            groups.append(list(range(first, last + 1)))
        first = last + 1
    return groups


def merged(vectors, groups, limit, most):
    groups = list(groups)
    while len(groups) > 1:
        means = [vectors[group].mean(axis=0) for group in groups]
        pairs = combinations(range(len(groups)), 2)
        gap, a, b = min((distance(means[a], means[b]), a, b) for a, b in pairs)
        if gap > limit and len(groups) <= most:
            break
        groups[a] = groups[a] + groups.pop(b)
    return groups


def excesses(vectors, means, deviations, weight):
    """Equation 6, windows × exemplars."""
    outside = np.maximum(0, np.abs(vectors[:, None] - means) / deviations - 3)
    return np.apply_along_axis(weighted, 2, outside, weight)
