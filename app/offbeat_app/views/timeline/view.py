"""The timeline card: it keeps its three plots in step with the state and the visible range."""

import time
from functools import partial

import numpy as np
import panel as pn
import param
from bokeh import events
from bokeh.layouts import column
from markupsafe import Markup

from offbeat.arrays import Floats
from offbeat_app.data.traits import DENSITY, traits
from offbeat_app.data.wording import counted
from offbeat_app.export.pictures.cells import Cells
from offbeat_app.export.pictures.expected import expected_in
from offbeat_app.state.selection import Selection, Stretch
from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.mailbox import hurry, soon
from offbeat_app.views.timeline.annotations import Annotations
from offbeat_app.views.timeline.beside import Beside
from offbeat_app.views.timeline.lanes import Lanes
from offbeat_app.views.timeline.overview import Overview
from offbeat_app.views.timeline.series_plot import SeriesPlot
from offbeat_app.views.timeline.tip import Tip
from offbeat_app.views.timeline.viewport import DEFAULT_PIXELS, Viewport
from offbeat_app.views.view import View
from offbeat_app.views.watching import watch
from offbeat_app.views.widgets.part import key

_SHORTEST_SELECTION = 3
_DOUBLE_CLICK_SECONDS = 0.8
_SHADES = Markup(
    '<span class="ob-key">rare<i class="ob-shades" style="background:linear-gradient(90deg, {})">'
    "</i>common</span>"
)
_EXPECTED = key(*theme.EXPECTED_KEY)
_SHADINGS = {"One grammar": DENSITY, "Ensemble": "ensemble"}


