"""How strange each window's path through the graph is (section 4.4)."""

import numpy as np

from offbeat.arrays import Floats
from offbeat.graph.walk import Graph
from offbeat.windows import rolling_statistics


def window_scores(graph: Graph, window: int) -> Floats:
    """One score a window, from 0 for the most normal path to 1 for one never taken."""
    normality = np.append(graph.edges.normality, 0)[graph.walked]
    sums = np.concatenate([[0], np.cumsum(normality)])[graph.before]
    starts = np.arange(len(graph.before) + graph.pattern - window) - graph.pattern // 2
    low, high = np.clip([starts, starts + window], 0, len(sums) - 1)
    means = (sums[high] - sums[low]) / np.maximum(graph.before[high] - graph.before[low], 1)
    pad = (graph.pattern // 2, (graph.pattern - 1) // 2)
    means, _ = rolling_statistics(np.pad(means, pad, mode="edge"), graph.pattern)
    return 1 - means / max(means.max(), 1)
