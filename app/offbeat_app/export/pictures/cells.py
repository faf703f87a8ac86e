"""Reducing a range of the series to what a screen can show."""

import numpy as np
from numpy.typing import NDArray

from offbeat.arrays import Floats, Ints
from offbeat.auto.evidence import Band
from offbeat_app.data.axis import Axis
from offbeat_app.export.pictures.expected import Ribbon

# A ribbon that is jagged at every pixel takes longer to paint than all else in its plot.
_RIBBON_CELLS = 4


class Cells:
    """The range from `left` to `right`, cut into cells about a pixel wide.

    Cells keep extremes, never averages, so that one wild point or a narrow dip stays visible.
    """

    def __init__(self, axis: Axis, left: float, right: float, count: int) -> None:
        self.axis, self.left, self.right = axis, left, right
        self.width = (right - left) / count
        edges = np.linspace(left, right, count + 1)
        self.centres = edges[:-1] + self.width / 2
        # One point beyond each side, so that the line runs out of the picture.
        first, last = axis.points([left, right])
        self._shown = slice(max(0, first - 1), min(len(axis.x), last + 1))
        self._x = axis.x[self._shown]
        starts = np.searchsorted(self._x, edges[:-1] - axis.step / 2)
        self._starts = starts.clip(max=len(self._x) - 1)
        self._in_hole = self._x[self._starts] - edges[1:] > axis.hole
        self._exact = len(self._x) <= 2 * count

    def lowest(self, values: Floats) -> NDArray[np.float32]:
        """One value a cell; NaN where there is no data."""
        return self._per_cell(np.fmin, values)

    def highest(self, values: Floats) -> NDArray[np.float32]:
        return self._per_cell(np.fmax, values)

    def line(self, values: Floats) -> tuple[Floats, Floats]:
        """Every point if they are few, or else each cell's extremes. NaN breaks the line."""
        x, y = self._x, values[self._shown]
        if not self._exact:
            x, y = extremes(x, y, np.unique(self._starts))
        x, y = self._broken_at_holes(x, y)
        return x, y

    def ribbon(self, band: Band) -> Ribbon:
        """As `line`: each few cells reach from their lowest `low` to their highest `high`."""
        if self._exact:
            return Ribbon(*self._broken_at_holes(*Ribbon.of(self._x, band, self._shown, None)))
        coarse = Ribbon.of(self._x, band, self._shown, np.unique(self._starts[::_RIBBON_CELLS]))
        return Ribbon(*self._broken_at_holes(*coarse, cells=_RIBBON_CELLS))

    def spans(self, starts: Ints, ends: Ints) -> tuple[Floats, Floats]:
        """The edges of the stretches in range, each at least two cells wide.

        When there are too many to tell apart, those that touch are joined.
        """
        left, right = self.axis.extent(starts, ends)
        shown = (right > self.left) & (left < self.right)
        left, right = left[shown], right[shown]
        widen = np.maximum(0, self.width - (right - left) / 2)
        left, right = left - widen, right + widen
        if len(left) > len(self.centres) // 8:
            order = left.argsort()
            left, right = left[order], np.maximum.accumulate(right[order])
            apart = left[1:] > right[:-1]
            left, right = left[np.append(True, apart)], right[np.append(apart, True)]
        return left, right

    def _broken_at_holes(self, x: Floats, *ys: Floats, cells: int = 1) -> list[Floats]:
        holes = np.flatnonzero(np.diff(x) > max(self.axis.hole, 2 * cells * self.width)) + 1
        return [np.insert(x, holes, x[holes]), *(np.insert(y, holes, np.nan) for y in ys)]

    def _per_cell(self, extreme: np.ufunc, values: Floats) -> NDArray[np.float32]:
        cells = extreme.reduceat(values[self._shown], self._starts)
        cells[self._in_hole] = np.nan
        return cells.clip(-1e38, 1e38).astype(np.float32)


def extremes(x: Floats, y: Floats, starts: Ints) -> tuple[Floats, Floats]:
    """A line cut down to the lowest and highest value of each piece, in the order of its slope."""
    lasts = np.append(starts[1:], len(y)) - 1
    low, high = np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts)
    rising = y[starts] <= y[lasts]
    ordered = np.column_stack([np.where(rising, low, high), np.where(rising, high, low)])
    return np.column_stack([x[starts], x[lasts]]).ravel(), ordered.ravel()


def spaced(places: Floats, gap: float, low: float, high: float) -> Floats:
    """Those in sight, moved just enough to lie a gap apart, and clear of the edges."""
    order = np.argsort(places)
    order = order[(places[order] >= low) & (places[order] <= high)]
    room = gap * np.arange(len(order))
    own = places[order] - room
    even = (np.maximum.accumulate(own) + np.minimum.accumulate(own[::-1])[::-1]) / 2
    moved = places.copy()
    moved[order] = even.clip(low + gap / 2, max(low, high - gap * (len(order) - 0.5))) + room
    return moved
