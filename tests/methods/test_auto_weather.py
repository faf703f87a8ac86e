"""Series that follow the weather or a household: their days differ, and that is no fault."""

import numpy as np
import pytest
from scipy.signal import lfilter

from offbeat import Auto
from tests.methods.verdicts import clear, noise, timed

DAY = 96


def sunshine(days, seed):
    """Afternoons have clouds, some more than others."""
    hours, random = np.arange(days * DAY) % DAY / 4, np.random.default_rng(seed)
    clouds = np.abs(lfilter([0.2], [1, -0.85], noise(days * DAY, seed + 100))).clip(0, 0.9)
    clouds *= (hours > 13) * np.repeat(random.uniform(0, 1, days), DAY)
    return timed(900 * np.sin(np.pi * (hours - 6) / 12).clip(0) * (1 - clouds), "15min")


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("rows", [1, 120])
def test_frequent_peaks_hide_no_fall_to_a_level_that_is_never_reached(rows, seed):
    random = np.random.default_rng(seed)
    humidity = 45 + lfilter([0.15], [1, -0.99], noise(5000, seed))
    for shower in random.choice(np.r_[100:2900:60, 3300:4900:60], 35, replace=False):
        humidity[shower : shower + random.integers(2, 40)] += random.uniform(20, 50)
    humidity[3050 : 3050 + rows] = 15
    assert (3050, 3050 + rows) in [(anomaly.start, anomaly.end) for anomaly, _ in clear(humidity)]


def test_most_fortnights_with_cloudy_afternoons_have_no_finding():
    assert sum(bool(clear(sunshine(14, seed))) for seed in range(10)) < 5


@pytest.mark.parametrize("seed", range(3))
def test_a_day_without_power_is_clear_among_cloudy_ones(seed):
    power = sunshine(14, seed)
    power.iloc[9 * DAY : 10 * DAY] = 0
    anomaly, _ = clear(power)[0]
    assert anomaly.start < 9.5 * DAY < anomaly.end


def test_three_days_that_differ_a_little_have_no_finding():
    def temperature(seed):
        swing = 7 * np.sin(2 * np.pi * np.arange(3 * DAY) / DAY)
        return timed(14 + swing + lfilter([0.01], [1, -1.8, 0.81], noise(3 * DAY, seed)), "15min")

    assert sum(bool(clear(temperature(seed))) for seed in range(20)) <= 1


def test_a_rush_on_four_days_of_six_keeps_a_beat_though_its_hour_varies():
    values = 5 + 0.1 * noise(150)
    values[[49, 72, 96, 121]] += 30
    assert not clear(values)


def test_a_swing_at_the_start_is_no_trend_to_measure_the_rest_by():
    for seed in range(5):
        pressure = np.interp(np.arange(530), [0, 150, 190, 530], [922, 882, 910, 910])
        found = clear(pressure + lfilter([0.6], [1, -0.9], noise(530, seed)))
        assert all(finding.kind != "drifts" or finding.lasts < 300 for _, finding in found)


@pytest.mark.parametrize("seed", range(3))
def test_the_band_of_a_skewed_series_stays_near_its_readings(seed):
    values = np.exp(noise(60, seed) / 1.5)
    assert Auto().detect(values).evidence.expected.high.max() < 1.3 * values.max()
