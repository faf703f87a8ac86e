"""RRA, the rare rule anomaly: discords of any length (Senin et al. 2015, section 4.2)."""

from contextvars import copy_context
from dataclasses import dataclass
from itertools import islice

import numpy as np
import param
from numpy.typing import NDArray

from offbeat.arrays import Floats, Ints
from offbeat.grammar.base import GrammarDetector, grammar_warnings
from offbeat.grammar.grammar import Grammar, Induction, joint_grammar, own_grammar
from offbeat.numerics.jit import kernel
from offbeat.numerics.ranking import ONLY_COPIES, discord_warnings
from offbeat.numerics.windows import normalisation_for
from offbeat.progress import report, reporting_to
from offbeat.results import Anomaly, RawDetection
from offbeat.rra.candidates import NO_RULE, Candidates, candidate_intervals
from offbeat.rra.reporting import SearchReporter
from offbeat.rra.search import NO_MATCH, Search, exact_distances
from offbeat.series import Series, stage

# The power of its length by which each ranking divides a candidate's distance.
_RANKINGS = {"sqrt-length": 0.5, "length": 1.0}
# The candidates that are measured exactly, to tell whether the discords stand out from them.
_WITNESSES = 9


@dataclass(frozen=True)
class Discord:
    start: int
    end: int
    distance: float
    """To its nearest match, and exact: z-normalised, or for values in the data's units."""
    match: int
    """Where that match starts: in the reference if there is one, or else in the series."""
    rule: int | None
    """The rule of which it is an occurrence, or None if it is none."""


@dataclass(frozen=True, eq=False)
class RRAEvidence:
    grammar: Grammar
    discords: list[Discord]
    """One for each anomaly."""
    candidates: Candidates
    distance_calls: int


class RRA(GrammarDetector[RRAEvidence]):
    """Finds the grammar's intervals that are furthest from anything else in the series.

    >>> import numpy as np
    >>> values = np.random.default_rng(0).normal(np.sin(np.arange(2000) * np.pi / 10), 0.02)
    >>> values[1000:1020] = np.linspace(-1, 1, 20)
    >>> first = RRA(window=20).detect(values).anomalies[0]
    >>> first.start <= 1010 < first.end
    True
    """

    title = "RRA discords"

    ranking = param.Selector(
        default="sqrt-length",
        objects=list(_RANKINGS),
        label="Divide distance by",
        doc="How discords of different lengths are compared. Plain length favours short ones.",
    )

    def _detect(self, series: Series, top: int) -> RawDetection[RRAEvidence]:
        grammar = own_grammar(series, self._induction())
        candidates, seeded = _seeded_search(series, self._induction())
        search = seeded.fork()
        weights = search.lengths ** -_RANKINGS[self.ranking]
        ranked = _top_discords(search, candidates, weights, min(top, len(weights)))

        unit = 1.0 if self.normalize else series.scale
        distances, bounds = unit * np.sqrt(search.squared), unit * search.bounds(weights)
        discords = [
            Discord(
                int(candidates.start[i]),
                int(candidates.end[i]),
                float(distances[i]),
                int(search.matches[i]),
                None if candidates.rule[i] == NO_RULE else int(candidates.rule[i]),
            )
            for i in ranked
        ]
        anomalies = [
            Anomaly(discord.start, discord.end, float(bounds[i]))
            for i, discord in zip(ranked, discords, strict=True)
        ]
        warnings = grammar_warnings(grammar)
        if not anomalies:
            warnings += (_why_no_discord(search),)
        elif discord_warnings(anomalies, bounds):  # upper bounds, so this needs a check
            chosen = _witnesses(candidates, anomalies)
            exact = exact_distances(
                series, Candidates(*(c[chosen] for c in candidates)), search.normalisation
            )
            warnings += discord_warnings(anomalies, unit * exact * weights[chosen])
        evidence = RRAEvidence(grammar, discords, candidates, search.calls)
        scores = _point_scores(candidates, bounds, anomalies, len(series))
        return RawDetection(anomalies, scores, evidence, warnings)


