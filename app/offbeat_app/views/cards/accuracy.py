"""Each method's accuracy against the labels."""

import panel as pn

from offbeat.catalogue import DETECTORS
from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.view import TabbedView
from offbeat_app.views.widgets.basics import column, follow, on_user_change
from offbeat_app.views.widgets.grid import Grid, GridColumn
from offbeat_app.views.widgets.shell import Shell

_MEASURES = {
    "precision": ("Precision", "The share of listed anomalies that overlap a label."),
    "recall": ("Recall", "The share of labelled stretches that a listed anomaly overlaps."),
    "top_k": ("Top-k", "How many of the first k anomalies are right, for k labelled stretches."),
    "auc_pr": ("AUC-PR", "The area under the precision-recall curve of the scores."),
    "vus_pr": ("VUS-PR", "The same, allowing the scores to be a little early or late."),
}


class AccuracyView(TabbedView):
    name = "accuracy"
    slot = "inspector"
    title = "Accuracy"
    hint = "How well each method that is switched on matches the file's labels, or your marks."
    is_chart = False

    def __init__(self, workspace: Workspace, shell: Shell) -> None:
        super().__init__(workspace, shell)
        self.body = self._grid = Grid(self._pick, label="Accuracy")
        self._use = pn.widgets.Checkbox(label="Count my marks as labels", **theme.widget())
        on_user_change(self._use, lambda on: workspace.triage.param.update(as_labels=on))
        self.footer = column(self._use)
        self.watch(workspace.triage, "marks", "as_labels")
        self.watch(workspace.triage.scoring, "result", "busy", "error")
        for job in workspace.detections.values():
            self.watch(job, "result")

    def _pick(self, rows: list[int]) -> None:
        self.workspace.listed = list(self.workspace.triage.scoring.result)[rows[0]]

    def draw(self) -> None:
        triage = self.workspace.triage
        follow(self._use, value=triage.as_labels)
        triage.score()
        if not (scores := triage.scoring.result):
            self._grid.show([])
            self.set_status(
                "The file has no labels. Confirmed marks can serve: tick the box below",
                triage.scoring,
            )
            return
        titles = [DETECTORS[method].title for method in scores]

        def measure(field: str, title: str, hint: str) -> GridColumn:
            values = [getattr(accuracy, field) for accuracy in scores.values()]
            return GridColumn(title, hint, values, lambda i: f"{values[i]:.2f}", "share")

        method = GridColumn("Method", "Those switched on.", titles, titles.__getitem__, "text")
        self._grid.show([method, *(measure(field, *text) for field, text in _MEASURES.items())])
        self.set_status(
            "1 is perfect. Of Auto, only clear findings count. Click a method to list it",
            triage.scoring,
        )
