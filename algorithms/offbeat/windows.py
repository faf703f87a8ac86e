"""Rolling statistics, and which windows are flat or missing."""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats
from offbeat.jit import kernel
from offbeat.progress import chunks, in_parallel
from offbeat.series import Series, stage

# Below this share of the series' spread, a deviation is rounding error.
_NEGLIGIBLE = 1e-12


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
    """A window with a smaller deviation is flat: it normalises to zeros. Always above 0."""


@stage
def window_statistics(series: Series, window: int, flatness: Flatness) -> Windows:
    means, deviations = rolling_statistics(series.values, window)
    if flatness.threshold is not None:
        limit = flatness.threshold / series.scale
    else:
        limit = flatness.fraction * _ninetieth_percentile(deviations)
    return Windows(means, deviations, max(limit, _NEGLIGIBLE))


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
    for first in range(0, len(means), window):
        count = min(window, len(means) - first)
        before = values[first : first + window]
        after = values[first + window : first + window + count - 1]
        sums = means[first : first + count]
        squares = deviations[first : first + count]
        anchor = before[-1]

        total = square = 0.0
        for i in range(window - 1, -1, -1):
            step = before[i] - anchor
            total += step
            square += step * step
            if i < count:
                sums[i], squares[i] = total, square
        total = square = 0.0
        for i in range(count - 1):
            step = after[i] - anchor
            total += step
            square += step * step
            sums[i + 1] += total
            squares[i + 1] += square

        for i in range(count):
            shift = sums[i] / window
            variance = squares[i] / window - shift * shift
            sums[i] = anchor + shift
            squares[i] = 0.0 if variance < 0 else np.sqrt(variance)


def _ninetieth_percentile(deviations: Floats) -> float:
    whole = deviations[~np.isnan(deviations)]
    if len(whole) == 0:
        return 0.0
    rank = int(0.9 * (len(whole) - 1))
    whole.partition(rank)
    return float(whole[rank])
