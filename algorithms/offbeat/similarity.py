"""Search by example: where else a series does what it does in one stretch."""

from collections.abc import Sequence
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from offbeat.arrays import Flags, Floats, Ints
from offbeat.detector import SHORTEST_WINDOW, checked_top
from offbeat.errors import InputError
from offbeat.numerics.distance import Query, query_of, squared_distance
from offbeat.numerics.jit import vector_kernel
from offbeat.numerics.matching import nearest_apart, squared_distances
from offbeat.numerics.windows import NEGLIGIBLE, Normalisation
from offbeat.progress import chunks, in_parallel
from offbeat.results import Match
from offbeat.series import Series, real_numbers

_SHAPES = Normalisation(raw=False, flat_below=NEGLIGIBLE, floor=NEGLIGIBLE)
# Matches end where the next one is so many times as far away.
_JUMP = 1.4
# As shares of the example's own variation: a match is close, or at least not unrelated.
_CLOSE, _RELATED = 1 / 3, 1.0
# A flat example counts as having this share of the series' variance.
_LEAST = 0.05
# Fewer matches than this may all be nearer each other than the example by chance.
_CROWD = 5
# A match may lack up to one reading in so many.
_ONE_IN = 10
# Up to this length, comparing values one by one is quicker than a Fourier transform.
_SHORT = 128
# Values compared between two chances to cancel.
_PIECE = 2**24


def similar(
    values: ArrayLike, start: int, end: int, top: int = 10, normalize: bool = True
) -> list[Match]:
    """The `top` stretches that are most like the rows `start` to `end`, nearest first.

    None overlaps the example or another match. The distance is Euclidean, between z-normalised
    shapes or, with `normalize=False`, in the data's units. `values` may be rows by channels, whose
    squared distances add up; their values then count in standard deviations. Rows that the example
    lacks are not compared, and it must have most. A match may lack a tenth, which lines bridge.

    >>> values = [0, 0, 1, 5, 1, 0, 0, 0, 2, 9, 2, 0]
    >>> [(match.start, match.end) for match in similar(values, 1, 6, top=1)]
    [(7, 12)]
    """
    top, channels = checked_top(top), _channels(values, start, end)
    length, normalisation = end - start, _SHAPES if normalize else Normalisation()
    weights = _weights(channels, normalize)
    missing = _missing(channels)
    rows, columns = np.flatnonzero(~missing[start:end]), [_bridged(own) for own in channels]
    queries = [query_of(own[start + rows], normalisation) for own in columns]
    parts = list(zip(weights, queries, columns, strict=True))
    squared = np.zeros(len(missing) - length + 1)
    for weight, query, own in parts:
        if len(rows) < length:
            squared += weight * _squared_at(rows, query, own, len(squared))
        elif normalize or length > _SHORT:
            squared += weight * squared_distances(query, own)
        else:
            _add_squares(own[start:end], own, weight, squared)
    squared[max(0, start - length + 1) : end] = np.nan
    if missing.any():
        lacking = np.concatenate([[0], missing.cumsum()])
        squared[lacking[length:] - lacking[:-length] > length // _ONE_IN] = np.nan
    unit = 1.0 if normalize or channels[1:] else channels[0].scale

    def distance(at: int) -> float:
        squares = (w * squared_distance(query, own[at + rows]) for w, query, own in parts)
        return unit * sum(squares) ** 0.5

    return [Match(at, at + length, distance(at)) for at in nearest_apart(squared, length, top)]


def cut_off(
    values: ArrayLike, start: int, end: int, matches: Sequence[Match], normalize: bool
) -> float:
    """The distance up to which `similar`'s matches are alike.

    It lies in the widest jump between them, or else takes in those that are close. But it takes in
    no crowd that the example stands apart from: on a cycle, the ordinary cycles are all about as
    far from an odd one, and the jump after them only parts them from what is out of phase.
    """
    channels = _channels(values, start, end)
    rows = np.flatnonzero(~_missing(channels)[start:end])
    spreads = np.array(
        [max(own.values[start + rows].var(), _LEAST * np.nanvar(own.values)) for own in channels]
    )
    unit = 1.0 if normalize or channels[1:] else channels[0].scale
    variances = np.ones(len(channels)) if normalize else spreads * _weights(channels, normalize)
    size = unit * float(np.sqrt(len(rows) * variances.sum()))
    distances = np.array([match.distance for match in matches])
    # Matches that are all but exact differ by nothing that matters.
    slack = _CLOSE * size / 3 + NEGLIGIBLE * unit
    jumps = (distances[1:] + slack) / (distances[:-1] + slack)
    wide = np.flatnonzero((jumps >= _JUMP) & (distances[:-1] <= _RELATED * size))
    limits = [float(distances[at : at + 2].mean()) for at in wide[np.argsort(-jumps[wide])]]
    for limit in [*limits, _CLOSE * size]:
        count = int((distances <= limit).sum())
        if count < _CROWD:
            return limit
        places = np.add.outer([match.start for match in matches[:count]], rows)
        usual = unit * _usual_distances(channels, places, normalize)[: count // 2]
        if (distances[: len(usual)] + slack <= _JUMP * (usual + slack)).all():
            return limit
    return float(distances[0] / _JUMP)


def _usual_distances(channels: list[Series], places: Ints, normalize: bool) -> Floats:
    """The median distance from a stretch to its nearest other, to its second nearest, and so on.

    `places` is stretches × rows. O(stretches² × rows).
    """
    squared = np.diag(np.full(len(places), np.inf))
    for weight, channel in zip(_weights(channels, normalize), channels, strict=True):
        stretches = _bridged(channel)[places]
        if normalize:
            stretches = np.array([query_of(each, _SHAPES).shape for each in stretches])
        stretches -= stretches.mean(axis=0)  # or what they share would drown the rest in rounding
        products = stretches @ stretches.T
        squared += weight * (np.add.outer(products.diagonal(), products.diagonal()) - 2 * products)
    usual: Floats = np.median(np.sqrt(np.sort(squared).clip(0)), axis=0)
    return usual


def _missing(channels: list[Series]) -> Flags:
    missing: Flags = np.logical_or.reduce([channel.missing for channel in channels])
    return missing


def _bridged(channel: Series) -> Floats:
    if not channel.missing.any():
        return channel.values
    known = np.flatnonzero(~channel.missing)
    return np.interp(np.arange(len(channel)), known, channel.values[known])


def _squared_at(rows: Ints, query: Query, values: Floats, count: int) -> Floats:
    """The squared distance from the query to these rows of each of `count` subsequences."""
    squared = np.empty(count)

    def fill(chunk: tuple[int, int]) -> None:
        _fill_squared_at(rows, query, values[chunk[0] :], squared[slice(*chunk)])

    in_parallel("Matching", fill, chunks(count, 1 + _PIECE // len(rows)))
    return squared


@vector_kernel
def _fill_squared_at(rows: Ints, query: Query, values: Floats, squared: Floats) -> None:
    """O(subsequences × rows)."""
    taken = np.empty(len(rows))
    for start in range(len(squared)):
        for i in range(len(rows)):
            taken[i] = values[start + rows[i]]
        squared[start] = squared_distance(query, taken)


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
    table = table.reshape(len(table), -1)
    known = ~np.isnan(table[start:end]).any(axis=1)
    if known.mean() <= 0.5 or known.sum() < SHORTEST_WINDOW:
        raise InputError(
            f"{rows} have missing values for {1 - known.mean():.0%} of their length, which leaves "
            "too little to search for. Choose a stretch that lies mostly outside the gap."
        )
    return [Series.of(column) for column in table.T]
