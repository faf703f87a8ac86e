"""The sweep of one tile of the distance matrix, along its diagonals.

The covariance of two windows follows in O(1) from that of the two before them. A block of
diagonals advances a row at a time, so the inner loop has no chain of dependent steps and
vectorises. It only asks whether any pair is as near as the nearest known; few rows hold one, and
only those are gone through for indices. Away from edges and restarts, which is nearly everywhere,
normalised windows advance four rows at a time.
"""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.numerics.jit import inline_kernel, vector_kernel

# Diagonals that advance together; their arrays fit the first-level cache.
BLOCK = 512
# Rows in a stride. Their terms stay in registers, and a covariance is stored once for all of them.
_STRIDE = 4


class Terms(NamedTuple):
    """What the sweep needs of each window of one series."""

    values: Floats
    means: Floats
    changes: Floats
    """Half of the point that came in, less half of the one that went out."""
    residuals: Floats
    """The sum of those two points, each less its window's mean."""
    weights: Floats
    """What the centred window is multiplied by. NaN to pass it over."""
    biases: Floats
    """What it adds to every closeness: the less, the more energy it has."""
    restarts: Ints
    """The windows whose covariances must be computed afresh, in order, then the window count."""


class Nearest(NamedTuple):
    """The best match so far of each of a run of windows."""

    closeness: Floats
    """Rounded to a whole number, less a half: the least that would tie with it."""
    matches: Ints


class Tile(NamedTuple):
    """Query windows (rows) by diagonals, ends excluded. A row plus a diagonal is a column."""

    first_row: int
    end_row: int
    first_diagonal: int
    end_diagonal: int


@vector_kernel
def sweep(
    query: Terms, target: Terms, normalize: bool, tile: Tile, rows: Nearest, columns: Nearest
) -> None:
    """Improve `rows` and `columns`, which start at the tile's first row and first column.

    O(1) a pair, and O(window) for a pair that begins a diagonal or has a window that restarts.
    """
    window = len(query.values) - len(query.means) + 1
    first_column = max(0, tile.first_row + tile.first_diagonal)
    covariances, closeness = np.zeros(BLOCK), np.empty(BLOCK)
    for diagonal in range(tile.first_diagonal, tile.end_diagonal, BLOCK):
        width = min(BLOCK, tile.end_diagonal - diagonal)
        first_row = max(tile.first_row, 1 - diagonal - width)
        next_row = _first_from(query.restarts, first_row)
        next_column = _first_from(target.restarts, first_row + diagonal)
        row, end_row = first_row, min(tile.end_row, len(target.means) - diagonal)
        while row < end_row:
            corner = row + diagonal
            start, end = max(0, corner), min(len(target.means), corner + width)
            while target.restarts[next_column] < start:
                next_column += 1

            # The rows that can pass before a restart, or the last column, enters the block.
            clear = min(end_row, query.restarts[next_row]) - row
            clear = min(clear, target.restarts[next_column] - (corner + BLOCK - 1))
            if normalize and clear >= _STRIDE and row > first_row and end - start == BLOCK:
                part = Tile(row, row + clear - clear % _STRIDE, diagonal, diagonal + BLOCK)
                _stride(query, target, tile, part, covariances, rows, columns)
                row = part.end_row
                continue

            # A restart replaces the covariance; its window's terms are 0, so it then stays put.
            restarting = query.restarts[next_row] == row
            next_row += restarting
            change, residual = query.changes[row], query.residuals[row]
            if restarting or row == first_row:
                change = residual = 0.0
                for column in range(start, end):
                    covariances[column - corner] = _covariance(query, row, target, column, window)
            else:
                restart = next_column
                while target.restarts[restart] < end:
                    column = target.restarts[restart]
                    covariances[column - corner] = _covariance(query, row, target, column, window)
                    restart += 1

            # Unsigned indices need no check for negatives, which would stop vectorisation.
            lane, place = np.uint64(start - corner), np.uint64(start)
            slot, count = np.uint64(start - first_column), np.uint64(end - start)
            weight, bias, mean = query.weights[row], query.biases[row], query.means[row]
            best, promising = rows.closeness[row - tile.first_row], False
            # One loop each: a choice inside the loop would stay there.
            if normalize:
                for i in range(count):
                    step = (
                        change * target.residuals[place + i] + residual * target.changes[place + i]
                    )
                    covariances[lane + i] = covariance = covariances[lane + i] + step
                    close = covariance * weight * target.weights[place + i]
                    closeness[i] = close = close + (bias + target.biases[place + i])
                    promising |= close >= min(best, columns.closeness[slot + i])
            else:
                for i in range(count):
                    step = (
                        change * target.residuals[place + i] + residual * target.changes[place + i]
                    )
                    covariances[lane + i] = covariance = covariances[lane + i] + step
                    shift = mean - target.means[place + i]
                    close = 2 * covariance - window * shift * shift
                    closeness[i] = close = close + (bias + target.biases[place + i])
                    promising |= close >= min(best, columns.closeness[slot + i])

            if promising:
                for i in range(count):
                    close, column = closeness[i], start + int(np.int64(i))
                    if not close >= min(best, columns.closeness[slot + i]):
                        continue
                    if close >= best:
                        best = _offer(rows, row - tile.first_row, close, column)
                    if close >= columns.closeness[slot + i]:
                        _offer(columns, column - first_column, close, row)
            row += 1


