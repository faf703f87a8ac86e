"""A plot drawn through HoloViews, for the views behind tabs."""

import weakref
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend, without a notebook's set-up
import numpy as np
import panel as pn
from bokeh.models import Plot

from offbeat_app.views import theme
from offbeat_app.views.pictures import Box, Line
from offbeat_app.views.plotting import FramedPlot, OnTap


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


class HoloViewsPlot(FramedPlot):
    """`elements` are the layers, empty and styled. Their names are the keys for `show`."""

    def __init__(
        self,
        elements: Mapping[str, hv.Element],
        on_tap: OnTap | None = None,
        prepare: Callable[[Plot], None] = lambda figure: None,
        to_scale: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(on_tap, to_scale=to_scale)
        self._elements, self._prepare, self.is_built = elements, prepare, False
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
        """Replace all layers' data."""
        self._pipe.send(data)
        self.frame(box)

    def _layer(self, name: str, data: dict[str, Any]) -> hv.Element:
        empty = self._elements[name]
        if isinstance(content := data.get(name), hv.Image):  # which brings bounds of its own
            return empty.clone(content.data, bounds=content.bounds, xdensity=None, ydensity=None)
        return empty if content is None else empty.clone(content)

    def _adopt(self, plot: Any, element: hv.Element) -> None:
        if self.is_built and self.figure is plot.state:
            return
        figure, self.is_built = plot.state, True
        # Or else each update would set all borders anew, and lay the card out again.
        plot.param.border.allow_None = True
        plot.border = None
        figure.output_backend = "canvas"  # WebGL only pays off with far more glyphs
        self.adopt(figure)
        self._frame()
        self._prepare(figure)


def _weakly(method: Callable[..., None]) -> Callable[..., None]:
    """HoloViews keeps options in a global store, where a bound method would keep the tab alive."""
    reference = weakref.WeakMethod(method)
    return lambda *arguments: alive(*arguments) if (alive := reference()) else None
