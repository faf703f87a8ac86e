"""Series that break similar tools, given to every detector."""

import re

import numpy as np
import pytest

import offbeat
from tests.signals import FAULT, PERIOD, faulty, overlaps, sine

every_method = pytest.mark.parametrize("method", offbeat.DETECTORS.values(), ids=offbeat.DETECTORS)
but_auto = pytest.mark.parametrize(
    "method", [method for method in offbeat.DETECTORS.values() if not method.bridges_gaps]
)
with_words = pytest.mark.parametrize("method", [offbeat.RuleDensity, offbeat.RRA])


def any_overlaps(found, start, end):
    return any(overlaps(anomaly, start, end) for anomaly in found.anomalies)


@every_method
@pytest.mark.parametrize(
    "change",
    [lambda v: v + 1e9, lambda v: v * 1e-7, lambda v: v * 1e250, lambda v: v.astype(np.float32)],
    ids=["offset", "tiny", "vast", "float32"],
)
def test_scale_and_offset_do_not_move_the_first_anomaly(method, change):
    usual, changed = (method().detect(v).anomalies[0] for v in (faulty(), change(faulty())))
    assert (changed.start, changed.end) == (usual.start, usual.end)


@every_method
def test_integers_give_the_same_first_anomaly(method):
    usual = method().detect(faulty()).anomalies[0]
    whole = method().detect(np.round(faulty() * 1e6).astype(np.int32)).anomalies[0]
    assert (whole.start, whole.end) == (usual.start, usual.end)


@every_method
def test_a_huge_value_is_reported_and_hides_nothing(method):
    values = faulty()
    values[150] = 1e17
    found = method().detect(values, top=3)
    assert any_overlaps(found, 150, 151)
    assert any_overlaps(found, FAULT, FAULT + PERIOD)
    assert np.isfinite(found.scores).all()


@every_method
@pytest.mark.parametrize(
    ("values", "why"), [(np.full(2000, 7.3), "constant"), (sine(noise=0), "cycle of 20 points")]
)
def test_nothing_stands_out_where_nothing_varies(method, values, why):
    found = method().detect(values)
    assert found.anomalies == []
    assert any(why in warning for warning in found.warnings)
    assert np.isfinite(found.scores).all()


@every_method
def test_a_stuck_stretch_comes_first(method):
    values = sine()
    values[950:1050] = values[950]
    found = method().detect(values)
    assert overlaps(found.anomalies[0], 950, 1050)
    assert np.isfinite(found.scores).all()


@every_method
def test_noise_in_the_rests_is_not_reported(method):
    burst = np.concatenate([sine(100, noise=0), np.zeros(300)])
    values = np.tile(burst, 12) + np.random.default_rng(0).normal(0, 0.002, 4800)
    values[2040:2060] = np.linspace(-1, 1, 20)
    found = method(window=PERIOD).detect(values)
    # In a graph, the bursts' own beginnings and ends are rare paths too.
    assert method is offbeat.Series2Graph or overlaps(found.anomalies[0], 2040, 2060)
    for anomaly in found.anomalies:
        assert np.abs(values[max(0, anomaly.start - PERIOD) : anomaly.end + PERIOD]).max() > 0.1


@every_method
@pytest.mark.parametrize("hole", [np.nan, np.inf, None])
def test_a_gap_keeps_positions_and_is_counted_but_not_ranked(method, hole):
    values = faulty().tolist()
    values[400:430] = [hole] * 30
    found = method().detect(values)
    assert overlaps(found.anomalies[0], FAULT, FAULT + PERIOD)
    assert not any_overlaps(found, 400, 430)
    assert np.flatnonzero(np.isnan(found.scores)).tolist() == list(range(400, 430))
    assert any("30 values are missing, in 1 gap" in warning for warning in found.warnings)


