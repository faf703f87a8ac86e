"""Settling ties between windows that are exact copies of each other.

The sweep reaches each copy along another diagonal, with another rounding error. Now and then that
puts two copies on either side of a whole number, and the later one wins.
"""

import numpy as np
from numpy.typing import NDArray

from offbeat.arrays import Floats, Ints
from offbeat.numerics.jit import kernel

_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


def prefer_first_copies(matches: Ints, target: Floats, window: int, exclusion: int) -> None:
    """Move each match to its first copy outside the exclusion zone. O(windows × log windows)."""
    count = len(target) - window + 1
    hashes = np.empty(count, np.uint64)
    _fill_hashes(target.view(np.uint64), window, hashes)
    groups = np.unique(hashes, return_inverse=True)[1] * count
    ordered = np.sort(groups + np.arange(count))

    rows = np.flatnonzero(matches >= 0)
    group = groups[matches[rows]]
    first = ordered[np.searchsorted(ordered, group)] - group
    # The match itself is outside the zone, so a copy lies past the zone if the first is in it.
    inside = np.abs(first - rows) < exclusion
    later = np.searchsorted(ordered, (group + rows + exclusion)[inside])
    first[inside] = ordered[later] - group[inside]
    _move_if_equal(matches, rows, first, target, window)


@kernel
def _fill_hashes(bits: NDArray[np.uint64], window: int, hashes: NDArray[np.uint64]) -> None:
    """A rolling polynomial hash of each window. O(points)."""
    total, power = np.uint64(0), np.uint64(1)
    for i in range(len(bits)):
        # Round numbers differ only in their high bits, which products would push out.
        total = total * _MULTIPLIER + (bits[i] ^ bits[i] >> np.uint64(32))
        if i < window:
            power *= _MULTIPLIER
        else:
            total -= power * (bits[i - window] ^ bits[i - window] >> np.uint64(32))
        hashes[max(0, i - window + 1)] = total


@kernel
def _move_if_equal(matches: Ints, rows: Ints, copies: Ints, target: Floats, window: int) -> None:
    """Equal hashes prove nothing, so each move is checked. O(window) a move."""
    for i in range(len(rows)):
        match, copy, same = matches[rows[i]], copies[i], 0
        while copy < match and same < window and target[copy + same] == target[match + same]:
            same += 1
        if same == window:
            matches[rows[i]] = copy
