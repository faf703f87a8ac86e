"""What the grammar detectors have in common."""

from typing import Self

import param

from offbeat.detector import SHORTEST_WINDOW, ShapeDetector
from offbeat.errors import InputError
from offbeat.grammar.grammar import ALGORITHMS, Grammar, Induction
from offbeat.results import Evidence
from offbeat.sax.words import REDUCTIONS, Sax
from offbeat.series import Series

INCIDENT_WINDOW = 16
"""The automatic window for values. Rules and runs of one word make the longer stretches."""


class WordDetector(ShapeDetector[Evidence]):
    """A detector that spells the series' shapes, or its values, in SAX words."""

    def _resolved(self, series: Series) -> tuple[Self, list[str]]:
        if self.normalize or self.window is not None:
            return super()._resolved(series)
        fitting = min(INCIDENT_WINDOW, self._longest_window(series), len(series) // 10)
        window = max(self._shortest_window(), fitting)
        return type(self)(**self._parameters() | {"window": window}), []


class GrammarDetector(WordDetector[Evidence]):
    """A detector that induces one grammar from the words."""

    paa = param.Integer(
        default=4,
        bounds=(2, 64),
        softbounds=(2, 20),
        label="PAA",
        doc="How many letters describe a window. More letters see finer detail in time.",
    )
    alphabet = param.Integer(
        default=4,
        bounds=(2, 26),
        softbounds=(2, 20),
        label="Alphabet",
        doc="How many levels a letter can take. More levels see smaller changes in height.",
    )
    reduction = param.Selector(
        default="exact",
        objects=list(REDUCTIONS),
        label="Numerosity reduction",
        doc="Which repeats of a word to skip: none, exact copies, or near copies too (mindist).",
    )
    algorithm = param.Selector(
        default="sequitur",
        objects=list(ALGORITHMS),
        label="Grammar algorithm",
        doc="How rules are found: left to right (sequitur), or most frequent pair first (repair).",
    )
    sliding = param.Boolean(
        default=True,
        label="Sliding window",
        doc="Spell a word for every window. If off, the whole series is spelled once, "
        "with a letter for every window / PAA points.",
    )
    prune = param.Boolean(
        default=False,
        label="Prune rules",
        doc="Use only a few rules that still cover all that the grammar covers.",
    )

    def _induction(self) -> Induction:
        sax = Sax(self.window, self.paa, self.alphabet, self.reduction, self._flatness())
        return Induction(sax, self.sliding, self.algorithm, self.prune)

    def _shortest_window(self) -> int:
        return max(SHORTEST_WINDOW, self.paa)

    def _check(self, series: Series) -> None:
        super()._check(series)
        if self.paa > self.window:
            raise InputError(
                f"PAA is {self.paa}, more letters than the window has points ({self.window}). "
                f"Use a PAA of at most {self.window}, or a window of at least {self.paa}."
            )


def grammar_warnings(grammar: Grammar) -> tuple[str, ...]:
    """Why the grammar says little about the series, if it does."""
    if grammar.rule_count:
        return ()
    if len(grammar.words.vocabulary) <= 2:
        advice = "Nearly all windows spell the same word: raise the PAA or the alphabet."
    else:
        advice = "Lower the PAA or the alphabet, or shorten the window."
    return (f"No sequence of words repeats, so the grammar has no rules. {advice}",)
