"""The matrix profile: every window's nearest match, and how far it is."""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Flags, Floats, Ints
from offbeat.discords.copies import prefer_first_copies
from offbeat.discords.sweep import Nearest
from offbeat.discords.terms import PERFECT, normalised_terms, raw_terms, raw_unit
from offbeat.discords.tiles import keep_nearer, nearest_matches
from offbeat.distance import normalise, squared_distance
from offbeat.jit import vector_kernel
from offbeat.progress import chunks, in_parallel
from offbeat.windows import rolling_statistics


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
    flat_below: float | None,
    exclusion: int | None = None,
) -> Profile:
    """The nearest window of `target` to each window of `query`. Exact; linear in memory.

    With no target, the query is matched against itself, and a match starts at least `exclusion`
    points away (by default, one window). Windows are z-normalised, and flat if their deviation is
    under `flat_below`, which is above 0; with None they are compared raw. A window that holds a
    NaN neither has a match nor is one. O(query × target), whatever the window.
    """
    exclusion = 0 if target is not None else max(1, window if exclusion is None else exclusion)
    count = max(0, len(query) - window + 1)
    others = query if target is None else target
    if count == 0 or len(others) < window or np.isnan(query).all():
        return Profile(np.full(count, np.nan), np.full(count, -1, np.int64))

    # Means far from 0 would be rounded too coarsely.
    level = np.nanmedian(query)
    query, others = (np.subtract(values, level, dtype=np.float64) for values in (query, others))
    matches = _matches(query, others, window, flat_below, exclusion)
    prefer_first_copies(matches, others, window, exclusion)
    distances = np.empty(count)

    def measure(chunk: tuple[int, int]) -> None:
        part = slice(*chunk)
        _measure(
            query[chunk[0] :], others, window, flat_below or 0.0, matches[part], distances[part]
        )

    in_parallel("Measuring distances", measure, chunks(count, 1 + 2**24 // window))
    return Profile(distances, matches)


def _matches(
    query: Floats, target: Floats, window: int, flat_below: float | None, exclusion: int
) -> Ints:
    means, deviations = rolling_statistics(query, window)
    target_means, target_deviations = rolling_statistics(target, window)
    sides = (query, means, deviations), (target, target_means, target_deviations)
    if flat_below is None:
        unit = raw_unit(query, deviations)
        rows, columns = (raw_terms(*side, unit) for side in sides)
        return nearest_matches(rows, columns, False, exclusion).matches

    rows, columns = (normalised_terms(*side, flat_below) for side in sides)
    nearest = nearest_matches(rows, columns, True, exclusion)
    # A flat window is 0 from a flat one, and √window from any other, as a correlation of ½ is.
    flat, flat_targets = deviations < flat_below, target_deviations < flat_below
    _offer_first(nearest, flat, flat_targets, PERFECT, exclusion)
    _offer_first(nearest, flat, target_deviations >= flat_below, PERFECT / 2, exclusion)
    _offer_first(nearest, deviations >= flat_below, flat_targets, PERFECT / 2, exclusion)
    return nearest.matches


def _offer_first(
    nearest: Nearest, windows: Flags, candidates: Flags, closeness: float, exclusion: int
) -> None:
    """Offer each of `windows` the first candidate far enough away; all are equally close."""
    if not (windows.any() and candidates.any()):
        return
    starts, rows = np.flatnonzero(candidates), np.arange(len(windows))
    matches = np.full(len(rows), starts[0])
    if exclusion:
        later = np.append(starts, -1)[np.searchsorted(starts, rows + exclusion)]
        matches = np.where(matches <= rows - exclusion, matches, later)
    keep_nearer(nearest, np.where(windows & (matches >= 0), closeness - 0.5, np.nan), matches)


@vector_kernel
def _measure(
    query: Floats, target: Floats, window: int, flat_below: float, matches: Ints, distances: Floats
) -> None:
    """Fill `distances` from the points themselves; raw if `flat_below` is 0. O(window) each."""
    shape = np.empty(window)
    for row in range(len(matches)):
        if matches[row] < 0:
            distances[row] = np.nan
            continue
        own, match = query[row : row + window], target[matches[row] :]
        squared = 0.0
        if flat_below > 0:
            squared = squared_distance(shape, normalise(own, flat_below, shape), match, flat_below)
        else:
            for i in range(window):
                squared += (own[i] - match[i]) ** 2
        distances[row] = np.sqrt(squared)
