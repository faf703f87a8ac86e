"""The timeline card: it keeps its three plots in step with the state and the visible range."""

import itertools
import json
from functools import partial

import numpy as np
import panel as pn
from bokeh import events
from bokeh.layouts import column
from bokeh.models import CustomJS, Range1d
from markupsafe import Markup

from offbeat.arrays import Ints, runs
from offbeat.results import Anomaly
from offbeat_app.files.spelling import counted
from offbeat_app.state.selection import Stretch
from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.mailbox import later, soon
from offbeat_app.views.timeline.beside import Beside
from offbeat_app.views.timeline.cells import Cells
from offbeat_app.views.timeline.lanes import Lanes
from offbeat_app.views.timeline.overview import Overview
from offbeat_app.views.timeline.series_plot import SeriesPlot
from offbeat_app.views.view import View
from offbeat_app.views.widgets.basics import Text, button, on_user_change, row

_DEFAULT_PIXELS = 1100
# Drawn beyond each side, as a share of the visible width, so that a pan has something to show.
_MARGIN = 0.25
_SHORTEST_SELECTION = 3
_REDRAW_MS = 20

# Sent one by one, a start, an end and new limits would be clamped against each other.
_MOVE_RANGE = """
const { start, end, ...limits } = JSON.parse(cb_obj.tags[0]);
cb_obj.setv(limits, { silent: true });
cb_obj.setv({ start, end });
"""

_SHADES = Markup(
    '<span class="key">rare<i class="shades" style="background:linear-gradient(90deg, {})"></i>'
    "common</span>"
)
_KEY = Markup('<span class="key"><i style="background:{}"></i>{}</span>')
_SHADINGS = {"One grammar": "density", "Ensemble": "ensemble"}
_KEYS = {
    "gaps": (theme.GAP, "missing"),
    "normal": ("#b5ddd2", "normal"),
    "labels": (theme.LABEL, "labelled"),
}


