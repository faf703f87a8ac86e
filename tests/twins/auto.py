"""Auto's kernels and filters, one window or point at a time."""

import numpy as np


def nearest_by_era(sketches, starts, pooled, eras, apart):
    """`sketches` has a row for every start, and `eras` one entry for each of `pooled`."""
    squares = np.full((len(starts), max(eras) + 1), np.inf)
    places = np.full(squares.shape, -1)
    for row, start in enumerate(starts):
        for other, era in zip(pooled, eras, strict=True):
            square = np.sum((sketches[start] - sketches[other]) ** 2)
            if abs(start - other) >= apart and square < squares[row, era]:
                squares[row, era], places[row, era] = square, other
    return squares, places


def same_time(values, length, cycles):
    medians = []
    for point in range(len(values)):
        inside = [c for c in range(-99, 100) if c and 0 <= point + c * length <= len(values) - 1]
        at = point + length * np.array(sorted(inside, key=abs)[:cycles], float)
        others = np.interp(at, np.arange(len(values)), values)
        medians.append(np.nanmedian(others) if np.isfinite(others).any() else 0)
    return medians


def window_statistics(values, starts, length):
    rows = []
    for start in starts:
        own = values[start : start + length]
        steps = np.abs(np.diff(own))
        beside = np.clip([start - length, start + length], 0, len(values) - length)
        rows.append(
            [own.mean(), own.std(), own.max(), own.min(), steps.sum() / length, steps.max()]
            + [values[at : at + length].mean() - own.mean() for at in beside]
        )
    return rows


def summits(values, floor, fall):
    def col(height, way):
        higher = np.flatnonzero(way > height)
        return way[: higher[0]].min() if len(higher) else -np.inf

    return [
        i
        for i, height in enumerate(values)
        if height > floor
        and height - max(col(height, values[i:]), col(height, values[i::-1]))
        > fall * (height - floor)
    ]


def fading(heights, points):
    time = np.arange(len(heights))
    return [(heights * np.exp(-np.abs(time - now) / points)).max() for now in time]
