"""The dialog for saving an analysis, exporting results, and copying them as code."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn
from markupsafe import Markup

from offbeat.catalogue import DETECTORS
from offbeat.errors import InputError
from offbeat.results import Detection
from offbeat_app.analysis.snippets import as_command, as_python
from offbeat_app.data.traits import AUTO, DENSITY, GRAPH, traits
from offbeat_app.export import exports
from offbeat_app.export.decided import findings_csv, findings_json
from offbeat_app.export.findings import Shortlist, applicable
from offbeat_app.export.matches import matches_csv
from offbeat_app.export.output import stem_of
from offbeat_app.export.pictures.svg import graph_svg, timeline_svg
from offbeat_app.export.report import report_html
from offbeat_app.export.results import clear_findings
from offbeat_app.state.analyses import with_data
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.theme import widget
from offbeat_app.views.watching import watch
from offbeat_app.views.widgets.basics import Text, button, column, follow, on_user_change
from offbeat_app.views.widgets.exporting import code_box, copier, download, titled_row
from offbeat_app.views.widgets.shell import Shell

Make = Callable[[], bytes | str]


class SharingDialog:
    def __init__(self, workspace: Workspace, shell: Shell) -> None:
        self._workspace, self._shell = workspace, shell
        self._status = Text(sizing_mode="stretch_width")
        self._code = {"command": code_box("Command", 58), "Python": code_box("Python", 170)}
        self._method = pn.widgets.RadioButtonGroup(options={"Findings": True}, **widget())
        on_user_change(self._method, self._follow)
        groups = {
            "Findings": [
                ("Findings CSV", "-findings.csv", "The numbered list, with your notes."),
                (
                    "Findings JSON",
                    "-findings.json",
                    "Also what you dismissed, and what was checked.",
                ),
                ("Report", "-report.html", "One page that opens offline."),
                ("Matches CSV", "-matches.csv", "What your search found, up to the cut-off."),
            ],
            "Analysis": [
                ("Save with the data", ".offbeat", "One file that reopens everything."),
                (
                    "Save without the data",
                    ".offbeat",
                    "Reopens beside the same data file, of which it holds 100 readings.",
                ),
            ],
            "Pictures": [
                ("Series PNG", "-series.png", "The visible range, as a picture."),
                ("Series SVG", "-series.svg", "The visible range, as a drawing."),
                ("Graph PNG", "-graph.png", "The Series2Graph plot, as a picture."),
                ("Graph SVG", "-graph.svg", "The Series2Graph plot, as a drawing."),
            ],
            "Data": [
                ("Anomalies CSV", "-anomalies.csv", "The Anomalies card, with your marks."),
                ("Anomalies JSON", "-anomalies.json", "The Anomalies card, with its parameters."),
                ("Scores", "-scores.csv", "Every method's score for every row."),
                ("Rules", "-rules.csv", "The grammar's rules."),
                ("GraphML", "-graph.graphml", "The graph, for Gephi or NetworkX."),
                ("Marks", "-marks.csv", "Your marks and notes."),
                ("Labelled data", "-labelled.csv", "The series with marks as TimeEval labels."),
            ],
        }
        self._buttons = {
            name: button(name, hint, partial(self._export, name, ending))
            for items in groups.values()
            for name, ending, hint in items
        }
        lines = [
            titled_row(title, *(self._buttons[name] for name, *_ in items))
            for title, items in groups.items()
        ]
        copies = [column(box, copier(name, box)) for name, box in self._code.items()]
        self.body = column(*lines, self._status, titled_row("Code for", self._method), *copies)
        watch(shell.panes, self._follow, "shown")
        watch(workspace.findings, self._follow, "review")
        watch(workspace.task, self._follow, "busy", "error")
        self._follow()

    def _follow(self, *_: object) -> None:
        workspace = self._workspace
        if "sharing" not in self._shell.panes.shown:
            return
        dataset, review, listed = (
            workspace.subject.dataset,
            workspace.answer,
            workspace.listed,
        )
        others = {} if traits(listed).gives_findings else {DETECTORS[listed].title: False}
        follow(self._method, options={"Findings": True} | others)
        method = AUTO if self._method.value else listed
        top = (
            max(1, len(clear_findings(review)))
            if review and traits(method).gives_findings
            else workspace.settings.top
        )
        marks = tuple(applicable(workspace.triage.marks, dataset))
        analysis = replace(
            workspace.snapshot(), top=top, channels=tuple(dataset.channels), marks=marks
        )
        self._code["command"].value = as_command(analysis, method)
        self._code["Python"].value = as_python(analysis, method)
        self._buttons["Matches CSV"].visible = workspace.search.found is not None
        status = "Preparing the file…" if workspace.task.busy else workspace.task.error
        self._status.show(
            *([Markup('<div class="warning">{}</div>').format(status)] if status else [])
        )

    def _export(self, what: str, ending: str) -> None:
        stem = stem_of(self._workspace.subject.recipe.name)
        download(self._workspace, self._shell, stem + ending, self._makers()[what])

    def _makers(self) -> dict[str, Make]:
        """Each export, bound to the state as it is now, to be made on another thread."""
        workspace = self._workspace
        subject, listed, marks = workspace.subject, workspace.listed, workspace.triage.marks
        dataset, found, analysis = subject.dataset, workspace.results(), workspace.snapshot()
        start, end = workspace.visible.start, workspace.visible.end
        review, matches = workspace.findings.review, workspace.search.found

        def result(method: str) -> Detection[Any]:
            if method not in found:
                raise InputError(f"That needs a result of {DETECTORS[method].title}. Switch it on.")
            return found[method]

        def findings() -> Shortlist:
            if review is None:
                raise InputError("There are no findings yet. Wait for Auto, or switch it on.")
            return review  # type: ignore[no-any-return]

        def with_listed() -> dict[str, Detection[Any]]:
            return found | {listed: result(listed)}

        def series() -> str:
            return timeline_svg(dataset, with_listed(), listed, marks, start, end)

        def graph() -> str:
            return graph_svg(result(GRAPH).evidence)

        return {
            "Save with the data": lambda: with_data(analysis, subject.recipe).to_bytes(),
            "Save without the data": replace(analysis, content=None).to_bytes,
            "Findings CSV": lambda: findings_csv(dataset, findings(), marks),
            "Findings JSON": lambda: findings_json(dataset, findings(), marks),
            "Matches CSV": lambda: matches_csv(dataset, matches, marks) if matches else "",
            "Report": lambda: report_html(dataset, with_listed(), listed, marks),
            "Series PNG": series,
            "Series SVG": series,
            "Graph PNG": graph,
            "Graph SVG": graph,
            "Anomalies CSV": lambda: exports.anomalies_csv(dataset, listed, result(listed), marks),
            "Anomalies JSON": lambda: exports.anomalies_json(
                dataset, listed, result(listed), marks
            ),
            "Scores": lambda: exports.scores_csv(dataset, found),
            "Rules": lambda: exports.rules_csv(dataset, result(DENSITY).evidence.grammar),
            "GraphML": lambda: exports.graph_graphml(result(GRAPH).evidence),
            "Marks": lambda: exports.marks_csv(dataset, marks),
            "Labelled data": lambda: exports.labelled_csv(dataset, marks),
        }
