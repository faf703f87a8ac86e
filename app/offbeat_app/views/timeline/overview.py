"""The whole series in a strip, with the visible range as a handle."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import ColumnDataSource, Range1d, RangeTool
from bokeh.plotting import figure

from offbeat.arrays import Floats, Ints
from offbeat.results import Anomaly
from offbeat_app.export.pictures.cells import Cells
from offbeat_app.views import theme
from offbeat_app.views.timeline.strip import BORDERS


class Overview:
    def __init__(self, x_range: Range1d) -> None:
        self.figure = plot = figure(
            x_range=Range1d(0, 1),
            y_range=Range1d(-0.1, 1.1),
            x_axis_location=None,
            y_axis_location=None,
            tools="",
            height=30,
            sizing_mode="stretch_width",
            **BORDERS,
            min_border_bottom=5,
        )
        theme.style(plot)
        plot.background_fill_color = "#f4f6f9"
        self._outline = ColumnDataSource({"x": [], "low": [], "high": []})
        self._marks = ColumnDataSource({"left": [], "right": [], "colour": []}, name="overview")
        plot.varea("x", "low", "high", source=self._outline, color=theme.GAP)
        plot.quad("left", "right", 1.1, -0.1, source=self._marks, color="colour", alpha=0.6)
        handle = RangeTool(x_range=x_range, start_gesture="pan")
        handle.overlay.update(
            fill_color=theme.NORMAL,
            fill_alpha=0.08,
            line_color=theme.NORMAL,
            line_dash="solid",
            line_width=1.5,
        )
        plot.add_tools(handle)

    def draw_series(self, cells: Cells, values: Floats) -> None:
        low, high = cells.lowest(values), cells.highest(values)
        bottom = np.fmin.reduce(low)
        span = np.fmax.reduce(high) - bottom or 1
        self.figure.x_range.update(start=cells.left, end=cells.right)
        self._outline.data = {
            "x": cells.centres,
            "low": np.nan_to_num((low - bottom) / span - 0.02),
            "high": np.nan_to_num((high - bottom) / span + 0.02),
        }

    def draw_marks(
        self,
        cells: Cells,
        anomalies: Sequence[Anomaly],
        colours: list[str],
        matches: Ints,
        length: int,
    ) -> None:
        """Mark the anomalies, and the selection's matches, which often lie out of sight."""
        starts = np.array([*(anomaly.start for anomaly in anomalies), *matches], np.int64)
        ends = np.array([*(anomaly.end for anomaly in anomalies), *(matches + length)], np.int64)
        left, right = cells.axis.extent(starts, ends)
        colours = colours + [theme.MATCH] * len(matches)
        self._marks.data = {"left": left.tolist(), "right": right.tolist(), "colour": colours}
