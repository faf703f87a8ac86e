"""How far each window lies outside the bands of its nearest exemplar (section 5)."""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.exemplars.features import CROSSINGS, MEAN, TRAJECTORY, Layout, Rescaled, Singles
from offbeat.numerics.jit import vector_kernel
from offbeat.progress import in_parallel

BAND = 3
"""How many deviations from an exemplar's mean are normal."""

# Of the deviation that is usual within exemplars, and of the reference's own.
_SHARE_OF_POOLED = 0.5
_LEAST_DEVIATION = 1e-3
# So many of the trajectory's points are summed into one for the first look at every exemplar.
_SEGMENT = 8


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

    def __init__(
        self, layout: Layout, means: Singles, deviations: Singles, statistics_weight: float
    ):
        self.layout = layout
        costs = layout.weights / deviations
        costs[:, :TRAJECTORY] *= statistics_weight
        self.bands = Bands(means.copy(), BAND * deviations, costs)
        self.screen = Bands(
            _segmented(self.bands.means, np.add),
            _segmented(self.bands.widths, np.add),
            _segmented(self.bands.costs, np.minimum),
        )

    def nearest(self, features: Singles) -> tuple[Floats, Ints]:
        """Each window's score and nearest exemplar. The score is NaN for a missing window."""
        return _nearest(features, self.bands, self.screen)

    def scores(self, signal: Rescaled) -> Floats:
        """One a window, by its start."""
        scores = np.empty(len(signal.values) - self.layout.window + 1)

        def fill(block: tuple[int, int]) -> None:
            scores[slice(*block)], _ = self.nearest(signal.features(self.layout, *block))

        in_parallel("Scoring windows", fill, signal.blocks(self.layout))
        return scores


def _segmented(rows: Singles, combine: np.ufunc) -> Singles:
    """(Statistics, then whole segments) × exemplars, padded so that no scalar loop is left over."""
    count = (rows.shape[1] - TRAJECTORY) // _SEGMENT
    points = rows[:, TRAJECTORY : TRAJECTORY + count * _SEGMENT].reshape(len(rows), count, _SEGMENT)
    columns = np.hstack([rows[:, :TRAJECTORY], combine.reduce(points, axis=2)])
    return np.pad(columns.T.copy(), ((0, 0), (0, -len(rows) % 32)))


@vector_kernel
def _nearest(features: Singles, bands: Bands, screen: Bands) -> tuple[Floats, Ints]:
    """Equation 7 for windows × features, in O(windows × exemplars × features) at worst.

    The previous window's exemplar is tried first. Then all exemplars get a lower bound at once, and
    those that cannot win are abandoned. The bound holds because a segment's sum is never further
    outside its band than its points together are outside theirs.
    """
    means, widths, costs = bands
    screen_means, screen_widths, screen_costs = screen
    scores, nearest = np.empty(len(features)), np.empty(len(features), np.int64)
    bounds = np.empty(screen_means.shape[1], np.float32)
    winner = 0
    for i in range(len(features)):
        if features[i, MEAN] != features[i, MEAN]:
            scores[i], nearest[i] = np.nan, -1
            continue
        previous, best = winner, np.float32(0)
        for k in range(features.shape[1]):
            best += _outside(features[i, k], means[winner, k], widths[winner, k]) * costs[winner, k]
        if best > 0:
            for j in range(len(bounds)):
                bounds[j] = 0
            for k in range(len(screen_means)):
                value = np.float32(0)
                if k < TRAJECTORY:
                    value = features[i, k]
                else:
                    first = TRAJECTORY + (k - TRAJECTORY) * _SEGMENT
                    for point in range(_SEGMENT):
                        value += features[i, np.uint64(first + point)]
                for j in range(len(bounds)):
                    outside = _outside(value, screen_means[k, j], screen_widths[k, j])
                    bounds[j] += outside * screen_costs[k, j]
            for j in range(len(means)):
                if bounds[j] < best and j != previous:
                    total = np.float32(0)
                    for k in range(features.shape[1]):
                        total += _outside(features[i, k], means[j, k], widths[j, k]) * costs[j, k]
                    if total < best:
                        best, winner = total, j
        scores[i], nearest[i] = best, winner
    return scores, nearest


@vector_kernel
def _outside(value: np.float32, mean: np.float32, width: np.float32) -> np.float32:
    beyond = abs(value - mean) - width
    return beyond if beyond > 0 else np.float32(0)
