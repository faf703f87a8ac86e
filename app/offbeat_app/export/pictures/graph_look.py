"""How a graph's edges are drawn, in the app and in exported pictures alike."""

import numpy as np

from offbeat.arrays import Flags, Floats
from offbeat.graph.edges import Edges

# The automatic θ leaves this share of all steps outside the normal subgraph.
_RARE_TRAFFIC = 0.1


def automatic_theta(edges: Edges) -> int:
    order = edges.normality.argsort()
    traffic = edges.weight[order].cumsum()
    if len(traffic) == 0:
        return 1
    rare = np.searchsorted(traffic, _RARE_TRAFFIC * traffic[-1])
    return max(1, int(edges.normality[order[rare]]))


def edge_widths(edges: Edges, normal: Flags) -> Floats:
    """In pixels: by traffic, but thin for every edge that is not normal."""
    widths = 0.6 + 4.4 * np.sqrt(edges.weight / edges.weight.max(initial=1))
    return np.where(normal, widths, widths.clip(max=1))
