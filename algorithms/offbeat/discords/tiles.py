"""Cutting the distance matrix into tiles, and sweeping them in threads."""

import threading
from collections.abc import Iterator
from itertools import islice

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.discords.sweep import BLOCK, Nearest, Terms, Tile, sweep
from offbeat.progress import in_parallel, report, reporting_to, thread_count

_TASK = "Comparing all windows"
# Pairs in a tile: about a hundredth of a second.
_TILE_PAIRS = 2**25
# Every diagonal of a tile begins at a cost of one window, so a tile is many windows tall.
_WINDOWS_TALL, _FEWEST_ROWS, _MOST_ROWS = 32, 2**12, 2**17
# Tiles that each thread gets between two reports.
_BATCH = 24


def nearest_matches(query: Terms, target: Terms, normalize: bool, exclusion: int) -> Nearest:
    """Each query window's best match in the target. With an exclusion, the two are one series.

    A tile starts from the best matches known, which saves time but cannot change the outcome:
    closeness and then index put the candidates in one order, whichever tile comes first.
    """
    rows, columns = len(query.means), len(target.means)
    found = _unmatched(rows, -np.inf)
    # Within one series, a pair serves both its windows. A reference's windows need no matches.
    mirrored = found if exclusion else _unmatched(columns, np.inf)
    lock = threading.Lock()

    def work(tile: Tile) -> int:
        first_column = max(0, tile.first_row + tile.first_diagonal)
        shared = (
            _part(found, tile.first_row, tile.end_row),
            _part(mirrored, first_column, tile.end_row + tile.end_diagonal),
        )
        with lock:
            own = [Nearest(part.closeness.copy(), part.matches.copy()) for part in shared]
        sweep(query, target, normalize, tile, own[0], own[1])
        with lock:
            for part, improved in zip(shared, own, strict=True):
                keep_nearer(part, *improved)
        return _pairs(tile, columns)

    whole = Tile(0, rows, exclusion or 1 - rows, columns)
    tiles = _tiles(whole, columns, window=len(query.values) - rows + 1)
    done, total = 0, _pairs(whole, columns)
    report(_TASK, 0.0)
    # Batches keep memory linear, though the number of tiles is quadratic.
    while batch := list(islice(tiles, _BATCH * thread_count())):
        with reporting_to(lambda _: None):
            done += sum(in_parallel(_TASK, work, batch))
        report(_TASK, done / total)
    return found


def keep_nearer(nearest: Nearest, closeness: Floats, matches: Ints) -> None:
    """Take each of `matches` that is closer, or as close and earlier."""
    tied = (closeness == nearest.closeness) & (matches < nearest.matches)
    better = (closeness > nearest.closeness) | tied
    np.copyto(nearest.closeness, closeness, where=better)
    np.copyto(nearest.matches, matches, where=better)


def _unmatched(count: int, closeness: float) -> Nearest:
    return Nearest(np.full(count, closeness), np.full(count, -1, np.int64))


def _part(nearest: Nearest, start: int, end: int) -> Nearest:
    return Nearest(nearest.closeness[start:end], nearest.matches[start:end])


def _tiles(whole: Tile, columns: int, window: int) -> Iterator[Tile]:
    """The tiles that hold any pair. Within one series, the near diagonals come first."""
    height = min(max(_FEWEST_ROWS, _WINDOWS_TALL * window), _MOST_ROWS)
    width = BLOCK * max(1, _TILE_PAIRS // (height * BLOCK))
    for diagonal in range(whole.first_diagonal, whole.end_diagonal, width):
        end_diagonal = min(diagonal + width, whole.end_diagonal)
        end_row = min(whole.end_row, columns - diagonal)
        for row in range(max(0, 1 - end_diagonal), end_row, height):
            yield Tile(row, min(row + height, end_row), diagonal, end_diagonal)


def _pairs(tile: Tile, columns: int) -> int:
    """How many of the tile's cells lie inside the matrix."""

    def left_of(diagonal: int) -> int:
        first, end = tile.first_row + diagonal, tile.end_row + diagonal
        beyond = _triangle(end - columns) - _triangle(first - columns)
        return _triangle(end) - _triangle(first) - beyond

    return left_of(tile.end_diagonal) - left_of(tile.first_diagonal)


def _triangle(count: int) -> int:
    """`sum(range(count))`, in O(1)."""
    return max(0, count) * (count - 1) // 2