@stage
def _seeded_search(series: Series, induction: Induction) -> tuple[Candidates, Search]:
    sax = induction.sax
    candidates = candidate_intervals(series, own_grammar(series, induction), sax)
    search = Search(series, candidates, normalisation_for(series.joined, sax.window, sax.flatness))
    search.seed(_same_rule_starts(series, joint_grammar(series, induction), candidates))
    return candidates, search


def _same_rule_starts(series: Series, joint: Grammar, candidates: Candidates) -> Ints:
    """For each candidate, the starts of two other occurrences of its rule: likely matches."""
    rule, start, end = joint.occurrences
    own = np.flatnonzero(start >= series.offset)
    own = own[np.argsort(start[own] * (len(series.joined) + 1) + end[own])]
    counts = np.bincount(rule)
    heads = (np.cumsum(counts) - counts)[rule[own], None]
    if series.reference is not None:
        # A rule's occurrences in the reference come first, and only they may be matches.
        counts = np.bincount(rule[start < series.offset], minlength=len(counts)).clip(1)
    others = heads + (own[:, None] + [-1, 1] - heads) % counts[rule[own], None]
    guesses = np.full((len(candidates.rule), 2), NO_MATCH)
    guesses[candidates.rule != NO_RULE] = start[others]
    return guesses


def _top_discords(search: Search, candidates: Candidates, weights: Floats, top: int) -> list[int]:
    reporter = SearchReporter(search, candidates, weights, top)
    # Each round of the search reports from 0 to 1; the listener hears of the whole instead.
    outside = copy_context()
    with reporting_to(lambda _: outside.run(reporter.report)):
        for candidate in islice(search.discords(weights), top):
            reporter.confirmed.append(candidate)  # one at a time, for the reports
    report("Finding discords", 1.0)
    return reporter.confirmed


def _witnesses(candidates: Candidates, anomalies: list[Anomaly]) -> Ints:
    """A few candidates, evenly spread, that are clear of the first discord."""
    first = anomalies[0]
    clear = np.flatnonzero((candidates.end <= first.start) | (candidates.start >= first.end))
    return clear[len(clear) // (2 * _WITNESSES) :: 1 + len(clear) // _WITNESSES]


def _point_scores(
    candidates: Candidates, bounds: Floats, anomalies: list[Anomaly], points: int
) -> Floats:
    """A discord's points get its score. Others get the mean bound of the candidates over them.

    Those are held just under the last discord's score, so that the discords are the peaks.
    """
    known = np.isfinite(bounds)
    starts, ends, bounds = candidates.start[known], candidates.end[known], bounds[known]
    scores = _mean_cover(starts, ends, bounds, points)
    if anomalies:
        np.minimum(scores, 0.99 * anomalies[-1].score, out=scores)
    for anomaly in anomalies:
        scores[anomaly.start : anomaly.end] = anomaly.score
    return scores


def _mean_cover(starts: Ints, ends: Ints, heights: Floats, points: int) -> Floats:
    """The mean height of the intervals over each point, or NaN. O(points + intervals)."""
    means, changes = np.zeros(points + 1), np.zeros(points + 1, np.int32)
    _fill_cover(starts, ends, heights, means, changes)
    return means[:points]


@kernel
def _fill_cover(
    starts: Ints, ends: Ints, heights: Floats, means: Floats, changes: NDArray[np.int32]
) -> None:
    for i in range(len(starts)):
        means[starts[i]] += heights[i]
        means[ends[i]] -= heights[i]
        changes[starts[i]] += 1
        changes[ends[i]] -= 1
    total, count = 0.0, 0
    for point in range(len(means)):
        total += means[point]
        count += changes[point]
        means[point] = max(total, 0.0) / count if count else np.nan


def _why_no_discord(search: Search) -> str:
    if (search.matches == NO_MATCH).all():
        return "No candidate has room for a match that does not overlap it. Shorten the window."
    return ONLY_COPIES
