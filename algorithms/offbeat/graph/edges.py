"""Edges: the moves from one node to the next, and how normal each is (section 4.3)."""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Ints
from offbeat.graph.crossings import BINS, Codes, relabel, tally
from offbeat.graph.nodes import Nodes
from offbeat.numerics.jit import kernel


class Edges(NamedTuple):
    """One entry an edge, ordered by source."""

    source: Ints
    target: Ints
    weight: Ints
    """How often the edge was walked in learning: 0 if the reference never took it."""
    normality: Ints
    """weight × (the source's degree − 1), which θ is compared with."""


def find_edges(
    nodes: Nodes, visited: Codes, fresh_starts: Ints, learned: int
) -> tuple[Edges, Codes]:
    """The edges, and for each crossing the edge that led to it, or -1.

    `visited` is the node of each crossing. No edge leads to the crossings at `fresh_starts`,
    which follow a gap. Only the first `learned` crossings add weight.
    """
    count = len(nodes.cells)
    # An edge ends on its own ray or one beside it. As nodes are numbered by ray, a target is
    # within `span` of its source around the circle, and a small table holds every possible edge.
    span = 2 * int(np.bincount(nodes.cells // BINS).max(initial=0))
    width = 2 * span + 1
    walked = table_places(visited, count, span)
    walked[fresh_starts[fresh_starts < len(walked)]] = -1
    weights = tally(walked[:learned], count * width)
    places = np.flatnonzero(weights + tally(walked[learned:], count * width))
    source, ahead = np.divmod(places, width)
    target = (source + ahead - span) % max(count, 1)
    weight = weights[places]
    degrees = np.bincount(np.append(source[weight > 0], target[weight > 0]), minlength=count)
    numbers = np.full(count * width + 1, -1, np.int32)
    numbers[places] = np.arange(len(places))
    normality = weight * (degrees[source] - 1)
    return Edges(source, target, weight, normality), relabel(walked, numbers)


@kernel
def table_places(visited: Codes, nodes: int, span: int) -> Codes:
    """For each move, its place in a table of nodes × (2 × span + 1). O(crossings)."""
    places = np.empty(len(visited), np.int32)
    places[:1] = -1
    for i in range(1, len(visited)):
        ahead = visited[i] - visited[i - 1]
        ahead += nodes if ahead < -span else -nodes if ahead > span else 0
        places[i] = visited[i - 1] * (2 * span + 1) + ahead + span
    return places
