"""Suggesting window, PAA and alphabet from a normal stretch.

Parameters suit a series when a few of its grammar's rules describe all of it, and the others are
only variations on those.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from offbeat.errors import InputError
from offbeat.grammar.base import GrammarDetector
from offbeat.grammar.density import rule_counts
from offbeat.grammar.grammar import Grammar, Recipe, induce
from offbeat.grammar.pruning import covering_rules
from offbeat.period import dominant_period, exact_period
from offbeat.progress import Listener, chunks, in_parallel, report, reporting_to
from offbeat.series import Series

COVERAGE = 0.98
"""The share of the stretch that a setting's rules must cover."""

# Windows, as shares of a cycle, and then PAA and alphabet sizes. Every other one is tried first.
_CYCLE_SHARES = 2.0 ** (np.arange(-4, 3) / 4)
_PAAS = (3, 4, 5, 6, 8, 10, 12)
_ALPHABETS = (3, 4, 5, 6, 8)
_SHORTEST_WINDOW, _LONGEST_WITHOUT_CYCLE = 6, 1000
# Rules need room to repeat: the stretch must hold this many windows end to end.
_FEWEST_WINDOWS = 4
# A sound grammar has so many rules, and they hold this share of the words.
_FEWEST_RULES, _WORDS_IN_RULES = 5, 0.8
# Of a long stretch, so many cycles are used, within these numbers of points.
_CYCLES, _FEWEST_POINTS, _MOST_POINTS = 30, 20_000, 200_000
_BATCH = 16


@dataclass(frozen=True)
class Suggestion:
    parameters: dict[str, int]
    """The window, PAA and alphabet, as keywords for `RRA` or `RuleDensity`."""
    coverage: float
    """The share of the stretch's points that the pruned grammar covers."""
    ratio: float
    """Rules after pruning over rules before; 1 if there are none."""
    rules: int
    """How many are left after pruning."""
    tried: int
    """How many settings had been tried."""


class _Trial(NamedTuple):
    suggestion: Suggestion
    sound: bool

    def rank(self) -> tuple[float, bool, float]:
        """The lowest is best."""
        return -min(self.suggestion.coverage, COVERAGE), not self.sound, self.suggestion.ratio


def tune(
    values: ArrayLike,
    *,
    algorithm: str = "sequitur",
    reduction: str = "exact",
    flat_fraction: float = 0.05,
    flat_threshold: float | None = None,
    progress: Listener | None = None,
    on_best: Callable[[Suggestion], None] | None = None,
) -> Suggestion:
    """Suggest a window, PAA and alphabet for series like `values`, a stretch known to be normal.

    Of the settings whose pruned grammar covers 98% of it, this is the one that pruning shrinks
    most. If none does, it is the one that covers most. `on_best` is called, in this thread, with
    each suggestion that beats all before it, so a caller whose `progress` cancels the work by
    raising keeps the best so far. The other keywords are those of `RRA`.
    """
    recipe = GrammarDetector(
        algorithm=algorithm,
        reduction=reduction,
        flat_fraction=flat_fraction,
        flat_threshold=flat_threshold,
    )._recipe()
    with reporting_to(progress):
        series, period = _sample(Series.of(values))
        settings = list(_settings(_windows(series, period)))
        best = None
        for first, last in chunks(len(settings), _BATCH):
            with reporting_to(lambda _: None):  # the listener hears of the whole instead
                trials = in_parallel("", partial(_try, series, recipe), settings[first:last])
            leader = min(trials, key=_Trial.rank)
            if best is None or leader.rank() < best.rank():
                best = leader
                if on_best:
                    on_best(replace(best.suggestion, tried=last))
            report("Trying parameters", last / len(settings))
    assert best is not None
    return replace(best.suggestion, tried=len(settings))


def _sample(series: Series) -> tuple[Series, int | None]:
    """The part to tune on, which is the first with fewest missing values, and the period."""
    if exact_period(series) == 1:
        raise InputError("The normal stretch is constant. Choose one that shows the usual cycle.")
    period = dominant_period(series)
    size = min(max(_CYCLES * (period or 0), _FEWEST_POINTS), _MOST_POINTS, len(series))
    known = np.append(0, np.cumsum(~series.missing))
    start = int(np.argmax(known[size:] - known[:-size]))
    return Series(series.values[start : start + size], series.centre, series.scale, None), period


def _windows(series: Series, period: int | None) -> list[int]:
    """Windows around one cycle, or with no cycle, of all sizes that leave room for repeats."""
    known = int(np.count_nonzero(~series.missing))
    longest = min(known // _FEWEST_WINDOWS, series.longest_stretch)
    if longest < _SHORTEST_WINDOW:
        raise InputError(
            f"The normal stretch has {known:,} values, at most {series.longest_stretch:,} in a "
            f"row. Tuning needs {_FEWEST_WINDOWS * _SHORTEST_WINDOW}, and {_SHORTEST_WINDOW} in "
            "a row. Choose a stretch of several cycles."
        )
    if period is None:
        sizes = np.geomspace(2 * _SHORTEST_WINDOW, min(known / 20, _LONGEST_WITHOUT_CYCLE), 11)
    else:
        sizes = period * _CYCLE_SHARES
    return sorted({int(size) for size in sizes.round().clip(_SHORTEST_WINDOW, longest)})


def _settings(windows: list[int]) -> Iterator[tuple[int, ...]]:
    """Every (window, PAA, alphabet), a coarse grid first."""
    coarse = list(product(windows[::2], _PAAS[::2], _ALPHABETS[::2]))
    for setting in dict.fromkeys([*coarse, *product(windows, _PAAS, _ALPHABETS)]):
        if setting[1] <= setting[0]:
            yield setting


def _try(series: Series, recipe: Recipe, setting: tuple[int, ...]) -> _Trial:
    window, paa, alphabet = setting
    sax = recipe.sax._replace(window=window, paa=paa, alphabet=alphabet)
    grammar = induce(series, recipe._replace(sax=sax))
    _, starts, ends = grammar.occurrences
    # Pruning loses no point, so the whole grammar's coverage is the pruned one's.
    covered = np.count_nonzero(rule_counts(starts, ends, len(series)))
    rules = int(covering_rules(*grammar.occurrences).sum())
    suggestion = Suggestion(
        parameters={"window": window, "paa": paa, "alphabet": alphabet},
        coverage=float(covered / np.count_nonzero(~series.missing)),
        ratio=rules / grammar.rule_count if rules else 1.0,
        rules=rules,
        tried=1,
    )
    return _Trial(suggestion, _is_sound(grammar))


def _is_sound(grammar: Grammar) -> bool:
    """Whether the ratio means anything.

    A few rules give any ratio by chance. And scattered chance repeats, each a window wide, can
    cover every point though the words between them repeat nowhere.
    """
    words = rule_counts(grammar.spans.first, grammar.spans.last, len(grammar.words.tokens))
    held = np.count_nonzero(words) >= _WORDS_IN_RULES * grammar.word_count
    return bool(held and grammar.rule_count >= _FEWEST_RULES)
