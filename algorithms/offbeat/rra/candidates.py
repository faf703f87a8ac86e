"""The intervals among which RRA looks for discords (Senin et al. 2015, section 4.2)."""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Flags, Ints, runs
from offbeat.density.detector import rule_counts
from offbeat.grammar.grammar import Grammar
from offbeat.sax.words import Sax
from offbeat.series import Series

NO_RULE = 0


class Candidates(NamedTuple):
    """Every rule occurrence and every run of words that no rule covers, sorted by start.

    Where values are compared, so is the first window of every word: an incident's words are those
    of any other, however far it goes, so they may lie only in rules that are far longer than it.
    """

    rule: Ints
    """`NO_RULE` for an uncovered run, or a single window."""
    start: Ints
    end: Ints


def candidate_intervals(series: Series, grammar: Grammar, sax: Sax) -> Candidates:
    """The candidates of the series' own grammar, in the series' own points."""
    occurrences = grammar.occurrences
    starts, ends = _uncovered(series, grammar, sax.window)
    if sax.flatness is None and (words := grammar.words).window == sax.window:
        firsts = np.setdiff1d(
            words.starts[:-1][words.is_word()], starts[ends - starts == sax.window]
        )
        starts, ends = np.append(starts, firsts), np.append(ends, firsts + sax.window)
    rule = np.concatenate([occurrences.rule, np.full(len(starts), NO_RULE)])
    start = np.concatenate([occurrences.start, starts])
    end = np.concatenate([occurrences.end, ends])
    # No two occurrences have both ends in common, so any sort gives them the same order.
    order = np.argsort(start * (len(series) + 1) + end)
    return Candidates(rule[order], start[order], end[order])


def _uncovered(series: Series, grammar: Grammar, window: int) -> tuple[Ints, Ints]:
    words, spans = grammar.words, grammar.spans
    covered = rule_counts(spans.first, spans.last, len(words.tokens)) > 0
    starts, ends = words.points(*runs(words.is_word() & ~covered))
    if words.window < window:
        starts, ends = _widened(series, starts, ends, window)
    # A run too long to have any match would go unreported, though nothing in it repeats.
    fits = _has_room(series, starts, ends)
    step = max(1, window // 2)
    pieces = [
        np.append(np.arange(start, end - window, step), end - window)
        for start, end in zip(starts[~fits], ends[~fits], strict=True)
    ]
    return (
        np.concatenate([starts[fits], *pieces]),
        np.concatenate([ends[fits], *(piece + window for piece in pieces)]),
    )


def _widened(series: Series, starts: Ints, ends: Ints, window: int) -> tuple[Ints, Ints]:
    """Intervals made at least a window long about their middle, less those with no room for it.

    Without a sliding window, a run may be a single segment, which has no shape to compare.
    """
    firsts, lasts = runs(~series.missing)
    home = np.searchsorted(firsts, starts, side="right") - 1
    lengths = np.maximum(ends - starts, window)
    starts = np.clip((starts + ends - lengths) // 2, firsts[home], lasts[home] - lengths)
    fits = starts >= firsts[home]
    return starts[fits], (starts + lengths)[fits]


def _has_room(series: Series, starts: Ints, ends: Ints) -> Flags:
    """Whether any whole subsequence could be each interval's match."""
    if series.reference is not None:
        return ends - starts <= series.reference.longest_stretch
    firsts, lasts = runs(~series.missing)
    sizes = lasts - firsts
    home = np.searchsorted(firsts, starts, side="right") - 1
    second, longest = np.sort(np.append(sizes, 0))[-2:]
    elsewhere = np.where(sizes[home] == longest, second, longest)
    beside = np.maximum(starts - firsts[home], lasts[home] - ends)
    return ends - starts <= np.maximum(elsewhere, beside)
