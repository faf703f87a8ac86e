"""The timeline card: it keeps its three plots in step with the state and the visible range."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import panel as pn
import param
from bokeh import events
from bokeh.layouts import column
from markupsafe import Markup

from offbeat.arrays import Floats, Ints, runs
from offbeat.results import Anomaly
from offbeat_app.data.wording import counted, shortened
from offbeat_app.export.pictures.cells import Cells
from offbeat_app.export.pictures.expected import expected_in
from offbeat_app.export.results import backed, columns_of, vouched_for
from offbeat_app.state.selection import Stretch
from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.mailbox import hurry, soon
from offbeat_app.views.timeline.beside import Beside
from offbeat_app.views.timeline.lanes import Lanes
from offbeat_app.views.timeline.overview import Overview
from offbeat_app.views.timeline.series_plot import SeriesPlot
from offbeat_app.views.timeline.tip import Tip
from offbeat_app.views.timeline.viewport import DEFAULT_PIXELS, Viewport
from offbeat_app.views.view import View
from offbeat_app.views.widgets.part import key

_SHORTEST_SELECTION = 3
_MOST_NAMED = 5

_SHADES = Markup(
    '<span class="ob-key">rare<i class="ob-shades" style="background:linear-gradient(90deg, {})">'
    "</i>common</span>"
)
_EXPECTED = key(*theme.EXPECTED_KEY)
_SHADINGS = {"One grammar": "density", "Ensemble": "ensemble"}
_KEYS = {
    "findings": (theme.METHODS["auto"], "finding"),
    "gaps": (theme.GAP, "missing"),
    "normal": ("#b5ddd2", "normal"),
    "pinned": (theme.PINNED, "pinned"),
    **{verdict: (colour, verdict) for verdict, colour in theme.VERDICTS.items()},
    "labels": (theme.LABEL, "labelled"),
}


class Timeline(View):
    name = slot = "timeline"
    title = "Series"
    hint = (
        "The deeper the blue, the more grammar rules cover a point; faint stretches are rare. "
        "The green band is what Auto expects. "
        "Drag to select a stretch, scroll to zoom, drag the lanes to pan, double-click to see all."
    )

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._viewport = viewport = Viewport(self._redraw)
        self._plot, self._lanes = SeriesPlot(viewport.range), Lanes(viewport.range)
        self._beside, self._overview = Beside(viewport.range), Overview(viewport.range)
        figures = [part.figure for part in (self._plot, self._beside, self._lanes, self._overview)]
        self.body = pn.pane.Bokeh(column(figures, sizing_mode="stretch_both"), margin=0)
        self.tip = Tip(workspace, self._plot.figure, self._lanes.figure)
        self._shading = "density"
        self._keys: list[Markup] = []
        self._expected: object = None
        self._extent: tuple[object, ...] = ()
        self._arranged: tuple[object, ...] = ()

        series = self._plot.figure
        series.on_change("inner_width", viewport.resized)
        series.on_event(events.SelectionGeometry, lambda event: soon(self._brushed, event))
        series.on_event(events.Tap, lambda event: soon(self._tapped, event))
        for figure in figures:
            figure.on_event(events.DoubleTap, lambda: soon(workspace.zoom_to, None))

        workspace.inputs.param.watch(self._open, "subject")
        workspace.param.watch(self._zoom, "zoom")
        workspace.inputs.param.watch(self._arrange, "settings")
        workspace.inputs.param.watch(self._draw_anomalies, "listed")
        workspace.triage.param.watch(self._draw_bands, "marks")
        workspace.history.param.watch(self._draw_bands, "pinned")
        workspace.history.param.watch(partial(self._new_result, "pinned"), "pinned")
        workspace.tuning.param.watch(partial(self._new_result, "stability"), "stability")
        workspace.loading.param.watch(self._describe, "busy")
        workspace.focusing.param.watch(self._draw_focus, "result")
        workspace.detections["density"].param.watch(self._describe, ["busy", "error"])
        for method, job in workspace.detections.items():
            job.param.watch(partial(self._new_result, method), "result")
            job.param.watch(self._draw_provisional, "progress")
        self._open()

    def _open(self, *_: object) -> None:
        subject = self.workspace.subject
        axis, labels = subject.axis, subject.dataset.labels
        self._whole = Cells(axis, axis.left, axis.right, DEFAULT_PIXELS // 2)
        self._overview.draw_series(self._whole, subject.dataset.values)
        self._labels = runs(np.zeros(0, bool) if labels is None else labels)
        self._beside.arrange(subject.dataset.beside)
        self._plot.name_values(subject.dataset.unit)
        # Another column or preparation of the same rows is worth seeing at the same zoom.
        extent, self._extent = self._extent, (subject.fingerprint, axis.left, axis.right)
        if extent != self._extent:
            self._viewport.move_to(axis, Stretch(0, len(subject)))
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
        self._draw_bands()
        self._draw_shading()
        self._arrange(redraw=True)
        self._draw_anomalies()
        self._draw_focus()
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
        return lanes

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
        if lane == "auto":
            found = self.workspace.detection("auto")
            if (found and found.evidence.expected) is not self._expected:  # or only `top` is new
                self._draw_expected()
            self._draw_bands()
        if lane in (self.workspace.listed, "auto"):
            self._draw_anomalies()

    def _draw_lane(self, lane: str) -> None:
        if self.workspace.subject is not None:
            self._lanes.draw(lane, self._cells, self._scores().get(lane))

    def _draw_expected(self) -> None:
        found = self.workspace.detection("auto")
        self._expected = found and found.evidence.expected
        self._plot.draw_expected(self._cells, expected_in(self.workspace.subject.dataset, found))

    def _draw_bands(self, *_: object) -> None:
        subject, triage = self.workspace.subject, self.workspace.triage
        pinned = self.workspace.history.pinned
        bands = {
            **dict.fromkeys(("findings", "finding bars"), _edges(self._findings())),
            "gaps": subject.gaps,
            "normal": _edges([subject.normal] if subject.normal else []),
            "labels": self._labels,
            "pinned": _edges(pinned.found.anomalies if pinned else []),
        }
        for verdict in ("confirmed", "dismissed"):
            bands[verdict] = triage.stretches([m for m in triage.shown() if m.verdict == verdict])
        found, elsewhere = self.workspace.detection("auto"), []
        for anomaly, finding in (
            zip(vouched_for(found), found.evidence.findings, strict=False) if found else ()
        ):
            if subject.dataset.column not in (names := columns_of(subject.dataset, finding)):
                elsewhere.append(
                    (float(subject.axis.x[anomaly.end - 1]), f"in {shortened(names[0], 20)}")
                )
        self._plot.name_findings(self._cells, elsewhere[:_MOST_NAMED])
        for name, band in bands.items():
            self._plot.draw_band(name, self._cells, *band)
        self._keys = [
            key(*_KEYS[name]) for name, band in bands.items() if name in _KEYS and len(band[0])
        ]
        self._offer()

    def _offer(self) -> None:
        """The keys, and each button that has something to do."""
        workspace, tools = self.workspace, self.tools
        made = [_SHADES.format(", ".join(theme.DENSITY[::21]))]
        made += [_EXPECTED] * self._plot.shows_expected + self._keys
        made += [key(theme.WEAK, "not a clear finding")] * (theme.WEAK in self._colours())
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

    def _findings(self) -> list[Anomaly]:
        """Auto's clear ones, or its best so far."""
        job = self.workspace.detections["auto"]
        if job.result is None:
            return list(job.progress.provisional) if job.progress else []
        return vouched_for(job.result)

    def _draw_shading(self, *_: object) -> None:
        found = self.workspace.detection("density")
        shown = self.workspace.detection(self._shading) or found
        self._plot.draw_shading(self._cells, shown.evidence.relative if shown else None)
        self._plot.draw_band("rare", self._cells, *(found.evidence.rare if found else _edges([])))
        self._lanes.draw_threshold(found.parameters["density_threshold"] if found else None)

    def _draw_provisional(self, event: param.parameterized.Event) -> None:
        if any(progress and progress.provisional for progress in (event.old, event.new)):
            self._draw_bands()
            self._draw_anomalies()

    def _draw_anomalies(self, *_: object) -> None:
        anomalies, edges = self.workspace.anomalies(), self._viewport.edges
        self._plot.draw_anomalies(self._cells, anomalies, self._colours(), edges)
        self._mark_overview()
        self._offer()

    def _colours(self) -> list[str]:
        """One for each listed anomaly. Every series has discords, so only a finding's is bright."""
        workspace, colour = self.workspace, theme.METHODS[self.workspace.listed]
        sure = backed(workspace.anomalies(), workspace.subject.dataset, workspace.detection("auto"))
        return [colour if each and not workspace.provisional() else theme.WEAK for each in sure]

    def _draw_focus(self, *_: object) -> None:
        focus = self.workspace.focus
        self._plot.draw_focus(self._cells, focus, self._matches())
        self._offer()
        self._mark_overview()

    def _mark_overview(self) -> None:
        length = self.workspace.focus.match_length
        self._overview.draw_marks(
            self._whole, self.workspace.anomalies(), self._colours(), self._matches(), length
        )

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
        note += subject.axis.clock and f", {subject.axis.clock}"
        # The series itself is always worth seeing, so an error goes beside it and not over it.
        state = "busy" if job.busy or self.workspace.loading.busy else "ready"
        self.caption.show(state, job.error or note, notable=bool(job.error))

    def _brushed(self, event: events.SelectionGeometry) -> None:
        edges = sorted([event.geometry["x0"], event.geometry["x1"]])
        start, end = self.workspace.subject.axis.points(edges).tolist()
        if event.final and end - start >= _SHORTEST_SELECTION:
            self.workspace.selection = Stretch(start, end)

    def _tapped(self, event: events.Tap) -> None:
        if event.x is None:
            return
        reach = 10 * self._cells.width  # a badge may be wider than its anomaly
        if (badge := self._plot.badge_at(event.x, event.y, reach)) is not None:
            self.workspace.select_anomaly(badge)
            return
        for listed, select in [
            (self.workspace.anomalies(), self.workspace.select_anomaly),
            (self._findings(), self.workspace.select_finding),
        ]:
            for index, anomaly in enumerate(listed):
                left, right = self._cells.axis.extent(anomaly.start, anomaly.end)
                if left - reach <= event.x <= right + reach:
                    select(index)
                    return

    def _zoom_in(self) -> None:
        focus = self.workspace.focus
        if len(focus.starts):
            self.workspace.zoom_around(Stretch(int(focus.starts[0]), int(focus.ends[0])))

    def _deselect(self) -> None:
        self.workspace.selection = None


def _edges(stretches: Sequence[Stretch | Anomaly]) -> tuple[Ints, Ints]:
    starts, ends = [each.start for each in stretches], [each.end for each in stretches]
    return np.array(starts, np.int64), np.array(ends, np.int64)
