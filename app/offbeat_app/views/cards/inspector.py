"""The selection drawn over what it resembles, or the channels of a finding under each other."""

from dataclasses import astuple, replace
from functools import partial

import numpy as np
from markupsafe import Markup

from offbeat.arrays import Floats
from offbeat.auto.evidence import Band
from offbeat_app.analysis.parameters import on_the_page
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.wording import reading, shortened
from offbeat_app.export.pictures.expected import RATE, Ribbon, as_analysed, expected_in, rises
from offbeat_app.export.verdict import seen_by
from offbeat_app.state.focus import Focus
from offbeat_app.state.selection import RulePick, Stretch
from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.bokeh_plot import BokehPlot, labels, lines, ribbons
from offbeat_app.views.judging import search_button, verdict_buttons
from offbeat_app.views.pictures import (
    Line,
    Points,
    evenly,
    from_segments,
    joined,
    padded,
    ribbon,
    trace,
    z_scores,
)
from offbeat_app.views.view import View
from offbeat_app.views.watching import watch
from offbeat_app.views.widgets.part import key

_MOST_STRETCHES = 48
_POINTS_IN_ALL = 9000
_MOST_POINTS = 1500
_MOST_CHANNELS = 4
_REACH_PIXELS = 10
# The rest of a channel's band is for its name.
_CHANNEL_HEIGHT = 0.58


