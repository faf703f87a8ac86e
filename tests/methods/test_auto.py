"""Auto finds each kind of fault, bounds it tightly, says why, and stays quiet on clean series."""

import gc
import subprocess
import sys
import weakref
from pathlib import Path

import numpy as np
import pytest

import offbeat
from benchmarks.accuracy._clean import KINDS, clean_series
from benchmarks.accuracy.outages import is_one_finding, planted_outage
from offbeat.series import Series
from tests.signals import FAULT, PERIOD, faulty, overlaps, sine


def noise(points=4000, seed=1):
    return np.random.default_rng(seed).normal(size=points)


def first(values, **arguments):
    found = offbeat.Auto().detect(values, **arguments)
    return found.anomalies[0], found.evidence.findings[0]


def clear_ones(found):
    pairs = zip(found.anomalies, found.evidence.findings, strict=True)
    return [anomaly for anomaly, finding in pairs if finding.clear]


@pytest.mark.parametrize("seed", range(0, 45, 2))
@pytest.mark.slow
def test_an_outage_is_one_finding_of_its_true_length(seed):
    assert is_one_finding(*planted_outage(seed))


def test_a_reason_leads_with_what_happened():
    values = 92 + noise()
    values[1800:1930] -= 67
    _, finding = first(values)
    assert finding.reason == "Falls to 25 for 130 points; 92 is expected."
    assert finding.reason_in("11 h") == "Falls to 25 for 11 h; 92 is expected."


@pytest.mark.parametrize(
    ("span", "words"),
    [(slice(-150, None), "for the last 150 points;"), (slice(150), "Starts at 40 for 150 points;")],
)
def test_an_event_at_an_end_is_told_as_such(span, words):
    values = noise() / 10
    values[span] += 40
    anomaly, finding = first(values)
    assert (anomaly.start, anomaly.end) == span.indices(4000)[:2]
    assert words in finding.reason


@pytest.mark.parametrize("edge", [600, 2000, 3300])
def test_a_lasting_change_is_one_finding(edge):
    values = noise()
    values[edge:] += 30
    [anomaly] = clear_ones(offbeat.Auto().detect(values, top=5))
    assert edge - 2 <= anomaly.start < anomaly.end <= edge + 2


@pytest.mark.parametrize("count", [1, 50])
def test_incidents_are_clear_however_many_there_are(count):
    random = np.random.default_rng(0)
    values = 100 + 20 * sine(30_000, period=1440, noise=0.05)
    starts = np.sort(random.choice(np.arange(200, 29_800, 100), count, replace=False))
    for start in starts:
        values[start : start + 5] += random.uniform(15, 80)
    found = clear_ones(offbeat.Auto().detect(values, top=60))
    assert sorted((each.start, each.end) for each in found) == [(at, at + 5) for at in starts]


def test_a_short_incident_does_not_lift_half_a_cycle():
    values = sine(12_000, period=1440)
    values[6000:6005] += 1
    scores = offbeat.Auto().detect(values).scores
    assert np.abs(np.flatnonzero(scores > scores.max() / 2) - 6002).max() < 120


