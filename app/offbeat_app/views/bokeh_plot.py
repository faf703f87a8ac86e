"""A plot drawn with Bokeh itself, which the first screen needs: HoloViews is slower to load."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource, PlainText, Range1d
from bokeh.plotting import figure

from offbeat_app.export.pictures.expected import Ribbon
from offbeat_app.views import theme
from offbeat_app.views.pictures import Box, Line
from offbeat_app.views.plotting import FramedPlot, OnTap

Columns = dict[str, Any]


class BokehPlot(FramedPlot):
    def __init__(self, name: str, on_tap: OnTap | None = None, **options: Any) -> None:
        super().__init__(on_tap)
        ranges = {"x_range": Range1d(0, 1), "y_range": Range1d(0, 1)}
        self.adopt(figure(name=name, tools="", sizing_mode="stretch_both", **ranges, **options))
        self.pane = pn.pane.Bokeh(self.figure, margin=0, sizing_mode="stretch_both")
        self._sources: dict[str, ColumnDataSource] = {}
        self._titles = ("", "")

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
        """Replace all layers' data."""
        for layer, source in self._sources.items():
            if layer in layers:
                source.data = layers[layer]
            elif any(map(len, source.data.values())):
                source.data = {column: [] for column in source.data}
        self.frame(box)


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