class Inspector(View):
    name = slot = "inspector"
    title = "Inspector"
    hint = (
        "The selection in amber over its matches in green, aligned at their starts. "
        "The band is what Auto expects there. Click another line to select that stretch."
    )

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        borders = {"min_border_left": 52, "min_border_right": 12, "min_border_top": 2}
        self._plot = BokehPlot("inspector", self._tapped, **borders, min_border_bottom=2)
        self._plot.add_ribbons("expected")
        self._plot.add_lines("lines")
        self._plot.add_labels(
            "names",
            anchor="top_left",
            text_color=theme.INK,
            x_offset=4,
            background_fill_color="white",
            background_fill_alpha=0.5,
        )
        self._plot.figure.yaxis.ticker.desired_num_ticks = 3
        self._plot.figure.yaxis.axis_label_standoff = 5
        self._plot.figure.xaxis.axis_label_align = "start"  # the key shares its line
        self.body = self._plot.pane
        self._drawn: tuple[object, ...] = ()
        self._stacked: tuple[str, ...] = ()
        self._pickable: list[tuple[Stretch, Points]] = []
        """The overlaid stretches of this series, each with its line."""
        # The user's choice of shape or values, and what it was made for.
        self._chosen: tuple[bool, object] = False, None
        for job in (workspace.focusing, workspace.previewing):
            watch(job, self._draw, "result", "busy", "error")
        watch(workspace.methods.auto, self._draw, "result")
        watch(workspace.triage, self._draw, "marks")
        watch(workspace.inputs, self._draw, "settings")
        self._draw()

    def _draw(self, *_: object) -> None:
        job, subject = self.workspace.inspecting, self.workspace.subject
        if job.busy and job.result is None:
            self.set_status("", job)
            return
        focus = job.result or Focus()
        as_values = focus.as_values or (
            not focus.is_search and self.workspace.settings.flatness is None
        )
        occasion = as_values, subject.fingerprint
        as_values = self._chosen[0] if self._chosen[1] == occasion else as_values
        self._stacked = focus.channels[:_MOST_CHANNELS] * (
            focus.channels != (subject.dataset.column,)
        )
        self.tools.show(*self._controls(focus, as_values, occasion))
        drawn = job.result, as_values, self.workspace.methods.auto.result
        if self._drawn != drawn:
            self._drawn = drawn
            if self._stacked:
                self._paint_channels(focus)
            else:
                self._paint(focus, as_values)
        note = focus.description
        if len(focus.starts) > _MOST_STRETCHES:
            note += f", {_MOST_STRETCHES} of them shown"
        empty = focus.description or "Click a discord, a rule or a node, or drag across the series."
        hint = seen_by(focus.finding) if focus.finding else ""
        self.set_status(note, job, empty="" if len(focus.starts) else empty, hint=hint)

    def _controls(self, focus: Focus, as_values: bool, occasion: object) -> list[Markup]:
        tools, triage, pick = self.tools, self.workspace.triage, self.workspace.selection
        made = []
        if focus.finding is not None and not self._stacked:
            use = partial(self._set_sliders, focus)
            made.append(tools.button("Set sliders", "Use the settings that found this.", use))
        if isinstance(pick, RulePick):
            hint = "Select the rules' occurrences, or what lies between them."
            parts = {"Occurrences": False, "Gaps": True}
            made.append(tools.switch("Part", hint, parts, pick.gaps, self._choose_part))
        elif target := triage.target:
            mark = triage.mark_at(target, triage.channels)
            made += verdict_buttons(tools, self.workspace)
            made.append(tools.field("Note", "Note", mark.note if mark else "", triage.write_note))
        if len(focus.starts):
            made.append(search_button(tools, self.workspace))
        if len(focus.starts) and not self._stacked:
            hint, scales = (
                "Draw shapes, or the values as they are.",
                {"Shape": False, "Values": True},
            )
            made.append(
                tools.switch("Scale", hint, scales, as_values, partial(self._scale, occasion))
            )
        return made

    def _scale(self, occasion: object, as_values: bool) -> None:
        self._chosen = as_values, occasion
        self._draw()

    def _set_sliders(self, focus: Focus) -> None:
        if focus.finding.method is not None:
            self.workspace.switch(focus.finding.method, on=True)
        self.workspace.set(**on_the_page(focus.finding.parameters))

    def _choose_part(self, gaps: bool) -> None:
        if isinstance(self.workspace.selection, RulePick):
            self.workspace.selection = replace(self.workspace.selection, gaps=gaps)

    def _tapped(self, x: float, y: float) -> None:
        if 0 <= y < len(self._stacked):
            self.workspace.auto_setup.explain_in(self._stacked[-1 - int(y)])
        elif not self._stacked and self._pickable:
            figure, canvas = self._plot.figure, self._plot
            spans = [axis.end - axis.start for axis in (figure.x_range, figure.y_range)]
            scale = np.array([*canvas.pixels.values()]) / spans
            drawn = [(points - [x, y]) * scale for _, points in self._pickable]
            apart = [from_segments(own[:-1], own[1:]).min(initial=np.inf) for own in drawn]
            if min(apart) < _REACH_PIXELS:
                self.workspace.selection = own = self._pickable[int(np.argmin(apart))][0]
                self.workspace.bring_into_sight(np.array([own.start]), own.end - own.start)

    def _paint_channels(self, focus: Focus) -> None:
        subject, (start, end) = self.workspace.subject, (int(focus.starts[0]), int(focus.ends[0]))
        context = 0 if focus.is_search else max(24, end - start)
        colour = theme.SELECTED_LINE if focus.is_search else theme.FINDING
        first, stop = max(0, start - context), min(len(subject), end + context)
        size, unit = subject.axis.unit_for(first, stop - first)
        drawn, names, bands = [], [], []
        expected = np.array(focus.finding.expected if focus.finding else ())
        for floor, name in enumerate(reversed(self._stacked)):
            dataset, whole = self._column(name, focus)
            x, y = trace((values := dataset.values)[first:stop], _MOST_POINTS, False).T
            low, high = np.fmin.reduce(y), np.fmax.reduce(y)
            inside = (x + first >= start - 1) & (x + first <= end)
            points = np.column_stack([x + first - start, y])
            own = [Line(points, theme.MUTED, 1.2), Line(points[inside], colour, 2.2)]
            if focus.is_search and focus.matches:
                own.insert(0, Line(_over(values, focus), theme.MATCH, 1.0, 0.6))
            if name == self._stacked[0] and len(expected):
                own.insert(0, Line(trace(expected, _MOST_POINTS, False), theme.MATCH, 1.6))
            band = whole and ribbon(whole, first, stop, _MOST_POINTS // 2)
            heights = np.concatenate([line.points[:, 1] for line in own])
            heights = np.append(heights, band.middle if band else [])
            bottom, top = np.fmin.reduce(heights), np.fmax.reduce(heights)
            scale = [size, _CHANNEL_HEIGHT / (top - bottom or 1)]
            drawn += [
                line._replace(points=(line.points - [0, bottom]) * scale + [0, floor + 0.03])
                for line in own
            ]
            if band:
                sides = ((side - bottom) * scale[1] + floor + 0.03 for side in band[1:])
                placed = Ribbon((band.x + first - start) * size, *sides)
                bands.append(placed.within(floor, floor + _CHANNEL_HEIGHT + 0.06))
            text = "rate of " * (dataset.unit == RATE) + shortened(name)
            text += f", {reading(low, 4)} to {reading(high, 4)}"
            names.append(((first - start) * size, floor + 1, text, theme.INK))
        self._plot.figure.yaxis.visible = False
        self._plot.name_axes(_from_start(unit), "")
        box = (first - start) * size, (stop - start) * size, 0, len(self._stacked)
        self._plot.show(box, lines=lines(drawn), names=labels(names), expected=ribbons(bands))
        self.key.show(
            key(colour, "selected" if focus.is_search else "the finding"),
            key(theme.MATCH, focus.matches_are) if focus.is_search and focus.matches else None,
            _key_of(bands),
            key(theme.MATCH, "from the others") if len(expected) else None,
            Markup('<span class="ob-key">click a channel to analyse it</span>'),
        )

    def _paint(self, focus: Focus, as_values: bool) -> None:
        dataset, expected = self._column(self.workspace.subject.dataset.column, focus)
        if not (drawn := self._lines(dataset, focus, as_values)):
            self._plot.show()
            self.key.show()
            return
        subject = self.workspace.subject
        points = joined(line.points for line in drawn)
        last = np.fmax.reduce(points[:, 0])
        lead = focus.starts[0] - focus.compared.start if focus.compared else 0
        size, unit = subject.axis.unit_for(focus.starts[0] - lead, int(last) + 1)
        drawn = [line._replace(points=(line.points - [lead, 0]) * [size, 1]) for line in drawn]
        self._pickable = [(own, (line - [lead, 0]) * [size, 1]) for own, line in self._pickable]
        self._plot.figure.yaxis.visible = True
        self._plot.name_axes(_from_start(unit), dataset.unit or "value" if as_values else "z-score")
        band, heights = _expected_under(dataset, expected, focus, as_values), points[:, 1]
        if band and as_values:  # a shape keeps the whole height, however far off its level is
            heights = np.append(heights, band.middle)
        bottom, top = padded(np.fmin.reduce(heights), np.fmax.reduce(heights))
        box = *padded(-lead * size, (last - lead) * size, 0), bottom, top
        bands = [band._replace(x=(band.x - lead) * size).within(bottom, top)] if band else []
        self._plot.show(box, lines=lines(drawn), expected=ribbons(bands))
        used = {line.colour for line in drawn}
        meanings = {
            theme.FINDING: "the finding",
            theme.MATCH: focus.matches_are,
            theme.SELECTED_LINE: "around it" if theme.FINDING in used else "selected",
        }
        if len(focus.starts) > 1:
            colours = [theme.SELECTED_LINE, *theme.GROUPS[1:]]
            meanings = {
                c: f"R{rule}" for c, rule in zip(colours, focus.rules, strict=False)
            } or meanings
        keys = (key(colour, text) for colour, text in meanings.items() if colour in used)
        self.key.show(*keys, _key_of(bands))

    def _column(self, name: str, focus: Focus) -> tuple[Dataset, Band | None]:
        dataset, found = self.workspace.subject.dataset.of_channel(name), self.workspace.answer
        if focus.finding or focus.is_search:
            return as_analysed(dataset, found)
        return dataset, expected_in(dataset, found)

    def _lines(self, dataset: Dataset, focus: Focus, as_values: bool) -> list[Line]:
        """From the back to the front."""
        shown, self._pickable = evenly(len(focus.starts), _MOST_STRETCHES), []
        if len(shown) == 0:
            return []
        subject, values = self.workspace.subject, dataset.values
        matched = values if subject.reference is None or focus.is_search else subject.reference
        if matched is not values and dataset.unit == RATE:
            matched = rises(matched)
        overlaid = focus.matches[:_MOST_STRETCHES]
        most = min(_MOST_POINTS, _POINTS_IN_ALL // max(len(shown), len(overlaid)))

        def cut(start: int, end: int, values: Floats = values) -> Floats:
            return trace(values[start:end], most, normalise=not as_values)

        if len(focus.starts) == 1:
            own = Stretch(focus.starts[0], focus.ends[0])
            start, end = astuple(focus.compared or own)
            whole = cut(start, end)
            # With the steps into it and out of it, or a single point would draw no line.
            inside = (whole[:, 0] >= own.start - start - 1) & (whole[:, 0] <= own.end - start)
            matches = [cut(match.start, match.start + end - start, matched) for match in overlaid]
            if matched is values:
                places = (Stretch(match.start, match.end) for match in overlaid)
                self._pickable = list(zip(places, matches, strict=True))
            return [
                *([Line(joined(matches[1:]), theme.MATCH, 1.0, 0.35)] if matches[1:] else []),
                *(Line(match, theme.MATCH, 1.6, 0.9) for match in matches[:1]),
                Line(whole, theme.SELECTED_LINE, 2.2 if inside.all() else 1.4),
                *[Line(whole[inside], theme.FINDING, 3.5)] * (0 < int(inside.sum()) < len(inside)),
            ]
        groups = np.zeros(len(shown), int) if focus.groups is None else focus.groups[shown]
        colours = [theme.SELECTED_LINE, *theme.GROUPS[1:]]
        groups = groups % len(colours)
        places = (Stretch(int(focus.starts[i]), int(focus.ends[i])) for i in shown)
        self._pickable = [(own, cut(own.start, own.end)) for own in places]
        alpha = float(np.clip(2.5 / np.sqrt(len(shown)), 0.45, 0.9))
        return [
            Line(
                joined(self._pickable[at][1] for at in np.flatnonzero(groups == group)),
                colours[group],
                1.0,
                alpha,
            )
            for group in np.unique(groups)
        ]


def _expected_under(
    dataset: Dataset, expected: Band | None, focus: Focus, as_values: bool
) -> Ribbon | None:
    """On the scale of the selection's line. Overlaid stretches have no one expectation."""
    if expected is None or len(focus.starts) != 1:
        return None
    start, end = astuple(focus.compared or Stretch(focus.starts[0], focus.ends[0]))
    band = ribbon(expected, start, min(end, len(dataset.values)), _MOST_POINTS // 2)
    return band if as_values else Ribbon(band.x, *z_scores(dataset.values[start:end], *band[1:]))


def _from_start(unit: str) -> str:
    return {"milliseconds": "ms", "microseconds": "µs"}.get(unit, unit) + " from its start"


def _over(values: Floats, focus: Focus) -> Points:
    """A search's matches in one channel. Shapes are moved to the selection's level and size."""
    own, matches = values[focus.starts[0] : focus.ends[0]], focus.matches[:_MOST_STRETCHES]
    most = _POINTS_IN_ALL // (_MOST_CHANNELS * len(matches))
    points = joined(trace(values[m.start : m.end], most, not focus.as_values) for m in matches)
    return points if focus.as_values else points * [1, np.nanstd(own)] + [0, np.nanmean(own)]


def _key_of(bands: list[Ribbon]) -> Markup | None:
    return key(*theme.EXPECTED_KEY) if any((band.low < band.high).any() for band in bands) else None
