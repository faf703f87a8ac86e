"""How strange each window's path through the graph is (sections 4.4 and 4.5)."""

import numpy as np

from offbeat.arrays import Floats
from offbeat.graph.embedding import touches_gap
from offbeat.graph.normality import Levels
from offbeat.graph.walk import Graph
from offbeat.progress import report
from offbeat.series import Series

# Paths closer than this to the most normal differ by little more than where the series is cut off.
_LEAST_SCORE = 0.01


def window_scores(series: Series, graph: Graph, window: int) -> Floats:
    """One score a window, from 0 for the most normal path to 1 for one never taken.

    It comes from the mean normality of the subsequences centred in the window, under the paper's
    moving average. Beyond the ends and in gaps normality is typical, so that neither stands out.
    """
    padded = np.pad(graph.normality, graph.pattern - 1, constant_values=np.nan)
    padded[np.isnan(padded)] = max(1, _typical(graph.normality, window))
    means = _moving_average(_moving_average(padded, graph.pattern), window)
    report("Scoring paths", 1.0)
    scores = 1 - means / max(means.max(), 1)
    if series.longest_stretch < len(series):
        scores[touches_gap(series.values, window)] = np.nan
    return scores


def peaks_only(scores: Floats, window: int) -> Floats:
    """NaN for all but the windows that stand out. A peak's flank is no second anomaly."""
    highest = np.pad(scores, window - 1, constant_values=np.nan)
    # Each pass up to doubles the run of scores that an entry is the highest of.
    covered, wanted = 1, 2 * window - 1
    while covered < wanted:
        shift = min(covered, wanted - covered)
        highest = np.fmax(highest[:-shift], highest[shift:])
        covered += shift
    return np.where((scores == highest) & (scores > _LEAST_SCORE), scores, np.nan)


def _typical(normality: Levels, window: int) -> float:
    """The median of the means of successive windows, which anomalies do not pull down."""
    known = normality[~np.isnan(normality)]
    count = max(1, len(known) // window)
    return float(np.median(known[: count * window].reshape(count, -1).mean(axis=1, dtype=float)))


def _moving_average(values: Levels | Floats, width: int) -> Floats:
    """A running sum is safe here: normality is never wild."""
    sums = np.zeros(len(values) + 1)
    np.cumsum(values, dtype=float, out=sums[1:])
    return (sums[width:] - sums[:-width]) / width
