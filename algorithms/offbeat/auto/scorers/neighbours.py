"""How far windows are from their nearest matches, at a cost that is linear in the series."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from offbeat.arrays import Floats, Ints
from offbeat.auto.filters import Heights
from offbeat.numerics.jit import vector_kernel
from offbeat.progress import chunks, in_parallel

Sketches = NDArray[np.float32]
"""One row a window: its few averaged values, padded with zeros to a multiple of `LANES`."""
Sketcher = Callable[[Ints], Sketches]
Summary = TypeVar("Summary")

LANES = 8
TILE = 128
# Matches are sought in each of this many eras, which tells a recurring fault from a normal shape.
_ERAS = 24
_QUERIES_A_CHUNK = 1024


class Matches(NamedTuple):
    """One entry a query. Distances are Euclidean, and infinite where there is no match."""

    nearest: Ints
    """Where the nearest window starts; -1 for none."""
    third: Floats
    """To the best match in the third-best era, so that a twin does not hide a fault."""
    common: Floats
    """The distance within which half of the eras have a match."""
    known: Floats
    """To the nearest window of the reference."""


class Pool(NamedTuple):
    """The windows that may serve as matches, in order, laid out for the kernel."""

    tiles: Sketches
    """Tiles × values × `TILE`."""
    starts: Ints
    """Tiles × `TILE`."""
    eras: Ints
    """One a tile, counted from 0."""

    @property
    def ends(self) -> Ints:
        """Where each era's last window starts."""
        return self.starts[np.flatnonzero(np.diff(self.eras, append=-1)), -1]


def pool_of(starts: Ints, sketch: Sketcher) -> Pool:
    """The windows at `starts`. A few windows are repeated, so that they too fill several eras."""
    count = max(-(-len(starts) // TILE), min(_ERAS // 2, len(starts)))
    padded = starts[np.arange(count * TILE) * len(starts) // (count * TILE)]
    tiles = sketch(padded).reshape(count, TILE, -1).transpose(0, 2, 1)
    eras = np.arange(count) * min(_ERAS, count) // count
    return Pool(np.ascontiguousarray(tiles), padded.reshape(count, TILE), eras)


def pools_of(own: Ints, known: Ints, sketch: Sketcher) -> list[Pool]:
    """The series' pool, then the reference's if it has windows."""
    return [pool_of(starts, sketch) for starts in (own, known) if len(starts)]


def match(starts: Ints, sketch: Sketcher, pools: list[Pool], apart: int) -> Matches:
    """Match the windows at `starts` with those of the pools that start `apart` or more away."""

    def summary(_: Ints, distances: Heights, places: Ints) -> Matches:
        rows, ordered = np.arange(len(distances)), np.sort(distances, axis=1)
        middle = np.maximum(np.isfinite(ordered).sum(axis=1) - 1, 0) // 2
        return Matches(
            nearest=places,
            third=ordered[rows, np.minimum(2, middle)],
            common=ordered[rows, middle],
            known=distances[:, pools[0].eras[-1] + 1 :].min(axis=1, initial=np.inf),
        )

    parts = search(starts, sketch, pools, apart, summary)
    return Matches._make(np.concatenate(column) for column in zip(*parts, strict=True))


def search(
    starts: Ints,
    sketch: Sketcher,
    pools: list[Pool],
    apart: int,
    summary: Callable[[Ints, Heights, Ints], Summary],
) -> list[Summary]:
    """The `summary` of each chunk's starts, its distances by era, and its nearest matches."""

    def one(chunk: tuple[int, int]) -> Summary:
        at = starts[slice(*chunk)]
        queries = sketch(at)
        squares, places = nearest_by_era(queries, at, pools[0], apart)
        for pool in pools[1:]:
            more, theirs = nearest_by_era(queries, at, pool, apart)
            places = np.where(more.min(axis=1) < squares.min(axis=1), theirs, places)
            squares = np.hstack([squares, more])
        return summary(at, np.sqrt(squares), places)

    return in_parallel("Matching windows", one, chunks(len(starts), _QUERIES_A_CHUNK))


def nearest_by_era(
    queries: Sketches, starts: Ints, pool: Pool, apart: int
) -> tuple[Sketches, Ints]:
    """The squared distance to each query's best match in each era, and where the nearest is."""
    shape = len(queries), pool.eras[-1] + 1
    squares, places = np.full(shape, np.inf, np.float32), np.full(len(queries), -1, np.int64)
    _keep_nearest(queries, starts, pool, apart, squares.view(np.int32), places)
    return squares, places


@vector_kernel
def _keep_nearest(
    queries: Sketches, starts: Ints, pool: Pool, apart: int, least: NDArray[np.int32], places: Ints
) -> None:
    """Update `least`, queries × eras, and `places`. O(queries × pooled windows × values).

    `least` holds the bits of squared distances: floats that are not negative sort as their bits
    do, and only a minimum of integers vectorises.
    """
    squares = np.empty(2 * TILE, np.float32)
    bits, width = squares.view(np.int32), queries.shape[1]
    nearest = least[:, 0].copy()
    theirs, ours = pool.tiles.reshape(-1), queries.reshape(-1)
    for t in range(len(pool.tiles)):
        era, earliest, latest = pool.eras[t], pool.starts[t, 0], pool.starts[t, TILE - 1]
        # Two queries share each load of the tile.
        for one in range(0, len(queries), 2):
            two = min(one + 1, len(queries) - 1)
            for j in range(2 * TILE):
                squares[j] = 0
            for first in range(0, width, LANES):
                for j in range(TILE):
                    of_one, of_two = squares[j], squares[TILE + j]
                    for lane in range(LANES):
                        value = theirs[np.uint64((t * width + first + lane) * TILE + j)]
                        to_one = value - ours[np.uint64(one * width + first + lane)]
                        to_two = value - ours[np.uint64(two * width + first + lane)]
                        of_one, of_two = of_one + to_one * to_one, of_two + to_two * to_two
                    squares[j], squares[TILE + j] = of_one, of_two
            for q in range(one, two + 1):
                own = (q - one) * TILE
                if earliest - apart < starts[q] < latest + apart:
                    for j in range(TILE):
                        if abs(pool.starts[t, j] - starts[q]) < apart:
                            squares[np.uint64(own + j)] = np.inf
                best, at = least[q, era], np.int32(TILE)
                for j in range(TILE):
                    best = min(best, bits[np.uint64(own + j)])
                least[q, era] = best
                if best < nearest[q]:
                    for j in range(TILE):
                        at = min(at, np.int32(j if bits[np.uint64(own + j)] == best else TILE))
                    nearest[q], places[q] = best, pool.starts[t, at]
