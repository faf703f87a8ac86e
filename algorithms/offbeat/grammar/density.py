"""The rule density curve and its troughs (Senin et al. 2015, section 4.1)."""

from dataclasses import dataclass

import numpy as np
import param

from offbeat.arrays import Floats, Ints, runs
from offbeat.grammar.base import GrammarDetector, grammar_warnings
from offbeat.grammar.grammar import Grammar, joint_grammar, own_grammar
from offbeat.grammar.sax import Sax, Words
from offbeat.grammar.troughs import deepest_troughs
from offbeat.jit import kernel
from offbeat.results import Findings
from offbeat.series import Series, stage


@dataclass(frozen=True, eq=False)
class DensityEvidence:
    grammar: Grammar
    counts: Ints
    """How many rule occurrences cover each point."""
    relative: Floats
    """The counts corrected for ends and gaps, with 1 for typical and NaN for missing."""
    rare: tuple[Ints, Ints]
    """The starts and ends of the stretches where `relative` is under the threshold."""


class RuleDensity(GrammarDetector[DensityEvidence]):
    """Finds the stretches that few grammar rules cover, without measuring any distance."""

    title = "Rule density"

    density_threshold = param.Number(
        default=0.6,
        bounds=(0, 1),
        step=0.01,
        label="Rare below",
        doc="A stretch is rare when rules cover it less than this share of the typical amount.",
    )

    def _detect(self, series: Series, top: int) -> Findings[DensityEvidence]:
        grammar = own_grammar(series, self._sax())
        counts, relative = density_curve(series, self._sax())
        anomalies = deepest_troughs(relative, self.density_threshold, self.window, top)
        rare = runs(relative < self.density_threshold)
        warnings = grammar_warnings(grammar)
        if not anomalies and not warnings:
            warnings = (
                f"The rule density never falls below {self.density_threshold:g} of its typical "
                "value. Raise the density threshold to see shallower troughs.",
            )
        evidence = DensityEvidence(grammar, counts, relative, rare)
        return Findings(anomalies, 1 - relative, evidence, warnings)


@stage
def density_curve(series: Series, sax: Sax) -> tuple[Ints, Floats]:
    """The raw and the relative density at each point of the series."""
    grammar = joint_grammar(series, sax)
    counts = rule_counts(grammar.occurrences.start, grammar.occurrences.end, len(series.joined))
    relative = relative_density(series.joined, grammar, counts)
    return counts[series.offset :], relative[series.offset :]


@kernel
def rule_counts(starts: Ints, ends: Ints, points: int) -> Ints:
    """How many of the intervals cover each point, in O(points + intervals)."""
    counts = np.zeros(points + 1, np.int64)
    for i in range(len(starts)):
        counts[starts[i]] += 1
        counts[ends[i]] -= 1
    total = 0
    for point in range(points):
        total += counts[point]
        counts[point] = total
    return counts[:points]


def relative_density(series: Series, grammar: Grammar, counts: Ints) -> Floats:
    """The counts as a share of what each point could expect, given the ends and gaps near it."""
    lengths = grammar.occurrences.end - grammar.occurrences.start
    if len(lengths) == 0:
        return np.where(series.missing, np.nan, 1.0)
    words = grammar.words
    shares = counts * (words.whole_windows() / lengths.sum())
    relative = np.maximum(shares, 1)
    _correct_edges(shares, *_telling_stretches(words), _reach(lengths), words.window, relative)
    relative[series.missing] = np.nan
    return relative


def _telling_stretches(words: Words) -> tuple[Ints, Ints]:
    """The points between gaps, less a familiar word at either edge.

    Such a word, a long rest perhaps, may be in no rule only because its neighbour is cut off.
    """
    firsts, lasts = runs(words.is_word())
    starts, ends = words.points(firsts, lasts)
    familiar = np.bincount(words.tokens) > 1
    starts = np.where(familiar[words.tokens[firsts]], words.starts[firsts + 1] - 1, starts)
    ends = np.where(familiar[words.tokens[lasts - 1]], words.starts[lasts - 1] + words.window, ends)
    return starts, ends


def _reach(lengths: Ints) -> Floats:
    """The share of the full density to expect at the first, second, … point from an edge.

    An occurrence of length L has min(d, L) places over the d-th point, not L. It is discounted
    by that share once more, since whether a long rule fits beside an edge is mostly luck.
    """
    tally = np.bincount(lengths)[1:]
    sizes = np.arange(1.0, len(tally) + 1)
    inverse = tally / sizes
    longer = np.cumsum(inverse[::-1])[::-1] - inverse
    return (np.cumsum(tally * sizes) + sizes**2 * longer) / lengths.sum()


@kernel
def _correct_edges(
    shares: Floats, starts: Ints, ends: Ints, reach: Floats, window: int, relative: Floats
) -> None:
    """Write the corrected `shares` of each stretch `starts` to `ends` to `relative`. O(points).

    Allowing for `reach` lifts a point to typical at most. Close to an edge few windows hold a
    point, so its count says little, and the absent windows count as typical.
    """
    for stretch in range(len(starts)):
        cover = shares[starts[stretch] : ends[stretch]]
        curve, size = relative[starts[stretch] : ends[stretch]], len(cover)
        for point in range(size):
            curve[point] = cover[point]
        most = max(0, min(window, size - window + 1))
        for side in range(2):
            # Inward from the edge, to the middle or to where no occurrence is cut off any more.
            depth = min(len(reach), (size + 1 - side) // 2)
            bare = 0
            while bare < depth and cover[size - 1 - bare if side else bare] == 0:
                bare += 1
            for edge in range(depth):
                point = size - 1 - edge if side else edge
                share = max(cover[point], min(1.0, cover[point] / reach[edge]))
                # A bare run at the edge is one finding, as sure as its innermost point.
                seen = min(max(edge + 1, bare), most) / window
                curve[point] = seen * share + (1 - seen)
