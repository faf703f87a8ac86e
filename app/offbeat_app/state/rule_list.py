"""A grammar's rules as the rows of a table."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from offbeat.arrays import Ints
from offbeat.grammar.grammar import Grammar, RuleSummary
from offbeat_app.state.selection import Scope, Stretch

_EXPANSION_WORDS = 24


@dataclass(frozen=True, eq=False)
class RuleList:
    grammar: Grammar
    summary: RuleSummary
    right_hand_sides: list[str]
    expansion: Callable[[int], str]

    @classmethod
    def of(cls, grammar: Grammar) -> Self:
        texts = grammar.right_hand_sides(), grammar.expander(_EXPANSION_WORDS)
        return cls(grammar, grammar.summary(), *texts)

    def rows(self, search: str = "", within: Scope | None = None) -> Ints:
        """The rows of the rules that occur in the stretch and whose name or words hold `search`."""
        rows = np.arange(len(self.summary.rule))
        if within is not None:
            rows = rows[np.isin(self.summary.rule, self._rules_in(within))]
        if wanted := " ".join(search.lower().split()):
            # A rule's name is matched whole, so that R1 does not find R10.
            wanted = f" {wanted} " if wanted[0] == "r" and wanted[1:].isdigit() else wanted
            rows = rows[[wanted in self._text(row) for row in rows.tolist()]] if len(rows) else rows
        return rows

    def _rules_in(self, scope: Scope) -> Ints:
        """Those that overlap a stretch, or that hold the word of one of the windows."""
        found, window = self.grammar.occurrences, self.grammar.words.window
        if isinstance(scope, Stretch):
            return found.rule[scope.likeness(found.start, found.end) > 0]
        first, last = np.searchsorted(
            scope.points - window // 2, [found.start, found.end - window + 1]
        )
        return found.rule[first < last]

    def _text(self, row: int) -> str:
        name = f"R{self.summary.rule[row]}"
        return f" {name} | {self.right_hand_sides[row]} | {self.expansion(row)} ".lower()