class Timeline(View):
    name = slot = "timeline"
    title = "Series"
    hint = (
        "The deeper the blue, the more grammar rules cover a point; faint stretches are rare. "
        "The green band is what Auto expects. "
        "Click to select a window, or drag to select a stretch. Scroll to zoom, drag the lanes to "
        "pan, and double-click to see all."
    )

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._viewport = viewport = Viewport(self._redraw)
        self._plot, self._lanes = SeriesPlot(viewport.range), Lanes(viewport.range)
        self._beside, self._overview = Beside(viewport.range), Overview(viewport.range)
        figures = [part.figure for part in (self._plot, self._beside, self._lanes, self._overview)]
        self.body = pn.pane.Bokeh(column(figures, sizing_mode="stretch_both"), margin=0)
        self.tip = Tip(workspace, self._plot.figure, self._lanes.figure)
        self._shading = DENSITY
        self._notes = Annotations(workspace, self._plot, self._overview)
        self._expected: object = None
        self._before_tap: tuple[float, Selection | None] = -np.inf, None
        self._extent: tuple[object, ...] = ()
        self._arranged: tuple[object, ...] = ()

        series = self._plot.figure
        series.on_change("inner_width", viewport.resized)
        series.on_event(events.SelectionGeometry, lambda event: soon(self._brushed, event))
        series.on_event(events.Tap, lambda event: soon(self._tapped, event.x, event.y))
        for strip in (self._beside.figure, self._lanes.figure):
            strip.on_event(events.Tap, lambda event: soon(self._tapped, event.x, None))
        for figure in figures:
            figure.on_event(events.DoubleTap, lambda: soon(self._tapped_twice))

        watch(workspace.inputs, self._open, "subject")
        watch(workspace, self._zoom, "zoom")
        watch(workspace.inputs, self._arrange, "settings")
        watch(workspace.inputs, self._draw_discords, "listed")
        watch(workspace.findings, self._draw_findings, "review")
        watch(workspace.triage, self._draw_findings, "marks")
        watch(workspace.search.job, self._draw_findings, "result")
        watch(workspace.history, self._draw_findings, "pinned")
        watch(workspace.history, partial(self._new_result, "pinned"), "pinned")
        watch(workspace.tuning, partial(self._new_result, "stability"), "stability")
        watch(workspace.loading, self._describe, "busy")
        watch(workspace.focusing, self._draw_focus, "result")
        watch(workspace.previewing, self._draw_focus, "result")
        watch(workspace.methods.density, self._describe, "busy", "error")
        for method, job in workspace.detections.items():
            watch(job, partial(self._new_result, method), "result")
            watch(job, self._draw_provisional, "progress")
        self._open()

    def _open(self, *_: object) -> None:
        subject = self.workspace.subject
        axis = subject.axis
        whole = Cells(axis, axis.left, axis.right, DEFAULT_PIXELS // 2)
        self._overview.draw_series(whole, subject.dataset.values)
        self._notes.open(whole)
        self._beside.arrange(subject.dataset.beside)
        self._plot.name_values(subject.dataset.unit)
        # Another column or preparation of the same rows is worth seeing at the same zoom.
        extent, self._extent = self._extent, (subject.fingerprint, axis.left, axis.right)
        if self.workspace.inputs.incoming.has_grown:
            self._viewport.grow(axis)
        elif extent != self._extent:
            self._viewport.move_to(axis, self.workspace.zoom or Stretch(0, len(subject)))
        self._redraw()
        self._describe()

    def _zoom(self, *_: object) -> None:
        subject = self.workspace.subject
        self._viewport.move_to(subject.axis, self.workspace.zoom or Stretch(0, len(subject)))
        self._redraw()

    def _redraw(self) -> None:
        subject = self.workspace.subject
        self._cells = self._viewport.cells(subject.axis)
        self._plot.draw_series(self._cells, subject.dataset.values)
        self._plot.fit_height(*self._viewport.edges)
        self._lanes.fit_width(self._viewport.pixels)
        self._beside.draw(self._cells, subject.dataset.beside)
        self._draw_expected()
        self._notes.move(self._cells, self._viewport.edges)
        self._draw_shading()
        self._arrange(redraw=True)
        first, last = subject.axis.points(self._viewport.edges).tolist()
        first = min(first, len(subject) - 1)
        self.workspace.visible = Stretch(first, max(last, first + 1))
        self._offer()

    def _scores(self) -> dict[str, Floats | None]:
        """The lanes to show, with their scores if they have any yet."""
        workspace, found = self.workspace, self.workspace.results()
        lanes = {m: found[m].scores if m in found else None for m in workspace.settings.methods}
        if workspace.history.pinned:
            lanes["pinned"] = workspace.history.pinned.found.scores
        if workspace.tuning.stability is not None:
            lanes["stability"] = workspace.tuning.stability
        count = len(workspace.subject)
        return {lane: _of_length(scores, count) for lane, scores in lanes.items()}

    def _arrange(self, *_: object, redraw: bool = False) -> None:
        lanes, axis = self._scores(), self.workspace.subject.axis
        if self._arranged != (*lanes, axis.timed, axis.elapsed):
            self._arranged, redraw = (*lanes, axis.timed, axis.elapsed), True
            self._lanes.arrange(list(lanes), axis)
            self._draw_shading()
            self._offer()
        for lane, scores in lanes.items() if redraw else ():
            self._lanes.draw(lane, self._cells, scores)

    def _new_result(self, lane: str, *_: object) -> None:
        self._arrange()
        if lane in _SHADINGS.values():  # the shading goes ahead of all else, even its own lane
            self._draw_shading()
            hurry()
            soon(self._draw_lane, lane)
        else:
            self._draw_lane(lane)
        if traits(lane).gives_findings:
            found = self.workspace.answer
            if (found and found.evidence.expected) is not self._expected:  # or only `top` is new
                self._draw_expected()
        elif lane == self.workspace.listed:
            self._draw_discords()

    def _draw_lane(self, lane: str) -> None:
        if self.workspace.subject is not None:
            self._lanes.draw(lane, self._cells, self._scores().get(lane))

    def _draw_expected(self) -> None:
        found = self.workspace.answer
        self._expected = found and found.evidence.expected
        self._plot.draw_expected(self._cells, expected_in(self.workspace.subject.dataset, found))

    def _draw_findings(self, *_: object) -> None:
        self._notes.draw_findings()
        self._offer()

    def _draw_discords(self, *_: object) -> None:
        self._notes.draw_discords()
        self._offer()

    def _draw_focus(self, *_: object) -> None:
        self._notes.draw_focus()
        self._offer()

    def _offer(self) -> None:
        """The keys, and each button that has something to do."""
        workspace, tools, made = self.workspace, self.tools, []
        self.key.show(
            _SHADES.format(", ".join(theme.DENSITY[::21])),
            _EXPECTED if self._plot.shows_expected else None,
            *self._notes.keys(),
        )
        if "ensemble" in workspace.settings.methods:
            hint = "Whose density shades the series."
            made.append(tools.switch("Shading", hint, _SHADINGS, self._shading, self._shade_by))
        if workspace.visible != Stretch(0, len(workspace.subject)):
            made.append(
                tools.button(
                    "Show all", "Zoom out to the whole series.", partial(workspace.zoom_to, None)
                )
            )
        if workspace.selection is not None:
            made.append(
                tools.button("Zoom in", "Show the selection with its context.", self._zoom_in)
            )
            made.append(tools.button("Deselect", "Select nothing (Esc).", self._deselect))
        tools.show(*made)

    def _shade_by(self, method: str) -> None:
        self._shading = method
        self._draw_shading()
        self._offer()

    def _draw_shading(self, *_: object) -> None:
        found = self.workspace.methods.density.result
        shown = self.workspace.detection(self._shading) or found
        self._plot.draw_shading(self._cells, shown.evidence.relative if shown else None)
        self._notes.draw_troughs()
        self._lanes.draw_threshold(found.parameters["density_threshold"] if found else None)

    def _draw_provisional(self, event: param.parameterized.Event) -> None:
        if any(progress and progress.provisional for progress in (event.old, event.new)):
            self._draw_findings()
            self._draw_discords()

    def _describe(self, *_: object) -> None:
        subject, job = self.workspace.subject, self.workspace.methods.density
        note = f"{subject.dataset.column}, {counted(len(subject), 'point')}"
        note += subject.axis.clock and f", {subject.axis.clock}"
        # The series itself is always worth seeing, so an error goes beside it and not over it.
        state = "busy" if job.busy or self.workspace.loading.busy else "ready"
        self.caption.show(state, job.error or note, notable=bool(job.error))

    def _brushed(self, event: events.SelectionGeometry) -> None:
        edges = sorted([event.geometry["x0"], event.geometry["x1"]])
        start, end = self.workspace.subject.axis.points(edges).tolist()
        if event.final and end - start >= _SHORTEST_SELECTION:
            self.workspace.selection = Stretch(start, end)

    def _tapped(self, x: float | None, y: float | None) -> None:
        if x is not None:
            self._before_tap = time.monotonic(), self.workspace.selection
            self._notes.select_at(x, y)

    def _tapped_twice(self) -> None:
        """The first click of the two was not meant to select."""
        when, selection = self._before_tap
        if time.monotonic() - when < _DOUBLE_CLICK_SECONDS:
            self.workspace.selection = selection
        self.workspace.zoom_to(None)

    def _zoom_in(self) -> None:
        focus = self.workspace.focus
        if len(focus.starts):
            self.workspace.zoom_around(Stretch(int(focus.starts[0]), int(focus.ends[0])))

    def _deselect(self) -> None:
        self.workspace.selection = None


def _of_length(scores: Floats | None, count: int) -> Floats | None:
    """What was pinned or swept stays while the series grows."""
    if scores is None or len(scores) == count:
        return scores
    return np.pad(scores[:count], (0, max(0, count - len(scores))), constant_values=np.nan)
