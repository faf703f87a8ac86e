"""The rule density curve, and a thin lane of scores for each other method, over the x axis."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.models import (
    ColumnDataSource,
    DatetimeAxis,
    DatetimeTickFormatter,
    NoOverlap,
    NumeralTickFormatter,
    Range1d,
)

from offbeat.arrays import Floats
from offbeat.catalogue import DETECTORS
from offbeat_app.data.axis import Axis
from offbeat_app.data.traits import DENSITY
from offbeat_app.export.pictures.cells import Cells
from offbeat_app.views import theme
from offbeat_app.views.timeline.strip import name_bands, strip

# The title and colour of each lane that can be shown.
_LANES = {
    **{method: (detector.title, theme.METHODS[method]) for method, detector in DETECTORS.items()},
    "pinned": ("Pinned", theme.PINNED),
    "stability": ("Stability", theme.STABILITY),
}
_AXIS_HEIGHT = 24
_LANE_HEIGHT = 15
_LABEL_PIXELS = 125
# The density curve is this many lanes high, and shows up to this much of its usual value.
_DENSITY_LANES, _DENSEST = 2, 1.8


class Lanes:
    def __init__(self, x_range: Range1d) -> None:
        self.figure = plot = strip(x_range, min_border_bottom=_AXIS_HEIGHT)
        self._rows = plot.xaxis[0]
        self._rows.formatter = NumeralTickFormatter(format="0,0")
        self._rows.ticker.min_interval = 1
        self._times = DatetimeAxis(
            formatter=_time_formatter(), major_label_policy=NoOverlap(), visible=False
        )
        plot.add_layout(self._times, "below")
        theme.style_axis(self._times)

        self._areas = {
            method: plot.varea(
                "x",
                "floor",
                "y",
                source=ColumnDataSource(_empty(), name=f"lane-{method}"),
                color=colour,
                alpha=0.18 if method == DENSITY else 0.85,
            )
            for method, (_, colour) in _LANES.items()
        }
        curve = self._areas[DENSITY].data_source
        plot.line(
            "x",
            "y",
            source=curve,
            color=theme.TROUGH,
            line_width=1.2,
            line_join="bevel",
        )
        self._threshold = ColumnDataSource({"y": []}, name="threshold")
        plot.hspan("y", source=self._threshold, line_color=theme.ANOMALY, line_dash="dashed")
        self._floors: dict[str, float] = {}
        self._scales: dict[str, tuple[Floats, float, float]] = {}

    def arrange(self, methods: Sequence[str], axis: Axis) -> None:
        """Give these methods a lane each, from the top down."""
        self._rows.visible, self._times.visible = not axis.timed, axis.timed
        self._rows.formatter.format = "0,0.[000000]" if axis.elapsed else "0,0"
        self._rows.ticker.min_interval = 0 if axis.elapsed else 1
        heights = [_DENSITY_LANES if method == DENSITY else 1 for method in methods]
        floors = name_bands(self.figure, [_LANES[method][0] for method in methods], heights)
        self._floors = dict(zip(methods, floors, strict=True))
        for lane in self._areas.keys() - self._floors.keys():
            self._erase(lane)
        self.figure.height = _AXIS_HEIGHT + _LANE_HEIGHT * max(1, sum(heights))

    def fit_width(self, pixels: int) -> None:
        # Three times may come down to one, which Bokeh labels with its year alone.
        for axis, fewest in (self._rows, 3), (self._times, 4):
            axis.ticker.desired_num_ticks = max(fewest, pixels // _LABEL_PIXELS)

    def draw_threshold(self, threshold: float | None) -> None:
        shown = threshold is not None and DENSITY in self._floors
        heights = [self._floors[DENSITY] + 0.1 + _rise(threshold or 0)] if shown else []
        if heights != self._threshold.data["y"]:
            self._threshold.data = {"y": heights}

    def draw(self, lane: str, cells: Cells, scores: Floats | None) -> None:
        if scores is None or lane not in self._floors:
            self._erase(lane)
            return
        if lane not in self._scales or self._scales[lane][0] is not scores:
            self._scales[lane] = (
                scores,
                *((0.0, 1.0) if lane in ("stability", DENSITY) else _scale(scores)),
            )
        _, low, span = self._scales[lane]
        if lane == DENSITY:  # whose score is how far the curve dips under 1
            unscored = np.isnan(density := 1 - cells.highest(scores))
            heights = 0.1 + _rise(np.nan_to_num(density))
            # A line along the floor would pass for a trough. The ends stay, to close the area.
            heights[1:-1][unscored[:-2] & unscored[1:-1] & unscored[2:]] = np.nan
        else:
            heights = 0.04 + 0.86 * np.nan_to_num((cells.highest(scores) - low) / span).clip(0, 1)
        # The floor is data too: Bokeh fails when a glyph and its data's length change together.
        floor = np.full(len(heights), self._floors[lane], np.int8)
        columns = {"x": cells.centres, "floor": floor, "y": (floor + heights).astype(np.float32)}
        source = self._areas[lane].data_source
        if all(np.array_equal(source.data[name], columns[name]) for name in ("x", "floor")):
            source.data.update(y=columns["y"])
        else:
            source.data = columns

    def _erase(self, lane: str) -> None:
        if self._scales.pop(lane, None):
            self._areas[lane].data_source.data = _empty()


def _rise(density: Any) -> Any:
    return np.minimum(density / _DENSEST, 1) * (_DENSITY_LANES - 0.15)


def _empty() -> dict[str, list[float]]:
    return {"x": [], "floor": [], "y": []}


def _scale(scores: Floats) -> tuple[float, float]:
    """The floor and span of the whole of the scores, so that zooming does not inflate them."""
    sample = scores[:: len(scores) // 5000 + 1]
    sample = sample[np.isfinite(sample)]
    low = float(np.percentile(sample, 10)) if len(sample) else 0.0
    return low, float(np.fmax.reduce(scores)) - low or 1.0


def _time_formatter() -> DatetimeTickFormatter:
    return DatetimeTickFormatter(
        milliseconds="%M:%S.%3N",
        seconds="%H:%M:%S",
        minsec="%H:%M:%S",
        minutes="%d %b %H:%M",
        hourmin="%d %b %H:%M",
        hours="%d %b %H:%M",
        days="%d %b %Y",
        months="%b %Y",
        boundary_scaling=False,
    )
