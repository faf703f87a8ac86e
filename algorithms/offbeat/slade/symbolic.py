"""Symbolic clustering: first windows and clusters from a grammar of a few traces (section 3.3)."""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.grammar.rules import unfold
from offbeat.grammar.sequitur import sequitur
from offbeat.slade.kernels import ALONE


class Coverage(NamedTuple):
    """Both are traces × segments."""

    rule: Ints
    """The most widely shared rule that covers the segment, or `ALONE`."""
    frequency: Ints
    """How many traces that rule covers, or 1."""

    def cuts(self) -> Ints:
        """The segments at which some trace's frequency changes (section 3.3.3)."""
        return 1 + np.flatnonzero(np.diff(self.frequency).any(axis=0))


def segment_edges(length: int, segment: int) -> Ints:
    """Points that are left over go to the last segment."""
    return np.append(np.arange(length // segment, dtype=np.int64) * segment, length)


def discretise(values: Floats, edges: Ints, paa: int, alphabet: int) -> Ints:
    """Traces × segments × `paa` letters, for bands of equal height from 0 to 1 (section 3.3.1)."""
    borders = np.interp(np.arange((len(edges) - 1) * paa + 1) / paa, np.arange(len(edges)), edges)
    points = np.arange(values.shape[1] + 1)
    sums = np.pad(values.clip(0, 1).cumsum(axis=1), ((0, 0), (1, 0)))
    means = np.diff([np.interp(borders, points, row) for row in sums]) / np.diff(borders)
    # Rounding keeps a mean that lies on a breakpoint in the upper band, whatever the units were.
    letters = np.round(means * alphabet, 6).astype(np.int64).clip(0, alphabet - 1)
    return letters.reshape(len(values), -1, paa)


def frequency_coverage(words: Ints) -> Coverage:
    """Induce a grammar in which words match only at the same position (section 3.3.2)."""
    traces, segments, _ = words.shape
    tagged = np.dstack([np.broadcast_to(np.arange(segments), (traces, segments)), words])
    _, tokens = np.unique(tagged.reshape(traces * segments, -1), axis=0, return_inverse=True)
    # Each trace ends in a token of its own, so that no rule runs on into the next.
    string = np.column_stack([tokens.reshape(traces, segments), tokens.size + np.arange(traces)])
    spans, _ = unfold(sequitur(string.ravel()), string.size)

    uses = np.bincount(spans.rule)[spans.rule]
    rule, frequency = np.full(string.size, ALONE), np.ones(string.size, np.int64)
    for span in np.argsort(uses, kind="stable"):
        covered = slice(spans.first[span], spans.last[span])
        rule[covered], frequency[covered] = spans.rule[span], uses[span]
    return Coverage(rule.reshape(traces, -1)[:, :-1], frequency.reshape(traces, -1)[:, :-1])
