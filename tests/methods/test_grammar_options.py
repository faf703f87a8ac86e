from itertools import groupby, pairwise, product

import numpy as np
import pytest
from scipy.stats import norm

from offbeat import RRA, RuleDensity
from offbeat.density.detector import WEIGHTINGS
from offbeat.grammar.statistics import gaps, length_clusters
from tests.methods.grammar_inputs import AWKWARD
from tests.twins import pruning as twin
from tests.twins.density import true_runs

FAULT = AWKWARD["fault"]
OPTIONS = [
    {"algorithm": algorithm, "sliding": sliding, "prune": prune}
    for algorithm, sliding, prune in product(["sequitur", "repair"], [True, False], [False, True])
]


def evidence(values, **parameters):
    return RuleDensity(**{"window": 22, **parameters}).detect(values).evidence


def bodies(grammar):
    return [grammar.rules.symbols[a:b].tolist() for a, b in pairwise(grammar.rules.bounds)]


def occurrences(grammar):
    return np.column_stack(grammar.occurrences).tolist()


@pytest.mark.parametrize("algorithm", ["sequitur", "repair"])
@pytest.mark.parametrize("name", AWKWARD)
def test_pruning_keeps_the_twins_rules_and_covers_the_same_points(name, algorithm):
    whole, pruned = (evidence(AWKWARD[name], algorithm=algorithm, prune=p) for p in (False, True))
    kept = twin.covering_rules(occurrences(whole.grammar))
    assert bodies(pruned.grammar) == twin.written_out(bodies(whole.grammar), kept)
    assert occurrences(pruned.grammar) == [
        [kept.index(rule) + 1, start, end]
        for rule, start, end in occurrences(whole.grammar)
        if rule in kept
    ]
    np.testing.assert_array_equal(pruned.counts > 0, whole.counts > 0)


@pytest.mark.parametrize("name", ["fault", "gaps", "random walk"])
def test_without_sliding_each_segment_of_the_normalised_series_is_a_letter(name):
    values = AWKWARD[name]
    normalised, expected = (values - np.nanmean(values)) / np.nanstd(values), []
    for start, end in true_runs(~np.isnan(values)):
        for _, group in groupby(range(end - start), lambda i: i * 4 // 22):
            points = start + np.array(list(group))
            letter = np.sum(normalised[points].mean() >= norm.ppf([0.25, 0.5, 0.75]))
            expected.append((points[0], "abcd"[letter]))
    words = evidence(values, sliding=False, reduction="none").grammar.words
    spellings = words.spellings()
    spelled = np.flatnonzero(words.is_word())
    assert [(words.starts[i], spellings[words.tokens[i]]) for i in spelled] == expected


@pytest.mark.parametrize("weighting", WEIGHTINGS)
def test_an_occurrence_adds_its_rules_weight_and_the_counts_stay_plain(weighting):
    found = evidence(FAULT, weighting=weighting)
    rules, density = found.grammar.summary(), np.zeros(len(FAULT))
    weights = {
        "count": np.ones(len(rules.rule)),
        "level": rules.level,
        "occurrences": rules.occurrences,
        "words": rules.words,
        "level-occurrences": rules.level * rules.occurrences,
    }[weighting]
    for rule, start, end in occurrences(found.grammar):
        density[start:end] += weights[rule - 1]
    inner = slice(rules.max_length.max() + 22, -rules.max_length.max() - 22)
    expected = density * (len(FAULT) - 21) / density.sum()
    assert len(expected[inner]) > 100
    np.testing.assert_allclose(found.relative[inner], expected[inner])
    np.testing.assert_array_equal(found.counts, evidence(FAULT).counts)


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_discords_are_exact_with_any_grammar(options):
    def shape(start, length):
        part = FAULT[start : start + length]
        return (part - part.mean()) / part.std()

    found = RRA(window=20, flat_fraction=0, **options).detect(FAULT).evidence
    assert occurrences(found.grammar) == occurrences(
        evidence(FAULT, window=20, flat_fraction=0, **options).grammar
    )
    assert len(found.discords) == 3
    for discord in found.discords:
        length = discord.end - discord.start
        others = [s for s in range(len(FAULT) - length + 1) if abs(s - discord.start) >= length]
        query = shape(discord.start, length)
        nearest = min(np.linalg.norm(query - shape(start, length)) for start in others)
        assert discord.distance == pytest.approx(nearest)


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize("method", [RuleDensity, RRA])
def test_any_grammar_copes_with_awkward_series_and_a_reference(method, options):
    for values, reference, window in product(
        [*AWKWARD.values(), np.ones(50)], [None, AWKWARD["gaps"]], [4, 22]
    ):
        found = method(window=window, **options).detect(values, reference=reference)
        np.testing.assert_array_equal(np.isfinite(found.scores), ~np.isnan(values))
        for _, start, end in occurrences(found.evidence.grammar):
            assert 0 <= start < end <= len(values)
            assert not np.isnan(values[start:end]).any()
        assert not any(np.isnan(values[a.start : a.end]).any() for a in found.anomalies)


def test_clusters_hold_rules_of_similar_length_in_rising_order():
    summary = evidence(FAULT).grammar.summary()
    clusters, ranges = length_clusters(summary)
    members = [summary.mean_length[clusters == cluster] for cluster in range(clusters.max() + 1)]
    assert ranges == [(lengths.min(), lengths.max()) for lengths in members]
    assert 1 < len(ranges) < len(clusters)
    assert all(a[1] <= 1.1 * a[0] < b[0] for a, b in pairwise(ranges))


def test_gaps_lie_between_consecutive_occurrences_of_one_rule():
    grammar = evidence(FAULT).grammar
    expected = [
        [a[2], b[1]]
        for a, b in pairwise(occurrences(grammar))
        if a[0] == b[0] and a[0] in (2, 3, 7) and a[2] < b[1]
    ]
    assert np.column_stack(gaps(grammar, [7, 2, 3])).tolist() == expected != []


def test_a_grammar_with_no_rules_has_no_clusters_and_no_gaps():
    grammar = evidence(np.arange(100.0), prune=True).grammar
    clusters, ranges = length_clusters(grammar.summary())
    assert len(clusters) == len(ranges) == len(gaps(grammar, [])[0]) == 0
