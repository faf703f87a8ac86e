"""From points and values to a picture's pixels, at a size that does not grow with the series."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from offbeat.arrays import Floats, runs
from offbeat.auto import evidence
from offbeat_app.data.axis import Axis
from offbeat_app.export.pictures.cells import Cells
from offbeat_app.export.pictures.ticks import Ticks, number_ticks, time_ticks

_PIXELS_A_TICK = 110
_SHADES = 16


class Band(NamedTuple):
    x: float
    width: float


class Scale(NamedTuple):
    """Values from `low` to `high`, drawn upward over `height` pixels."""

    low: float
    high: float
    height: float

    @classmethod
    def around(cls, values: Floats, height: float) -> "Scale":
        known = values[np.isfinite(values)]
        low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
        margin = (high / 20 - low / 20) or abs(high) / 20 or 1.0
        most = float(np.finfo(np.float64).max)
        return cls(max(low - margin, -most), min(high + margin, most), height)

    def y(self, values: Floats) -> Floats:
        # Halves, whose differences cannot overflow.
        return self.height * ((self.high / 2 - values / 2) / (self.high / 2 - self.low / 2))

    def ticks(self, most: int) -> Ticks:
        ticks = number_ticks(self.low, self.high, most)
        return [(round(float(self.y(np.array(value))), 1), label) for value, label in ticks]


class Canvas:
    """The points `start` to `end` across `width` pixels. Values are given for all points."""

    def __init__(self, axis: Axis, start: int, end: int, width: int) -> None:
        self.start, self.end, self.width = start, end, width
        left, right = map(float, axis.extent(start, end))
        self._cells = Cells(axis, left, right, width)

    def ticks(self) -> Ticks:
        cells, most = self._cells, max(3, self.width // _PIXELS_A_TICK)
        ticks_of = (
            time_ticks
            if cells.axis.timed
            else partial(number_ticks, finest=min(1, cells.axis.step))
        )
        ticks = ticks_of(cells.left, cells.right, most)
        return [(round(self._x(at), 1), label) for at, label in ticks]

    def band(self, start: int, end: int) -> Band | None:
        """Where a stretch of points lies, never too thin to see; None if it is out of view."""
        if (start := max(start, self.start)) >= (end := min(end, self.end)):
            return None
        left, right = (self._x(float(x)) for x in self._cells.axis.extent(start, end))
        width = max(2.0, right - left)
        return Band(round((left + right - width) / 2, 1), round(width, 1))

    def flagged(self, flags: np.ndarray) -> list[Band]:
        """The runs of pixels that hold a flagged point."""
        starts, ends = runs(self._cells.highest(flags.astype(np.float64)) > 0)
        return [Band(*band) for band in zip(starts.tolist(), (ends - starts).tolist(), strict=True)]

    def shading(self, shares: Floats) -> list[tuple[Band, float]]:
        """Runs of pixels with their lowest share, so that a narrow dip stays in the picture."""
        shades = np.round(np.nan_to_num(self._cells.lowest(shares)).clip(0, 1) * _SHADES) / _SHADES
        edges = [0, *(np.flatnonzero(np.diff(shades)) + 1).tolist(), self.width]
        stretches = zip(edges, np.diff(edges).tolist(), strict=False)
        return [(Band(x, width), float(shades[x])) for x, width in stretches if shades[x]]

    def line(self, values: Floats, scale: Scale) -> str:
        """An SVG path through the lowest and highest value in each pixel, broken at gaps."""
        return self._path(*self._cells.line(values), scale)

    def ribbon(self, band: evidence.Band, scale: Scale) -> tuple[str, str]:
        """SVG paths around the band and along its middle."""
        x, y, middle = self._cells.ribbon(band).within(scale.low, scale.high).outline()
        inside = x.clip(self._cells.left, self._cells.right)  # or the outline would break there
        return self._path(inside, y, scale), self._path(x, middle, scale)

    def _path(self, x: Floats, y: Floats, scale: Scale) -> str:
        x, y, parts = self._x(x).round(6), scale.y(y), []
        for first, stop in zip(*runs(np.isfinite(y) & (x >= 0) & (x <= self.width)), strict=True):
            pairs = zip(x[first:stop].tolist(), y[first:stop].tolist(), strict=True)
            # The closing step of no length gives a lone point its dot.
            parts.append("M" + " ".join(f"{a:.1f},{b:.1f}" for a, b in pairs) + "h0")
        return "".join(parts)

    def _x(self, places: Any) -> Any:
        return (places - self._cells.left) / self._cells.width
