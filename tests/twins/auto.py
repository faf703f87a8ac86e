"""Auto's search for matches, one pair of windows at a time."""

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
