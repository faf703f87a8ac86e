"""Auto's kernels and filters, one window or point at a time."""

import numpy as np


def nearest_by_era(sketches, starts, pooled, eras, apart):
    """`sketches` has a row for every start, and `eras` one entry for each of `pooled`."""
    squares, places = np.full((len(starts), max(eras) + 1), np.inf), np.full(len(starts), -1)
    for row, start in enumerate(starts):
        for other, era in zip(pooled, eras, strict=True):
            square = np.sum((sketches[start] - sketches[other]) ** 2)
            if abs(start - other) >= apart:
                places[row] = other if square < squares[row].min() else places[row]
                squares[row, era] = min(square, squares[row, era])
    return squares, places


def same_time(values, length, cycles):
    """Of the nearest cycles that have a reading."""
    medians = []
    for point in range(len(values)):
        inside = [c for c in range(8, -9, -1) if c and 0 <= point + c * length <= len(values) - 1]
        at = np.round(point + length * np.array(sorted(inside, key=abs), float), 6)
        others = np.interp(at, np.arange(len(values)), values)
        medians.append(np.median(others[~np.isnan(others)][:cycles]))
    return medians


def window_statistics(values, starts, length):
    rows, padded = [], np.pad(values, 1, "edge")
    spikes = np.abs(values - np.median([padded[:-2], values, padded[2:]], axis=0))
    for start in starts:
        own = values[start : start + length]
        steps = np.abs(np.diff(own))
        levels = own.mean(), own.std(), own.max(), own.min()
        rows.append([*levels, steps.sum() / length, steps.max(), spikes[start:][:length].max()])
    return rows


def sketches(source, offsets, starts, quiet):
    windows = source[starts[:, None] + offsets]
    windows = windows - windows.mean(axis=1, keepdims=True)
    return windows / np.sqrt((windows.var(axis=1, keepdims=True) + quiet**2) * len(offsets))


def prominences(values):
    def saddle(height, way):
        higher = np.flatnonzero(way > height)
        return way[: higher[0]].min() if len(higher) else 0

    return [
        height - max(saddle(height, values[i:]), saddle(height, values[i::-1]))
        for i, height in enumerate(values)
    ]


def fading(heights, points):
    time = np.arange(len(heights))
    return [(heights * np.exp(-np.abs(time - now) / points)).max() for now in time]
