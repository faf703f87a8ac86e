"""How strange each window's path through the graph is (sections 4.4 and 4.5)."""

import numpy as np

from offbeat.arrays import Floats
from offbeat.graph.embedding import touches_gap
from offbeat.graph.normality import Levels
from offbeat.graph.walk import Graph
from offbeat.numerics.jit import kernel
from offbeat.progress import report
from offbeat.series import Series

# Paths closer than this to the most normal differ by little more than where the series is cut off.
_LEAST_SCORE = 0.01


def window_scores(series: Series, graph: Graph, window: int) -> Floats:
    """One score a window, from 0 for the most normal path to 1 for one never taken.

    It comes from the mean normality of the subsequences centred in the window, under the paper's
    moving average. Beyond the ends and in gaps normality is typical, so that neither stands out.
    """
    margin = graph.pattern - 1
    padded = np.empty(len(graph.normality) + 2 * margin)
    padded[:margin] = padded[-margin:] = np.nan
    padded[margin:-margin] = graph.normality
    padded[np.isnan(padded)] = np.float32(max(1, _typical(graph.normality, window)))
    means = _moving_average(_moving_average(padded, graph.pattern), window)
    report("Scoring paths", 1.0)
    means /= max(means.max(), 1)
    scores = np.subtract(1, means, out=means)
    if series.longest_stretch < len(series):
        scores[touches_gap(series.values, window)] = np.nan
    return scores


def peaks_only(scores: Floats, window: int) -> Floats:
    """NaN for all but the windows that stand out. A peak's flank is no second anomaly."""
    peaks = np.full(len(scores), np.nan)
    _copy_peaks(scores, window, peaks)
    return peaks


@kernel
def _copy_peaks(scores: Floats, window: int, peaks: Floats) -> None:
    """Copy each score that has no higher one less than a window away. O(scores).

    A peak is the highest in its block of one window, so only the blocks beside it can beat it.
    """
    for start in range(0, len(scores), window):
        end = min(start + window, len(scores))
        highest = _LEAST_SCORE
        for score in scores[start:end]:
            highest = score if score > highest else highest
        if highest == _LEAST_SCORE:
            continue
        left, right = start - 1, end
        while left >= max(0, start - window) and not scores[left] > highest:
            left -= 1
        while right < min(len(scores), end + window) and not scores[right] > highest:
            right += 1
        first = max(start, left + window) if left >= 0 else start
        last = min(end - 1, right - window) if right < len(scores) else end - 1
        for i in range(first, last + 1):
            if scores[i] == highest:
                peaks[i] = highest


def _typical(normality: Levels, window: int) -> float:
    """The median of the means of successive windows, which anomalies do not pull down."""
    missing = np.isnan(normality)
    known = normality[~missing] if missing.any() else normality
    count = max(1, len(known) // window)
    return float(np.median(known[: count * window].reshape(count, -1).mean(axis=1, dtype=float)))


@kernel
def _moving_average(values: Floats, width: int) -> Floats:
    """Written over `values`, in O(values). Running sums are safe here: normality is never wild."""
    ahead = behind = 0.0
    for i in range(width - 1):
        ahead += values[i]
    means, incoming = values[: len(values) - width + 1], values[width - 1 :]
    for i in range(len(means)):
        ahead += incoming[i]
        outgoing = values[i]
        means[i] = (ahead - behind) / width
        behind += outgoing
    return means
