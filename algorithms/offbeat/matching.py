"""The best matches of any stretch, from its distance to every subsequence."""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats
from offbeat.distance import normalise, squared_distance
from offbeat.errors import InputError
from offbeat.progress import chunks, in_parallel
from offbeat.ranking import highest_apart
from offbeat.series import Series
from offbeat.windows import Flatness, fill_rolling_statistics, window_statistics

# One transform serves subsequences whose deviation is within this factor of a chosen one's.
_DYNAMIC_RANGE = 100.0


class Match(NamedTuple):
    start: int
    """In the reference's points if there is one, or else in the series'."""
    distance: float


def best_matches(
    series: Series, start: int, end: int, count: int, flatness: Flatness
) -> list[Match]:
    """Up to `count` z-normalised matches of the points `start` to `end`, nearest first.

    They overlap neither the stretch nor each other, and lie in the reference if there is one.
    A stretch with a missing value has none. O(points × log length).
    """
    if not 0 <= start < end <= len(series):
        raise InputError(
            f"Rows {start:,} to {end:,} are not a stretch of the series, "
            f"which runs from 0 to {len(series):,}."
        )
    length = end - start
    values = (series if series.reference is None else series.reference).values
    if count < 1 or length > len(values) or series.missing[start:end].any():
        return []
    flat_below = window_statistics(series.joined, length, flatness).flat_below
    query = np.empty(length)
    energy = normalise(series.values[start:end], flat_below, query)

    def profile(chunk: tuple[int, int]) -> Floats:
        return distance_profile(query, energy, values[chunk[0] : chunk[1] + length - 1], flat_below)

    pieces = chunks(len(values) - length + 1, _transform_size(length) - length + 1)
    squared = np.concatenate(in_parallel("Matching", profile, pieces))
    # Rounding lets equal matches tie, and ties go to the first.
    closeness = (squared / -length).round(11)
    if series.reference is None:
        closeness[max(0, start - length + 1) : end] = np.nan
    return [
        Match(match, squared_distance(query, energy, values[match:], flat_below) ** 0.5)
        for match in highest_apart(closeness, length, min(count, len(closeness))).tolist()
    ]


def nearest_by_transform(
    query: Floats, energy: float, values: Floats, flat_below: float
) -> tuple[float, int]:
    """The squared distance and start of the nearest subsequence, or infinity and -1."""
    length, best = len(query), (np.inf, -1)
    for first, last in chunks(len(values) - length + 1, _transform_size(length) - length + 1):
        profile = distance_profile(query, energy, values[first : last + length - 1], flat_below)
        if not np.isnan(profile).all():
            start = first + int(np.nanargmin(profile))
            best = min(best, (squared_distance(query, energy, values[start:], flat_below), start))
    return best


def distance_profile(query: Floats, energy: float, values: Floats, flat_below: float) -> Floats:
    """The squared distance from a normalised query to each subsequence; NaN beside a gap.

    A transform spreads the rounding error of its largest value over all its results. So each
    pass clips the values to the scale of one subsequence, and settles those of a like scale.
    Ordinary data takes one pass.
    """
    length, count = len(query), len(values) - len(query) + 1
    means, deviations = np.empty(count), np.empty(count)
    fill_rolling_statistics(values, length, means, deviations)
    profile = np.where(deviations < flat_below, energy, np.nan)
    pending = deviations >= flat_below
    size = _fast_size(len(values))
    spectrum = np.fft.rfft(query, size).conj()
    while pending.any():
        pivot = pending.argmax()
        centre, scale = means[pivot], deviations[pivot]
        radius = _DYNAMIC_RANGE * np.sqrt(length) * scale
        # fmax also turns each missing value into a number.
        clipped = np.minimum(np.fmax(values - centre, -radius), radius)
        products = np.fft.irfft(np.fft.rfft(clipped, size) * spectrum, size)[:count]
        # No point is more than √length deviations from its subsequence's mean.
        unclipped = np.abs(means - centre) + np.sqrt(length) * deviations <= radius
        settled = pending & unclipped & (deviations * _DYNAMIC_RANGE >= scale)
        np.divide(products, deviations, out=products, where=settled)
        np.copyto(profile, energy + length - 2 * products, where=settled)
        pending &= ~settled
    return profile


def _transform_size(length: int) -> int:
    return _fast_size(max(2**14, 3 * length))


def _fast_size(least: int) -> int:
    """A size of at least `least` with only small prime factors."""
    return min(odd << ((least - 1) // odd).bit_length() for odd in (1, 3, 5))