@but_auto
def test_gaps_that_leave_no_window_suggest_interpolating(method):
    values = faulty()
    values[::15] = np.nan
    advice = r"No whole window of 20 .* Interpolate"
    with pytest.raises(offbeat.InputError, match=advice):
        method(window=20).detect(values)
    found = method().detect(values)
    assert found.parameters["window"] == 14
    assert re.search(advice, " ".join(found.warnings))


@every_method
def test_scattered_gaps_in_a_long_cycle_leave_most_points_scored(method):
    values = sine(8 * 1440, period=1440)
    values[5000:5040] += 3
    values[np.random.default_rng(0).choice(np.r_[:4900, 5140:11_520], 60)] = np.nan
    found = method().detect(values)
    assert found.parameters["window"] < 200 or method.bridges_gaps
    assert found.anomalies


@every_method
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_a_window_that_was_not_set_is_never_refused(method, seed):
    random = np.random.default_rng(seed)
    period = int(random.integers(8, 200))
    values = sine(int(random.integers(30, 8 * period)), period, seed=seed)
    values[random.integers(len(values), size=len(values) // 40)] = np.nan
    reference = sine(int(random.integers(12, 6 * period)), period) if seed % 2 else None
    found = method().detect(values, reference=reference)
    assert np.array_equal(np.isnan(found.scores), np.isnan(values))
    again = method(**found.parameters).detect(values, reference=reference)
    assert again.anomalies == found.anomalies


@every_method
@pytest.mark.parametrize("seed", range(3))
def test_clean_sine_flags_neither_end(method, seed):
    scores = method().detect(sine(seed=seed)).scores
    ends, middle = np.r_[scores[:PERIOD], scores[-PERIOD:]], scores[PERIOD:-PERIOD]
    assert ends.max() <= middle.max() + 0.25 * np.ptp(middle)


@every_method
@pytest.mark.parametrize("start", [0, 2000 - PERIOD])
def test_a_fault_in_an_outermost_cycle_is_found(method, start):
    found = method().detect(faulty(start))
    assert overlaps(found.anomalies[0], start, start + PERIOD)
    assert all(anomaly.start >= 0 and anomaly.end <= 2000 for anomaly in found.anomalies)


@every_method
def test_one_spike_is_reported_once(method):
    values = sine()
    values[1005] += 8
    found = method().detect(values, top=3)
    assert [overlaps(anomaly, 1005, 1006) for anomaly in found.anomalies].count(True) == 1


@pytest.mark.parametrize("method", [offbeat.Series2Graph, offbeat.Auto])
def test_the_same_fault_twice_is_reported_twice(method):
    found = method().detect(faulty(600, 1400), top=2)
    assert any_overlaps(found, 600, 620)
    assert any_overlaps(found, 1400, 1420)


@every_method
def test_a_window_that_does_not_fit_suggests_one_that_does(method):
    with pytest.raises(offbeat.InputError, match=r"100 points.*window of 80.*at most 50"):
        method(window=80).detect(sine(100))
    assert len(method(window=50).detect(sine(100)).scores) == 100
    with pytest.raises(offbeat.InputError, match=r"window is 2.*at least 3"):
        method(window=2)


@with_words
def test_paa_above_the_window_suggests_a_value(method):
    with pytest.raises(offbeat.InputError, match=r"12.*10"):
        method(window=10, paa=12).detect(sine())


@with_words
def test_long_words_of_a_large_alphabet_work(method):
    found = method(window=40, paa=20, alphabet=20).detect(faulty(period=40, noise=0))
    assert overlaps(found.anomalies[0], FAULT, FAULT + 40)


@every_method
@pytest.mark.parametrize("shape", [np.asarray, np.cumsum], ids=["noise", "random walk"])
def test_says_when_there_is_no_period(method, shape):
    found = method().detect(shape(np.random.default_rng(0).normal(size=5000)))
    assert any("No period was found" in warning for warning in found.warnings)
    assert np.isfinite(found.scores).all()
