"""A HoloViews plot whose layers are fixed, so that an update only swaps their data."""

import weakref
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend, without a notebook's set-up
import numpy as np
import panel as pn
from bokeh import events
from bokeh.models import Plot

from offbeat_app.views import theme
from offbeat_app.views.mailbox import soon
from offbeat_app.views.pictures import Box, Line


def line_layer() -> hv.Contours:
    """A layer for `paths`. It starts with an unseen line: HoloViews cannot style none."""
    unseen = Line(np.full((2, 2), np.nan), theme.INK, 1.0)
    return hv.Contours(paths([unseen]), vdims=["colour", "width", "alpha"]).opts(
        backend="bokeh", color="colour", line_width="width", alpha="alpha", line_join="bevel"
    )


def paths(lines: Iterable[Line]) -> list[dict[str, Any]]:
    return [
        {"x": points[:, 0], "y": points[:, 1], "colour": colour, "width": width, "alpha": alpha}
        for points, colour, width, alpha in lines
    ]


class Layers:
    """`elements` are the layers, empty and styled. Their names are the keys for `show`."""

    def __init__(
        self,
        elements: Mapping[str, hv.Element],
        on_tap: Callable[[float, float], None] | None = None,
        prepare: Callable[[Plot], None] = lambda figure: None,
        to_scale: bool = False,
        **options: Any,
    ) -> None:
        """With `to_scale`, a unit is as long upward as across."""
        self._to_scale, self._shape = to_scale, {"inner_width": 1, "inner_height": 1}
        self._elements, self._on_tap, self._prepare = elements, on_tap, prepare
        self._box: Box = (0, 1, 0, 1)
        self.figure: Plot | None = None
        self._pipe = hv.streams.Pipe(data={})
        layers = [
            hv.DynamicMap(partial(self._layer, name), streams=[self._pipe]) for name in elements
        ]
        defaults = {"responsive": True, "default_tools": [], "xlabel": "", "ylabel": ""}
        plot = hv.Overlay(layers).collate() if len(layers) > 1 else layers[0]
        plot = plot.opts(
            backend="bokeh",
            hooks=[_weakly(self._adopt)],
            # Ranges are set here, but a lone layer of rectangles cannot be built without its own.
            apply_ranges=all(isinstance(each, hv.Rectangles) for each in elements.values()),
            show_legend=False,
            shared_axes=False,
            **defaults | options,
        )
        self.pane = pn.pane.HoloViews(
            plot, backend="bokeh", sizing_mode="stretch_both", margin=0, linked_axes=False
        )

    def show(self, box: Box | None = None, **data: Any) -> None:
        """Replace all layers' data. The axes move only when `box` differs from the last one."""
        self._pipe.send(data)
        if box is not None and box != self._box:
            self._box = box
            self.frame()

    def frame(self) -> None:
        if self.figure is not None:
            left, right, bottom, top = self._box
            if self._to_scale:
                width, height = self._shape.values()
                unit = max((right - left) / width, (top - bottom) / height) / 2
                x, y = (left + right) / 2, (bottom + top) / 2
                left, right = x - unit * width, x + unit * width
                bottom, top = y - unit * height, y + unit * height
            self.figure.x_range.update(start=left, end=right)
            self.figure.y_range.update(start=bottom, end=top)

    def _layer(self, name: str, data: dict[str, Any]) -> hv.Element:
        empty = self._elements[name]
        if isinstance(content := data.get(name), hv.Image):  # which brings bounds of its own
            return empty.clone(content.data, bounds=content.bounds, xdensity=None, ydensity=None)
        return empty if content is None else empty.clone(content)

    def _adopt(self, plot: Any, element: hv.Element) -> None:
        if self.figure is plot.state:
            return
        self.figure = figure = plot.state
        # Or else each update would set all borders anew, and lay the card out again.
        plot.param.border.allow_None = True
        plot.border = None
        figure.output_backend = "canvas"  # WebGL only pays off with far more glyphs
        theme.style(figure)
        self.frame()
        figure.on_event(events.DoubleTap, self.frame)
        if self._on_tap is not None:
            figure.on_event(events.Tap, self._tapped)
        for side in self._shape if self._to_scale else ():
            figure.on_change(side, self._resized)
        self._prepare(figure)

    def _resized(self, attr: str, old: int, new: int) -> None:
        self._shape[attr] = max(1, new)
        soon(self.frame)

    def _tapped(self, event: events.Tap) -> None:
        if self._on_tap is not None and event.x is not None and event.y is not None:
            soon(self._on_tap, event.x, event.y)


def _weakly(method: Callable[..., None]) -> Callable[..., None]:
    """HoloViews keeps options in a global store, where a bound method would keep the tab alive."""
    reference = weakref.WeakMethod(method)
    return lambda *arguments: alive(*arguments) if (alive := reference()) else None
