"""Auto finds each kind of fault, bounds it tightly, says why, and stays quiet on clean series."""

import sys

import numpy as np
import pytest

import offbeat
from offbeat.auto import neighbours
from offbeat.series import Series
from tests.signals import FAULT, PERIOD, faulty, overlaps, sine
from tests.twins import auto as twin


def noise(points=4000, seed=1):
    return np.random.default_rng(seed).normal(size=points)


def first(values, **arguments):
    found = offbeat.Auto().detect(values, **arguments)
    return found.anomalies[0], found.evidence.findings[0]


def clear_ones(found):
    pairs = zip(found.anomalies, found.evidence.findings, strict=True)
    return [anomaly for anomaly, finding in pairs if finding.clear]


@pytest.mark.parametrize(("size", "apart"), [(8, 5), (24, 150), (16, 1000)])
def test_matches_by_era_are_those_of_the_naive_search(size, apart):
    sketches = noise((600, size)).astype(np.float32)
    starts, pooled = np.arange(0, 600, 17), np.arange(0, 600, 2)
    pool = neighbours.pool_of(pooled, sketches.__getitem__)
    squares, places = neighbours.nearest_by_era(sketches[starts], starts, pool, apart)
    eras = np.arange(len(pooled)) // neighbours.TILE
    expected = twin.nearest_by_era(sketches, starts, pooled, eras, apart)
    np.testing.assert_allclose(squares, expected[0], rtol=1e-5)
    np.testing.assert_array_equal(places, expected[1])


def test_a_spike_is_bounded_to_a_few_points():
    values = sine(4000, period=100)
    values[2345] += 0.5
    anomaly, finding = first(values)
    assert anomaly.start <= 2345 < anomaly.end <= anomaly.start + 9
    assert finding.clear
    assert "jumps" in finding.reason


def test_a_stuck_sensor_is_named_with_its_value_and_length():
    values = sine()
    values[950:1050] = 0.25
    anomaly, finding = first(values)
    assert (anomaly.start, anomaly.end) == (950, 1050)
    assert "stuck at 0.25 for 100 points" in finding.reason


@pytest.mark.parametrize(("shift", "words"), [(3, "level rises"), (-3, "level falls")])
def test_a_level_shift_is_named_with_its_direction(shift, words):
    values = noise()
    values[2500:] += shift
    anomaly, finding = first(values)
    assert overlaps(anomaly, 2490, 2510)
    assert finding.clear
    assert words in finding.reason


def test_a_noisy_stretch_is_called_rough():
    values = sine(6000, period=100)
    values[3000:3200] += 0.1 * noise(200)
    anomaly, finding = first(values)
    assert 2900 <= anomaly.start < anomaly.end <= 3300
    assert finding.clear
    assert "as rough as usual" in finding.reason


def test_the_suggested_method_shows_the_finding():
    anomaly, finding = first(faulty(noise=0.1))
    shown = offbeat.DETECTORS[finding.method](**finding.parameters).detect(faulty(noise=0.1))
    assert overlaps(shown.anomalies[0], anomaly.start, anomaly.end)
    assert f"over {finding.parameters['window']} points" in finding.reason


def test_one_fault_is_the_only_clear_finding():
    found = offbeat.Auto().detect(faulty(), top=5)
    [anomaly] = clear_ones(found)
    assert FAULT - PERIOD // 2 <= anomaly.start < anomaly.end <= FAULT + 3 * PERIOD // 2
    assert not found.warnings


@pytest.mark.parametrize("reference", [None, sine(seed=1)], ids=["alone", "with reference"])
@pytest.mark.parametrize("use_graph", [True, False])
def test_a_fault_that_recurs_is_clear_each_time(reference, use_graph):
    starts = range(500, 8000, 1000)
    values = faulty(*starts, points=8000)
    found = offbeat.Auto(use_graph=use_graph).detect(values, top=12, reference=reference)
    anomalies = sorted(clear_ones(found), key=lambda anomaly: anomaly.start)
    for anomaly, start in zip(anomalies, starts, strict=True):
        assert overlaps(anomaly, start, start + PERIOD)


@pytest.mark.parametrize(
    "values", [sine(), noise(), noise().cumsum()], ids=["sine", "noise", "walk"]
)
def test_nothing_stands_out_in_a_clean_series_but_candidates_are_listed(values):
    found = offbeat.Auto().detect(values)
    assert any("nothing stands out" in warning for warning in found.warnings)
    assert len(found.anomalies) == 3
    assert not clear_ones(found)


def test_runs_without_series2graph(monkeypatch):
    monkeypatch.setitem(sys.modules, "offbeat.graph.series2graph", None)
    found = offbeat.Auto(use_graph=False).detect(faulty())
    assert overlaps(found.anomalies[0], FAULT, FAULT + PERIOD)


def test_a_normal_stretch_keeps_positions():
    anomaly, _ = first(Series.with_normal_stretch(faulty(), 0, 600))
    assert overlaps(anomaly, FAULT, FAULT + PERIOD)


@pytest.mark.parametrize("points", [6, 7, 9, 12, 17, 40, 90])
@pytest.mark.parametrize("reference", [None, noise(30, seed=2)], ids=["alone", "with reference"])
def test_very_short_series_get_a_whole_result(points, reference):
    found = offbeat.Auto().detect(noise(points), reference=reference)
    assert np.isfinite(found.scores).all()
    assert all(0 <= anomaly.start < anomaly.end <= points for anomaly in found.anomalies)
