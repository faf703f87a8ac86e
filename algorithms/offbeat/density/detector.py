"""The rule density curve and its troughs (Senin et al. 2015, section 4.1)."""

from dataclasses import dataclass

import numpy as np
import param

from offbeat.arrays import Floats, Ints, runs
from offbeat.density.rests import allow_for_rests
from offbeat.density.troughs import deepest_troughs
from offbeat.grammar.base import GrammarDetector, grammar_warnings
from offbeat.grammar.grammar import Grammar, Induction, joint_grammar, own_grammar
from offbeat.numerics.jit import kernel
from offbeat.results import RawDetection
from offbeat.sax.words import Words
from offbeat.series import Series, stage

WEIGHTINGS = ("count", "level", "occurrences", "words", "level-occurrences")


@dataclass(frozen=True, eq=False)
class DensityEvidence:
    grammar: Grammar
    counts: Ints
    """How many rule occurrences cover each point."""
    relative: Floats
    """The weighted counts corrected for ends and gaps: 1 for typical, and NaN for missing."""
    rare: tuple[Ints, Ints]
    """The starts and ends of the stretches where `relative` is under the threshold."""


class RuleDensity(GrammarDetector[DensityEvidence]):
    """Finds the stretches that few grammar rules cover, without measuring any distance.

    >>> import numpy as np
    >>> values = np.random.default_rng(0).normal(np.sin(np.arange(2000) * np.pi / 10), 0.02)
    >>> values[1000:1020] = np.linspace(-1, 1, 20)
    >>> first = RuleDensity(window=20).detect(values).anomalies[0]
    >>> first.start <= 1010 < first.end
    True
    """

    title = "Rule density"

    density_threshold = param.Number(
        default=0.6,
        bounds=(0, 1),
        step=0.01,
        label="Rare below",
        doc="A stretch is rare when rules cover it less than this share of the typical amount.",
    )
    weighting = param.Selector(
        default="count",
        objects=list(WEIGHTINGS),
        label="Weight rules by",
        doc="What an occurrence adds to the density: 1 (count), or its rule's level, number of "
        "occurrences, number of words, or level times occurrences.",
    )

    def _detect(self, series: Series, top: int) -> RawDetection[DensityEvidence]:
        grammar = own_grammar(series, self._induction())
        counts, relative = density_curve(series, self._induction(), self.weighting)
        anomalies = deepest_troughs(relative, self.density_threshold, self.window, top)
        rare = runs(relative < self.density_threshold)
        warnings = grammar_warnings(grammar)
        if not anomalies and not warnings:
            warnings = (
                f"The rule density never falls below {self.density_threshold:g} of its typical "
                "value. Raise the density threshold to see shallower troughs.",
            )
        evidence = DensityEvidence(grammar, counts, relative, rare)
        return RawDetection(anomalies, 1 - relative, evidence, warnings)


@stage
def density_curve(series: Series, induction: Induction, weighting: str) -> tuple[Ints, Floats]:
    """The plain count and the relative, weighted density at each point of the series."""
    grammar = joint_grammar(series, induction)
    _, starts, ends = grammar.occurrences
    density = counts = rule_counts(starts, ends, len(series.joined))
    weights = _weights(grammar, weighting)
    if weights is not None:
        steps = np.zeros(len(counts) + 1, np.int64)
        np.add.at(steps, starts, weights)
        np.subtract.at(steps, ends, weights)
        density = np.cumsum(steps[:-1])
    relative = np.empty(len(density))
    tally = np.bincount(ends - starts, weights)
    fill_relative_density(
        series.joined, grammar.words, tally, density, induction.sax.window, relative
    )
    return counts[series.offset :], relative[series.offset :]


def _weights(grammar: Grammar, weighting: str) -> Ints | None:
    """What each occurrence adds to the density, or None if each adds 1."""
    if weighting == "count":
        return None
    rule, first, last = grammar.spans
    factors = {
        "level": grammar.levels[rule],
        "occurrences": np.bincount(rule)[rule],
        "words": last - first,
    }
    return np.prod([factors[name] for name in weighting.split("-")], axis=0)


def rule_counts(starts: Ints, ends: Ints, points: int) -> Ints:
    """How many of the intervals cover each point."""
    # Long arrays come from numpy, which asks for huge pages; a kernel's own fault page by page.
    counts = np.zeros(points + 1, np.int64)
    fill_rule_counts(starts, ends, counts)
    return counts[:points]


@kernel
def fill_rule_counts(starts: Ints, ends: Ints, counts: Ints) -> None:
    """Fill the zeroed `counts`, which has one place to spare. O(points + intervals)."""
    for i in range(len(starts)):
        counts[starts[i]] += 1
        counts[ends[i]] -= 1
    total = 0
    for point in range(len(counts)):
        total += counts[point]
        counts[point] = total


def fill_relative_density(
    series: Series, words: Words, tally: Ints, counts: Ints, window: int, relative: Floats
) -> float:
    """Write the counts as a share of what each point could expect, given the ends and gaps near it.

    `tally` holds the number, or the weight, of the occurrences of each length. Returns the typical
    count.
    """
    total, windows = int((tally * np.arange(len(tally))).sum()), words.whole_windows()
    if total:
        reach = _reach(tally[1:]) / total
        _fill_relative(counts, windows / total, *_telling_stretches(words), reach, window, relative)
    else:
        relative[:] = 1
    if series.longest_stretch < len(series):
        relative[series.missing] = np.nan
    if total:
        allow_for_rests(words, window, relative)
    return total / windows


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


def _reach(tally: Ints) -> Floats:
    """The density to expect at the first, second, … point from an edge, from a tally of lengths.

    An occurrence of length L has min(d, L) places over the d-th point, not L. It is discounted
    by that share once more, since whether a long rule fits beside an edge is mostly luck.
    """
    sizes = np.arange(1.0, len(tally) + 1)
    inverse = tally / sizes
    longer = np.cumsum(inverse[::-1])[::-1] - inverse
    return np.cumsum(tally * sizes) + sizes**2 * longer


@kernel
def _fill_relative(
    counts: Ints,
    gain: float,
    starts: Ints,
    ends: Ints,
    reach: Floats,
    window: int,
    relative: Floats,
) -> None:
    """Write `counts` × `gain`, corrected at the edges of each stretch, to `relative`. O(points).

    Outside the stretches, `starts` to `ends`, no point is less than typical.
    Allowing for `reach` lifts a point to typical at most. Close to an edge few windows hold a
    point, so its count says little, and the absent windows count as typical.
    """
    for point in range(len(counts)):
        relative[point] = max(counts[point] * gain, 1.0)
    for stretch in range(len(starts)):
        cover = counts[starts[stretch] : ends[stretch]]
        curve, size = relative[starts[stretch] : ends[stretch]], len(cover)
        for point in range(size):
            curve[point] = cover[point] * gain
        most = max(0, min(window, size - window + 1))
        for side in range(2):
            # Inward from the edge, to the middle or to where no occurrence is cut off any more.
            depth = min(len(reach), (size + 1 - side) // 2)
            bare = 0
            while bare < depth and cover[size - 1 - bare if side else bare] == 0:
                bare += 1
            for edge in range(depth):
                point = size - 1 - edge if side else edge
                share = cover[point] * gain
                share = max(share, min(1.0, share / reach[edge]))
                # A bare run at the edge is one finding, and one of half a window is a sure one.
                seen = min(max(edge + 1, 2 * bare), most) / window
                curve[point] = seen * share + (1 - seen)
