from itertools import combinations, count

import numpy as np
import pytest

from offbeat import RRA
from offbeat.rra.detector import _mean_cover
from offbeat.series import Series
from tests.methods.grammar_inputs import AWKWARD
from tests.signals import FAULT, PERIOD, faulty, overlaps, sine
from tests.twins import matching, sax
from tests.twins import rra as twin


def assert_exact(values, top, reference=None, window=PERIOD, power=0.5, **parameters):
    found = RRA(window=window, **parameters).detect(values, top=top, reference=reference)
    joined = values if reference is None else np.concatenate([reference, [np.nan], values])
    normalisation = not parameters.get("normalize", True), 0, sax.flat_limit(joined, window)
    _, starts, ends = found.evidence.candidates
    expected = twin.discords(
        values, zip(starts, ends, strict=True), normalisation, power, reference
    )
    assert expected
    pairs = list(zip(found.anomalies, found.evidence.discords, strict=True))
    rows = [(anomaly.start, anomaly.end, anomaly.score, d.distance) for anomaly, d in pairs]
    np.testing.assert_allclose(rows, [row[:4] for row in expected[:top]], rtol=1e-6)
    for anomaly, discord in pairs:
        start, end, match = discord.start, discord.end, discord.match
        assert (start, end) == (anomaly.start, anomaly.end)
        assert reference is not None or abs(match - start) >= end - start
        other = (values if reference is None else reference)[match : match + end - start]
        distance = matching.distances(values[start:end], other, normalisation)
        assert distance == pytest.approx([discord.distance], rel=1e-6)
    return found


@pytest.mark.parametrize("name", AWKWARD)
def test_candidates_equal_the_twins(name):
    values = AWKWARD[name]
    rule, start, end = RRA(window=PERIOD).detect(values).evidence.candidates
    words = sax.kept_words(values, PERIOD, 4, 4, "exact")
    assert list(zip(start, end, rule, strict=True)) == twin.candidates(words, PERIOD, len(values))


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("reference", [None, AWKWARD["gaps"][::-1]], ids=["alone", "reference"])
def test_all_discords_equal_brute_force(name, reference):
    assert_exact(AWKWARD[name], 1000, reference)


@pytest.mark.parametrize("name", sorted(AWKWARD.keys() - {"huge value", "level shift"}))
@pytest.mark.parametrize("reference", [None, AWKWARD["gaps"][::-1]], ids=["alone", "reference"])
def test_discords_by_value_equal_brute_force_in_the_datas_units(name, reference):
    assert_exact(40 * AWKWARD[name], 8, reference, normalize=False)


def test_the_papers_ranking_equals_brute_force():
    assert_exact(AWKWARD["random walk"], 5, power=1, ranking="length")


@pytest.mark.parametrize("walk", [False, True], ids=["noise, by transform", "walk, by bounds"])
@pytest.mark.slow
def test_scans_of_many_steps_equal_brute_force(walk):
    values = np.random.default_rng(5).normal(size=9000)
    reduction = {"alphabet": 5 if walk else 20, "reduction": "mindist", "paa": 3}
    assert_exact(values.cumsum() if walk else values, 3, window=300, **reduction)


def test_a_discord_names_its_rule_or_none():
    found = RRA(window=PERIOD).detect(faulty(), top=10)
    occurrences = set(zip(*found.evidence.grammar.occurrences, strict=True))
    first, *others = found.evidence.discords
    assert overlaps(first, FAULT, FAULT + PERIOD)
    assert first.rule is None
    ruled = {(d.rule, d.start, d.end) for d in others if d.rule is not None}
    assert ruled
    assert ruled <= occurrences


