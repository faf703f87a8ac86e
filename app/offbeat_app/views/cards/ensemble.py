"""Every member of the ensemble, kept or dropped, as one row of a picture."""

from typing import Any

import numpy as np
from bokeh.models import HoverTool, Plot
from bokeh.palettes import interp_palette

from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.deferred import hv, hv_plot
from offbeat_app.views.view import TabbedView
from offbeat_app.views.widgets.shell import Shell

_CELLS = 360
# One colour scale serves both: kept curves run from 0 to 1, and dropped ones from 1 to 2.
_SHADES = [*interp_palette(["#ffffff", "#1f6fb2"], 64), *interp_palette(["#ffffff", "#8d99a6"], 64)]


class EnsembleView(TabbedView):
    name = method = "ensemble"
    slot = "graph"
    title = "Ensemble"
    hint = (
        "Each row is one grammar's density over the visible range: pale is rare. Blue rows are "
        "kept and grey ones dropped. Click a row to set the PAA and alphabet sliders to it."
    )

    def __init__(self, workspace: Workspace, shell: Shell) -> None:
        super().__init__(workspace, shell)
        self._job = workspace.detections["ensemble"]
        self._plot = hv_plot.HoloViewsPlot(
            _elements(), self._tapped, _prepare, xaxis=None, yaxis=None
        )
        self.body = self._plot.pane
        self.watch(self._job, "result", "busy", "error")
        self.watch(workspace.inputs, "settings")
        self.watch(workspace, "visible")

    def draw(self) -> None:
        if self._job.result is None:
            self._plot.show()
            self.set_status("", self._job, empty=self.switched_off())
            return
        evidence, visible = self._job.result.evidence, self.workspace.visible
        members, settings = evidence.members, self.workspace.settings
        kept = np.array([member.kept for member in members])
        curves = evidence.curves(visible.start, visible.end, _CELLS).clip(0.001, 0.999)
        tops = 1 - np.arange(len(members)) / len(members)
        current = settings.value("paa"), settings.value("alphabet")
        rows = [
            (0, top - 1 / len(members), 1, top, *label, float((m.paa, m.alphabet) == current))
            for top, m in zip(tops, members, strict=True)
            for label in [(m.paa, m.alphabet, "kept" if m.kept else "dropped")]
        ]
        self._plot.show(curves=(curves + ~kept[:, np.newaxis]).astype(np.float32), rows=rows)
        self.set_status(
            f"{kept.sum()} of {len(members)} grammars kept · click one to try it", self._job
        )

    def _tapped(self, x: float, y: float) -> None:
        if self._job.result is not None and 0 < y <= 1:
            members = self._job.result.evidence.members
            member = members[int((1 - y) * len(members))]
            self.workspace.set(paa=member.paa, alphabet=member.alphabet)


def _elements() -> dict[str, Any]:
    return {
        "curves": hv.Image(np.zeros((2, 2), np.float32), bounds=(0, 0, 1, 1)).opts(
            backend="bokeh", cmap=_SHADES, clim=(0, 2)
        ),
        "rows": hv.Rectangles([], vdims=["paa", "alphabet", "fate", "current"]).opts(
            backend="bokeh",
            fill_alpha=0,
            line_color=theme.SELECTED,
            line_alpha="current",
            line_width=2,
            tools=[HoverTool(tooltips="PAA @paa, alphabet @alphabet: @fate")],
            hover_fill_alpha=0.3,
            hover_fill_color=theme.SELECTED,
        ),
    }


def _prepare(figure: Plot) -> None:
    figure.update(name="ensemble", min_border=10, min_border_top=2)
