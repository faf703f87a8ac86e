"""The ensemble, one member and one cell at a time."""

import numpy as np

from tests.twins import density, sax


def member(values, window, paa, alphabet):
    """The corrected density curve, in rule occurrences."""
    words = sax.kept_words(values, window, paa, alphabet, "exact")
    covered = sum(end - start for _, start, end in density.occurrences(words, window, len(values)))
    whole = np.isfinite(np.convolve(values, np.ones(window), "valid")).sum()
    return density.relative(values, words, window) * covered / whole


def cell_minima(curves, start, end, cells):
    borders = [start + cell * (end - start) // cells for cell in range(cells + 1)]
    parts = [curves[:, borders[i] : max(borders[i + 1], borders[i] + 1)] for i in range(cells)]
    return np.column_stack([np.fmin.reduce(part, axis=1) for part in parts])
