"""How a graph is drawn, in the app and in exported pictures alike."""

import numpy as np
from numpy.typing import NDArray

from offbeat.arrays import Flags, Floats
from offbeat.graph.edges import Edges
from offbeat.graph.walk import Graph

# The automatic θ leaves this share of all steps outside the normal subgraph.
_RARE_TRAFFIC = 0.1
# The other steps get at least this share of the picture's radius.
_LEAST_ROOM = 0.4


def radial_power(graph: Graph) -> float:
    """Under 1 if a wide detour would squeeze the normal loop into a blot. For `spread`."""
    radii, edges = np.hypot(*graph.nodes.T), graph.edges
    if not edges.weight.any():
        return 1.0
    usual = np.quantile(
        radii[edges.source], 1 - _RARE_TRAFFIC, weights=edges.weight, method="inverted_cdf"
    )
    return float(np.log(_LEAST_ROOM) / np.log(min(_LEAST_ROOM, usual / radii.max())))


def spread(points: NDArray[np.floating], power: float) -> Floats:
    """Rows of (x, y), each at its own angle, and at its distance from the origin to this power."""
    return points * np.hypot(*points.T).clip(1e-9)[:, None] ** (power - 1)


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
    return np.where(normal, widths, 1.15)
