"""A heat map over two parameters, which fills in as the sweep goes."""

from typing import Any

import numpy as np
from bokeh.models import FixedTicker, HoverTool, Plot
from bokeh.palettes import interp_palette

from offbeat.catalogue import DETECTORS, all_parameters
from offbeat.tuning.sweep import Cell
from offbeat_app.state.jobs import in_page_words
from offbeat_app.state.tuning import Sweep
from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.deferred import hv, hv_plot
from offbeat_app.views.view import TabbedView
from offbeat_app.views.widgets.shell import Shell

_AXES = {"Window → PAA ↑": ("window", "paa"), "PAA → alphabet ↑": ("paa", "alphabet")}
_COLOURINGS = {
    "Test faults found": "found",
    "Clarity of the top": "standout",
    "Grammar size": "rules",
    "Accuracy": "accuracy",
}


class ParameterMap(TabbedView):
    name = "map"
    slot = "inspector"
    title = "Parameter map"
    hint = (
        "One run for each pair of values: the bluer, the higher. Click a cell to set the "
        "sliders. The Stability lane shows where the runs' first anomalies fell."
    )

    def __init__(self, workspace: Workspace, shell: Shell) -> None:
        super().__init__(workspace, shell)
        self._tuning = tuning = workspace.tuning
        self._plot = hv_plot.HoloViewsPlot(
            {"cells": _cells(), "figures": _figures()}, self._tapped, _prepare
        )
        self._axes, self._colouring = ("window", "paa"), "found"
        self.body = self._plot.pane
        self._labelled: Sweep | None = None
        self.watch(tuning, "sweep")
        self.watch(tuning.sweeping, "progress", "busy", "error")
        self.watch(workspace.inputs, "settings")

    def draw(self) -> None:
        sweep, job = self._tuning.sweep, self._tuning.sweeping
        tools, hint = self.tools, "Start or stop trying every pair of values."
        tools.show(
            tools.menu("Parameters", "Which two are varied.", _AXES, self._axes, self._vary),
            tools.menu(
                "Colour", "What the colour shows.", _COLOURINGS, self._colouring, self._colour
            ),
            tools.button("Stop" if job.busy else "Sweep", hint, self._toggle),
        )
        if sweep is None:
            self._plot.show()
            self._label_axes(None)
            self.set_status("Press Sweep to see which settings find faults best")
            return
        cells, width = dict(sweep.cells), len(sweep.across[1])
        now = {name: self.workspace.settings.value(name) for name in ("paa", "alphabet")}
        now["window"] = self.workspace.methods.window
        values = np.array(
            [_value(cells.get(i), self._colouring) for i in range(len(sweep.settings))]
        )
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        # By rank, so that a few very poor settings do not leave all others one colour.
        levels = np.unique(values[~np.isnan(values)])
        shades = np.where(np.isnan(values), np.nan, np.searchsorted(levels, values))
        shades /= max(1, len(levels) - 1)
        apart = [sum(abs(np.log(own[n] / now[n])) for n in own) for own in sweep.settings]
        here = int(np.argmin(apart))
        # Of equals, the best is the nearest to the sliders.
        best = min(np.flatnonzero(values == high).tolist(), key=apart.__getitem__, default=None)
        best = best if low < high and self._colouring != "rules" else None
        rows, figures = [], []
        for index, (setting, value) in enumerate(zip(sweep.settings, values, strict=True)):
            (y, x), shade = divmod(index, width), shades[index]
            tip = _tip(setting, cells.get(index), value)
            rows.append((x - 0.47, y - 0.45, x + 0.47, y + 0.45, shade, 3.0 * (index == here), tip))
            text = "" if np.isnan(value) else f"{value:,.{2 * (self._colouring != 'rules')}f}"
            figures.append(
                (x, y, "★ " * (index == best) + text, "white" if shade > 0.6 else theme.INK)
            )
        box = -0.5, width - 0.5, -0.5, len(sweep.up[1]) - 0.5
        self._plot.show(box, cells=rows, figures=figures)
        self._label_axes(sweep)
        note = f"{DETECTORS[sweep.method].title}, {len(cells)} of {len(rows)} settings"
        if not np.isnan(low):
            note += f" · from {low:,.3g} (faint) to {high:,.3g} (strong blue)"
            note += " · ★ is the best" * (best is not None)
            note += f" · outlined is {'nearest to' if apart[here] else 'at'} the sliders"
        elif cells and self._colouring == "accuracy":
            note += " · accuracy needs labels before the sweep"
        elif cells and self._colouring == "found":
            note += " · too little is normal to plant test faults in"
        self.set_status(job.error or note, notable=bool(job.error))

    def _label_axes(self, sweep: Sweep | None) -> None:
        if not self._plot.is_built:
            return
        figure = self._plot.figure
        figure.axis.visible = sweep is not None
        if sweep is not None and sweep is not self._labelled:
            self._labelled = sweep
            for axis, (name, values) in zip(figure.axis, (sweep.across, sweep.up), strict=True):
                axis.axis_label = all_parameters()[name].label
                axis.ticker.ticks = list(range(len(values)))
                axis.major_label_overrides = dict(enumerate(map(str, values)))

    def _vary(self, axes: tuple[str, str]) -> None:
        self._axes = axes
        self._tuning.start_sweep(*axes)

    def _colour(self, colouring: str) -> None:
        self._colouring = colouring
        self.draw()

    def _toggle(self) -> None:
        if self._tuning.sweeping.busy:
            self._tuning.sweeping.stop()
        else:
            self._tuning.start_sweep(*self._axes)

    def _tapped(self, x: float, y: float) -> None:
        sweep = self._tuning.sweep
        if sweep and 0 <= round(x) < len(sweep.across[1]) and 0 <= round(y) < len(sweep.up[1]):
            self.workspace.set(**sweep.settings[round(y) * len(sweep.across[1]) + round(x)])


def _value(cell: Cell | None, field: str) -> float:
    value = None if cell is None or cell.error else getattr(cell, field)
    return np.nan if value is None else float(value)


def _tip(setting: dict[str, int], cell: Cell | None, value: float) -> str:
    names = ", ".join(f"{all_parameters()[name].label} {each}" for name, each in setting.items())
    return f"{names}: {'waiting' if cell is None else in_page_words(cell.error or f'{value:,.3g}')}"


def _cells() -> Any:
    return hv.Rectangles([], vdims=["shade", "outline", "tip"]).opts(
        backend="bokeh",
        fill_color="shade",
        cmap=list(interp_palette(["#f1f6fb", "#7fb2df", "#12365c"], 64)),
        clim=(0, 1),
        clipping_colors={"NaN": "#f3ece4"},
        line_color=theme.ANOMALY,
        line_width="outline",
        tools=[HoverTool(tooltips="@tip")],
    )


def _figures() -> Any:
    return hv.Labels([], vdims=["text", "colour"]).opts(
        backend="bokeh", text_color="colour", text_font_size="10px"
    )


def _prepare(figure: Plot) -> None:
    figure.update(name="map", min_border_left=30, min_border_top=2, min_border_right=12)
    for axis in figure.axis:
        axis.update(
            ticker=FixedTicker(), axis_line_color=None, major_tick_line_color=None, visible=False
        )
