"""From points and values to a picture's pixels, at a size that does not grow with the series."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats, Ints, runs
from offbeat_app.files.dataset import Dataset
from offbeat_app.files.ticks import Ticks, number_ticks, time_ticks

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
    """The points `start` to `end` across `width` pixels, by their times or else their rows."""

    def __init__(self, dataset: Dataset, start: int, end: int, width: int) -> None:
        self.start, self.end, self.width = start, end, width
        self.shown = slice(start, end)
        self._timed = dataset.times is not None
        if dataset.times is not None:
            places = (dataset.times[self.shown] - np.datetime64(0, "ms")) / np.timedelta64(1, "ms")
        else:
            rows = np.arange(start, end) if dataset.rows is None else dataset.rows[self.shown]
            places = rows.astype(np.float64)
        steps = np.diff(places)
        moving = steps[steps > 0]
        step = float(np.median(moving)) if len(moving) else 1.0
        self._low, self._high = float(places[0] - step / 2), float(places[-1] + step / 2)
        self._x = (places - self._low) * (width / (self._high - self._low))
        self._half_step = step / 2 * width / (self._high - self._low)
        # A line is not drawn across a hole in time that is wide enough to see.
        wide = max(4 * step, 2 * (self._high - self._low) / width)
        self._after_holes = np.flatnonzero(steps > wide) + 1

    def ticks(self) -> Ticks:
        low, high, most = self._low, self._high, max(3, self.width // _PIXELS_A_TICK)
        ticks = time_ticks(low, high, most) if self._timed else number_ticks(low, high, most, 1)
        return [(round((at - low) / (high - low) * self.width, 1), label) for at, label in ticks]

    def band(self, start: int, end: int) -> Band | None:
        """Where a stretch of points lies, never too thin to see; None if it is out of view."""
        first, last = max(start, self.start) - self.start, min(end, self.end) - 1 - self.start
        if first > last:
            return None
        width = max(2.0, float(self._x[last] - self._x[first]) + 2 * self._half_step)
        middle = float(self._x[first] + self._x[last]) / 2
        return Band(round(middle - width / 2, 1), round(width, 1))

    def flagged(self, flags: np.ndarray) -> list[Band]:
        """The runs of pixels that hold a flagged point."""
        starts, ends = runs(self._by_pixel(np.logical_or, flags[self.shown]))
        return [Band(*band) for band in zip(starts.tolist(), (ends - starts).tolist(), strict=True)]

    def shading(self, shares: Floats) -> list[tuple[Band, float]]:
        """Runs of pixels with their lowest share, so that a narrow dip stays in the picture."""
        lowest = np.nan_to_num(self._by_pixel(np.fmin, shares)).clip(0, 1)
        shades = np.round(lowest * _SHADES) / _SHADES
        edges = [0, *(np.flatnonzero(np.diff(shades)) + 1).tolist(), self.width]
        stretches = zip(edges, np.diff(edges).tolist(), strict=False)
        return [(Band(x, width), float(shades[x])) for x, width in stretches if shades[x]]

    def line(self, values: Floats, scale: Scale) -> str:
        """An SVG path through the lowest and highest value in each pixel, broken at gaps."""
        y = scale.y(np.where(np.isfinite(values), values, np.nan))
        x, breaks = self._x, self._after_holes
        if len(y) > 2 * self.width:
            heads = np.unique(self._heads[self._heads < len(y)])
            ends = np.column_stack([np.fmin.reduceat(y, heads), np.fmax.reduceat(y, heads)])
            # Each pair runs the way that the series does, or a slope would be drawn as a saw.
            falling = y[heads] > y[np.append(heads[1:], len(y)) - 1]
            ends[falling] = ends[falling, ::-1]
            x, y, breaks = x[heads].repeat(2), ends.ravel(), 2 * np.searchsorted(heads, breaks)
        x, y = np.insert(x, breaks, np.nan), np.insert(y, breaks, np.nan)
        parts = []
        for first, stop in zip(*runs(~np.isnan(y)), strict=True):
            pairs = zip(x[first:stop].tolist(), y[first:stop].tolist(), strict=True)
            # The closing step of no length gives a lone point its dot.
            parts.append("M" + " ".join(f"{a:.1f},{b:.1f}" for a, b in pairs) + "h0")
        return "".join(parts)

    @cached_property
    def _heads(self) -> Ints:
        """The first point in or after each pixel."""
        return np.searchsorted(self._x, np.arange(self.width))

    def _by_pixel(self, reduction: np.ufunc, values: np.ndarray) -> np.ndarray:
        """One value a pixel: that of the points which reach into it, and 0 inside a hole."""
        pixels = np.arange(self.width)
        heads = np.searchsorted(self._x + self._half_step, pixels).clip(max=len(values) - 1)
        reduced = reduction.reduceat(values, heads)
        in_hole = np.isin(heads, self._after_holes) & (
            self._x[heads] - self._half_step > pixels + 1
        )
        reduced[in_hole] = 0
        return reduced
