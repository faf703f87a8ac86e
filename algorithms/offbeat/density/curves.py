"""Many density curves at a byte a point: scaling, their median, and a view at any zoom."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from offbeat.arrays import Floats, Ints
from offbeat.numerics.jit import kernel, vector_kernel
from offbeat.progress import chunks, in_parallel

Levels = NDArray[np.uint8]

FULL = 254
"""The level of a curve's maximum."""
MOST_CURVES = 255
"""The median counts them in a byte."""
# Above every level, so that a minimum passes over it.
_MISSING = 255
# The points whose levels are combined at a time; all curves' fit the first-level cache.
_BLOCK = 512


@dataclass(frozen=True, eq=False)
class Curves:
    levels: Levels
    """Shaped (curves, points), each row filled by `fill_levels`."""

    def median(self, rows: Ints) -> Floats:
        """The median of those curves, from 0 to 1, and NaN where data is missing."""
        median = np.empty(self.levels.shape[1])

        def fill(chunk: tuple[int, int]) -> None:
            _fill_median(self.levels, rows, median, *chunk)

        in_parallel("Combining curves", fill, chunks(len(median), 2**18))
        return median

    def lowest(self, start: int, end: int, cells: int) -> NDArray[np.float32]:
        """Each curve's minimum in equal cells, shaped (curves, cells); NaN if all is missing.

        A cell narrower than a point shows the point in which it begins.
        """
        borders = start + np.arange(cells + 1) * (end - start) // cells
        levels = _cell_minima(self.levels, self._block_minima, borders)
        return np.where(levels == _MISSING, np.nan, levels / FULL).astype(np.float32)

    @cached_property
    def _block_minima(self) -> Levels:
        borders = np.arange(0, self.levels.shape[1] + 1, _BLOCK)
        return _cell_minima(self.levels, np.empty((len(self.levels), 0), np.uint8), borders)


@vector_kernel
def fill_levels(curve: Floats, highest: float, levels: Levels) -> float:
    """Write the curve as a share of `highest`, and return its standard deviation.

    Zero stays zero, and nothing else becomes it (Gao et al. 2020, section 6.1.2). O(points).
    """
    total = square = count = 0.0
    gain = FULL / highest
    for i in range(len(curve)):
        known = curve[i] == curve[i]
        height = curve[i] if known else 0.0
        total += height
        square += height * height
        count += 1.0 if known else 0.0
        level = max(np.int32(height * gain + 0.5), np.int32(height > 0))
        levels[i] = level if known else _MISSING
    return float(np.sqrt(max(0.0, square / count - (total / count) ** 2)))


@kernel
def _fill_median(levels: Levels, rows: Ints, median: Floats, start: int, end: int) -> None:
    """Fill `median[start:end]` from up to `MOST_CURVES` `rows`, in O(rows) a point (section 6.1.3).

    The two middle levels are built bit by bit, by counting those below, which vectorises.
    """
    middle, below = np.empty(_BLOCK, np.uint8), np.empty(_BLOCK, np.uint8)
    for first in range(start, end, _BLOCK):
        part = median[first : min(end, first + _BLOCK)]
        for side in range(2):
            rank = (len(rows) - side) // 2
            for i in range(len(part)):
                middle[i] = 0
            for bit in range(7, -1, -1):
                for i in range(len(part)):
                    middle[i] += 1 << bit
                    below[i] = 0
                for row in rows:
                    curve = levels[row, first:]
                    for i in range(len(part)):
                        below[i] += curve[i] < middle[i]
                for i in range(len(part)):
                    middle[i] -= (below[i] > rank) << bit
            for i in range(len(part)):
                level = np.nan if middle[i] == _MISSING else middle[i]
                part[i] = (part[i] + level) / (2 * FULL) if side else level


@kernel
def _cell_minima(levels: Levels, blocks: Levels, borders: Ints) -> Levels:
    """The lowest level between `borders`, in O(block + width / block) a cell and curve.

    `blocks` holds the minimum of every whole block, or has no columns.
    """
    minima = np.empty((len(levels), len(borders) - 1), np.uint8)
    for row in range(len(levels)):
        for cell in range(len(borders) - 1):
            start, end = borders[cell], max(borders[cell + 1], borders[cell] + 1)
            first, last = -(-start // _BLOCK), min(end // _BLOCK, blocks.shape[1])
            if first < last:
                before = _least(levels[row, start : first * _BLOCK])
                after = _least(levels[row, last * _BLOCK : end])
                minima[row, cell] = min(before, _least(blocks[row, first:last]), after)
            else:
                minima[row, cell] = _least(levels[row, start:end])
    return minima


@kernel
def _least(levels: Levels) -> int:
    least = np.uint8(_MISSING)
    for i in range(len(levels)):
        least = min(least, levels[i])
    return int(least)
