"""The list of stretches that the user has marked."""

from offbeat_app.data.axis import axis_of
from offbeat_app.data.wording import counted
from offbeat_app.state.selection import Stretch
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.view import TabbedView
from offbeat_app.views.widgets.grid import Grid, GridColumn
from offbeat_app.views.widgets.shell import Shell


class MarksView(TabbedView):
    name = "marks"
    slot = "anomalies"
    title = "Marks"
    hint = "The stretches that you confirmed or dismissed. They stay put when parameters change."
    is_chart = False

    def __init__(self, workspace: Workspace, shell: Shell) -> None:
        super().__init__(workspace, shell)
        self.body = self._grid = Grid(self._pick, label="Marks", sort=("Start", False))
        self.watch(workspace.triage, "marks")
        self.watch(workspace.inputs, "subject")

    def draw(self) -> None:
        marks, axis = self.workspace.triage.marks, axis_of(self.workspace.subject.dataset.original)
        starts, notes = [mark.start for mark in marks], [mark.note for mark in marks]
        verdicts = [mark.verdict for mark in marks]
        about = [", ".join(mark.channels) for mark in marks]

        def place(index: int) -> str:
            return axis.place(min(starts[index], len(axis.x) - 1))

        self._grid.show(
            [
                GridColumn("Start", "Where it begins.", starts, place),
                GridColumn("Verdict", "What you decided.", verdicts, verdicts.__getitem__, "text"),
                GridColumn(
                    "Note", "What you wrote.", notes, notes.__getitem__, "text", drop_order=2
                ),
                *[
                    GridColumn(
                        "Channels",
                        "What it is about.",
                        about,
                        about.__getitem__,
                        "text",
                        drop_order=1,
                    )
                ]
                * any(about),
            ]
        )
        empty = (
            "Select an anomaly or drag across the series, then press C to confirm or X to dismiss."
        )
        self.set_status(counted(len(marks), "mark"), empty="" if marks else empty)

    def _pick(self, rows: list[int]) -> None:
        triage = self.workspace.triage
        mark = triage.marks[rows[0]]
        starts, ends = triage.stretches([mark])
        if len(starts) == 0:
            self.workspace.complain("That mark lies outside the range set under Prepare.")
            return
        self.workspace.selection = Stretch(int(starts[0]), int(ends[0]))
        self.workspace.zoom_around(self.workspace.selection)
        if mark not in triage.shown():
            self.workspace.revise(column=mark.channels[0])
