"""The graph, and the series' walk through it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from offbeat.arrays import Floats, Ints, runs
from offbeat.graph.crossings import Codes, ray_crossings, relabel
from offbeat.graph.edges import Edges, find_edges
from offbeat.graph.embedding import Points, embed
from offbeat.graph.nodes import find_nodes
from offbeat.graph.normality import Levels, walk_normality
from offbeat.progress import report
from offbeat.series import Series, stage


@dataclass(frozen=True, eq=False)
class Graph:
    """The evidence of Series2Graph. Positions count the points of the analysed series."""

    pattern: int
    embedding: Points
    """subsequences × 2, within the unit circle. Row i starts at point i, and is NaN at a gap."""
    nodes: Floats
    """nodes × 2, in the coordinates of the embedding."""
    edges: Edges
    visited: Codes
    """For each ray crossing, in the order of time, its node."""
    walked: Codes
    """For each crossing, the edge that led to it; -1 at the start and after a gap."""
    before: Ints
    """For each subsequence, how many crossings the walk has made on reaching it."""
    normality: Levels
    """For each subsequence, how normal the walk is there: about 1 on average, 0 if never seen."""

    def path(self, starts: ArrayLike, ends: ArrayLike) -> Ints:
        """The edges, each once, that the subsequences within these stretches walk.

        A stretch shorter than the pattern stands for the subsequences centred in it.
        """
        starts, ends = np.array(starts, np.int64, ndmin=1), np.array(ends, np.int64, ndmin=1)
        short = ends - starts < self.pattern
        firsts = np.where(short, starts - self.pattern // 2, starts)
        lasts = np.where(short, ends - 1 - self.pattern // 2, ends - self.pattern)
        real = (starts < ends) & (ends > 0) & (starts < len(self.before) + self.pattern - 1)
        firsts, lasts = np.clip([firsts[real], lasts[real]], 0, len(self.before) - 1)
        # The last subsequence is already on the edge to the next crossing, unless it is in a gap.
        lows = self.before[firsts]
        highs = self.before[lasts] + 1
        order = np.argsort(lows)
        lows, highs = lows[order], np.maximum.accumulate(highs[order])
        # Overlaps are cut away, so thousands of long stretches cost one pass.
        lows[1:] = np.maximum(lows[1:], highs[:-1])
        taken = np.zeros(len(self.edges.source) + 1, bool)
        for low, high in zip(lows.tolist(), highs.tolist(), strict=True):
            taken[self.walked[low:high]] = True
        return np.flatnonzero(taken[:-1])

    def visits(self, node: int) -> Ints:
        """The sorted starts of the subsequences from which the walk steps through `node`."""
        return np.unique(self._starts(np.flatnonzero(self.visited == node)))

    def traversals(self, edge: int) -> Ints:
        """As `visits`, for an edge."""
        return np.unique(self._starts(np.flatnonzero(self.walked == edge)))

    def node_near(self, position: int) -> int | None:
        """The node passed closest in time to the subsequence at `position`, if any is passed."""
        if len(self.visited) == 0:
            return None
        following = self.before[np.clip(position, 0, len(self.before) - 1)]
        around = np.clip([following, following - 1], 0, len(self.visited) - 1)
        return int(self.visited[around[np.abs(self._starts(around) - position).argmin()]])

    def _starts(self, crossings: Ints) -> Ints:
        return np.searchsorted(self.before, crossings, side="right") - 1


@stage
def build_graph(
    series: Series, pattern: int, smoothing: int, rays: int, bandwidth: float | None
) -> Graph:
    """Learn the graph from the reference, or else from the series, and walk the series through."""
    values, offset = series.joined.values, series.offset
    points = embed(values, offset or len(values), pattern, smoothing)
    cells, before = ray_crossings(points, rays)
    first = before[offset]
    learned = first if offset else len(cells)
    nodes = find_nodes(cells, learned, rays, bandwidth)
    report("Building the graph", 0.3)
    visited = relabel(cells, nodes.of_cell)
    missing = np.isnan(points[:, 0])
    edges, walked = find_edges(nodes, visited, before[runs(missing)[0]], learned)
    report("Building the graph", 0.7)
    places = np.where(missing, -1, before) if missing.any() else before
    normality = walk_normality(edges, walked, places, offset or len(points), pattern)
    report("Building the graph", 1.0)
    before -= first
    return Graph(
        pattern,
        points[offset:],
        nodes.coordinates(),
        edges,
        visited[first:],
        walked[first:],
        before[offset:],
        normality[offset:],
    )
