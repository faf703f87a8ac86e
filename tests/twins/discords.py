"""The matrix profile, by its definition."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


def shapes(values, window, flat_below):
    windows = sliding_window_view(values, window)
    if flat_below is None:
        return windows
    windows = windows - windows[:, :1]
    deviations = windows.std(axis=1, keepdims=True)
    centred = windows - windows.mean(axis=1, keepdims=True)
    return centred / np.where(deviations < flat_below, np.inf, deviations)


def matrix_profile(query, target, window, flat_below, exclusion=None):
    rows = shapes(query, window, flat_below)
    columns = rows if target is None else shapes(target, window, flat_below)
    exclusion = exclusion or window
    distances, matches = np.full(len(rows), np.nan), np.full(len(rows), -1)
    for row, shape in enumerate(rows):
        squared = ((columns - shape) ** 2).sum(axis=1)
        if target is None:
            squared[max(0, row - exclusion + 1) : row + exclusion] = np.nan
        if not np.isnan(squared).all():
            matches[row] = np.argmax(squared <= np.nanmin(squared) + 1e-11)
            distances[row] = np.sqrt(squared[matches[row]])
    return distances, matches