def test_the_discords_are_the_highest_scores():
    found = RRA(window=PERIOD).detect(faulty(400, 1300), top=4)
    elsewhere = np.ones(2000, bool)
    for anomaly in found.anomalies:
        assert (found.scores[anomaly.start : anomaly.end] == anomaly.score).all()
        elsewhere[anomaly.start : anomaly.end] = False
    assert 0 < found.scores[elsewhere].min() < found.scores[elsewhere].max()
    assert found.scores[elsewhere].max() < found.anomalies[-1].score


def test_the_mean_cover_equals_the_twins():
    rng = np.random.default_rng(0)
    starts = rng.integers(170, size=20)
    intervals = starts, starts + rng.integers(1, 30, 20), rng.random(20), 200
    np.testing.assert_allclose(_mean_cover(*intervals), twin.mean_cover(*intervals))


def test_a_series_with_no_rules_is_searched_window_by_window():
    found = assert_exact(faulty(300, points=600) + sine(600, 7, 0.3) / 3, 1, paa=20, alphabet=20)
    assert overlaps(found.anomalies[0], 300, 320)
    assert "no rules" in found.warnings[0]


def test_exact_copies_are_not_discords():
    values = np.tile(AWKWARD["noise"], 2)
    found = RRA(window=PERIOD).detect(values[100:300], reference=values)
    assert found.anomalies == []
    assert "exact copy" in found.warnings[-1]


def test_results_depend_on_neither_threads_nor_earlier_calls(monkeypatch):
    values = np.random.default_rng(0).normal(size=60_000).cumsum()
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    alone = RRA(window=200).detect(values)
    monkeypatch.setenv("NUMBA_NUM_THREADS", "4")
    series = Series.of(values)
    RRA(window=200).detect(series, top=8)
    shared = RRA(window=200).detect(series)
    assert shared.evidence.discords == alone.evidence.discords
    assert shared.evidence.distance_calls == alone.evidence.distance_calls
    np.testing.assert_array_equal(shared.scores, alone.scores)


def test_a_cancelled_search_leaves_the_series_fit_for_another():
    def cancel(progress):
        if progress.task == "Finding discords" and 0 < progress.fraction < 1:
            raise KeyboardInterrupt

    series = Series.of(AWKWARD["noise"])
    with pytest.raises(KeyboardInterrupt):
        RRA(window=PERIOD).detect(series, top=10, progress=cancel)
    fresh = RRA(window=PERIOD).detect(AWKWARD["noise"])
    assert RRA(window=PERIOD).detect(series).anomalies == fresh.anomalies


def search_reports(monkeypatch, clock):
    monkeypatch.setattr("offbeat.rra.reporting.monotonic", clock)
    monkeypatch.setattr("offbeat.rra.reporting._PAUSE", 100)
    heard, noise = [], np.random.default_rng(0).normal(size=6000)
    found = RRA(window=PERIOD).detect(noise, top=5, progress=heard.append)
    return found, [progress for progress in heard if progress.task == "Finding discords"]


def test_long_search_reports_confirmed_discords_and_then_its_best_candidates(monkeypatch):
    # Each look at the search takes no time, and the next is always due.
    found, heard = search_reports(monkeypatch, (1000 * ((i + 1) // 2) for i in count()).__next__)
    fractions = [progress.fraction for progress in heard]
    assert fractions == sorted(fractions)
    assert len(set(fractions)) > len(found.anomalies) + 1
    assert heard[0].provisional != tuple(found.anomalies)
    for progress in heard[:-1]:
        best, confirmed = progress.provisional, int(5 * progress.fraction + 1e-9)
        assert len(best) == 5
        assert list(best[:confirmed]) == found.anomalies[:confirmed]
        assert best[confirmed].score >= found.anomalies[confirmed].score
        assert all(a.end <= b.start or b.end <= a.start for a, b in combinations(best, 2))
        assert all(a.score >= b.score for a, b in combinations(best, 2))


def test_short_search_reports_no_provisional_candidates(monkeypatch):
    _, heard = search_reports(monkeypatch, lambda: 0.0)
    assert heard
    assert not any(progress.provisional for progress in heard)
