"""The sidebar's controls, made from the detectors' parameters."""

from dataclasses import replace
from functools import partial
from typing import Any

import param
from markupsafe import Markup
from panel.viewable import Viewable

from offbeat.catalogue import DETECTORS
from offbeat_app.analysis.parameters import page_parameters
from offbeat_app.data.traits import traits
from offbeat_app.export.results import WITHOUT_EFFECT
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.watching import watch
from offbeat_app.views.widgets import fields
from offbeat_app.views.widgets.basics import Text, column
from offbeat_app.views.widgets.slider import Slider

_ALWAYS_SHOWN = ("window", "paa", "alphabet")
# A slider for a length ends here; a longer one can be typed.
_LONGEST_TRAVEL = 5000


class Controls:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._parameters = page_parameters()
        self._controls: dict[str, Viewable] = {}
        self.top = Slider(
            self._set_top,
            label="Anomalies",
            hint="How many anomalies each method lists.",
            travel=[1, 30],
            limits=[1, 500],
        )
        self.main = column(*map(self._control, _ALWAYS_SHOWN))
        watch(workspace.inputs, self._follow, "subject", "settings")
        for job in workspace.detections.values():
            watch(job, self._follow, "result")
        self._follow()

    def more(self) -> Viewable:
        parts: list[Viewable] = []
        for title, names in _sections().items():
            parts += [heading := Text(), *map(self._control, names)]
            heading.show(Markup("<h3>{}</h3>").format(title))
        self._follow()
        return column(*parts)

    def _control(self, name: str) -> Viewable:
        control = fields.field(self._parameters[name], partial(self._set, name))
        if _is_length(self._parameters[name]):
            control.logarithmic = True
        self._controls[name] = control
        return control

    def _set(self, name: str, value: Any) -> None:
        continues = getattr(self._controls[name], "continues", False)
        with self._workspace.history.step(new=not continues):
            self._workspace.set(**{name: value})

    def _set_top(self, top: int) -> None:
        with self._workspace.history.step(new=not self.top.continues):
            self._workspace.settings = replace(self._workspace.settings, top=top)

    def _follow(self, *_: object) -> None:
        workspace = self._workspace
        self.top.follow(value=workspace.settings.top)
        used: dict[str, Any] = dict(workspace.settings.automatic)
        for job in workspace.detections.values():
            used = (job.result.parameters if job.result else {}) | used
        for name, control in self._controls.items():
            value = workspace.settings.parameters.get(name, self._parameters[name].default)
            if name == "normalize":
                value = workspace.settings.parameters_of("discords").get(name, True)
            fields.show(control, self._parameters[name], value, used.get(name))
            if _is_length(self._parameters[name]):
                low = self._parameters[name].bounds[0]
                high = min(len(workspace.subject) // 2, max(_LONGEST_TRAVEL, used.get(name) or 0))
                points = value or used.get(name)
                duration = workspace.subject.axis.window(points) if points else ""
                control.follow(travel=[low, max(low + 1, high)], note=duration)
        axis, periods = workspace.subject.axis, workspace.subject.periods if used else []
        shortcuts = [[axis.window(period) or f"{period:,}", period] for period in periods]
        self._controls["window"].follow(shortcuts=shortcuts)


def _is_length(parameter: param.Parameter) -> bool:
    """Lengths in points are the whole numbers that the data can decide."""
    return isinstance(parameter, param.Integer) and parameter.allow_None


def _sections() -> dict[str, list[str]]:
    """The other parameters, under the name of the first method that has them."""
    found: dict[str, list[str]] = {}
    placed = {*_ALWAYS_SHOWN, *WITHOUT_EFFECT}
    own = {"normalize": "discords"}  # the others follow Compare
    for method, detector in DETECTORS.items():
        for name in detector.parameter_names():
            if name not in placed and own.get(name, method) == method:
                placed.add(name)
                found.setdefault(traits(method).section or detector.title, []).append(name)
    return found