def test_days_off_are_found_against_the_same_time_in_other_weeks():
    hours = np.arange(30 * 168)
    working = (hours % 24 >= 8) & (hours % 24 < 18) & (hours // 24 % 7 < 5)
    days_off = [16, 49, 88, 121, 165]
    values = 90 + 60 * (working & ~np.isin(hours // 24, days_off)) + 2 * noise(len(hours))
    found = clear_ones(offbeat.Auto().detect(values, top=8))
    assert sorted((each.start + each.end) // 48 for each in found) == days_off


def test_a_nightly_job_is_expected_and_a_stray_one_is_not():
    values = 10 + noise(20 * 288) + 5 * sine(20 * 288, period=288, noise=0)
    for start in [*range(30, len(values), 288), 3000]:
        values[start : start + 3] += 40
    [anomaly] = clear_ones(offbeat.Auto().detect(values, top=5))
    assert (anomaly.start, anomaly.end) == (3000, 3003)


def test_an_outage_with_holes_in_it_is_one_finding():
    values, start, end = planted_outage(18)
    values[start + 20 : end - 20 : 37] = np.nan
    assert is_one_finding(values, start, end)


@pytest.mark.parametrize("points", [7501, 7488, 7400, 3001])
def test_a_clean_sine_has_no_finding_wherever_it_is_cut_off(points):
    assert not clear_ones(offbeat.Auto().detect(10 * sine(points, period=288, noise=0.005)))


@pytest.mark.slow
def test_clean_series_of_every_kind_seldom_have_a_clear_finding():
    alarms = [clear_ones(offbeat.Auto().detect(clean_series(i))) for i in range(3 * len(KINDS))]
    assert sum(map(bool, alarms)) <= 2


def test_no_warning_asks_for_a_window():
    assert not any("window" in warning for warning in offbeat.Auto().detect(noise()).warnings)


def test_a_spike_is_bounded_to_a_few_points():
    values = sine(4000, period=100)
    values[2345] += 0.5
    anomaly, finding = first(values)
    assert anomaly.start <= 2345 < anomaly.end <= anomaly.start + 9
    assert finding.clear
    assert "Jumps" in finding.reason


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
    assert finding.measures[0] in ("shape matching", "texture matching", "rare shapes")
    assert "matching" not in finding.reason


def test_one_fault_is_the_only_clear_finding():
    found = offbeat.Auto().detect(faulty(), top=5)
    [anomaly] = clear_ones(found)
    assert FAULT - PERIOD // 2 <= anomaly.start < anomaly.end <= FAULT + 3 * PERIOD // 2
    assert not found.warnings


@pytest.mark.parametrize("reference", [None, sine(seed=1)], ids=["alone", "with reference"])
def test_a_fault_that_recurs_is_clear_each_time(reference):
    starts = range(500, 8000, 1000)
    values = faulty(*starts, points=8000)
    found = offbeat.Auto().detect(values, top=12, reference=reference)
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


@pytest.mark.slow
def test_runs_without_series2graph():
    """The README promises that no other method needs it."""
    script = (
        "import sys; sys.modules['offbeat.graph'] = None\n"
        "import offbeat, tests.signals as signals\n"
        "print(offbeat.Auto().detect(signals.faulty()).anomalies[0].start)"
    )
    start = subprocess.check_output([sys.executable, "-c", script], cwd=Path(__file__).parents[2])
    assert abs(int(start) - FAULT) < PERIOD


def test_a_normal_stretch_keeps_positions():
    anomaly, _ = first(Series.with_normal_stretch(faulty(), 0, 600))
    assert overlaps(anomaly, FAULT, FAULT + PERIOD)


@pytest.mark.parametrize("points", [6, 7, 9, 12, 17, 40, 90])
@pytest.mark.parametrize("reference", [None, noise(30, seed=2)], ids=["alone", "with reference"])
def test_very_short_series_get_a_whole_result(points, reference):
    found = offbeat.Auto().detect(noise(points), reference=reference)
    assert np.isfinite(found.scores).all()
    assert all(0 <= anomaly.start < anomaly.end <= points for anomaly in found.anomalies)


@pytest.mark.parametrize("start", [1, 200, 390])
def test_a_zigzag_is_not_told_as_a_level(start):
    values = np.sin(np.arange(400) * np.pi / 10) + np.random.default_rng(0).normal(0, 0.03, 400)
    values[start : start + 9] = 0.9 * (-1) ** np.arange(9)
    assert offbeat.Auto().detect(values, top=1).evidence.findings[0].reason.startswith("Swings")


@pytest.mark.slow
def test_on_a_long_series_an_outage_is_reported_before_the_work_is_done():
    values, heard = noise(200_000), []
    values[70_000:70_200] -= 9
    found = offbeat.Auto().detect(values, top=1, progress=heard.append)
    early = next(each.provisional for each in heard if each.provisional)
    assert (early[0].start, early[0].end) == (found.anomalies[0].start, found.anomalies[0].end)
    assert overlaps(early[0], 70_000, 70_200)
    assert sum(bool(each.provisional) for each in heard) > len(heard) / 4


def test_a_scan_is_freed_without_waiting_for_the_collector():
    """A followed file has Auto run several times a second."""
    series = Series.of(faulty())
    gone = weakref.ref(series)
    gc.disable()
    try:
        offbeat.Auto().detect(series)
        del series
        assert gone() is None
    finally:
        gc.enable()
