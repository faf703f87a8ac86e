"""Z-normalised matching by brute force."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tests.twins.sax import normalised


def distances(query, values, flat_below):
    """From `query` to every subsequence of `values`; NaN where a value is missing."""
    if len(values) < len(query):
        return np.empty(0)
    windows = sliding_window_view(values, len(query))
    deviations = windows.std(axis=1, keepdims=True)
    deviations[deviations < flat_below] = np.inf
    shapes = (windows - windows.mean(axis=1, keepdims=True)) / deviations
    return np.linalg.norm(shapes - normalised(query, flat_below), axis=1)


def best_matches(values, start, end, count, flat_below, reference=None):
    """(start, distance) pairs, nearest first."""
    length, found = end - start, []
    left = distances(values[start:end], values if reference is None else reference, flat_below)
    if reference is None:
        left[max(0, start - length + 1) : end] = np.nan
    while len(found) < count and not np.isnan(left).all():
        match = int(np.nanargmin(left.round(9)))
        found.append((match, left[match]))
        left[max(0, match - length + 1) : match + length] = np.nan
    return found