@vector_kernel
def _stride(
    query: Terms,
    target: Terms,
    tile: Tile,
    part: Tile,
    covariances: Floats,
    rows: Nearest,
    columns: Nearest,
) -> None:
    """Sweep a part of the tile that is one block wide, whole strides tall, and has no restart.

    `covariances` come in as those of the row above, and go out as those of the last. O(1) a pair.
    A diagonal's four pairs are screened together: the closest against the lowest of their bars.
    The few diagonals that pass are walked again, pair by pair.
    """
    first_column = max(0, tile.first_row + tile.first_diagonal)
    left = part.first_row + part.first_diagonal
    bars, passed = np.empty(part.end_row - part.first_row + BLOCK - _STRIDE), np.empty(BLOCK)
    for i in range(len(bars)):
        bars[i] = _lowest_bar(target.weights, left + i, columns.closeness, left + i - first_column)

    for row in range(part.first_row, part.end_row, _STRIDE):
        corner, slot = row + part.first_diagonal, row - tile.first_row
        changes, residuals = _four(query.changes, row), _four(query.residuals, row)
        weights, biases = _four(query.weights, row), _four(query.biases, row)
        row_bar, count = _lowest_bar(query.weights, row, rows.closeness, slot), 0
        for lane in range(BLOCK):
            covariance = above = covariances[lane]
            closest = -np.inf
            for down in range(_STRIDE):
                # Unsigned, as in `sweep`.
                place = np.uint64(corner + lane + down)
                covariance += changes[down] * target.residuals[place]
                covariance += residuals[down] * target.changes[place]
                close = covariance * weights[down] * target.weights[place]
                close += biases[down] + target.biases[place]
                closest = close if close > closest else closest
            bar = bars[np.uint64(corner - left + lane)]
            promising = closest > (bar if bar < row_bar else row_bar)
            covariances[lane], passed[lane] = covariance, above if promising else np.nan
            count += promising

        lane = -1
        for _ in range(count):
            lane += 1
            while np.isnan(passed[np.uint64(lane)]):
                lane += 1
            covariance, start = passed[lane], corner + lane
            for down in range(_STRIDE):
                column = start + down
                covariance += changes[down] * target.residuals[column]
                covariance += residuals[down] * target.changes[column]
                close = covariance * weights[down] * target.weights[column]
                close += biases[down] + target.biases[column]
                if close >= rows.closeness[slot + down]:
                    _offer(rows, slot + down, close, column)
                if close >= columns.closeness[column - first_column]:
                    _offer(columns, column - first_column, close, row + down)
            bars[start - left] = _lowest_bar(
                target.weights, start, columns.closeness, start - first_column
            )


@inline_kernel
def _lowest_bar(weights: Floats, first: int, closeness: Floats, slot: int) -> float:
    """What a pair must beat to matter to any window in use of a stride, with room for rounding."""
    lowest = np.inf
    for down in range(_STRIDE):
        bar = closeness[np.uint64(slot + down)]
        in_use = not np.isnan(weights[np.uint64(first + down)])
        lowest = bar if in_use & (bar < lowest) else lowest
    return lowest - 1


@inline_kernel
def _four(values: Floats, first: int) -> tuple[float, float, float, float]:
    return values[first], values[first + 1], values[first + 2], values[first + 3]


@inline_kernel
def _offer(nearest: Nearest, slot: int, closeness: float, match: int) -> float:
    """Take a match that at least ties, unless the tie is with an earlier one."""
    rounded = np.floor(closeness + 0.5) - 0.5
    if rounded > nearest.closeness[slot] or match < nearest.matches[slot]:
        nearest.closeness[slot], nearest.matches[slot] = rounded, match
    return rounded


@inline_kernel
def _first_from(ordered: Ints, least: int) -> int:
    """The first position that holds at least `least`, or else the last."""
    low, high = 0, len(ordered) - 1
    while low < high:
        middle = (low + high) // 2
        if ordered[middle] < least:
            low = middle + 1
        else:
            high = middle
    return low


@inline_kernel
def _covariance(query: Terms, row: int, target: Terms, column: int, window: int) -> float:
    """The sum of products of two centred windows. O(window)."""
    query_mean, target_mean = query.means[row], target.means[column]
    total = 0.0
    for i in range(np.uint64(window)):
        centred = query.values[np.uint64(row) + i] - query_mean
        total += centred * (target.values[np.uint64(column) + i] - target_mean)
    return total
