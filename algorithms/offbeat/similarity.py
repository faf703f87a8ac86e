"""Search by example: where else a series does what it does in one stretch."""

from collections.abc import Sequence
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from offbeat.arrays import Floats
from offbeat.detector import SHORTEST_WINDOW, checked_top
from offbeat.errors import InputError
from offbeat.numerics.distance import query_of, squared_distance
from offbeat.numerics.jit import vector_kernel
from offbeat.numerics.matching import nearest_apart, squared_distances
from offbeat.numerics.windows import NEGLIGIBLE, Normalisation
from offbeat.results import Match
from offbeat.series import Series, real_numbers

_SHAPES = Normalisation(raw=False, flat_below=NEGLIGIBLE, floor=NEGLIGIBLE)
# Matches end where the next one is so many times as far away.
_JUMP = 1.4
# As shares of the example's own variation: a match is close, or at least not unrelated.
_CLOSE, _RELATED = 1 / 3, 1.0
# A flat example counts as having this share of the series' variance.
_LEAST = 0.05
# Up to this length, comparing values one by one is quicker than a Fourier transform.
_SHORT = 128


def similar(
    values: ArrayLike, start: int, end: int, top: int = 10, normalize: bool = True
) -> list[Match]:
    """The `top` stretches that are most like the rows `start` to `end`, nearest first.

    None overlaps the example, another match or a gap. The distance is Euclidean, between
    z-normalised shapes or, with `normalize=False`, in the data's units. `values` may be rows by
    channels, whose squared distances add up; their values then count in standard deviations.

    >>> values = [0, 0, 1, 5, 1, 0, 0, 0, 2, 9, 2, 0]
    >>> [(match.start, match.end) for match in similar(values, 1, 6, top=1)]
    [(7, 12)]
    """
    top, channels = checked_top(top), _channels(values, start, end)
    length, normalisation = end - start, _SHAPES if normalize else Normalisation()
    weights = _weights(channels, normalize)
    queries = [query_of(channel.values[start:end], normalisation) for channel in channels]
    parts = list(zip(weights, queries, (channel.values for channel in channels), strict=True))
    squared = np.zeros(len(channels[0]) - length + 1)
    for weight, query, own in parts:
        if normalize or length > _SHORT:
            squared += weight * squared_distances(query, own)
        else:
            _add_squares(own[start:end], own, weight, squared)
    squared[max(0, start - length + 1) : end] = np.nan
    unit = 1.0 if normalize or channels[1:] else channels[0].scale

    def distance(at: int) -> float:
        return unit * sum(w * squared_distance(query, own[at:]) for w, query, own in parts) ** 0.5

    return [Match(at, at + length, distance(at)) for at in nearest_apart(squared, length, top)]


def cut_off(
    values: ArrayLike, start: int, end: int, matches: Sequence[Match], normalize: bool
) -> float:
    """The distance up to which `similar`'s matches are alike.

    It lies in the widest jump between them, or else takes in those that are close.
    """
    channels = _channels(values, start, end)
    spreads = np.array(
        [max(own.values[start:end].var(), _LEAST * np.nanvar(own.values)) for own in channels]
    )
    unit = 1.0 if normalize or channels[1:] else channels[0].scale
    variances = np.ones(len(channels)) if normalize else spreads * _weights(channels, normalize)
    size = unit * float(np.sqrt((end - start) * variances.sum()))
    distances = np.array([match.distance for match in matches])
    # Matches that are all but exact differ by nothing that matters.
    jumps = np.diff(np.log(distances + _CLOSE * size / 3 + NEGLIGIBLE * unit))
    jumps[distances[:-1] > _RELATED * size] = 0
    if len(jumps) and jumps.max() >= np.log(_JUMP):
        return float(distances[jumps.argmax() :][:2].mean())
    return _CLOSE * size


@vector_kernel
def _add_squares(example: Floats, values: Floats, weight: float, total: Floats) -> None:
    """Add each subsequence's squared distance from the example to `total`. O(points × length)."""
    for first in range(0, len(total), 1024):  # a block stays in the cache
        block = total[first : first + 1024]
        for lag, value in enumerate(example):
            others = values[first + lag :]
            for i in range(len(block)):
                block[i] += weight * (others[i] - value) ** 2


def _weights(channels: list[Series], normalize: bool) -> list[float]:
    if normalize or len(channels) == 1:
        return [1.0] * len(channels)
    return [1 / (float(np.nanvar(channel.values)) or 1) for channel in channels]


def _channels(values: ArrayLike, start: int, end: int) -> list[Series]:
    table: Floats = real_numbers(values, "series")
    if table.ndim not in (1, 2) or not table.size:
        raise InputError(
            f"The series must be numbers, or rows by channels, but its shape is {table.shape}."
        )
    if not (isinstance(start, Integral) and isinstance(end, Integral)):
        raise InputError(f"start and end are {start!r} and {end!r}, but must be whole numbers.")
    rows = f"Rows {start:,} to {end:,}"
    if not 0 <= start < end <= len(table):
        raise InputError(f"{rows} are out of range: the series runs from 0 to {len(table):,}.")
    if end - start < SHORTEST_WINDOW:
        raise InputError(f"{rows} are too short to search for. Take at least {SHORTEST_WINDOW}.")
    if np.isnan(table[start:end]).any():
        raise InputError(
            f"{rows} have missing values. Choose a stretch beside the gap, or interpolate it."
        )
    return [Series.of(column) for column in table.reshape(len(table), -1).T]
