"""A row for each channel, coloured by how strange it is over the timeline's range."""

import numpy as np

from offbeat_app.data.traits import AUTO
from offbeat_app.data.wording import counted
from offbeat_app.export.pictures.canvas import Canvas
from offbeat_app.export.pictures.cells import Cells
from offbeat_app.state.selection import Stretch
from offbeat_app.state.subject import Subject
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.view import TabbedView
from offbeat_app.views.widgets.grid import Grid, GridColumn
from offbeat_app.views.widgets.shell import Shell

_CELLS, _AXIS_PIXELS = 72, 800
# The scores from which each of the shades 1 to 5 begins. 1 is clear for a channel alone.
_SHADES = [0.45, 0.6, 0.8, 1.0, 1.3]


class ChannelsView(TabbedView):
    name = "channels"
    slot = "graph"
    title = "Channels"
    hint = (
        "How strange each column is over the range on show: the redder, the stranger. Click one to "
        "analyse it, and untick it to leave it out of Auto's scan."
    )
    is_chart = False

    def __init__(self, workspace: Workspace, shell: Shell) -> None:
        super().__init__(workspace, shell)
        self.body = self._grid = Grid(
            self._pick, label="Channels", on_tick=self._tick, sort=("Peak", True)
        )
        self.watch(workspace.methods.auto, "result", "busy", "error")
        self.watch(workspace.inputs, "subject")
        self.watch(workspace, "visible")

    @staticmethod
    def is_offered(subject: Subject) -> bool:
        return len(subject.measurements) > 1

    def draw(self) -> None:
        subject, job = self.workspace.subject, self.workspace.methods.auto
        names, scanned, visible = subject.measurements, self._scanned(), self.workspace.visible
        scores = (
            dict(zip(scanned, job.result.evidence.channel_scores.T, strict=False))
            if job.result
            else {}
        )
        left, right = map(float, subject.axis.extent(visible.start, visible.end))
        cells = Cells(subject.axis, left, right, _CELLS)
        peaks = [
            float(np.nan_to_num(np.fmax.reduce(scores[name][visible.start : visible.end])))
            if name in scores
            else -1.0
            for name in names
        ]

        def heat(row: int) -> str:
            highest = cells.highest(scores[names[row]]) if names[row] in scores else np.empty(0)
            return "".join(
                "x" if np.isnan(each) else str(np.searchsorted(_SHADES, each)) for each in highest
            )

        ticks = [name in scanned for name in names]
        columns = [
            GridColumn(
                "Scan", "Whether Auto checks it.", ticks, lambda i: f"Scan {names[i]}", "check"
            ),
            GridColumn("Channel", "The column's name.", names, names.__getitem__, "text"),
            GridColumn(
                "Peak",
                "Its highest score in the range. From 1 on, it stands out.",
                peaks,
                lambda i: f"{peaks[i]:.1f}" * (peaks[i] >= 0),
            ),
            GridColumn(
                "Over time",
                "Sorts in the file's order.",
                range(len(names)),
                heat,
                "heat",
                ticks=_ticks(subject, visible),
            ),
        ]
        selected = [row for row, name in enumerate(names) if name == subject.dataset.column]
        self._grid.show(columns, selected=selected)
        note = f"{sum(ticks):,} of {counted(len(names), 'column')} scanned · redder is stranger"
        self.set_status(self.switched_off(AUTO) or note, job)

    def _scanned(self) -> list[str]:
        dataset = self.workspace.subject.dataset
        return list(dataset.channels) or [dataset.column]

    def _pick(self, rows: list[int]) -> None:
        self.workspace.auto_setup.explain_in(self.workspace.subject.measurements[rows[0]])

    def _tick(self, row: int) -> None:
        workspace, names = self.workspace, self.workspace.subject.measurements
        asked = workspace.open_recipe.channels
        chosen = {*(asked or self._scanned())} ^ {names[row]}
        kept = tuple(name for name in names if name in chosen)
        workspace.revise(channels=kept, **{"column": kept[0]} if len(kept) == 1 else {})


def _ticks(subject: Subject, visible: Stretch) -> list[tuple[float, str]]:
    canvas = Canvas(subject.axis, visible.start, visible.end, _AXIS_PIXELS)
    return [(x / _AXIS_PIXELS, label) for x, label in canvas.ticks()]
