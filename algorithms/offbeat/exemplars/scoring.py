"""How far each window lies outside the bands of its nearest exemplar (section 5)."""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.exemplars.features import CROSSINGS, MEAN, TRAJECTORY, Layout, Signal, Singles
from offbeat.jit import inline_kernel, vector_kernel
from offbeat.progress import in_parallel

BAND = 3
"""How many deviations from an exemplar's mean are normal."""

# Of the deviation that is usual within exemplars, and of the reference's own.
_SHARE_OF_POOLED = 0.5
_LEAST_DEVIATION = 1e-3
# So many of the trajectory's points join the statistics in the first look at every exemplar.
_SCREENED_POINTS = 9


class Bands(NamedTuple):
    """Equation 6 as the sum of `max(0, |feature − mean| − width) × cost`."""

    means: Singles
    widths: Singles
    costs: Singles


def floored(variances: Singles, members: Ints, window: int) -> Singles:
    """Deviations that can be divided by, even those of an exemplar with one member."""
    pooled = np.sqrt(np.average(variances, axis=0, weights=members))
    floor = np.maximum(_SHARE_OF_POOLED * pooled, _LEAST_DEVIATION)
    # These statistics are counts, which cannot move by less than one.
    floor[CROSSINGS:TRAJECTORY] = np.maximum(floor[CROSSINGS:TRAJECTORY], 0.5 / window)
    return np.maximum(np.sqrt(variances), floor).astype(np.float32)


class Scorer:
    """The exemplars of a model, laid out for the search."""

    def __init__(self, layout: Layout, means: Singles, deviations: Singles):
        self.layout = layout
        self.bands = Bands(means.copy(), BAND * deviations, layout.weights / deviations)
        points = np.linspace(TRAJECTORY, means.shape[1] - 1, _SCREENED_POINTS).astype(np.int64)
        self.screened = np.union1d(np.arange(TRAJECTORY), points)
        # Padded to whole vectors, so that no scalar loop is left over.
        padding = ((0, 0), (0, -len(means) % 32))
        self.screen = Bands(*(np.pad(a[:, self.screened].T.copy(), padding) for a in self.bands))

    def nearest(self, features: Singles) -> tuple[Floats, Ints]:
        """Each window's score and nearest exemplar. The score is NaN for a missing window."""
        return _nearest(features, self.bands, self.screened, self.screen)

    def scores(self, signal: Signal) -> Floats:
        """One a window, by its start."""
        scores = np.empty(len(signal.values) - self.layout.window + 1)

        def fill(block: tuple[int, int]) -> None:
            scores[slice(*block)], _ = self.nearest(signal.features(self.layout, *block))

        in_parallel("Scoring windows", fill, signal.blocks(self.layout))
        return scores


@vector_kernel
def _nearest(features: Singles, bands: Bands, screened: Ints, screen: Bands) -> tuple[Floats, Ints]:
    """Equation 7 for windows × features, in O(windows × exemplars × features) at worst.

    The previous window's exemplar is tried first. Then the `screened` features are summed for all
    exemplars at once (`screen` is screened × exemplars), and only those still ahead are finished.
    """
    means, widths, costs = screen
    scores, nearest = np.empty(len(features)), np.empty(len(features), np.int64)
    partial = np.empty(means.shape[1], np.float32)
    winner = 0
    for i in range(len(features)):
        if features[i, MEAN] != features[i, MEAN]:
            scores[i], nearest[i] = np.nan, -1
            continue
        previous = winner
        best = _excess(features, i, bands, previous)
        if best > 0:
            for j in range(len(partial)):
                partial[j] = 0
            for k in range(len(screened)):
                value = features[i, screened[k]]
                for j in range(len(partial)):
                    outside = abs(value - means[k, j]) - widths[k, j]
                    partial[j] += (outside if outside > 0 else np.float32(0)) * costs[k, j]
            for j in range(len(bands.means)):
                if partial[j] < best and j != previous:
                    excess = _excess(features, i, bands, j)
                    if excess < best:
                        best, winner = excess, j
        scores[i], nearest[i] = best, winner
    return scores, nearest


@inline_kernel
def _excess(features: Singles, i: int, bands: Bands, j: int) -> np.float32:
    """Equation 6, between window `i` and exemplar `j`."""
    total = np.float32(0)
    for k in range(features.shape[1]):
        outside = abs(features[i, k] - bands.means[j, k]) - bands.widths[j, k]
        total += (outside if outside > 0 else np.float32(0)) * bands.costs[j, k]
    return total
