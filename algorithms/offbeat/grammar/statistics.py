"""Views of a grammar's rules: groups of similar length, and what lies between occurrences."""

from collections.abc import Iterable

import numpy as np

from offbeat.arrays import Ints
from offbeat.grammar.grammar import Grammar, RuleSummary

# A cluster's longest rule is at most this many times as long as its shortest.
_SPREAD = 1.1


def length_clusters(summary: RuleSummary) -> tuple[Ints, list[tuple[float, float]]]:
    """Each rule's cluster, from 0 by rising mean length, and each cluster's (shortest, longest).

    A cluster takes the shortest rule left, and all that are up to a tenth longer.
    """
    lengths = np.sort(summary.mean_length)
    ranges, first = [], 0
    while first < len(lengths):
        last = int(np.searchsorted(lengths, _SPREAD * lengths[first], side="right"))
        ranges.append((float(lengths[first]), float(lengths[last - 1])))
        first = last
    return np.searchsorted([longest for _, longest in ranges], summary.mean_length), ranges


def gaps(grammar: Grammar, rules: Iterable[int]) -> tuple[Ints, Ints]:
    """The starts and ends of the stretches between consecutive occurrences of each of `rules`.

    They are sorted by rule and then start. Occurrences that touch or overlap leave none.
    """
    rule, start, end = grammar.occurrences
    apart = (rule[1:] == rule[:-1]) & (end[:-1] < start[1:]) & np.isin(rule[1:], list(rules))
    return end[:-1][apart], start[1:][apart]
