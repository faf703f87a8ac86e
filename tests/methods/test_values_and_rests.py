"""The papers' methods on series that are steady, flat or free of noise."""

import numpy as np
import pytest

from offbeat import DETECTORS, RRA, Auto, Discords, Ensemble, RuleDensity
from tests.methods.grammar_inputs import bursts
from tests.signals import faulty, overlaps, sine

by_words = pytest.mark.parametrize("method", [RuleDensity, RRA, Ensemble])
by_distance = pytest.mark.parametrize("method", [RRA, Discords])


def outage():
    values = 92 + np.random.default_rng(0).normal(0, 2, 4000)
    values[1770:1900] -= 67
    return values


def steady_with_drops():
    values = 100 + np.random.default_rng(0).normal(0, 0.3, 1300)
    for start in (100, 420, 900):
        values[start : start + 12] -= 70
    return values


@by_words
@pytest.mark.parametrize("change", [lambda v: v, lambda v: 1e9 + v, lambda v: 1e-7 * v])
def test_values_see_an_outage_at_any_scale_with_no_other_argument(method, change):
    found = method(normalize=False).detect(change(outage()))
    first = found.anomalies[0]
    assert (first.start, first.end) == pytest.approx((1770, 1900), abs=20)
    assert (found.parameters["window"], found.warnings) == (16, [])


def test_one_wild_value_does_not_set_the_scale_of_values():
    values = outage()
    values[300] = 1e17
    found = RRA(normalize=False).detect(values, top=2)
    assert [overlaps(a, 1770, 1900) for a in found.anomalies] == [False, True]


@by_distance
def test_discords_that_are_noise_say_so(method):
    noise = method(window=100).detect(np.random.default_rng(0).normal(size=3000))
    assert "no more than noise" in noise.warnings[-1]
    assert method().detect(faulty()).warnings == []


def test_discords_that_tie_say_so():
    values = np.zeros(900)
    values[100:112], values[400:412] = (-1) ** np.arange(12), np.sin(np.arange(12))
    values[700:712] = np.cos(2 * np.arange(12))
    found = Discords(window=12, flat_threshold=0.01).detect(values)
    assert "first 3 discords all but tie" in found.warnings[-1]


@by_distance
def test_a_rest_just_over_the_flat_fraction_is_no_discord(method):
    values = bursts(12)
    ripple = np.sin(np.arange(1200.0))
    values += ripple * np.where(np.arange(1200) // 30 == 20, 0.0275, 0.0225)
    assert method(window=20).detect(values).anomalies[0].score < (0.5 if method is RRA else 2)


@pytest.mark.parametrize("method", [RuleDensity, Ensemble])
@pytest.mark.parametrize("options", [{"window": 36, "flat_threshold": 3}, {"normalize": False}])
def test_the_steady_part_is_denser_than_the_drops_that_break_it(method, options):
    values = steady_with_drops()
    relative = method(**options).detect(values).evidence.relative
    assert relative[values < 50].mean() < 0.6 < np.percentile(relative, 10)


def test_bursts_that_are_routine_are_not_rare():
    assert RuleDensity(window=20).detect(bursts(20)).evidence.relative[50::100].min() > 0.6


@pytest.mark.parametrize("method", DETECTORS.values(), ids=DETECTORS)
def test_a_spike_in_a_sine_without_noise_comes_first(method):
    values = sine(400, noise=0)
    values[200] += 3
    found = method().detect(values)
    assert overlaps(found.anomalies[0], 200, 201)
    if method is Auto:
        assert [place for place, each in enumerate(found.evidence.findings) if each.clear] == [0]


@pytest.mark.parametrize("method", [RuleDensity, RRA, Ensemble, Auto])
@pytest.mark.parametrize("start", [1, 391])
def test_a_gross_fault_in_the_outermost_rows_is_found(method, start):
    values = sine(400)
    values[start : start + 8] = 0.9 * (-1) ** np.arange(8)
    assert overlaps(method().detect(values).anomalies[0], start, start + 8)


@pytest.mark.parametrize("method", DETECTORS.values(), ids=DETECTORS)
def test_twins_without_noise_are_found_or_explained(method):
    values = sine(400, noise=0)
    values[100:110] = values[300:310] = np.resize([-0.9, 0.9], 10)
    found = method().detect(values, top=2)
    if method in (RRA, Discords):
        assert found.anomalies == []
        assert "occurs twice" in found.warnings[-1]
    else:
        assert sorted(a.start // 200 for a in found.anomalies) == [0, 1]
        assert all(a.score > 0 for a in found.anomalies)
