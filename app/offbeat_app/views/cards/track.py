"""A route as it lies on the ground, with what was found along it. It needs no map tiles."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.results import Anomaly
from offbeat_app.data.traits import AUTO, traits
from offbeat_app.state.selection import Stretch
from offbeat_app.state.subject import Subject
from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.deferred import hv, hv_plot
from offbeat_app.views.pictures import Line, box_around, evenly, joined
from offbeat_app.views.plotting import movable
from offbeat_app.views.view import TabbedView
from offbeat_app.views.widgets.shell import Shell

_MOST_POINTS = 12_000
_MOST_STRETCHES = 60
_KM_A_DEGREE = 111.2
# How near a click must be to the route, as a share of the picture's width.
_REACH = 0.03


class TrackView(TabbedView):
    name = "track"
    slot = "graph"
    title = "Track"
    hint = (
        "The route, north up, darker where the timeline shows it. Findings are numbered, and "
        "troughs of the rule density are blue. Click the route to select that stretch."
    )

    def __init__(self, workspace: Workspace, shell: Shell) -> None:
        super().__init__(workspace, shell)
        self._plot = hv_plot.HoloViewsPlot(
            _elements(), self._tapped, movable("track"), to_scale=True, xaxis=None, yaxis=None
        )
        self.body = self._plot.pane
        self._ground: tuple[Floats | None, Floats] = None, np.empty((0, 2))
        self.watch(workspace.inputs, "subject", "listed")
        self.watch(workspace, "visible")
        self.watch(workspace.focusing, "result")
        self.watch(workspace.findings, "review")
        for job in workspace.detections.values():
            self.watch(job, "result")

    @staticmethod
    def is_offered(subject: Subject) -> bool:
        return subject.dataset.track is not None

    def draw(self) -> None:
        workspace, points = self.workspace, self._points()
        if np.isnan(points).all():
            self._plot.show()
            self.set_status("", empty="This file has no latitude and longitude.")
            return
        (method, anomalies), density = self._numbered(), workspace.methods.density.result
        colour, letter = theme.METHODS[method], traits(method).letter
        starts, ends = (np.array([getattr(a, e) for a in anomalies], int) for e in ("start", "end"))
        visible, focus = workspace.visible, workspace.focus
        lines = [
            Line(_along(points, [0], [len(points)]), theme.FAINT, 1.0),
            Line(_along(points, [visible.start], [visible.end]), theme.MUTED, 1.0),
            Line(_along(points, focus.starts, focus.ends), theme.SELECTED, 9.0, 0.6),
        ]
        if density is not None:
            lines.append(Line(_along(points, *density.evidence.rare), "#3fa3dd", 5.5, 0.9))
        lines.append(Line(_along(points, starts[1:], ends[1:]), colour, 1.4, 0.6))
        lines.append(Line(_along(points, starts[:1], ends[:1]), colour, 3.0))
        badges = [
            (*points[(a.start + a.end) // 2], f"{letter}{n + 1}") for n, a in enumerate(anomalies)
        ]
        box = box_around(points)
        self._plot.show(box, lines=hv_plot.paths(lines), badges=badges, ranks=badges)
        across = float(np.ptp(points[~np.isnan(points[:, 0])], axis=0).max())
        what = "anomalies" if letter else "findings"
        self.set_status(f"{across:,.1f} km across · {what} numbered, troughs in blue")

    def _numbered(self) -> tuple[str, Sequence[Anomaly]]:
        """The findings or, if there are none, the list on show."""
        workspace, review = self.workspace, self.workspace.findings.review
        if (review and review.clear) or traits(workspace.listed).gives_findings:
            return AUTO, review.anomalies[: review.clear] if review else []
        return workspace.listed, workspace.anomalies()

    def _points(self) -> Floats:
        """Kilometres east and north, on a plane that touches the earth at the track."""
        track = self.workspace.subject.dataset.track
        if track is None:
            return np.empty((0, 2))
        if self._ground[0] is not track:
            latitude, longitude = track[~np.isnan(track).any(axis=1)][0]
            east = ((track[:, 1] - longitude + 180) % 360 - 180) * np.cos(np.radians(latitude))
            self._ground = track, _KM_A_DEGREE * np.column_stack([east, track[:, 0] - latitude])
        return self._ground[1]

    def _tapped(self, x: float, y: float) -> None:
        workspace, figure = self.workspace, self._plot.figure
        distances = np.nan_to_num(np.hypot(*(self._points() - [x, y]).T), nan=np.inf)
        if len(distances) == 0:
            return
        near = distances < _REACH * (figure.x_range.end - figure.x_range.start)
        method, anomalies = self._numbered()
        for index, anomaly in enumerate(anomalies):
            if near[anomaly.start : anomaly.end].any():
                (
                    workspace.go.to_finding
                    if traits(method).gives_findings
                    else workspace.go.to_anomaly
                )(index)
                return
        if near.any():
            half = workspace.methods.window // 2
            middle = int(distances.argmin())
            workspace.selection = Stretch(max(0, middle - half), min(len(near), middle + half))
            workspace.zoom_around(workspace.selection)


def _along(points: Floats, starts: Ints | list[int], ends: Ints | list[int]) -> Floats:
    """The route over these stretches, thinned."""
    shown = evenly(len(starts), _MOST_STRETCHES)
    parts = (points[starts[i] : ends[i]] for i in shown)
    line = joined(part[evenly(len(part), _MOST_POINTS // len(shown))] for part in parts)
    return line.astype(np.float32) if len(line) else np.full((2, 2), np.nan)


def _elements() -> dict[str, Any]:
    return {
        "lines": hv_plot.line_layer(),
        "badges": hv.Points([], vdims=["rank"]).opts(
            backend="bokeh", size=18, fill_color=theme.INK, line_color="white"
        ),
        "ranks": hv.Labels([], vdims=["rank"]).opts(
            backend="bokeh", text_color="white", text_font_size="11px", text_font_style="bold"
        ),
    }