class Timeline(View):
    name = slot = "timeline"
    title = "Series"
    hint = (
        "The deeper the blue, the more grammar rules cover a point; pale stretches are rare. "
        "Drag to select a stretch, scroll to zoom, drag the lanes to pan, double-click to see all."
    )

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._range = Range1d(0, 1, name="visible")
        self._range.js_on_change("tags", CustomJS(code=_MOVE_RANGE))
        self._plot, self._lanes = SeriesPlot(self._range), Lanes(self._range)
        self._beside, self._overview = Beside(self._range), Overview(self._range)
        figures = [part.figure for part in (self._plot, self._beside, self._lanes, self._overview)]
        self._plot.figure.name = "series"
        self.body = pn.pane.Bokeh(column(figures, sizing_mode="stretch_both"), margin=0)
        self._legend = Text(align="center")
        self._shading = pn.widgets.RadioButtonGroup(
            options=_SHADINGS, description="Whose density shades the series.", **theme.widget()
        )
        on_user_change(self._shading, self._draw_shading)
        self.tools = row(
            self._legend,
            self._shading,
            button("Zoom in", "Show the selection with its context.", self._zoom_in),
            button("Show all", "Zoom out to the whole series.", partial(workspace.zoom_to, None)),
            button("Deselect", "Select nothing.", self._deselect),
        )
        self._pixels = _DEFAULT_PIXELS
        self._zooms = itertools.count()
        self._drawn: tuple[float, float, int] | None = None
        self._redraw_due = False
        self._extent: tuple[float, ...] = ()

        for edge in ("start", "end"):
            self._range.on_change(edge, lambda attr, old, new: self._scrolled())
        self._plot.figure.on_change("inner_width", lambda attr, old, new: self._resized(new))
        self._plot.figure.on_event(
            events.SelectionGeometry, lambda event: soon(self._brushed, event)
        )
        self._plot.figure.on_event(events.Tap, lambda event: soon(self._tapped, event))
        for figure in figures:
            figure.on_event(events.DoubleTap, lambda: soon(workspace.zoom_to, None))

        workspace.param.watch(self._open, "subject")
        workspace.param.watch(self._zoom, "zoom")
        workspace.param.watch(self._arrange, "settings")
        workspace.param.watch(self._draw_anomalies, "listed")
        workspace.loading.param.watch(self._describe, "busy")
        workspace.focusing.param.watch(self._draw_focus, "result")
        workspace.detections["density"].param.watch(self._describe, ["busy", "error"])
        for method, job in workspace.detections.items():
            job.param.watch(partial(self._new_result, method), "result")
        self._open()

    def _open(self, *_: object) -> None:
        subject = self.workspace.subject
        axis = subject.axis
        self._whole = Cells(axis, axis.left, axis.right, _DEFAULT_PIXELS // 2)
        self._overview.draw_series(self._whole, subject.dataset.values)
        labels, normal = subject.dataset.labels, [subject.normal] if subject.normal else []
        self._bands = {
            "gaps": subject.gaps,
            "normal": (np.array([n.start for n in normal]), np.array([n.end for n in normal])),
            "labels": runs(np.zeros(0, bool) if labels is None else labels),
        }
        self._legend.show(
            _SHADES.format(", ".join(theme.DENSITY[::21])),
            _KEY.format(theme.METHODS["density"], "below threshold"),
            *(_KEY.format(*_KEYS[name]) for name, band in self._bands.items() if len(band[0])),
        )
        self._methods: tuple[str, ...] | None = None
        self._beside.arrange(subject.dataset.beside)
        self._drawn = None
        # Another column or preparation of the same rows is worth seeing at the same zoom.
        extent, self._extent = self._extent, (id(subject.recipe.source), axis.left, axis.right)
        if extent == self._extent:
            self._redraw()
        else:
            self._zoom()
        self._arrange()
        self._describe()

    def _arrange(self, *_: object) -> None:
        if self._methods != self.workspace.settings.methods:
            self._methods = self.workspace.settings.methods
            self._shading.visible = "ensemble" in self._methods
            self._lanes.arrange(self._methods, self.workspace.subject.axis.timed)
            for method in self._methods:
                self._draw_lane(method)

    def _zoom(self, *_: object) -> None:
        subject = self.workspace.subject
        stretch = self.workspace.zoom or Stretch(0, len(subject))
        axis = subject.axis
        left, right = map(float, axis.extent(stretch.start, stretch.end))
        wanted = {
            "start": left,
            "end": right,
            "bounds": (axis.left, axis.right),
            "min_interval": min(8 * axis.step, right - left),
        }
        if self._range.document is None:
            self._range.update(**wanted)
        else:
            self._range.tags = [json.dumps(wanted), next(self._zooms)]  # a repeat must be a change
        self._visible = left, right
        self._redraw()

    def _scrolled(self) -> None:
        self._visible = self._range.start, self._range.end
        self._redraw_soon()

    def _resized(self, pixels: int) -> None:
        if pixels > 1.2 * self._pixels:
            self._pixels = pixels
            self._redraw_soon()

    def _redraw_soon(self) -> None:
        """A wheel or a drag changes the range many times a second; draw only the latest."""
        if not self._redraw_due:
            self._redraw_due = True
            later(_REDRAW_MS, self._redraw)

    def _redraw(self) -> None:
        self._redraw_due = False
        subject, (start, end) = self.workspace.subject, self._visible
        if subject is None or end <= start or self._drawn == (start, end, self._pixels):
            return
        self._drawn = start, end, self._pixels
        left = max(subject.axis.left, start - _MARGIN * (end - start))
        right = min(subject.axis.right, end + _MARGIN * (end - start))
        if right <= left:
            return
        count = max(1, round(self._pixels * (right - left) / (end - start)))
        self._cells = Cells(subject.axis, left, right, count)
        self._plot.draw_series(self._cells, subject.dataset.values)
        self._plot.fit_height(start, end)
        self._beside.draw(self._cells, subject.dataset.beside)
        for name, band in self._bands.items():
            self._plot.draw_band(name, self._cells, *band)
        self._draw_shading()
        for method in self.workspace.settings.methods:
            self._draw_lane(method)
        self._draw_anomalies()
        self._draw_focus()
        first, last = subject.axis.points([start, end]).tolist()
        self.workspace.visible = Stretch(min(first, len(subject) - 1), max(last, first + 1))

    def _new_result(self, method: str, *_: object) -> None:
        if found := self.workspace.detection(method):
            self._lanes.measure(method, found.scores)
        self._draw_lane(method)
        if method in _SHADINGS.values():
            self._draw_shading()
        if method == self.workspace.listed:
            self._draw_anomalies()

    def _draw_lane(self, method: str) -> None:
        found = self.workspace.detection(method)
        self._lanes.draw(method, self._cells, found.scores if found else None)

    def _draw_shading(self, *_: object) -> None:
        found = self.workspace.detection("density")
        shown = self.workspace.detection(self._shading.value) or found
        self._plot.draw_shading(self._cells, shown.evidence.relative if shown else None)
        rare = found.evidence.rare if found else runs(np.zeros(0, bool))
        self._plot.draw_band("rare", self._cells, *rare)

    def _draw_anomalies(self, *_: object) -> None:
        colour = theme.METHODS[self.workspace.listed]
        self._plot.draw_anomalies(self._cells, self._anomalies(), colour)
        self._mark_overview()

    def _draw_focus(self, *_: object) -> None:
        focus = self.workspace.focus
        self._plot.draw_focus(self._cells, focus, self._matches())
        self._mark_overview()

    def _mark_overview(self) -> None:
        focus, colour = self.workspace.focus, theme.METHODS[self.workspace.listed]
        length = int(focus.ends[0] - focus.starts[0]) if focus.matches else 0
        self._overview.draw_marks(self._whole, self._anomalies(), colour, self._matches(), length)

    def _anomalies(self) -> list[Anomaly]:
        found = self.workspace.detection(self.workspace.listed)
        return found.anomalies if found else []

    def _matches(self) -> Ints:
        """Where the selection's matches start; nowhere, if they lie in another file."""
        subject = self.workspace.subject
        starts = np.array([match.start for match in self.workspace.focus.matches], np.int64)
        if subject.reference is None:
            return starts
        return starts + subject.normal.start if subject.normal else starts[:0]

    def _describe(self, *_: object) -> None:
        subject, job = self.workspace.subject, self.workspace.detections["density"]
        note = f"{subject.dataset.column}, {counted(len(subject), 'point')}"
        note += ", times in UTC" if subject.dataset.utc else ""
        # The series itself is always worth seeing, so an error goes beside it and not over it.
        self.caption.status = {
            "note": job.error or f"{note} · drag to select, scroll to zoom",
            "notable": bool(job.error),
            "state": "busy" if job.busy or self.workspace.loading.busy else "ready",
            "message": "",
        }

    def _brushed(self, event: events.SelectionGeometry) -> None:
        edges = sorted([event.geometry["x0"], event.geometry["x1"]])
        start, end = self.workspace.subject.axis.points(edges).tolist()
        if event.final and end - start >= _SHORTEST_SELECTION:
            self.workspace.selection = Stretch(start, end)

    def _tapped(self, event: events.Tap) -> None:
        if event.x is None:
            return
        reach = 10 * self._cells.width  # a badge may be wider than its anomaly
        for index, anomaly in enumerate(self._anomalies()):
            left, right = self._cells.axis.extent(anomaly.start, anomaly.end)
            if left - reach <= event.x <= right + reach:
                self.workspace.select_anomaly(index)
                return

    def _zoom_in(self) -> None:
        focus = self.workspace.focus
        if len(focus.starts):
            self.workspace.zoom_around(Stretch(int(focus.starts[0]), int(focus.ends[0])))

    def _deselect(self) -> None:
        self.workspace.selection = None
