"""What every plot in a card has: a frame that is set from the data, and clicks."""

from collections.abc import Callable

from bokeh import events
from bokeh.models import PanTool, Plot, WheelZoomTool

from offbeat_app.views import theme
from offbeat_app.views.mailbox import soon
from offbeat_app.views.pictures import Box

OnTap = Callable[[float, float], None]


class FramedPlot:
    """A plot whose layers are fixed, so that an update only swaps their data."""

    figure: Plot

    def __init__(self, on_tap: OnTap | None, *, to_scale: bool = False) -> None:
        """With `to_scale`, a unit is as long upward as across."""
        self._on_tap, self._to_scale = on_tap, to_scale
        self._box: Box = (0, 1, 0, 1)
        self.pixels = {"inner_width": 1, "inner_height": 1}
        self.on_resize: Callable[[], None] = self._frame if to_scale else lambda: None

    def adopt(self, figure: Plot) -> None:
        self.figure = figure
        theme.style(figure)
        figure.on_event(events.DoubleTap, lambda: soon(self._frame))
        figure.on_event(events.Tap, self._tapped)
        for side in self.pixels:
            figure.on_change(side, self._resized)

    def frame(self, box: Box | None) -> None:
        """The axes move only when `box` differs from the last one."""
        if box is not None and box != self._box:
            self._box = box
            self._frame()

    def _frame(self) -> None:
        left, right, bottom, top = self._box
        if self._to_scale:
            width, height = self.pixels.values()
            unit = max((right - left) / width, (top - bottom) / height) / 2
            x, y = (left + right) / 2, (bottom + top) / 2
            left, right = x - unit * width, x + unit * width
            bottom, top = y - unit * height, y + unit * height
        if hasattr(self, "figure"):  # HoloViews makes it only when the card is first shown
            self.figure.x_range.update(start=left, end=right)
            self.figure.y_range.update(start=bottom, end=top)

    def _resized(self, side: str, old: int, new: int) -> None:
        self.pixels[side] = max(1, new)
        soon(self.on_resize)

    def _tapped(self, event: events.Tap) -> None:
        if self._on_tap is not None and event.x is not None and event.y is not None:
            soon(self._on_tap, event.x, event.y)


def movable(name: str) -> Callable[[Plot], None]:
    """Prepares a figure to be dragged and zoomed."""

    def prepare(plot: Plot) -> None:
        pan, wheel = PanTool(), WheelZoomTool()
        plot.add_tools(pan, wheel)
        plot.toolbar.update(active_drag=pan, active_scroll=wheel)
        plot.update(name=name, min_border=4)

    return prepare
