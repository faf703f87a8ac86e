"""Nodes: the places on each ray where the walk crosses most densely (section 4.2)."""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.graph.crossings import BINS, Codes, ray_directions, tally
from offbeat.numerics.jit import kernel

# The Gaussian is cut off at this many bandwidths.
_TAIL = 4
# In bins. Crossings that agree exactly would otherwise have no bandwidth.
_LEAST_BANDWIDTH = 2.0


class Nodes(NamedTuple):
    """Numbered by ray, then outward."""

    cells: Ints
    """Where each node lies."""
    of_cell: Codes
    """For each cell that is crossed, the node that stands for it."""

    def coordinates(self) -> Floats:
        rays, bins = np.divmod(self.cells, BINS)
        return ray_directions(len(self.of_cell) // BINS)[rays] * (bins[:, None] + 0.5) / BINS


def find_nodes(cells: Codes, learned: int, rays: int, bandwidth: float | None) -> Nodes:
    """The modes of the density of the first `learned` crossings.

    A later crossing where that density is zero is like nothing learned. The nearest mode would
    pass it off as normal, so each such part of a ray gets a node of its own.
    """
    counts = tally(cells[:learned], rays * BINS).reshape(rays, BINS)
    density = np.zeros(counts.shape)
    _add_bells(counts, _bandwidths(counts, bandwidth), density)
    rising = np.diff(density, axis=1, prepend=0, append=0) > 0
    modes = np.flatnonzero(rising[:, :-1] & ~rising[:, 1:])
    homes = _nearest_on_ray(modes, rays)
    if learned < len(cells):
        unseen = density == 0
        strays = np.flatnonzero(unseen.ravel() & (tally(cells[learned:], rays * BINS) > 0))
        parts = np.cumsum(np.diff(unseen, axis=1, prepend=False) & unseen)[strays]
        _, first, part, sizes = np.unique(
            parts, return_index=True, return_inverse=True, return_counts=True
        )
        middles = strays[first + sizes // 2]
        homes[strays] = middles[part]
        modes = np.union1d(modes, middles)
    numbers = np.zeros(rays * BINS, np.int32)
    numbers[modes] = np.arange(len(modes))
    return Nodes(modes, numbers[homes])


def _bandwidths(counts: Ints, share: float | None) -> Floats:
    """For each ray, in bins: a share of its crossings' deviation, by Scott's rule if None."""
    bins = np.arange(BINS)
    totals = np.maximum(counts.sum(axis=1), 1)
    means = counts @ bins / totals
    deviations = np.sqrt(np.maximum(counts @ bins**2 / totals - means**2, 0))
    return np.maximum(deviations * (totals**-0.2 if share is None else share), _LEAST_BANDWIDTH)


def _nearest_on_ray(modes: Ints, rays: int) -> Ints:
    """For each cell, the cell of the nearest mode on its ray; the inner one of two as near."""
    if len(modes) == 0:
        return np.zeros(rays * BINS, np.int64)
    inner, outer = modes[:-1], modes[1:]
    borders = np.where(
        inner // BINS == outer // BINS, (inner + outer) // 2 + 1, outer // BINS * BINS
    )
    return np.repeat(modes, np.diff(borders, prepend=0, append=rays * BINS))


@kernel
def _add_bells(counts: Ints, bandwidths: Floats, density: Floats) -> None:
    """Spread each row of rays × bins by its own Gaussian, in O(occupied cells × bandwidth)."""
    rays, bins = counts.shape
    bell = np.empty(2 * bins)
    for ray in range(rays):
        tail = min(int(_TAIL * bandwidths[ray]), bins - 1)
        for i in range(2 * tail + 1):
            distance = (i - tail) / bandwidths[ray]
            bell[i] = np.exp(-0.5 * distance * distance)
        for centre in range(bins):
            count = counts[ray, centre]
            if count > 0:
                start, end = max(0, centre - tail), min(bins, centre + tail + 1)
                covered, heights = density[ray, start:end], bell[start - centre + tail :]
                for i in range(len(covered)):
                    covered[i] += count * heights[i]
