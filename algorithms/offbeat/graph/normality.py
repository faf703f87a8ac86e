"""How normal the walk is at each subsequence, from the edge that it is on (section 4.4)."""

import numpy as np
from numpy.typing import NDArray

from offbeat.arrays import Flags, Ints
from offbeat.graph.crossings import Codes
from offbeat.graph.edges import Edges

Levels = NDArray[np.float32]

# The walk may stay on an edge this many times as long as usual before that counts against it.
_PATIENCE = 2


def walk_normality(edges: Edges, walked: Codes, before: Ints, learned: int, pattern: int) -> Levels:
    """One value a subsequence: 0 on an edge never seen, about 1 on average, NaN at gaps.

    `before` is -1 at gaps. What is normal is learned from the first `learned` subsequences.
    """
    stays, edge, gaps = _stays(walked, before)
    known = (np.cumsum(stays) <= learned) & ~gaps
    time = np.bincount(edge[known] + 1, stays[known], len(edges.weight) + 1)[1:]

    # Counts vary by about their root. Without it, chance differences among the heaviest edges
    # would outweigh a short visit to a rare one.
    roots = np.sqrt(edges.normality)
    roots /= (roots * time).sum() / max(time.sum(), 1) or 1.0
    levels = np.append(roots, 1.0)[edge]

    # A stuck series can stand on the heaviest edge of all, so a stay that is too long shares out
    # the normality of a usual one.
    usual = np.append(time / np.maximum(edges.weight, 1), pattern / 2)
    levels *= np.minimum(1, (_PATIENCE * usual + 1)[edge] / stays)

    # Yet a series may stand still most of the time. That is as normal as the odds of it.
    still = stays > pattern
    odds = stays[known & still].sum() / (stays[known & ~still].sum() + pattern)
    levels[still] = np.maximum(levels[still], odds)

    levels[gaps] = np.nan
    return np.repeat(levels.astype(np.float32), stays)


def _stays(walked: Codes, before: Ints) -> tuple[Ints, Codes, Flags]:
    """Each run of subsequences with no crossing: its length, its edge, and whether it is a gap.

    Before its first crossing and after its last, a stretch is on no edge: -1.
    """
    starts = np.flatnonzero(np.diff(before, prepend=-2))
    crossings = before[starts]
    on_edge = (crossings >= 0) & (crossings < len(walked))
    edge = np.full(len(starts), -1, np.int32)
    edge[on_edge] = walked[crossings[on_edge]]
    return np.diff(starts, append=len(before)), edge, crossings < 0
