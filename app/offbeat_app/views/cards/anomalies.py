"""The ranked list of anomalies."""

from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import Any

from offbeat.catalogue import DETECTORS
from offbeat.results import Anomaly, Detection
from offbeat_app.data.traits import traits
from offbeat_app.data.wording import rounded
from offbeat_app.export import results
from offbeat_app.export.findings import labels
from offbeat_app.export.verdict import clear_count
from offbeat_app.state.selection import Stretch
from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.view import View
from offbeat_app.views.watching import watch
from offbeat_app.views.widgets.grid import Grid, GridColumn

_SIGNS = {"confirmed": "✓ ", "dismissed": "✕ "}
_METHODS = {detector.title: method for method, detector in DETECTORS.items()}


class Anomalies(View):
    name = slot = "anomalies"
    title = "Anomalies"
    hint = "The strangest stretches, as the chosen method ranks them. Step through them with D."
    is_chart = False

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.body = self._grid = Grid(
            lambda rows: workspace.go.to_anomaly(rows[0]), label="Anomalies", sort=("#", False)
        )
        self._drawn: tuple[object, ...] = ()
        watch(workspace.inputs, self._offer, "listed")
        watch(workspace.triage, self._draw, "marks")
        watch(workspace.focusing, self._draw, "result")
        watch(workspace.findings, self._draw, "review")
        for job in workspace.detections.values():
            watch(job, self._draw, "result", "busy", "error", "progress")
        self._offer()

    def _offer(self, *_: object) -> None:
        hint, listed = "Whose anomalies are listed.", self.workspace.listed
        self.tools.show(self.tools.menu("Method", hint, _METHODS, listed, self._list))
        self._draw()

    def _list(self, method: str) -> None:
        self.workspace.switch(method, on=True)
        self.workspace.listed = method

    def _draw(self, *_: object) -> None:
        method, focus = self.workspace.listed, self.workspace.focus
        job = self.workspace.detections[method]
        found = self.workspace.detection(method)
        if provisional := self.workspace.provisional():
            self._drawn = ()
            self._grid.show(
                list(
                    self._columns(provisional, [str(n + 1) + "?" for n in range(len(provisional))])
                )
            )
            self.set_status("provisional", job, notable=True)
            return
        if found is None:
            self._drawn = ()
            self._grid.show([])
            self.set_status("", job, empty=self.switched_off(method))
            return
        selected = [focus.anomaly[1]] if focus.anomaly and focus.anomaly[0] == method else []
        drawn = self.workspace.results(), method, selected, self.workspace.triage.marks
        if drawn != self._drawn and not (job.busy and self._drawn[1:] == drawn[1:]):
            self._drawn = drawn
            dataset = self.workspace.subject.dataset
            findings = found.evidence.findings if results.is_joint(dataset, found) else []
            channels = [results.columns_of(dataset, finding) for finding in findings]
            columns = [
                *self._columns(found.anomalies, labels(method, found), channels),
                self._support(found),
            ]
            self._grid.show(columns, selected=selected)
        empty = " ".join(found.warnings) or "Nothing stands out. Try another window."
        more = traits(method).gives_findings and clear_count(found)[1]
        note = "More are clear" if more else f"{len(found.anomalies):,} listed"
        self.set_status(note, job, empty="" if found.anomalies else empty, notable=more)

    def _columns(
        self, anomalies: Sequence[Anomaly], names: list[str], channels: Sequence[list[str]] = ()
    ) -> Iterator[GridColumn]:
        axis = self.workspace.subject.axis
        starts = [anomaly.start for anomaly in anomalies]
        lengths = [anomaly.end - anomaly.start for anomaly in anomalies]
        scores = [anomaly.score for anomaly in anomalies]
        marks = [
            self.workspace.triage.mark_at(Stretch(a.start, a.end), own)
            for a, own in zip(anomalies, channels or repeat(()), strict=False)
        ]
        ranks = [
            f"{_SIGNS[m.verdict] if m else ''}{n.strip('✕')}".strip()
            for n, m in zip(names, marks, strict=True)
        ]
        yield GridColumn("#", "The rank, and your mark.", range(len(ranks)), ranks.__getitem__)
        places = list(map(axis.place, starts))
        yield GridColumn("Start", "Where it begins.", starts, places.__getitem__)
        spans = [axis.lasts(a.start, a.end) or f"{a.end - a.start:,}" for a in anomalies]
        yield GridColumn("Length", "How long it lasts.", lengths, spans.__getitem__)
        if channels:
            named = [own[0] + f" +{len(own) - 1}" * bool(own[1:]) for own in channels]
            yield GridColumn(
                "Channel", "The most responsible.", named, named.__getitem__, "text", drop_order=1
            )
        name, meaning = traits(self.workspace.listed).score
        yield GridColumn(name, meaning, scores, lambda i: rounded(scores[i]), "bar", drop_order=3)

    def _support(self, found: Detection[Any]) -> GridColumn:
        if traits(self.workspace.listed).gives_findings:
            clear = ["yes" if finding.clear else "no" for finding in found.evidence.findings]
            hint = "Whether it is a clear finding, or only a candidate."
            return GridColumn("Clear", hint, clear, clear.__getitem__, "text")
        dataset = self.workspace.subject.dataset
        others = self.workspace.results(), self.workspace.listed
        agreeing = [results.agreeing(dataset, at, *others) for at in range(len(found.anomalies))]
        return GridColumn(
            "Agree",
            "The other methods that list the same place in the same column, each by a letter.",
            [len(methods) for methods in agreeing],
            lambda i: ", ".join(DETECTORS[method].title for method in agreeing[i]),
            "dots",
            lambda i: [(theme.METHODS[m], traits(m).initial or m[0].upper()) for m in agreeing[i]],
            drop_order=4,
        )
