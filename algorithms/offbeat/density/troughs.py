"""Ranking the troughs of a density curve, each with its own length."""

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.numerics.jit import kernel
from offbeat.results import Anomaly

# A trough ends where the curve has climbed this share of the way back to typical.
_RECOVERY = 1 / 3


def deepest_troughs(relative: Floats, threshold: float, window: int, top: int) -> list[Anomaly]:
    """The troughs whose floor is under `threshold`: the lowest first, and of those the widest.

    `relative` is 1 where typical. The threshold only shortens the list; it moves no trough.
    """
    starts, ends = _floors(relative, threshold)
    order = np.lexsort((starts - ends, relative[starts]))
    floors = starts[order]
    troughs = _widen(relative, floors, window // 2, min(top, len(floors)))
    return [
        Anomaly(start, end, float(1 - relative[floor])) for floor, start, end in troughs.tolist()
    ]


@kernel
def _floors(curve: Floats, threshold: float) -> tuple[Ints, Ints]:
    """The level runs under `threshold` with no lower neighbour, as starts and ends. O(points)."""
    starts, ends = np.empty(len(curve), np.int64), np.empty(len(curve), np.int64)
    count = start = 0
    while start < len(curve):
        end, height = start + 1, curve[start]
        if height < threshold:
            while end < len(curve) and curve[end] == height:
                end += 1
            if not (curve[max(start - 1, 0)] < height or curve[min(end, len(curve) - 1)] < height):
                starts[count], ends[count] = start, end
                count += 1
        start = end
    return starts[:count], ends[:count]


@kernel
def _widen(curve: Floats, floors: Ints, margin: int, top: int) -> Ints:
    """Rows of (floor, start, end) for the first `top` of `floors` that are troughs of their own.

    A dip that reaches an earlier one, or comes within `margin` of an earlier trough, is only part
    of its slope. O(points), as no point is walked twice.
    """
    taken = np.zeros(len(curve) + 1, np.uint8)  # the extra one serves both ends
    troughs = np.empty((top, 3), np.int64)
    count = 0
    for floor in floors:
        if count == top:
            break
        if taken[floor]:
            continue
        rim = curve[floor] + _RECOVERY * (1 - curve[floor])
        left, right = floor - 1, floor + 1
        while left >= 0 and curve[left] < rim and not taken[left]:
            left -= 1
        while right < len(curve) and curve[right] < rim and not taken[right]:
            right += 1
        start, end = left + 1, right
        if not (taken[left] and curve[left] < rim) and not (taken[right] and curve[right] < rim):
            troughs[count, 0], troughs[count, 1], troughs[count, 2] = floor, start, end
            count += 1
            start, end = max(0, start - margin), min(len(curve), end + margin)
        for point in range(start, end):
            taken[point] = 1
    return troughs[:count]
