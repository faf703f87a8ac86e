"""The whole series in a strip, with the visible range as a handle."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import ColumnDataSource, Range1d, RangeTool
from bokeh.plotting import figure

from offbeat.arrays import Floats
from offbeat_app.export.pictures.cells import Cells
from offbeat_app.views import theme
from offbeat_app.views.timeline.series_plot import Badge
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

    def draw_marks(self, cells: Cells, badges: Sequence[Badge]) -> None:
        """What is marked on the series often lies out of sight."""
        left, right = cells.axis.extent(
            [each.start for each in badges], [each.end for each in badges]
        )
        marks = {
            "left": left.tolist(),
            "right": right.tolist(),
            "colour": [b.colour for b in badges],
        }
        if marks != self._marks.data:
            self._marks.data = marks
