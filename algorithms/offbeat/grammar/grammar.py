"""A series' grammar: its rules, tied back to the points that they describe."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.grammar.pruning import covering_rules, written_out
from offbeat.grammar.repair import repair
from offbeat.grammar.rules import Rules, Spans, unfold
from offbeat.grammar.sequitur import sequitur
from offbeat.sax.segments import segment_words
from offbeat.sax.words import Sax, Words, sax_words
from offbeat.series import Series, stage

ALGORITHMS = {"sequitur": sequitur, "repair": repair}


class Induction(NamedTuple):
    """Everything that decides a series' grammar."""

    sax: Sax
    sliding: bool
    algorithm: str
    prune: bool


class Occurrences(NamedTuple):
    """The points under every occurrence of every rule but R0, sorted by rule and then start."""

    rule: Ints
    start: Ints
    end: Ints


class RuleSummary(NamedTuple):
    """One entry a rule. Lengths and periods are in points."""

    rule: Ints
    level: Ints
    occurrences: Ints
    mean_length: Floats
    min_length: Ints
    max_length: Ints
    period: Floats
    """The mean distance between consecutive starts; NaN for a rule that occurs once."""
    period_spread: Floats
    """The standard deviation of those distances."""
    words: Ints
    """How many words the rule expands to."""


@dataclass(frozen=True, eq=False, repr=False)
class Grammar:
    """Rules 1 to `rule_count`, each of which occurs in the series. R0 is the whole string."""

    words: Words
    rules: Rules
    spans: Spans
    levels: Ints

    @classmethod
    def of(cls, words: Words, rules: Rules) -> "Grammar":
        return cls(words, rules, *unfold(rules, len(words.tokens)))

    @property
    def rule_count(self) -> int:
        return len(self.levels) - 1

    @property
    def word_count(self) -> int:
        return int(np.count_nonzero(self.words.is_word()))

    @cached_property
    def occurrences(self) -> Occurrences:
        return Occurrences(self.spans.rule, *self.words.points(self.spans.first, self.spans.last))

    def summary(self) -> RuleSummary:
        rule, start, end = self.occurrences
        heads = self._first_occurrences()
        counts, lengths = np.diff(heads, append=len(rule)), end - start
        steps = np.diff(start, prepend=0)
        steps[heads] = 0
        step_counts = np.where(counts > 1, counts - 1, np.nan)
        period = np.add.reduceat(steps, heads) / step_counts
        squares = (steps - period[rule - 1]) ** 2
        squares[heads] = 0
        return RuleSummary(
            rule=rule[heads],
            level=self.levels[1:].copy(),
            occurrences=counts,
            mean_length=np.add.reduceat(lengths, heads) / counts,
            min_length=np.minimum.reduceat(lengths, heads),
            max_length=np.maximum.reduceat(lengths, heads),
            period=period,
            period_spread=np.sqrt(np.add.reduceat(squares, heads) / step_counts),
            words=self.spans.last[heads] - self.spans.first[heads],
        )

    def right_hand_sides(self) -> list[str]:
        """Each rule as it is written, such as "R3 abcd"."""
        symbols, bounds = self.rules
        # Rule r is the symbol -r, which finds its name by counting from the end.
        names = self.words.spellings() + [f"R{rule}" for rule in range(self.rule_count, 0, -1)]
        text = [names[symbol] for symbol in symbols[bounds[1] :].tolist()]
        return [" ".join(text[a:b]) for a, b in pairwise((bounds[1:] - bounds[1]).tolist())]

    def expansions(self, limit: int) -> list[str]:
        """Each rule written out in words; after `limit` of them, "…" stands for the rest."""
        return list(map(self.expander(limit), range(self.rule_count)))

    def expander(self, limit: int) -> Callable[[int], str]:
        """Gives one of the `expansions` by its index, without the cost of the others."""
        spellings, heads = self.words.spellings(), self._first_occurrences()
        firsts, lasts = self.spans.first[heads].tolist(), self.spans.last[heads].tolist()

        def expansion(index: int) -> str:
            first, last = firsts[index], lasts[index]
            tokens = self.words.tokens[first : min(last, first + limit)].tolist()
            return " ".join([spellings[token] for token in tokens]) + " …" * (last - first > limit)

        return expansion

    def pruned(self) -> "Grammar":
        """Few rules that cover the same points, renumbered. The others are written out."""
        kept = covering_rules(*self.occurrences)
        return Grammar.of(self.words, written_out(self.rules, kept, len(self.words.tokens)))

    def after(self, offset: int) -> "Grammar":
        """The rules that occur from the point `offset` on, which follows a gap and becomes 0."""
        if offset == 0:
            return self
        tokens, starts, vocabulary, window = self.words
        skipped = np.searchsorted(starts, offset)
        inside = self.spans.first >= skipped
        rule, first, last = (column[inside] for column in self.spans)
        kept = np.bincount(rule, minlength=len(self.levels)) > 0
        return Grammar(
            Words(tokens[skipped:], starts[skipped:] - offset, vocabulary, window),
            self.rules.only(kept),
            Spans(np.cumsum(kept, dtype=np.int64)[rule], first - skipped, last - skipped),
            np.concatenate([self.levels[:1], self.levels[kept]]),
        )

    def _first_occurrences(self) -> Ints:
        return np.searchsorted(self.spans.rule, np.arange(1, self.rule_count + 1))


def induce(series: Series, induction: Induction) -> Grammar:
    words = (sax_words if induction.sliding else segment_words)(series, induction.sax)
    grammar = Grammar.of(words, ALGORITHMS[induction.algorithm](words.tokens))
    return grammar.pruned() if induction.prune else grammar


@stage
def joint_grammar(series: Series, induction: Induction) -> Grammar:
    """The grammar of the reference and the series together, in the points of `series.joined`."""
    return induce(series.joined, induction)


@stage
def own_grammar(series: Series, induction: Induction) -> Grammar:
    """The part of `joint_grammar` that lies in the series, in the series' own points."""
    return joint_grammar(series, induction).after(series.offset)
