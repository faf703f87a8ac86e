"""RRA by brute force: every candidate against every subsequence."""

import numpy as np

from tests.twins import density, matching
from tests.twins.sax import GAP


def candidates(words, window, points):
    """(start, end, rule), sorted, with rule 0 for a run of words that no rule covers."""
    spans = density.spans(words)
    bare = [
        text is not GAP and not any(first <= i < last for _, first, last in spans)
        for i, (_, text) in enumerate(words)
    ]
    spans += [(0, first, last) for first, last in density.true_runs(bare)]
    return sorted((*density.points_under(words, a, b, window, points), r) for r, a, b in spans)


def discords(values, intervals, normalisation, power, reference=None):
    """(start, end, score, distance, match) of all discords, in rank order."""
    scored = [
        (start, end, distance / (end - start) ** power, distance, match)
        for start, end in intervals
        for match, distance in matching.best_matches(
            values, start, end, 1, normalisation, reference
        )
        if distance > 1e-5
    ]
    found = []
    for row in sorted(scored, key=lambda row: -round(row[2], 10)):
        if all(row[1] <= other[0] or other[1] <= row[0] for other in found):
            found.append(row)
    return found


def mean_cover(starts, ends, heights, points):
    over = [heights[(starts <= point) & (point < ends)] for point in range(points)]
    return np.array([some.mean() if len(some) else np.nan for some in over])
