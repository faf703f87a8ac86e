"""The window and the pattern, when the user gives no length."""

import numpy as np

from offbeat.graph.scores import window_scores
from offbeat.graph.walk import build_graph
from offbeat.series import Series, stage

RAYS = 50
# A shape needs three values to have two coordinates besides its level.
SHORTEST_PATTERN = 3

# A period may hold several like units, as a turn of an engine holds its strokes.
_UNITS = (1, 2, 4)
_SHORTEST_UNIT = 16
# Patterns as shares of the window, the paper's first.
_SHARES = (2 / 3, 2 / 5)
# The best of several trials gains by chance, so it must be this many times as clear as the first.
_MARGIN = 2
# Noise alone gives about this contrast, so the first trial counts as no less clear.
_CHANCE = 3
# Against a narrower range of scores, a chance turn in a clean series would look like a fault.
_LEAST_RANGE = 0.03
# Trials see no more of the series or of its reference than this, which bounds their cost.
_SPAN = 2**17
# Quartiles of fewer cycles say little.
_FEWEST_CYCLES = 4


def usual_pattern(window: int, share: float = _SHARES[0]) -> int:
    return max(SHORTEST_PATTERN, round(share * window))


def usual_smoothing(pattern: int) -> int:
    return pattern // 3


@stage
def clearest_lengths(series: Series, period: int) -> tuple[int, int]:
    """The period and its usual pattern, unless shorter lengths give much clearer scores.

    Under some patterns, normal cycles part ways by chance, as where the walk grazes the origin.
    Their scores then scatter as widely as those of the anomalies.
    """
    head = _head(series)
    parts = [head] if head.reference is None else [head, head.reference]
    if any(part.longest_stretch < _FEWEST_CYCLES * period for part in parts):
        return period, usual_pattern(period)
    windows = [round(period / n) for n in _UNITS if n == 1 or period >= n * _SHORTEST_UNIT]
    trials = [(window, usual_pattern(window, share)) for window in windows for share in _SHARES]
    contrasts = [_contrast(head, *lengths) for lengths in trials]
    contrasts[0] = _MARGIN * max(contrasts[0], _CHANCE)
    return trials[int(np.argmax(contrasts))]


def _contrast(series: Series, window: int, pattern: int) -> float:
    """How far the highest score is above the median, in interquartile ranges."""
    graph = build_graph(series, pattern, usual_smoothing(pattern), RAYS, None)
    scores = window_scores(series, graph, window)
    low, median, high, highest = np.nanquantile(scores, [0.25, 0.5, 0.75, 1])
    return float((highest - median) / max(high - low, _LEAST_RANGE))


def _head(series: Series) -> Series:
    """The first values, with a memory of their own so that the trials' graphs are not kept."""
    reference = None if series.reference is None else _head(series.reference)
    start = int(series.missing.argmin())
    return Series(series.values[start : start + _SPAN], series.centre, series.scale, reference)
