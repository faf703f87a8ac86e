"""The gallery of exemplars, and how the selection differs from the nearest one."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from bokeh.models import Plot
from markupsafe import Markup

from offbeat.arrays import Floats
from offbeat.exemplars.model import ExemplarModel
from offbeat_app.data.wording import counted
from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.deferred import hv, hv_plot
from offbeat_app.views.pictures import Box, Line, evenly
from offbeat_app.views.view import TabbedView
from offbeat_app.views.widgets.basics import Text, button, column, row
from offbeat_app.views.widgets.shell import Shell
from offbeat_app.views.widgets.uploader import Uploader

_COLUMNS, _ROWS = 6, 4
_DETAIL: Box = (0.01, 0.99, 0.58, 0.99)
_GALLERY_TOP = 0.54
_BAND, _NEAREST_BAND = "#dde6ef", "#c5e6dd"


class ExemplarsView(TabbedView):
    name = method = "exemplars"
    slot = "graph"
    title = "Exemplars"
    hint = (
        "The commonest normal shapes, each with a band of three standard deviations. Above them, "
        "the selection in amber over its nearest exemplar in green."
    )

    def __init__(self, workspace: Workspace, shell: Shell) -> None:
        super().__init__(workspace, shell)
        self._job = workspace.detections["exemplars"]
        bands = hv.Polygons([_polygon(np.zeros((3, 2)), "white")], vdims=["colour"])
        bands = bands.opts(backend="bokeh", color="colour", line_color=None)
        elements = {"bands": bands, "lines": hv_plot.line_layer()}
        self._plot = hv_plot.HoloViewsPlot(elements, prepare=_prepare, xaxis=None, yaxis=None)
        self.body = self._plot.pane
        self._reasons = Text(sizing_mode="stretch_width", height=51)
        self._save = button(
            "Save model", "Download these exemplars, to apply later.", self._download
        )
        load = Uploader(
            self._load, workspace.complain, label="Load", hint="Score with a saved model."
        )
        self._update = button("Update", "Also learn the selected stretch as normal.", self._learn)
        self._drop = button("Drop", "Learn afresh, without the model.", partial(self._use, None))
        self.footer = column(self._reasons, row(self._save, load, self._update, self._drop))
        self.watch(self._job, "result", "busy", "error")
        self.watch(workspace.focusing, "result")
        self.watch(workspace.inputs, "settings")

    def draw(self) -> None:
        found, focus = self._job.result, self.workspace.focus
        self._save.disabled = found is None
        self._update.disabled = found is None or len(focus.starts) != 1
        self._drop.visible = self.workspace.settings.model is not None
        if found is None:
            self._plot.show()
            self._reasons.show()
            self.set_status("", self._job, empty=self.switched_off())
            return
        model, what, why = found.evidence.model, "", None
        if len(focus.starts) == 1:
            start, end = int(focus.starts[0]), int(focus.ends[0])
            what, why = "Selection", found.evidence.explain(start, end)
        elif found.anomalies:
            first = found.anomalies[0]
            what, why = "First anomaly", found.evidence.explain(first.start, first.end)
        self._paint(model, why)
        reasons = f"{what}: {'; '.join(why.reasons) or 'within the usual bands'}." if why else ""
        self._reasons.show(Markup('<div class="remark" title="{0}">{0}</div>').format(reasons))
        note = counted(len(model.members), "exemplar")
        if len(model.members) > _COLUMNS * _ROWS:
            note += f", the {_COLUMNS * _ROWS} commonest shown"
        if self._drop.visible:
            note += " · model in use"
            if self.workspace.settings.value("statistics_weight") != model.statistics_weight:
                note += f", with its own weight of {model.statistics_weight:g}"
        self.set_status(note, self._job)

    def _paint(self, model: ExemplarModel, why: Any) -> None:
        _, means, deviations = model.trajectories()
        shown = np.argsort(-model.members, kind="stable")[: _COLUMNS * _ROWS]
        tiles = [(index, _tile(place), 40, None) for place, index in enumerate(shown)]
        if why is not None:
            tiles.append((why.exemplar, _DETAIL, 400, why.trajectory))
        bands, lines = [], []
        for index, box, points, own in tiles:
            curves = means[index] + np.outer([-3, 0, 3], deviations[index])
            curves = curves if own is None else np.vstack([curves, own])
            low, mean, high, *selected = _fitted(curves[:, evenly(curves.shape[1], points)], box)
            nearest = why is not None and index == why.exemplar
            bands.append(
                _polygon(np.vstack([low, high[::-1]]), _NEAREST_BAND if nearest else _BAND)
            )
            lines.append(Line(mean, theme.MATCH if nearest else theme.NORMAL, 1.2))
            lines += [Line(curve, theme.SELECTED_LINE, 2.0) for curve in selected]
        self._plot.show(bands=bands, lines=hv_plot.paths(lines))

    def _use(self, model: ExemplarModel | None) -> None:
        self.workspace.settings = replace(self.workspace.settings, model=model)

    def _download(self) -> None:
        self.shell.download("exemplars.offbeat-model", self._job.result.evidence.model.to_bytes())

    def _load(self, name: str, content: bytes) -> None:
        self.workspace.run_task(partial(ExemplarModel.from_bytes, content), self._use)

    def _learn(self) -> None:
        focus, values = self.workspace.focus, self.workspace.subject.dataset.values
        normal = values[focus.starts[0] : focus.ends[0]]
        self.workspace.run_task(partial(self._job.result.evidence.model.updated, normal), self._use)


def _tile(place: int) -> Box:
    width, height = 1 / _COLUMNS, _GALLERY_TOP / _ROWS
    left, top = width * (place % _COLUMNS), _GALLERY_TOP - height * (place // _COLUMNS)
    return left + 0.06 * width, left + 0.94 * width, top - 0.92 * height, top - 0.08 * height


def _fitted(curves: Floats, box: Box) -> list[Floats]:
    """The curves as rows of (x, y), on one scale that fills the box."""
    left, right, bottom, top = box
    heights = bottom + (top - bottom) * (curves - curves.min()) / (np.ptp(curves) or 1)
    return [np.column_stack([np.linspace(left, right, len(y)), y]) for y in heights]


def _polygon(points: Floats, colour: str) -> dict[str, Any]:
    return {"x": points[:, 0], "y": points[:, 1], "colour": colour}


def _prepare(figure: Plot) -> None:
    figure.update(name="exemplars", min_border=8, min_border_top=2, min_border_bottom=2)
