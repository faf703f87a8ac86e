"""The rule density curve and its troughs (Senin et al. 2015, section 4.1)."""

from dataclasses import dataclass

import numpy as np
import param

from offbeat.arrays import Floats, Ints, runs
from offbeat.grammar.base import GrammarDetector, grammar_warnings
from offbeat.grammar.grammar import Grammar, Occurrences, joint_grammar, own_grammar
from offbeat.grammar.sax import Sax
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
        default=0.5,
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
    occurrences = joint_grammar(series, sax).occurrences
    counts = rule_counts(occurrences.start, occurrences.end, len(series.joined))
    relative = relative_density(series.joined, counts, occurrences, sax.window)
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


def relative_density(series: Series, counts: Ints, occurrences: Occurrences, window: int) -> Floats:
    """The counts as a share of what each point could expect, given its distance from an edge."""
    lengths = occurrences.end - occurrences.start
    if len(lengths) == 0:
        return np.where(series.missing, np.nan, 1.0)
    # At the d-th point from an edge, an occurrence of length L has min(d, L) places, not L.
    longer = len(lengths) - np.cumsum(np.bincount(lengths))
    reach = np.cumsum(longer[:-1]) / lengths.sum()
    return _corrected(counts, *runs(~series.missing), reach, window)


@kernel
def _corrected(counts: Ints, starts: Ints, ends: Ints, reach: Floats, window: int) -> Floats:
    """The relative density in each stretch `starts` to `ends`, and NaN between. O(points).

    `reach[d]` is the share of the full density to expect d points from an edge. Close to an edge
    few windows hold a point, so its count says little: the absent windows count as typical.
    """
    farthest = len(reach) - 1
    found = expected = 0.0
    for start, end in zip(starts, ends):  # noqa: B905 (numba has no `strict`)
        if end - start >= window:
            for point in range(start, end):
                found += counts[point]
                expected += reach[min(point - start, end - 1 - point, farthest)]
    typical = found / expected

    relative = np.full(len(counts), np.nan)
    for stretch in range(len(starts)):
        start, end = starts[stretch], ends[stretch]
        most = max(0, min(window, end - start - window + 1))
        for point in range(start, end):
            edge = min(point - start, end - 1 - point)
            seen = min(edge + 1, most) / window
            share = counts[point] / (typical * reach[min(edge, farthest)])
            relative[point] = seen * share + (1 - seen)
    return relative
