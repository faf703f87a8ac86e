"""The matrix profile: every window's nearest match, and how far it is."""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.discords.copies import prefer_first_copies
from offbeat.discords.sweep import Nearest, Terms
from offbeat.discords.terms import normalised_terms, raw_terms, raw_unit
from offbeat.discords.tiles import keep_nearer, nearest_matches
from offbeat.numerics.distance import query_of, squared_distance
from offbeat.numerics.jit import vector_kernel
from offbeat.numerics.windows import Normalisation, rolling_statistics
from offbeat.progress import chunks, in_parallel


class Profile(NamedTuple):
    """One entry a window, by its start."""

    distances: Floats
    """Euclidean, to the nearest match; NaN for none."""
    matches: Ints
    """Where that match starts in the target; -1 for none. Of equal matches, the first."""


def matrix_profile(
    query: Floats,
    target: Floats | None,
    window: int,
    normalisation: Normalisation,
    exclusion: int | None = None,
) -> Profile:
    """The nearest window of `target` to each window of `query`. Exact; linear in memory.

    With no target, the query is matched against itself, and a match starts at least `exclusion`
    points away (by default, one window). A window that holds a NaN neither has a match nor is one.
    O(query × target), whatever the window.
    """
    exclusion = 0 if target is not None else max(1, window if exclusion is None else exclusion)
    count = max(0, len(query) - window + 1)
    others = query if target is None else target
    if count == 0 or len(others) < window or np.isnan(query).all():
        return Profile(np.full(count, np.nan), np.full(count, -1, np.int64))

    # Means far from 0 would be rounded too coarsely.
    level = np.nanmedian(query)
    query, others = (np.subtract(values, level, dtype=np.float64) for values in (query, others))
    matches = _matches(query, others, window, normalisation, exclusion)
    prefer_first_copies(matches, others, window, exclusion)
    distances = np.empty(count)

    def measure(chunk: tuple[int, int]) -> None:
        part = slice(*chunk)
        _measure(query[chunk[0] :], others, window, normalisation, matches[part], distances[part])

    in_parallel("Measuring distances", measure, chunks(count, 1 + 2**24 // window))
    return Profile(distances, matches)


def _matches(
    query: Floats, target: Floats, window: int, normalisation: Normalisation, exclusion: int
) -> Ints:
    means, deviations = rolling_statistics(query, window)
    sides = (query, means, deviations), (target, *rolling_statistics(target, window))
    if normalisation.raw:
        unit = raw_unit(query, deviations)
        rows, columns = (raw_terms(*side, unit) for side in sides)
        return nearest_matches(rows, columns, False, exclusion).matches

    rows, columns = (normalised_terms(*side, normalisation) for side in sides)
    nearest = nearest_matches(rows, columns, True, exclusion)
    _settle_flat(nearest, rows, columns, exclusion)
    return nearest.matches


def _settle_flat(nearest: Nearest, rows: Terms, columns: Terms, exclusion: int) -> None:
    """Add the pairs with a flat window, which the sweep passes over.

    Such a pair is as far apart as its other window is from zeros. So each row need only be offered
    the faintest window that is far enough away.
    """
    if not any((np.isnan(side.weights) & ~np.isnan(side.biases)).any() for side in (rows, columns)):
        return
    order = np.argsort(-columns.biases, kind="stable")
    first = np.zeros(len(rows.means), np.int64)
    if exclusion:
        ranks, none = np.argsort(order), np.full(exclusion, len(order))
        before = np.minimum.accumulate(np.append(none, ranks))[: len(order)]
        after = np.minimum.accumulate(np.append(ranks, none)[::-1])[::-1][exclusion:]
        first = np.minimum(before, after)
    matches = np.append(order, -1)[first]
    flat = (np.isnan(rows.weights) | np.isnan(columns.weights[matches])) & (matches >= 0)
    closeness = np.round(rows.biases + columns.biases[matches]) - 0.5
    keep_nearer(nearest, np.where(flat, closeness, np.nan), matches)


@vector_kernel
def _measure(
    query: Floats,
    target: Floats,
    window: int,
    normalisation: Normalisation,
    matches: Ints,
    distances: Floats,
) -> None:
    """Fill `distances` from the points themselves. O(window) each."""
    for row in range(len(matches)):
        if matches[row] < 0:
            distances[row] = np.nan
            continue
        own, match = query[row : row + window], target[matches[row] :]
        squared = 0.0
        if normalisation.raw:
            for i in range(window):
                squared += (own[i] - match[i]) ** 2
        else:
            squared = squared_distance(query_of(own, normalisation), match)
        distances[row] = np.sqrt(squared)
