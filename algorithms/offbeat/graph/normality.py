"""How normal the walk is at each subsequence, from the edge that it is on (section 4.4)."""

import numpy as np
from numpy.typing import NDArray

from offbeat.arrays import Floats, Ints
from offbeat.graph.crossings import Codes
from offbeat.graph.edges import Edges
from offbeat.numerics.jit import inline_kernel, kernel

Levels = NDArray[np.float32]

# The walk may stay on an edge this many times as long as usual before that counts against it.
_PATIENCE = 2


def walk_normality(edges: Edges, walked: Codes, before: Ints, learned: int, pattern: int) -> Levels:
    """One value a subsequence: 0 on an edge never seen, about 1 on average, NaN at gaps.

    `before` is -1 at gaps. What is normal is learned from the first `learned` subsequences.
    """
    # Before its first crossing and after its last, a stretch is on no edge: -1, the last entry.
    time = np.zeros(len(edges.weight) + 1)
    learned = min(learned, len(before))
    still = _add_stays(walked, before, learned, pattern, time)
    # A series may stand still most of the time. That is as normal as the odds of it.
    odds = still / (time.sum() - still + pattern)
    time = time[:-1]

    # Counts vary by about their root. Without it, chance differences among the heaviest edges
    # would outweigh a short visit to a rare one.
    roots = np.sqrt(edges.normality)
    roots /= (roots * time).sum() / max(time.sum(), 1) or 1.0

    # A stuck series can stand on the heaviest edge of all, so a stay that is too long shares out
    # the normality of a usual one.
    allowed = _PATIENCE * np.append(time / np.maximum(edges.weight, 1), pattern / 2) + 1
    levels = np.empty(len(before), np.float32)
    _fill_levels(walked, before, np.append(roots, 1.0), allowed, pattern, odds, levels)
    return levels


@kernel
def _add_stays(walked: Codes, before: Ints, learned: int, pattern: int, time: Floats) -> int:
    """Add each stay within the first `learned` subsequences to its edge's time. O(learned).

    Returns the time spent standing still: in stays longer than the pattern.
    """
    start = still = 0
    while start < learned:
        end = _end_of_stay(before, start)
        crossing, stay = before[start], end - start
        if crossing >= 0 and end <= learned:
            time[walked[crossing] if crossing < len(walked) else -1] += stay
            still += stay if stay > pattern else 0
        start = end
    return still


@kernel
def _fill_levels(
    walked: Codes,
    before: Ints,
    of_edge: Floats,
    allowed: Floats,
    pattern: int,
    odds: float,
    levels: Levels,
) -> None:
    """Give each stay its edge's level, less if it is longer than `allowed`. O(subsequences)."""
    start = 0
    while start < len(before):
        end = _end_of_stay(before, start)
        crossing, stay, level = before[start], end - start, np.nan
        if crossing >= 0:
            edge = walked[crossing] if crossing < len(walked) else -1
            level = of_edge[edge] * min(1.0, allowed[edge] / stay)
            if stay > pattern:
                level = max(level, odds)
        for i in range(start, end):
            levels[i] = level
        start = end


@inline_kernel
def _end_of_stay(before: Ints, start: int) -> int:
    """A stay is a run of subsequences with no crossing."""
    end = start + 1
    while end < len(before) and before[end] == before[start]:
        end += 1
    return end
