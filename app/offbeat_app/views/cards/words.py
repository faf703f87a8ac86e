"""Where a SAX word comes from, and how a rule unfolds into words."""

from functools import partial

import numpy as np
from markupsafe import Markup

from offbeat.arrays import Floats
from offbeat.grammar.grammar import Grammar
from offbeat.numerics.windows import window_statistics
from offbeat.sax.words import breakpoints
from offbeat_app.data.traits import DENSITY
from offbeat_app.state.selection import RulePick, Selection, Stretch
from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.bokeh_plot import BokehPlot, labels, lines
from offbeat_app.views.pictures import Line, joined, trace
from offbeat_app.views.view import TabbedView
from offbeat_app.views.widgets.part import key
from offbeat_app.views.widgets.shell import Shell

_MOST_POINTS = 1500
# A rule's words are written in so many rows in turn, and its inner rules in up to so many.
_WORD_ROWS, _RULE_ROWS = 4, 2
_MOST_WORDS = 32
# The breakpoints lie within this. Beyond it the scale is compressed, so a spike leaves them room.
_LINEAR = 2
_COMPRESSED = Markup('<span class="ob-key">compressed beyond ±2</span>')


class WordsView(TabbedView):
    name = "words"
    slot = "inspector"
    title = "Words"
    hint = (
        "The selected window is normalised and cut into PAA segments. Each segment's mean falls "
        "between two breakpoints, which gives its letter. A selected rule is shown as its words, "
        "which can be clicked."
    )

    def __init__(self, workspace: Workspace, shell: Shell) -> None:
        super().__init__(workspace, shell)
        borders = {"min_border_left": 52, "min_border_right": 12, "min_border_top": 2}
        self._plot = BokehPlot("words", self._tapped, **borders, min_border_bottom=2)
        self._plot.add_lines("guides", line_dash="dashed")
        self._plot.add_lines("lines")
        self._plot.add_labels("bands", anchor="center_left", x_offset=3)
        bold = {"text_font_size": "17px", "text_font_style": "bold"}
        self._plot.add_labels("letters", anchor="bottom_center", y_offset=-2, **bold)
        self._plot.add_labels("words", anchor="center_left", x_offset=3, text_font_size="11px")
        self._plot.figure.yaxis.ticker = [-_LINEAR, 0, _LINEAR]
        self._pickable: list[tuple[float, float, Selection]] = []
        """The words and inner rules of the rule on show, each with its place."""
        self.body = self._plot.pane
        # How far the user has stepped, and from which selection's start.
        self._moved = 0, 0
        for job in (
            workspace.focusing,
            workspace.previewing,
            workspace.methods.density,
            workspace.rules,
        ):
            self.watch(job, "result", "busy", "error")

    def draw(self) -> None:
        job, focus = self.workspace.methods.density, self.workspace.inspecting.result
        self._pickable = []
        if job.result is None:
            self._plot.show()
            self.set_status("", job, empty=self.switched_off(DENSITY))
            return
        grammar, selection = job.result.evidence.grammar, self.workspace.selection
        rules = selection.rules_in(grammar) if isinstance(selection, RulePick) else ()
        anchor = int(focus.starts[0]) if focus and len(focus.starts) else 0
        note = self._paint_rule(grammar, rules[0]) if rules else self._paint_window(grammar, anchor)
        self.set_status(note, job)

    def _tapped(self, x: float, y: float) -> None:
        before = [each for each in self._pickable if each[0] <= x and abs(each[1] - y) <= 0.5]
        if before:
            self.workspace.selection = max(before, key=lambda each: each[0])[2]

    def _step(self, grammar: Grammar, anchor: int, start: int, move: int) -> None:
        starts = grammar.words.starts[:-1]
        here = int(np.searchsorted(starts, start, "right")) - 1
        self._moved = int(starts[np.clip(here + move, 0, len(starts) - 1)]) - anchor, anchor
        self.draw()

    def _paint_window(self, grammar: Grammar, anchor: int) -> str:
        subject, used = (
            self.workspace.subject,
            self.workspace.methods.density.result.parameters,
        )
        window, paa, cuts = used["window"], used["paa"], breakpoints(used["alphabet"])
        start = min(anchor + self._moved[0] * (self._moved[1] == anchor), len(subject) - window)
        steps = [("‹", "Previous word", -1), ("›", "Next word", 1)]
        self.tools.show(
            *(
                self.tools.button(
                    sign, f"{name}.", partial(self._step, grammar, anchor, start, move), name=name
                )
                for sign, name, move in steps
            )
        )
        joint, at = subject.series.joined, subject.series.offset + start
        flatness = self.workspace.settings.flatness if used["normalize"] else None
        means, deviations, flat_below = window_statistics(joint, window, flatness)
        values, where = joint.values[at : at + window], subject.axis.stretch(start, start + window)
        if np.isnan(values).any():
            self._plot.show()
            return f"The window of {where} holds a gap, so it has no word"
        flat = deviations[at] < flat_below
        scaled = (values - means[at]) / (np.inf if flat else deviations[at])
        levels = scaled.repeat(paa).reshape(paa, window).mean(axis=1)
        word = [chr(ord("a") + letter) for letter in np.searchsorted(cuts, levels + 1e-9)]

        size, unit = subject.axis.unit_for(start, window)
        edges = np.linspace(0, window * size, paa + 1)
        is_wild = np.abs(scaled).max() > _LINEAR + 0.5
        scaled, levels = _compressed(scaled), _compressed(levels)
        top = max(2.4, float(scaled.max()) + 0.1, float(levels.max()) + 0.9)
        bottom = min(-2.1, float(scaled.min()) - 0.1)
        guides = [np.array([[0, cut], [edges[-1], cut]]) for cut in cuts]
        guides += [np.array([[edge, bottom], [edge, top]]) for edge in edges[1:-1]]
        segments = (
            np.array([[edges[i], level], [edges[i + 1], level]]) for i, level in enumerate(levels)
        )
        drawn = [
            Line(
                (trace(scaled, _MOST_POINTS, False) + np.array([0.5, 0])) * [size, 1],
                theme.MUTED,
                1.3,
            )
        ]
        middles = np.convolve(np.r_[cuts[0] - 0.8, cuts, cuts[-1] + 0.8], [0.5, 0.5], "valid")
        named = (
            enumerate(middles) if len(middles) <= 8 else [(0, middles[0]), (len(cuts), middles[-1])]
        )
        self._plot.figure.yaxis.visible = True
        self._plot.name_axes(unit, "z-score" if used["normalize"] else "scaled value")
        self._plot.show(
            (0, 1.025 * edges[-1], bottom, top),
            guides=lines([Line(joined(guides), theme.FAINT, 1.0)]),
            lines=lines([*drawn, Line(joined(segments), theme.SELECTED_LINE, 3.5)]),
            bands=labels(
                (edges[-1], y, chr(ord("a") + letter), theme.MUTED) for letter, y in named
            ),
            letters=labels(
                (x + edges[1] / 2, y, letter, theme.INK)
                for x, y, letter in zip(edges, levels, word, strict=False)
            ),
        )
        self.key.show(
            key(theme.MUTED, "window"),
            key(theme.SELECTED_LINE, "PAA"),
            key(theme.FAINT, "breakpoints"),
            _COMPRESSED * bool(is_wild),
        )
        return f"The window of {where} {'counts as flat, and ' * bool(flat)}spells {''.join(word)}"

    def _paint_rule(self, grammar: Grammar, rule: int) -> str:
        subject, spans, words = self.workspace.subject, grammar.spans, grammar.words
        own = int(np.searchsorted(spans.rule, rule))
        first, last = int(spans.first[own]), int(spans.last[own])
        start, end = int(grammar.occurrences.start[own]), int(grammar.occurrences.end[own])
        size, unit = subject.axis.unit_for(start, end - start)
        x, y = trace(subject.dataset.values[start:end], _MOST_POINTS, False).T
        height = _WORD_ROWS + _RULE_ROWS
        drawn = [
            Line(
                np.column_stack([x * size, 0.3 + 0.7 * height * (y - y.min()) / (np.ptp(y) or 1)]),
                theme.INK,
                1.3,
            )
        ]
        spellings, names, marks = words.spellings(), [], []
        for place, token in enumerate(range(first, min(last, first + _MOST_WORDS))):
            at, storey = (words.starts[token] - start) * size, -0.6 - place % _WORD_ROWS
            names.append((at, storey, spellings[words.tokens[token]], theme.INK))
            begins = int(words.starts[token])
            self._pickable.append((at, storey, Stretch(begins, begins + words.window)))
            marks.append(np.array([[at, storey - 0.4], [at, 0.7 * height]]))
        # Its inner rules, each in the first row where it has room.
        inner = np.flatnonzero((spans.first >= first) & (spans.last <= last) & (spans.rule != rule))
        ends = [first] * _RULE_ROWS
        for span in sorted(inner.tolist(), key=lambda each: (spans.first[each], -spans.last[each])):
            if (
                row := next((r for r in range(_RULE_ROWS) if ends[r] <= spans.first[span]), None)
            ) is not None:
                ends[row], level = spans.last[span], -_WORD_ROWS - 0.2 - row
                left, right = (words.starts[[spans.first[span], spans.last[span]]] - start) * size
                drawn.append(
                    Line(
                        np.array([[left, level - 0.8], [left, level], [right - 0.3 * size, level]]),
                        theme.MATCH,
                        2.0,
                    )
                )
                names.append((left, level - 0.5, f"R{spans.rule[span]}", theme.MATCH))
                inside = RulePick((int(spans.rule[span]),), grammar)
                self._pickable.append((left, level - 0.5, inside))
        self._plot.figure.yaxis.visible = False
        self._plot.name_axes(f"{unit} from {subject.axis.place(start)}", "")
        guides = lines([Line(joined(marks), theme.SELECTED, 1.0, 0.6)])
        box = -0.005 * (end - start) * size, (end - start) * size, -height - 0.3, 0.7 * height + 0.5
        self._plot.show(box, guides=guides, lines=lines(drawn), words=labels(names))
        self.tools.show()
        self.key.show(
            key(theme.SELECTED, "where a word's window begins"), key(theme.MATCH, "inner rules")
        )
        text = self.workspace.rules.result
        forms = (
            [text.right_hand_sides[rule - 1], text.expansion(rule - 1)]
            if text and text.grammar is grammar
            else []
        )
        return " → ".join(dict.fromkeys([f"R{rule}", *forms]))


def _compressed(values: Floats) -> Floats:
    within = values.clip(-_LINEAR, _LINEAR)
    return within + np.tanh((values - within) / 2)
