import numpy as np
import pytest

from offbeat import RuleDensity
from offbeat.density.troughs import deepest_troughs
from tests.methods.grammar_inputs import AWKWARD, bursts
from tests.signals import FAULT, PERIOD, faulty, overlaps, sine
from tests.twins import density as twin
from tests.twins import sax


def detect(values, top=3, reference=None, **parameters):
    return RuleDensity(window=PERIOD, **parameters).detect(values, top=top, reference=reference)


@pytest.mark.parametrize("name", AWKWARD)
def test_the_curves_equal_the_twins(name):
    values = AWKWARD[name]
    words, evidence = sax.kept_words(values, PERIOD, 4, 4, "exact"), detect(values).evidence
    counts = twin.counts(twin.occurrences(words, PERIOD, len(values)), len(values))
    np.testing.assert_array_equal(evidence.counts, counts)
    np.testing.assert_allclose(evidence.relative, twin.relative(values, words, PERIOD), atol=1e-12)
    assert list(zip(*evidence.rare, strict=True)) == twin.true_runs(evidence.relative < 0.6)


@pytest.mark.parametrize("seed", range(20))
def test_troughs_equal_the_twins(seed):
    rng = np.random.default_rng(seed)
    curve = np.repeat(rng.integers(0, 14, 60) / 10, rng.integers(1, 6, 60))
    curve[rng.integers(len(curve), size=2)] = np.nan
    found = deepest_troughs(curve, 0.7, 6, 100)
    assert [(t.start, t.end, t.score) for t in found] == twin.troughs(curve, 0.7, 6)


@pytest.mark.parametrize("start", [0, FAULT, 2000 - PERIOD])
def test_a_fault_is_first_wherever_it_lies(start):
    first = detect(faulty(start)).anomalies[0]
    assert overlaps(first, start, start + PERIOD)
    assert 0 <= first.start < first.end <= 2000


@pytest.mark.parametrize("points", range(2000, 2020, 3))
def test_a_clean_sine_flags_neither_end_nor_the_sides_of_a_gap(points):
    values = sine(points, seed=points)
    values[900:910] = np.nan
    found = detect(values, top=10)
    for start, end in (0, PERIOD), (900 - PERIOD, 910 + PERIOD), (points - PERIOD, points):
        assert not any(overlaps(anomaly, start, end) for anomaly in found.anomalies)
        assert np.nanmax(found.scores[start:end]) <= np.nanmax(found.scores[PERIOD:800]) + 0.2


def test_a_long_rest_at_either_end_is_not_flagged():
    relative = detect(bursts(20)).evidence.relative
    assert min(relative[:40].min(), relative[-40:].min()) > 0.6


def test_each_trough_has_its_own_length():
    values = faulty(400)
    values[1000:1100] = values[1000]
    stuck, sawtooth = detect(values, top=2).anomalies
    assert (stuck.start, stuck.end) == pytest.approx((1000, 1100), abs=PERIOD / 2)
    assert (sawtooth.start, sawtooth.end) == pytest.approx((400, 420), abs=PERIOD / 2)


def test_the_threshold_shortens_the_list_and_moves_no_trough():
    values = AWKWARD["random walk"]
    every = detect(values, top=99, density_threshold=1).anomalies
    deep = detect(values, top=99, density_threshold=0.4).anomalies
    assert 0 < len(deep) < len(every)
    assert deep == [trough for trough in every if 1 - trough.score < 0.4]


def test_an_empty_list_comes_with_advice():
    found = detect(faulty(), density_threshold=0)
    assert found.anomalies == []
    assert "Raise the density threshold" in found.warnings[0]


def test_a_series_with_no_rules_has_no_troughs_and_says_why():
    found = detect(AWKWARD["noise"], paa=20, alphabet=20)
    assert found.anomalies == []
    assert "Lower the PAA" in found.warnings[0]


def test_a_fault_that_the_reference_shares_is_no_longer_first():
    values = faulty(400)
    values[1400:1420] = np.linspace(1, -1, 20) ** 2
    found = detect(values, reference=faulty(200, 600, 1000, 1400, seed=1))
    assert overlaps(found.anomalies[0], 1400, 1420)
    assert found.evidence.counts[400:420].min() > 0
    assert len(found.evidence.counts) == len(found.evidence.relative) == len(values)
