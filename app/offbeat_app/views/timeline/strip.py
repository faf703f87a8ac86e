"""A low plot of named bands that lines up under the series."""

from collections.abc import Sequence
from typing import Any

from bokeh.models import FixedTicker, PanTool, PlainText, Range1d, WheelZoomTool
from bokeh.plotting import figure

from offbeat_app.views import theme

BORDERS = {"min_border_left": 100, "min_border_right": 12, "min_border_top": 2}


def strip(x_range: Range1d, **options: Any) -> figure:
    layout = {"sizing_mode": "stretch_width", "min_border_bottom": 2, **BORDERS, **options}
    plot = figure(x_range=x_range, y_range=Range1d(0, 1), tools="", **layout)
    theme.style(plot)
    plot.yaxis.update(axis_line_color=None, major_tick_line_color=None, ticker=FixedTicker())
    pan = PanTool(dimensions="width")
    wheel = WheelZoomTool(dimensions="width", maintain_focus=False)
    plot.add_tools(pan, wheel)
    plot.toolbar.update(active_drag=pan, active_scroll=wheel)
    return plot


def name_bands(plot: figure, names: Sequence[str], heights: Sequence[float] = ()) -> list[float]:
    """Label a band for each name from the top down, and give their floors. Names are never TeX."""
    heights = heights or [1] * len(names)
    floors = [sum(heights[place + 1 :]) for place in range(len(names))]
    bands = zip(names, floors, heights, strict=True)
    labels = {floor + 0.45 * height: PlainText(name) for name, floor, height in bands}
    plot.yaxis[0].ticker.ticks = list(labels)
    plot.yaxis[0].major_label_overrides = labels
    plot.y_range.end = max(1, sum(heights))
    return floors
