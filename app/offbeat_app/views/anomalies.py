"""The ranked list of anomalies."""

from collections.abc import Iterator
from typing import Any

from offbeat.results import Detection
from offbeat_app.files.spelling import counted
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.view import View
from offbeat_app.views.widgets.grid import Column, Grid


class Anomalies(View):
    name = "anomalies"
    title = "Discords"
    hint = "The stretches that are furthest from anything else in the series. Click one to see it."

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.body = self._grid = Grid(
            lambda rows: workspace.select_anomaly(rows[0]), sort=("#", False)
        )
        workspace.param.watch(self._draw, "listed")
        workspace.focusing.param.watch(self._draw, "result")
        for job in workspace.detections.values():
            job.param.watch(self._draw, ["result", "busy", "error"])
        self._draw()

    def _draw(self, *_: object) -> None:
        method, focus = self.workspace.listed, self.workspace.focus
        job = self.workspace.detections[method]
        found = job.result
        if found is None:
            self._grid.show([])
            self.say("", job)
            return
        selected = [focus.anomaly[1]] if focus.anomaly and focus.anomaly[0] == method else []
        self._grid.show(list(self._columns(found)), selected=selected)
        empty = " ".join(found.warnings) or "Nothing stands out. Try another window."
        note = f"RRA, {counted(len(found.anomalies), 'discord')}"
        self.say(note, job, empty="" if found.anomalies else empty)

    def _columns(self, found: Detection[Any]) -> Iterator[Column]:
        axis = self.workspace.subject.axis
        starts = [anomaly.start for anomaly in found.anomalies]
        lengths = [anomaly.end - anomaly.start for anomaly in found.anomalies]
        scores = [anomaly.score for anomaly in found.anomalies]
        yield Column("#", "The rank.", range(len(starts)), lambda i: str(i + 1), 34)
        yield Column(
            "Start",
            "Where it begins.",
            starts,
            lambda i: axis.place(starts[i]),
            126 if axis.timed else 70,
        )
        yield Column(
            "Length",
            "How long it lasts.",
            lengths,
            lambda i: axis.duration(lengths[i]) or f"{lengths[i]:,}",
            70,
        )
        yield Column(
            "Distance",
            "How far it is from its nearest match, allowing for its length.",
            scores,
            lambda i: f"{scores[i]:#.3g}",
            74,
            "bar",
        )
