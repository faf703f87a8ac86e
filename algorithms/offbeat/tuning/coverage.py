"""GrammarViz's criterion for window, PAA and alphabet.

Parameters suit a series when a few of its grammar's rules describe all of it, and the others are
only variations on those.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from offbeat.density.detector import rule_counts
from offbeat.grammar.base import GrammarDetector
from offbeat.grammar.grammar import Grammar, induce
from offbeat.grammar.pruning import covering_rules
from offbeat.progress import chunks, in_parallel, report, reporting_to
from offbeat.series import Series
from offbeat.tuning.exam import SHORTEST_WINDOW, Normal
from offbeat.tuning.suggestion import COVERAGE, Suggestion

# Windows, as shares of a cycle, and then PAA and alphabet sizes. Every other one is tried first.
_CYCLE_SHARES = 2.0 ** (np.arange(-4, 3) / 4)
_PAAS = (3, 4, 5, 6, 8, 10, 12)
_ALPHABETS = (3, 4, 5, 6, 8)
_LONGEST_WITHOUT_CYCLE = 1000
# A sound grammar has so many rules, and they hold this share of the words.
_FEWEST_RULES, _WORDS_IN_RULES = 5, 0.8
_BATCH = 16


class Measured(NamedTuple):
    suggestion: Suggestion
    sound: bool

    def rank(self) -> tuple[float, bool, float]:
        """The lowest is best."""
        return -min(self.suggestion.coverage, COVERAGE), not self.sound, self.suggestion.ratio


def leaders(normal: Normal, fixed: dict[str, Any]) -> Iterator[Suggestion]:
    """After each batch, the setting that pruning shrinks most, of those that cover enough."""
    values = {} if fixed.get("normalize", True) else {"normalize": False}
    settings = [setting | values for setting in _settings(_windows(normal))]
    best: list[Measured] = []
    for first, last in chunks(len(settings), _BATCH):
        with reporting_to(lambda _: None):  # the listener hears of the whole instead
            batch = in_parallel("", partial(measured, normal.series, fixed), settings[first:last])
        best = [min(best + batch, key=Measured.rank)]
        yield replace(best[0].suggestion, tried=last)
        report("Trying parameters", last / len(settings))


def _windows(normal: Normal) -> list[int]:
    """Windows around one cycle, or with no cycle, of all sizes that leave room for repeats."""
    if normal.period is None:
        most = min(np.count_nonzero(~normal.series.missing) / 20, _LONGEST_WITHOUT_CYCLE)
        sizes = np.geomspace(2 * SHORTEST_WINDOW, most, 11)
    else:
        sizes = normal.period * _CYCLE_SHARES
    return sorted(
        {int(size) for size in sizes.round().clip(SHORTEST_WINDOW, normal.longest_window)}
    )


def _settings(windows: list[int]) -> Iterator[dict[str, Any]]:
    """Every (window, PAA, alphabet), a coarse grid first."""
    coarse = list(product(windows[::2], _PAAS[::2], _ALPHABETS[::2]))
    for window, paa, alphabet in dict.fromkeys([*coarse, *product(windows, _PAAS, _ALPHABETS)]):
        if paa <= window:
            yield {"window": window, "paa": paa, "alphabet": alphabet}


def measured(series: Series, fixed: dict[str, Any], setting: dict[str, Any]) -> Measured:
    grammar = induce(series, GrammarDetector(**fixed | setting)._induction())
    _, starts, ends = grammar.occurrences
    # Pruning loses no point, so the whole grammar's coverage is the pruned one's.
    covered = np.count_nonzero(rule_counts(starts, ends, len(series)))
    rules = int(covering_rules(*grammar.occurrences).sum())
    suggestion = Suggestion(
        parameters=setting,
        coverage=float(covered / np.count_nonzero(~series.missing)),
        ratio=rules / grammar.rule_count if rules else 1.0,
        rules=rules,
        tried=1,
    )
    return Measured(suggestion, _is_sound(grammar))


def _is_sound(grammar: Grammar) -> bool:
    """Whether the ratio means anything.

    A few rules give any ratio by chance. And scattered chance repeats, each a window wide, can
    cover every point though the words between them repeat nowhere.
    """
    words = rule_counts(grammar.spans.first, grammar.spans.last, len(grammar.words.tokens))
    held = np.count_nonzero(words) >= _WORDS_IN_RULES * grammar.word_count
    return bool(held and grammar.rule_count >= _FEWEST_RULES)
