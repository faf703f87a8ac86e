"""The best matches of any stretch, from its distance to every subsequence."""

import numpy as np

from offbeat.arrays import Floats
from offbeat.errors import InputError
from offbeat.numerics.distance import Query, query_of, squared_distance
from offbeat.numerics.ranking import highest_apart
from offbeat.numerics.windows import Flatness, fill_rolling_statistics, normalisation_for
from offbeat.progress import chunks, in_parallel
from offbeat.results import Match
from offbeat.series import Series

# One transform serves subsequences whose deviation is within this factor of a chosen one's.
_DYNAMIC_RANGE = 100.0


def best_matches(
    series: Series, start: int, end: int, count: int, flatness: Flatness | None
) -> list[Match]:
    """Up to `count` matches of the points `start` to `end`, nearest first.

    They match in shape, or with no flatness in value, and then distances are in the user's units.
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
    query = query_of(series.values[start:end], normalisation_for(series.joined, length, flatness))
    unit = series.scale if flatness is None else 1.0
    squared = squared_distances(query, values)
    if series.reference is None:
        squared[max(0, start - length + 1) : end] = np.nan
    return [
        Match(match, match + length, unit * squared_distance(query, values[match:]) ** 0.5)
        for match in nearest_apart(squared, length, count)
    ]


def squared_distances(query: Query, values: Floats) -> Floats:
    """As `distance_profile`, in pieces that fit the cache and share the cores."""
    length = len(query.shape)

    def profile(chunk: tuple[int, int]) -> Floats:
        return distance_profile(query, values[chunk[0] : chunk[1] + length - 1])

    pieces = chunks(len(values) - length + 1, _transform_size(length) - length + 1)
    return np.concatenate(in_parallel("Matching", profile, pieces))


def nearest_apart(squared: Floats, length: int, count: int) -> list[int]:
    """The starts of the nearest subsequences that do not overlap."""
    # Rounding lets equal matches tie, and ties go to the first.
    closeness = squared / -length
    closeness.round(11, out=closeness)
    return highest_apart(closeness, length, min(count, len(closeness))).tolist()


def nearest_by_transform(query: Query, values: Floats) -> tuple[float, int]:
    """The squared distance and start of the nearest subsequence, or infinity and -1."""
    length, best = len(query.shape), (np.inf, -1)
    for first, last in chunks(len(values) - length + 1, _transform_size(length) - length + 1):
        profile = distance_profile(query, values[first : last + length - 1])
        if not np.isnan(profile).all():
            start = first + int(np.nanargmin(profile))
            best = min(best, (squared_distance(query, values[start:]), start))
    return best


def distance_profile(query: Query, values: Floats) -> Floats:
    """The squared distance from the query to each subsequence; NaN beside a gap.

    A transform spreads the rounding error of its largest value over all its results. So each
    pass clips the values to the scale of one subsequence, and settles those of a like scale.
    Ordinary data takes one pass.
    """
    shape, energy, level, normalisation = query
    length, count = len(shape), len(values) - len(shape) + 1
    means, deviations = np.empty(count), np.empty(count)
    fill_rolling_statistics(values, length, means, deviations)
    gains, scales = normalisation.gains(deviations), np.maximum(deviations, normalisation.floor)
    profile = energy + length * (gains * deviations) ** 2
    if normalisation.raw:
        profile += length * (means - level) ** 2
    pending = deviations >= normalisation.flat_below
    size = _fast_size(len(values))
    spectrum = np.fft.rfft(shape, size).conj()
    while pending.any():
        pivot = pending.argmax()
        centre, scale = means[pivot], scales[pivot]
        radius = _DYNAMIC_RANGE * np.sqrt(length) * scale
        # fmax also turns each missing value into a number.
        clipped = np.minimum(np.fmax(values - centre, -radius), radius)
        products = np.fft.irfft(np.fft.rfft(clipped, size) * spectrum, size)[:count]
        # No point is more than √length deviations from its subsequence's mean.
        unclipped = np.abs(means - centre) + np.sqrt(length) * deviations <= radius
        settled = pending & unclipped & (scales * _DYNAMIC_RANGE >= scale)
        np.subtract(profile, 2 * gains * products, out=profile, where=settled)
        pending &= ~settled
    return profile


def _transform_size(length: int) -> int:
    return _fast_size(max(2**14, 3 * length))


def _fast_size(least: int) -> int:
    """A size of at least `least` with only small prime factors."""
    return min(odd << ((least - 1) // odd).bit_length() for odd in (1, 3, 5))
