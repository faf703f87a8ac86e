"""A Bokeh plot whose layers are fixed, so that an update only swaps their data.

The first screen draws with this. `layers.py` does the same through HoloViews, which is slower to
load and to update.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import panel as pn
from bokeh import events
from bokeh.models import ColumnDataSource, PanTool, PlainText, Plot, Range1d, WheelZoomTool
from bokeh.plotting import figure

from offbeat_app.export.pictures.expected import Ribbon
from offbeat_app.views import theme
from offbeat_app.views.mailbox import soon
from offbeat_app.views.pictures import Box, Line

Columns = dict[str, Any]


class Sketch:
    def __init__(
        self, name: str, on_tap: Callable[[float, float], None] | None = None, **options: Any
    ) -> None:
        ranges = {"x_range": Range1d(0, 1), "y_range": Range1d(0, 1)}
        self.figure = figure(name=name, tools="", sizing_mode="stretch_both", **ranges, **options)
        theme.style(self.figure)
        self.pane = pn.pane.Bokeh(self.figure, margin=0, sizing_mode="stretch_both")
        self._sources: dict[str, ColumnDataSource] = {}
        self._box: Box = (0, 1, 0, 1)
        self._titles = ("", "")
        self.figure.on_event(events.DoubleTap, lambda: soon(self._frame))
        if on_tap is not None:
            self.figure.on_event(
                events.Tap, lambda tap: None if tap.x is None else soon(on_tap, tap.x, tap.y)
            )

    def source(self, layer: str, *columns: str) -> ColumnDataSource:
        self._sources[layer] = ColumnDataSource({column: [] for column in columns})
        return self._sources[layer]

    def add_lines(self, layer: str, **style: Any) -> None:
        """A layer for `lines`."""
        source = self.source(layer, "xs", "ys", "colour", "width", "alpha")
        look = {"line_color": "colour", "line_width": "width", "line_alpha": "alpha"}
        self.figure.multi_line(source=source, line_join="bevel", **look, **style)

    def add_ribbons(self, layer: str) -> None:
        """A layer for `ribbons`."""
        source = self.source(layer, "x", "y", "middle")
        self.figure.patch(source=source, **theme.EXPECTED_AREA)
        self.figure.line(y="middle", source=source, **theme.EXPECTED_MIDDLE)

    def add_labels(self, layer: str, **style: Any) -> None:
        """A layer for `labels`."""
        look = {
            "text_font": {"value": theme.FONT},
            "text_font_size": "12px",
            "text_color": "colour",
        }
        self.figure.text(source=self.source(layer, "x", "y", "text", "colour"), **look | style)

    def name_axes(self, across: str, up: str) -> None:
        if (across, up) != self._titles:
            self._titles = across, up
            for axis, title in zip(self.figure.axis, self._titles, strict=True):
                axis.axis_label = PlainText(title) if title else None

    def show(self, box: Box | None = None, **layers: Columns) -> None:
        """Replace all layers' data. The axes move only when `box` differs from the last one."""
        for layer, source in self._sources.items():
            if layer in layers:
                source.data = layers[layer]
            elif any(map(len, source.data.values())):
                source.data = {column: [] for column in source.data}
        if box is not None and box != self._box:
            self._box = box
            self._frame()

    def _frame(self) -> None:
        left, right, bottom, top = self._box
        self.figure.x_range.update(start=left, end=right)
        self.figure.y_range.update(start=bottom, end=top)


def lines(drawn: Sequence[Line]) -> Columns:
    return {
        "xs": [np.ascontiguousarray(line.points[:, 0], np.float32) for line in drawn],
        "ys": [np.ascontiguousarray(line.points[:, 1]) for line in drawn],
        **{name: [getattr(line, name) for line in drawn] for name in ("colour", "width", "alpha")},
    }


def ribbons(drawn: Sequence[Ribbon]) -> Columns:
    """As one shape, so that it is no darker where they overlap."""
    outlines = np.hstack([np.empty((3, 0)), *(each.outline() for each in drawn)])
    return dict(zip(("x", "y", "middle"), outlines, strict=True))


def labels(placed: Iterable[tuple[float, float, str, str]]) -> Columns:
    """Each is x, y, its text and its colour."""
    rows = list(placed)
    return {name: [row[at] for row in rows] for at, name in enumerate(("x", "y", "text", "colour"))}


def movable(name: str) -> Callable[[Plot], None]:
    """Prepares a figure to be dragged and zoomed."""

    def prepare(plot: Plot) -> None:
        pan, wheel = PanTool(), WheelZoomTool()
        plot.add_tools(pan, wheel)
        plot.toolbar.update(active_drag=pan, active_scroll=wheel)
        plot.update(name=name, min_border=4)

    return prepare
