"""The matrix profile, by its definition."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tests.twins.matching import scaled


def shapes(values, window, normalisation):
    return scaled(sliding_window_view(values, window), normalisation)


def matrix_profile(query, target, window, normalisation, exclusion=None):
    rows = shapes(query, window, normalisation)
    columns = rows if target is None else shapes(target, window, normalisation)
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
