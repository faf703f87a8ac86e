"""The table of grammar rules."""

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat_app.data.traits import DENSITY
from offbeat_app.data.wording import counted
from offbeat_app.state.rule_list import RuleList
from offbeat_app.state.selection import RulePick
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.view import View
from offbeat_app.views.watching import watch
from offbeat_app.views.widgets.grid import Grid, GridColumn


class RulesView(View):
    name = slot = "rules"
    title = "Rules"
    hint = (
        "Each rule is a sequence of shapes that repeats. Click one to see where it occurs; "
        "hold Ctrl or Shift to add more."
    )
    is_chart = False

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.body = self._grid = Grid(
            self._pick, label="Rules", multiple=True, sort=("Count", True)
        )
        self._search = ""
        self.tools.show(
            self.tools.field("Search the rules", "R12 or abcd", "", self._look_for, "data-live")
        )
        self._drawn: tuple[object, ...] = ()
        watch(workspace.rules, self._draw, "result", "busy", "error")
        watch(workspace.focusing, self._draw, "result")
        watch(workspace.methods.density, self._draw, "busy", "error")
        self._draw()

    def _look_for(self, text: str) -> None:
        self._search = text
        self._draw()

    def _pick(self, rows: list[int]) -> None:
        listed, workspace = self.workspace.rules.result, self.workspace
        rules = tuple(listed.summary.rule[rows].tolist())
        pick = RulePick(rules, listed.grammar, workspace.focus.within)
        workspace.selection = pick if rules else None

    def _draw(self, *_: object) -> None:
        jobs = self.workspace.methods.density, self.workspace.rules
        listed, focus = self.workspace.rules.result, self.workspace.focus
        if listed is None:
            self._drawn = ()
            self._grid.show([])
            self.set_status("", *jobs, empty=self.switched_off(DENSITY))
            return
        drawn = listed, self._search, focus.within, focus.rules
        if drawn != self._drawn:
            self._drawn, self._rows = drawn, listed.rows(self._search, focus.within)
            selected = np.flatnonzero(np.isin(listed.summary.rule, focus.rules)).tolist()
            self._grid.show(_columns(listed), self._rows, selected)
        rows = self._rows

        total = len(listed.summary.rule)
        note = f"{counted(total, 'rule')} from {counted(listed.grammar.word_count, 'word')}"
        if len(rows) < total or focus.within:
            note = f"{len(rows):,} of {total:,}{' in the selection' if focus.within else ''}"
        empty = "" if len(rows) else self._why_empty(total)
        self.set_status(
            focus.rules_note or note,
            *jobs,
            empty=empty,
            notable=bool(focus.rules_note) and not focus.rules,
        )

    def _why_empty(self, total: int) -> str:
        if total == 0 and self.workspace.rules.result.grammar.word_count <= 1:
            return "The series has only one shape, so there is nothing to make rules of."
        if total == 0:
            return "Nothing repeats at these settings. Try a smaller PAA or alphabet."
        if self._search.strip():
            return "No rule holds that. Try a name such as R3, or a word such as abcd."
        return "No rule covers this stretch: nothing like it occurs twice."


def _columns(listed: RuleList) -> list[GridColumn]:
    rules, sides = listed.summary, listed.right_hand_sides

    def whole(title: str, hint: str, values: Floats | Ints, drop_order: int) -> GridColumn:
        def text(row: int) -> str:
            return "" if np.isnan(values[row]) else f"{values[row]:,.0f}"

        return GridColumn(title, hint, values, text, drop_order=drop_order)

    def extremes(row: int) -> str:
        return f"{rules.min_length[row]}–{rules.max_length[row]}"

    return [
        GridColumn("Rule", "The rule's name.", rules.rule, lambda i: f"R{rules.rule[i]}"),
        whole("Level", "How deeply other rules are nested in it.", rules.level, 3),
        whole("Count", "How often it occurs.", rules.occurrences, 0),
        whole("Length", "The mean length of its occurrences, in points.", rules.mean_length, 1),
        GridColumn(
            "Min–max",
            "Its shortest and longest occurrence.",
            rules.max_length,
            extremes,
            drop_order=4,
        ),
        whole("Period", "The mean distance from one occurrence to the next.", rules.period, 2),
        whole("±", "The standard deviation of that distance.", rules.period_spread, 5),
        GridColumn("Right-hand side", "What it stands for.", sides, sides.__getitem__, "words"),
        GridColumn(
            "Expansion", "Its words in full.", rules.words, listed.expansion, "words", drop_order=6
        ),
    ]
