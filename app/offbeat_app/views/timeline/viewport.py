"""The timeline's visible range, which both the user and the server move."""

import itertools
import json
from collections.abc import Callable

import numpy as np
from bokeh.models import CustomJS, Range1d

from offbeat_app.data.axis import Axis
from offbeat_app.export.pictures.cells import Cells
from offbeat_app.state.selection import Stretch
from offbeat_app.views.mailbox import later

DEFAULT_PIXELS = 1100
# Drawn beyond each side, as a share of the visible width, so that a pan has something to show.
_MARGIN = 0.25
_REDRAW_MS = 20
_FEWEST_POINTS = 8

# Sent one by one, a start, an end and new limits would be clamped against each other. Only the
# browser knows for sure where the view is, so it repeats the rule of `grow`.
_MOVE = """
let { start, end, grows, ...limits } = JSON.parse(cb_obj.tags[0]);
if (grows) {
  const [left, right] = limits.bounds, slack = limits.min_interval / 16;
  ({ start, end } = cb_obj);
  if (end >= Math.min(right, cb_obj.bounds[1]) - slack) {
    start = start <= left + slack ? left : Math.max(left, right - (end - start));
    end = right;
  }
}
cb_obj.setv(limits, { silent: true });
cb_obj.setv({ start, end });
"""


class Viewport:
    def __init__(self, on_move: Callable[[], None]) -> None:
        self.range = Range1d(0, 1, name="visible")
        self.range.js_on_change("tags", CustomJS(code=_MOVE))
        for edge in ("start", "end"):
            self.range.on_change(edge, self._scrolled)
        self.edges = 0.0, 1.0
        self._on_move = on_move
        self.pixels = DEFAULT_PIXELS
        self._moves = itertools.count()  # so that a repeated move is a change too
        self._drawn: tuple[float, ...] = ()
        self._due = False
        self._axis: Axis | None = None

    def move_to(self, axis: Axis, stretch: Stretch) -> None:
        left, right = map(float, axis.extent(stretch.start, stretch.end))
        self._send(axis, left, right)

    def grow(self, axis: Axis) -> None:
        """A view at the right edge scrolls, one of everything widens, and any other stays."""
        (start, end), slack = self.edges, axis.step / 2
        if end >= min(axis.right, (self._axis or axis).right) - slack:
            is_whole = start <= axis.left + slack
            start = axis.left if is_whole else max(axis.left, axis.right - (end - start))
            end = axis.right
        self._send(axis, start, end, grows=True)

    def _send(self, axis: Axis, left: float, right: float, grows: bool = False) -> None:
        self.edges, self._axis = (left, right), axis
        wanted = {
            "start": left,
            "end": right,
            "bounds": (axis.left, axis.right),
            "min_interval": min(_FEWEST_POINTS * axis.step, axis.right - axis.left),
        }
        if self.range.document is None:
            self.range.update(**wanted)
        else:
            self.range.tags = [json.dumps(wanted | {"grows": grows}), next(self._moves)]

    def cells(self, axis: Axis) -> Cells:
        start, end = self.edges
        if not (start < end and start < axis.right and end > axis.left):  # left from other data
            start, end = axis.left, axis.right
        self._drawn = *self.edges, self.pixels
        left = max(axis.left, start - _MARGIN * (end - start))
        right = min(axis.right, end + _MARGIN * (end - start))
        return Cells(axis, left, right, max(1, round(self.pixels * (right - left) / (end - start))))

    def resized(self, attr: str, old: int, pixels: int) -> None:
        if pixels and not 0.85 < pixels / self.pixels < 1.2:
            self.pixels = pixels
            self._moved_soon()

    def _scrolled(self, attr: str, old: float, new: float) -> None:
        self.edges = self.range.start, self.range.end
        self._moved_soon()

    def _moved_soon(self) -> None:
        """A wheel or a drag changes the range many times a second; only the latest is drawn."""
        if not self._due:
            self._due = True
            later(_REDRAW_MS, self._moved)

    def _moved(self) -> None:
        self._due = False
        # Not every tool heeds the range's least interval.
        if (axis := self._axis) and 0 <= np.diff(self.edges) < 0.99 * min(
            _FEWEST_POINTS * axis.step, axis.right - axis.left
        ):
            last = min(
                len(axis.x),
                max(_FEWEST_POINTS, int(axis.points(np.mean(self.edges))) + _FEWEST_POINTS // 2),
            )
            self.move_to(axis, Stretch(max(0, last - _FEWEST_POINTS), last))
        if self._drawn != (*self.edges, self.pixels):
            self._on_move()
