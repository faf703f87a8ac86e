"""A heat map over two parameters, which fills in as the sweep goes."""

import holoviews as hv
import numpy as np
import panel as pn
from bokeh.models import FixedTicker, HoverTool, Plot
from bokeh.palettes import Viridis256

from offbeat.catalogue import DETECTORS, all_parameters
from offbeat.tuning.sweep import Cell
from offbeat_app.state.tuning import Sweep
from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.layers import Layers
from offbeat_app.views.view import TabbedView
from offbeat_app.views.widgets.basics import button, column, on_user_change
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
        "One run for each pair of values: the brighter, the higher. Click a cell to set the "
        "sliders. The Stability lane shows where the runs' first anomalies fell."
    )

    def __init__(self, workspace: Workspace, shell: Shell) -> None:
        super().__init__(workspace, shell)
        self._tuning = tuning = workspace.tuning
        self._layers = Layers({"cells": _cells()}, self._tapped, _prepare)
        self._axes = pn.widgets.Select(options=_AXES, **theme.widget(width=146))
        self._colouring = pn.widgets.Select(options=_COLOURINGS, **theme.widget(width=146))
        self._run = button(
            "Sweep", "Start or stop trying every pair of values.", self._toggle, width=146
        )
        on_user_change(self._axes, lambda axes: tuning.start_sweep(*axes))
        on_user_change(self._colouring, lambda _: self.draw())
        choices = column(self._axes, self._colouring, self._run)
        choices.param.update(sizing_mode="fixed", width=146, margin=(2, 6, 0, 12))
        self.body = pn.Row(choices, self._layers.pane, sizing_mode="stretch_both", margin=0)
        self._labelled: Sweep | None = None
        self.watch(tuning, "sweep")
        self.watch(tuning.sweeping, "progress", "busy", "error")
        self.watch(workspace.inputs, "settings")

    def draw(self) -> None:
        sweep, job = self._tuning.sweep, self._tuning.sweeping
        self._run.label = "Stop" if job.busy else "Sweep"
        if sweep is None:
            self._layers.show()
            self._label_axes(None)
            self.say("Press Sweep to see which settings find faults best")
            return
        cells, width = dict(sweep.cells), len(sweep.across[1])
        now = {name: self.workspace.settings.value(name) for name in ("paa", "alphabet")}
        now["window"] = self.workspace.methods.window
        values = np.array(
            [_value(cells.get(i), self._colouring.value) for i in range(len(sweep.settings))]
        )
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        rows = []
        for index, (setting, value) in enumerate(zip(sweep.settings, values, strict=True)):
            y, x = divmod(index, width)
            current = all(now[name] == each for name, each in setting.items())
            shade = (value - low) / (high - low or 1)
            tip = _tip(setting, cells.get(index), value)
            rows.append((x - 0.47, y - 0.45, x + 0.47, y + 0.45, shade, 3.0 * current, tip))
        self._layers.show((-0.5, width - 0.5, -0.5, len(sweep.up[1]) - 0.5), cells=rows)
        self._label_axes(sweep)
        note = f"{DETECTORS[sweep.method].title}, {len(cells)} of {len(rows)} settings"
        if not np.isnan(low):
            note += f" · from {low:,.3g} (dark) to {high:,.3g} (bright)"
        elif cells and self._colouring.value == "accuracy":
            note += " · accuracy needs labels before the sweep"
        elif cells and self._colouring.value == "found":
            note += " · too little is normal to plant test faults in"
        self.say(job.error or note, notable=bool(job.error))

    def _label_axes(self, sweep: Sweep | None) -> None:
        if (figure := self._layers.figure) is None:
            return
        figure.axis.visible = sweep is not None
        if sweep is not None and sweep is not self._labelled:
            self._labelled = sweep
            for axis, (_, values) in zip(figure.axis, (sweep.across, sweep.up), strict=True):
                axis.ticker.ticks = list(range(len(values)))
                axis.major_label_overrides = dict(enumerate(map(str, values)))

    def _toggle(self) -> None:
        if self._tuning.sweeping.busy:
            self._tuning.sweeping.stop()
        else:
            self._tuning.start_sweep(*self._axes.value)

    def _tapped(self, x: float, y: float) -> None:
        sweep = self._tuning.sweep
        if sweep and 0 <= round(x) < len(sweep.across[1]) and 0 <= round(y) < len(sweep.up[1]):
            self.workspace.set(**sweep.settings[round(y) * len(sweep.across[1]) + round(x)])


def _value(cell: Cell | None, field: str) -> float:
    value = None if cell is None or cell.error else getattr(cell, field)
    return np.nan if value is None else float(value)


def _tip(setting: dict[str, int], cell: Cell | None, value: float) -> str:
    names = ", ".join(f"{all_parameters()[name].label} {each}" for name, each in setting.items())
    return f"{names}: {'waiting' if cell is None else cell.error or f'{value:,.3g}'}"


def _cells() -> hv.Element:
    return hv.Rectangles([], vdims=["shade", "outline", "tip"]).opts(
        backend="bokeh",
        fill_color="shade",
        cmap=list(Viridis256),
        clim=(0, 1),
        clipping_colors={"NaN": theme.RULE},
        line_color=theme.ANOMALY,
        line_width="outline",
        tools=[HoverTool(tooltips="@tip")],
    )


def _prepare(figure: Plot) -> None:
    figure.update(name="map", min_border_left=30, min_border_top=2, min_border_right=12)
    for axis in figure.axis:
        axis.update(
            ticker=FixedTicker(), axis_line_color=None, major_tick_line_color=None, visible=False
        )
