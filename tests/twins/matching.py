"""Matching by brute force."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view


def scaled(windows, normalisation):
    raw, flat_below, floor = normalisation
    if raw:
        return windows
    windows = windows - windows[:, :1]
    deviations = windows.std(axis=1, keepdims=True)
    centred = windows - windows.mean(axis=1, keepdims=True)
    return centred / np.where(deviations < flat_below, np.inf, np.maximum(deviations, floor))


def distances(query, values, normalisation, rows=slice(None)):
    """From `query` to every subsequence of `values`, over `rows`; NaN where a value is missing."""
    if len(values) < len(query):
        return np.empty(0)
    windows = scaled(sliding_window_view(values, len(query))[:, rows], normalisation)
    return np.linalg.norm(windows - scaled(query[None, rows], normalisation), axis=1)


def best_matches(values, start, end, count, normalisation, reference=None):
    """(start, distance) pairs, nearest first."""
    length, found = end - start, []
    left = distances(values[start:end], values if reference is None else reference, normalisation)
    if reference is None:
        left[max(0, start - length + 1) : end] = np.nan
    while len(found) < count and not np.isnan(left).all():
        match = int(np.nanargmin(left.round(9)))
        found.append((match, left[match]))
        left[max(0, match - length + 1) : match + length] = np.nan
    return found


def similar(table, start, end, count, normalize):
    """(start, distance) pairs for rows by channels."""
    length, found = end - start, []
    if not normalize and table.shape[1] > 1:
        table = table / np.nanstd(table, axis=0)
    normalisation = (not normalize, 1e-9, 1e-9)
    columns = pd.DataFrame(table).interpolate(limit_direction="both").to_numpy().T
    rows = ~np.isnan(table[start:end]).any(axis=1)
    left = np.sqrt(sum(distances(own[start:end], own, normalisation, rows) ** 2 for own in columns))
    left[sliding_window_view(np.isnan(table).any(axis=1), length).mean(axis=1) > 0.1] = np.nan
    left[max(0, start - length + 1) : end] = np.nan
    while len(found) < count and not np.isnan(left).all():
        match = int(np.nanargmin(left.round(9)))
        found.append((match, left[match]))
        left[max(0, match - length + 1) : match + length] = np.nan
    return found
