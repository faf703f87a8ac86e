"""All traces over each other, with the learned windows and the anomalous stretches."""

import holoviews as hv
import numpy as np
from bokeh.palettes import interp_palette

from offbeat.slade.results import TraceDetection
from offbeat_app.data.wording import counted
from offbeat_app.state.traces import TraceState
from offbeat_app.views import theme
from offbeat_app.views.holoviews_plot import HoloViewsPlot, line_layer, paths
from offbeat_app.views.pictures import Line, crowd, joined, padded, trace
from offbeat_app.views.traces.common import TraceView, aligned, kind_colour

_MOST_HIGHLIGHTED = 150
_PIXELS = 760, 260


class Overlay(TraceView):
    name = slot = "overlay"
    title = "Traces"
    hint = (
        "Every trace, darker where many pass. Upright lines part the windows that were learned, "
        "and anomalous stretches are coloured by their kind. Click a trace to select it."
    )

    def __init__(self, page: TraceState) -> None:
        crowded = hv.Image(np.zeros((2, 2), np.uint8)).opts(
            backend="bokeh", cmap=interp_palette(["#ffffff", "#5f86ad"], 64), clim=(0, 255)
        )
        layers = {"crowd": crowded, "lines": line_layer()}
        self._plot = HoloViewsPlot(layers, self._tapped, aligned("overlay"))
        self.body = self._plot.pane
        self._crowd: tuple[TraceDetection, hv.Image] | None = None
        super().__init__(page)

    def draw(self, found: TraceDetection) -> str:
        length = found.traces.shape[1]
        bottom, top = padded(np.nanmin(found.traces), np.nanmax(found.traces))
        if self._crowd is None or self._crowd[0] is not found:
            image = crowd(found.traces, bottom, top, *_PIXELS)
            self._crowd = found, hv.Image(image, bounds=(0, bottom, length, top))
        edges = joined(np.array([[x, bottom], [x, top]]) for x in found.windows)
        lines = [Line(edges, theme.FAINT, 1.0, 0.7), *self._stretches(found)]
        note = (
            f"{counted(len(found.traces), 'trace')} in {counted(len(found.windows) - 1, 'window')}"
        )
        if (selected := self.page.selected) is not None and selected < len(found.traces):
            lines.append(Line(trace(found.traces[selected], 1500, False), theme.INK, 1.3))
            lines += self._stretches(found, only=selected)
            note += f" · {self.describe(selected)}"
        self._plot.show((0, length, bottom, top), crowd=self._crowd[1], lines=paths(lines))
        self.label_times(self._plot, length)
        return note

    def erase(self) -> None:
        self._plot.show()

    def _stretches(self, found: TraceDetection, only: int | None = None) -> list[Line]:
        """The anomalous stretches, one line for each kind; or those of one trace, heavier."""
        by_kind: dict[int | None, list[np.ndarray]] = {}
        verdicts = [v for v in found.anomalous if only in (None, v.trace)][:_MOST_HIGHLIGHTED]
        for verdict in verdicts:
            stretch = found.traces.shape[1] / len(self.traces.traces[verdict.trace])
            for segment in verdict.segments:
                start, end = int(segment.start * stretch), int(np.ceil(segment.end * stretch))
                points = trace(found.traces[verdict.trace, start:end], 160, False) + np.array(
                    [start, 0]
                )
                by_kind.setdefault(verdict.kind, []).append(points)
        look = (
            (3.0, 1.0) if only is not None else (1.3, 0.85 if self.page.selected is None else 0.6)
        )
        return [Line(joined(parts), kind_colour(kind), *look) for kind, parts in by_kind.items()]

    def _tapped(self, x: float, y: float) -> None:
        if (found := self.page.found) is not None and 0 <= x < found.traces.shape[1]:
            distances = np.nan_to_num(np.abs(found.traces[:, int(x)] - y), nan=np.inf)
            self.page.selected = int(distances.argmin())
