"""Making, splitting and combining windows (sections 3.3.4 and 3.4.1)."""

from itertools import pairwise

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.slade.clusters import Window
from offbeat.slade.kernels import ALONE
from offbeat.slade.symbolic import Coverage

# In segments. A fault too subtle to change a letter causes no cut, and a wide window drowns it.
WIDEST = 2
_SIMILAR = 0.8


def first_windows(values: Floats, edges: Ints, coverage: Coverage, measure: int) -> list[Window]:
    """Cut where frequencies change. Traces that share a rule there begin in one cluster."""
    cuts = [0]
    for first, last in pairwise([0, *coverage.cuts(), len(edges) - 1]):
        parts = -(-(last - first) // WIDEST)
        cuts += [first + (last - first) * (part + 1) // parts for part in range(parts)]
    return [
        Window(values, int(edges[first]), int(edges[last]), coverage.rule[:, first], measure)
        for first, last in pairwise(cuts)
    ]


def split(windows: list[Window], values: Floats, cuts: Ints) -> list[Window]:
    """Cut the windows at these points too. Each part adjusts the clusters that it inherits."""
    return [
        Window(values, start, end, window.labels, window.measure)
        for window in windows
        for start, end in pairwise(
            [window.start, *cuts[(window.start < cuts) & (cuts < window.end)].tolist(), window.end]
        )
    ]


def combined(windows: list[Window], values: Floats, segment: int) -> list[Window]:
    """Join neighbours that cluster the traces alike, and adjust the clusters of what is joined."""
    groups = [[windows[0]]]
    for window in windows[1:]:
        first = groups[-1][0]
        fits = (window.end - first.start) // segment <= WIDEST
        if fits and jaccard(first.labels, window.labels) >= _SIMILAR:
            groups[-1].append(window)
        else:
            groups.append([window])
    return [
        Window(values, first.start, rest[-1].end, first.labels, first.measure) if rest else first
        for first, *rest in groups
    ]


def jaccard(left: Ints, right: Ints) -> float:
    """Of the pairs of traces that either clustering keeps apart, the share that both do."""
    in_both = np.where((left == ALONE) | (right == ALONE), ALONE, left * (right.max() + 1) + right)
    either = _pairs_apart(in_both)
    return (_pairs_apart(left) + _pairs_apart(right) - either) / either if either else 1.0


def _pairs_apart(labels: Ints) -> int:
    sizes = np.bincount(labels[labels != ALONE])
    return (len(labels) * (len(labels) - 1) - int(sizes @ (sizes - 1))) // 2
