"""Each trace's score in each window."""

import holoviews as hv
import numpy as np
from bokeh.palettes import interp_palette

from offbeat.arrays import Ints
from offbeat.slade.results import TraceDetection
from offbeat_app.state.traces import TraceState
from offbeat_app.views import theme
from offbeat_app.views.holoviews_plot import HoloViewsPlot, line_layer, paths
from offbeat_app.views.pictures import Line, evenly
from offbeat_app.views.traces.common import TraceView, aligned

_COLUMNS, _MOST_ROWS = 760, 150
# Scores up to the threshold, which is 1, stay cool. The colours end at this many times it.
_HOTTEST = 4
_COLOURS = [
    *interp_palette(["#ffffff", "#c9dcee"], 16),
    *interp_palette(["#f6b26b", theme.ANOMALY, "#6b1d00"], 16 * (_HOTTEST - 1)),
]


class HeatMap(TraceView):
    name = slot = "heat"
    title = "Scores"
    hint = "One row a trace, in order of arrival. Warm colours are over the threshold. Click a row."

    def __init__(self, page: TraceState) -> None:
        scores = hv.Image(np.zeros((2, 2), np.uint8)).opts(
            backend="bokeh", cmap=_COLOURS, clim=(0, 255)
        )
        layers = {"scores": scores, "lines": line_layer()}
        self._plot = HoloViewsPlot(layers, self._tapped, aligned("heat"), ylabel="trace")
        self.body = self._plot.pane
        super().__init__(page)

    def draw(self, found: TraceDetection) -> str:
        count, length = found.traces.shape
        # A row of pixels shows the highest of its traces, so that no anomaly falls between two.
        rows = np.fmax.reduceat(found.scores, _row_starts(count), axis=0)
        windows = np.searchsorted(found.windows, evenly(length, _COLUMNS), side="right") - 1
        heat = np.nan_to_num(rows[::-1, windows]).clip(0, _HOTTEST) * (255 / _HOTTEST)
        layers = {"scores": hv.Image(heat.astype(np.uint8), bounds=(0, -0.5, length, count - 0.5))}
        if (selected := self.page.selected) is not None and selected < count:
            reach = max(0.5, len(self.traces.traces) / 120)
            x, y = [0, length, length, 0, 0], selected + reach * np.array([-1, -1, 1, 1, -1])
            layers["lines"] = paths([Line(np.column_stack([x, y]), theme.INK, 1.2)])
        self._plot.show((0, length, -0.5, len(self.traces.traces) - 0.5), **layers)
        self.label_times(self._plot, length)
        return "trace × window · warm is over the threshold"

    def erase(self) -> None:
        self._plot.show()

    def _tapped(self, x: float, y: float) -> None:
        found = self.page.found
        if found is None or not 0 <= round(y) < len(found.traces):
            return
        # Rows may be thinner than a finger, so the hottest of those nearby is taken.
        reach = len(self.traces.traces) // 100
        near = np.arange(max(0, round(y) - reach), min(len(found.traces), round(y) + reach + 1))
        window = np.searchsorted(found.windows[1:-1], x, side="right")
        self.page.selected = int(near[np.nan_to_num(found.scores[near, window]).argmax()])


def _row_starts(count: int) -> Ints:
    rows = min(count, _MOST_ROWS)
    return np.arange(rows) * count // rows
