"""Plain versions of the kernels that all methods share."""

import numpy as np


def rolling_statistics(values, window):
    windows = [values[start : start + window] for start in range(len(values) - window + 1)]
    return np.array([w.mean() for w in windows]), np.array([w.std() for w in windows])


def highest_apart(scores, distance, top):
    picks = []
    for place in sorted(np.flatnonzero(~np.isnan(scores)), key=lambda place: -scores[place]):
        if all(abs(place - other) >= distance for other in picks):
            picks.append(place)
    return picks[:top]


def shortest_repeat(values):
    lags = range(1, len(values) // 3 + 1)
    return next((lag for lag in lags if np.array_equal(values[lag:], values[:-lag])), None)
