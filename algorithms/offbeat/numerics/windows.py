"""Rolling statistics, and which windows are flat or missing."""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats
from offbeat.numerics.jit import kernel
from offbeat.progress import chunks, in_parallel
from offbeat.series import Series, stage

# Below this share of the series' spread, a deviation is rounding error.
NEGLIGIBLE = 1e-12
# Enough deviations to tell roughly where a percentile lies.
_SAMPLE = 2048
# The scale of values is taken from about so many, with this share held in at either end.
_SCALE_SAMPLE, _WILD = 100_000, 0.01


class Flatness(NamedTuple):
    """When a window counts as flat, as the user set it."""

    fraction: float
    """Of the 90th percentile of all windows' deviations."""
    threshold: float | None = None
    """In the user's units. It takes the place of the fraction."""


class Windows(NamedTuple):
    """Statistics of every window, by its start. NaN for a window that touches a missing value."""

    means: Floats
    deviations: Floats
    flat_below: float
    """A window with a smaller deviation is flat: its word is that of zeros. """


class Normalisation(NamedTuple):
    """How a stretch is scaled before it is compared. The default leaves values as they are."""

    raw: bool = True
    """Whether level and amplitude count. If not, it is centred and divided by its deviation."""
    flat_below: float = 0.0
    """With a smaller deviation it becomes zeros."""
    floor: float = 1.0
    """It is never divided by less, so a faint stretch fades to zeros with no jump."""

    def gains(self, deviations: Floats) -> Floats:
        """What centred stretches with these deviations are multiplied by."""
        if self.raw:
            return np.ones(len(deviations))
        return np.where(deviations < self.flat_below, 0, 1 / np.maximum(deviations, self.floor))


@stage
def window_statistics(series: Series, window: int, flatness: Flatness | None) -> Windows:
    """With no flatness, values are compared: every window gets the whole series' scale."""
    if flatness is None:
        count, (centre, spread) = max(0, len(series) - window + 1), value_scale(series)
        return Windows(np.full(count, centre), np.full(count, spread), 0.0)
    means, deviations = rolling_statistics(series.values, window)
    if flatness.threshold is not None:
        limit = flatness.threshold / series.scale
    else:
        limit = flatness.fraction * _ninetieth_percentile(deviations)
    return Windows(means, deviations, max(limit, NEGLIGIBLE))


@stage
def value_scale(series: Series) -> tuple[float, float]:
    """The mean of the whole series and twice its deviation, with its wildest values held in.

    Letters that wide are not changed by ordinary noise, and keep the outer ones for incidents.
    """
    sample = series.values[:: 1 + len(series) // _SCALE_SAMPLE]
    sample = sample[~np.isnan(sample)]
    if len(sample):
        sample = sample.clip(*np.quantile(sample, [_WILD, 1 - _WILD]))
    if len(sample) == 0 or np.ptp(sample) <= NEGLIGIBLE:  # nearly all values are the same
        sample = series.values[~series.missing]
    return float(sample.mean()), max(2 * float(sample.std()), NEGLIGIBLE)


def normalisation_for(series: Series, window: int, flatness: Flatness | None) -> Normalisation:
    """For shapes, or with no flatness for values. An absolute threshold is GrammarViz's rule."""
    if flatness is None:
        return Normalisation()
    limit = window_statistics(series, window, flatness).flat_below
    fades = flatness.threshold is None and limit > NEGLIGIBLE
    return Normalisation(False, 0.0 if fades else limit, limit)


def rolling_statistics(values: Floats, window: int) -> tuple[Floats, Floats]:
    """The mean and population deviation of each of the `len(values) - window + 1` windows."""
    count = max(0, len(values) - window + 1)
    means, deviations = np.empty(count), np.empty(count)

    def fill(chunk: tuple[int, int]) -> None:
        start, end = chunk
        stretch = values[start : end + window - 1]
        fill_rolling_statistics(stretch, window, means[start:end], deviations[start:end])

    in_parallel("Measuring windows", fill, chunks(count, window * (1 + 2**18 // window)))
    return means, deviations


@kernel
def fill_rolling_statistics(values: Floats, window: int, means: Floats, deviations: Floats) -> None:
    """Fill `means` and `deviations`, one a window, in O(points).

    Any `window` consecutive windows share one point, the anchor. Sums run outward from it and are
    taken relative to it, so they only ever hold values of the window at hand: an offset, a huge
    value or a NaN elsewhere cannot touch them, as it would a running sum.
    """
    back_sums, back_squares = np.empty(window), np.empty(window)
    forth_sums, forth_squares = np.empty(window), np.empty(window)
    for first in range(0, len(means), window):
        count = min(window, len(means) - first)
        before, after = values[first : first + window], values[first + window - 1 :]
        anchor = before[-1]

        # Both ways in one loop, so that no sum waits for its own last step.
        back = back_square = forth = forth_square = 0.0
        for i in range(window):
            point = np.uint64(window - 1 - i)
            step = before[point] - anchor
            back += step
            back_square += step * step
            back_sums[point], back_squares[point] = back, back_square
            if i < count:
                step = after[i] - anchor
                forth += step
                forth_square += step * step
                forth_sums[i], forth_squares[i] = forth, forth_square

        mean, deviation = means[first : first + count], deviations[first : first + count]
        for i in range(count):
            shift = (back_sums[i] + forth_sums[i]) / window
            variance = (back_squares[i] + forth_squares[i]) / window - shift * shift
            mean[i] = anchor + shift
            deviation[i] = np.sqrt(0.0 if variance < 0 else variance)


def _ninetieth_percentile(deviations: Floats) -> float:
    """Exact, NaN aside. A sample brackets it, so that few values are copied and ordered."""
    sample = np.sort(deviations[:: 1 + len(deviations) // _SAMPLE])
    sample = sample[~np.isnan(sample)]
    brackets = [(-np.inf, np.inf)]
    if len(sample):
        brackets.insert(0, (sample[int(0.87 * len(sample))], sample[int(0.93 * len(sample))]))
    between = np.empty(len(deviations))
    for low, high in brackets:
        below, inside, above = _bracket(deviations, low, high, between)
        rank = int(0.9 * (below + inside + above - 1)) - below
        if 0 <= rank < inside:
            between[:inside].partition(rank)
            return float(between[rank])
    return 0.0


@kernel
def _bracket(values: Floats, low: float, high: float, between: Floats) -> tuple[int, int, int]:
    """Count the values below, from `low` to `high`, and above; copy those `between`. O(values)."""
    below = inside = above = 0
    for i in range(len(values)):
        below += values[i] < low
        above += values[i] > high
    for i in range(len(values)):
        between[np.uint64(inside)] = values[i]
        inside += (values[i] >= low) & (values[i] <= high)
    return below, inside, above
