"""The selection drawn over what it resembles."""

from dataclasses import astuple, replace

import numpy as np
import panel as pn
from bokeh.models import Plot

from offbeat.arrays import Floats
from offbeat_app.analysis.parameters import on_the_page
from offbeat_app.state.focus import Focus
from offbeat_app.state.selection import RulePick, Stretch
from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.layers import Layers, Line, line_layer, paths
from offbeat_app.views.pictures import evenly, joined, padded, trace
from offbeat_app.views.view import View
from offbeat_app.views.widgets.basics import button, follow, on_user_change, row
from offbeat_app.views.widgets.verdicts import VerdictTools

_MOST_STRETCHES = 48
_POINTS_IN_ALL = 9000
_MOST_POINTS = 1500


class Inspector(View):
    name = slot = "inspector"
    title = "Inspector"
    hint = "The selection in amber over its matches in green, aligned at their starts."

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._layers = Layers({"lines": line_layer()}, prepare=_prepare)
        self.body = self._layers.pane
        self._scale = pn.widgets.RadioButtonGroup(
            options=["Shape", "Values"],
            description="Draw shapes, or the values as they are. It follows Compare.",
            **theme.widget(),
        )
        on_user_change(self._scale, self._draw)
        self._part = pn.widgets.RadioButtonGroup(
            options={"Occurrences": False, "Gaps": True},
            description="Select the rules' occurrences, or what lies between them.",
            **theme.widget(),
        )
        on_user_change(self._part, self._choose_part)
        self._verdicts = VerdictTools(workspace)
        self._adopt = button("Set sliders", "Use the settings that found this.", self._set_sliders)
        self.tools = row(self._adopt, self._verdicts.body, self._part, self._scale)
        self._drawn: tuple[object, ...] = ()
        for job in (workspace.focusing, workspace.previewing):
            job.param.watch(self._draw, ["result", "busy", "error"])
        self._compared = ""
        workspace.inputs.param.watch(self._follow_compare, "settings")
        self._follow_compare()

    def _follow_compare(self, *_: object) -> None:
        if self._compared != (compare := self.workspace.settings.value("compare")):
            self._compared = compare
            follow(self._scale, value=compare.capitalize())
            self._draw()

    def _set_sliders(self) -> None:
        if (focus := self.workspace.inspecting.result) and focus.finding:
            if focus.finding.method is not None:
                self.workspace.switch(focus.finding.method, on=True)
            self.workspace.set(**on_the_page(focus.finding.parameters))

    def _choose_part(self, gaps: bool) -> None:
        if isinstance(self.workspace.selection, RulePick):
            self.workspace.selection = replace(self.workspace.selection, gaps=gaps)

    def _draw(self, *_: object) -> None:
        workspace = self.workspace
        job, pick = workspace.inspecting, workspace.selection
        self._verdicts.body.visible = not isinstance(pick, RulePick)
        follow(self._part, visible=isinstance(pick, RulePick), value=getattr(pick, "gaps", False))
        if job.busy and job.result is None:
            self.say("", job)
            return
        focus = job.result or Focus()
        self._adopt.visible = focus.finding is not None
        if self._drawn != (job.result, self._scale.value):
            self._drawn = job.result, self._scale.value
            self._paint(focus)
        note = focus.description
        if len(focus.starts) > _MOST_STRETCHES:
            note += f", {_MOST_STRETCHES} of them shown"
        empty = focus.description or "Click a discord, a rule or a node, or drag across the series."
        self.say(note, job, empty="" if len(focus.starts) else empty)

    def _paint(self, focus: Focus) -> None:
        lines = self._lines(focus)
        if not lines:
            self._layers.show()
            return
        points = joined(line.points for line in lines)
        low, high = np.fmin.reduce(points), np.fmax.reduce(points)
        self._layers.show((*padded(0, high[0], 0), *padded(low[1], high[1])), lines=paths(lines))

    def _lines(self, focus: Focus) -> list[Line]:
        """From the back to the front."""
        shown = evenly(len(focus.starts), _MOST_STRETCHES)
        if len(shown) == 0:
            return []
        subject = self.workspace.subject
        values = subject.dataset.values
        matched = values if subject.reference is None else subject.reference
        most = min(_MOST_POINTS, _POINTS_IN_ALL // len(shown))

        def cut(start: int, end: int, values: Floats = values) -> Floats:
            return trace(values[start:end], most, normalise=self._scale.value == "Shape")

        if len(focus.starts) == 1:
            own = Stretch(focus.starts[0], focus.ends[0])
            start, end = astuple(focus.compared or own)
            whole = cut(start, end)
            inside = (whole[:, 0] >= own.start - start) & (whole[:, 0] < own.end - start)
            matches = [
                cut(match.start, match.start + end - start, matched) for match in focus.matches
            ]
            return [
                *([Line(joined(matches[1:]), theme.MATCH, 1.0, 0.35)] if matches[1:] else []),
                *(Line(match, theme.MATCH, 1.6, 0.9) for match in matches[:1]),
                Line(whole, theme.SELECTED_LINE, 2.2 if inside.all() else 1.4),
                *[Line(whole[inside], theme.ANOMALY, 3.5)] * (0 < int(inside.sum()) < len(inside)),
            ]
        groups = np.zeros(len(shown), int) if focus.groups is None else focus.groups[shown]
        colours = [theme.SELECTED_LINE, *theme.GROUPS[1:]]
        groups = groups % len(colours)
        alpha = float(np.clip(2.5 / np.sqrt(len(shown)), 0.45, 0.9))
        return [
            Line(
                joined(cut(focus.starts[i], focus.ends[i]) for i in shown[groups == group]),
                colours[group],
                1.0,
                alpha,
            )
            for group in np.unique(groups)
        ]


def _prepare(figure: Plot) -> None:
    figure.update(name="inspector", min_border_left=44, min_border_right=12, min_border_top=2)
    figure.yaxis[0].ticker.desired_num_ticks = 3
