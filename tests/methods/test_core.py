"""Rolling statistics, ranking, the period and remembered stages."""

import subprocess
import sys

import numpy as np
import pytest

from offbeat.numerics.period import dominant_period, exact_period, strong_periods
from offbeat.numerics.ranking import centred, highest_apart
from offbeat.numerics.windows import Flatness, rolling_statistics, window_statistics
from offbeat.series import Series, stage
from tests.signals import sine
from tests.twins import core as twin


@pytest.mark.parametrize("window", [1, 3, 17, 100, 500])
@pytest.mark.parametrize("trouble", [0.0, np.nan, 1e17])
def test_rolling_statistics_match_their_twin(window, trouble):
    values = np.random.default_rng(0).normal(1e9, 1, 500)
    values[40] += trouble
    means, deviations = rolling_statistics(values, window)
    expected_means, expected_deviations = twin.rolling_statistics(values, window)
    np.testing.assert_allclose(means, expected_means, rtol=1e-12)
    np.testing.assert_allclose(deviations, expected_deviations, rtol=1e-6)


def test_rolling_statistics_agree_across_chunks():
    values = np.random.default_rng(0).normal(size=300_000)
    means, _ = rolling_statistics(values, 7)
    np.testing.assert_allclose(means, np.convolve(values, np.ones(7) / 7, "valid"), atol=1e-12)


def test_flat_limit_is_a_share_of_a_lively_window_or_absolute():
    series = Series.of(1000 * sine(noise=0))
    relative = window_statistics(series, 20, Flatness(0.05)).flat_below
    absolute = window_statistics(series, 20, Flatness(0.05, 3.0)).flat_below
    assert relative * series.scale == pytest.approx(0.05 * 1000 / 2**0.5)
    assert absolute * series.scale == pytest.approx(3.0)


@pytest.mark.parametrize("seed", range(10))
def test_highest_apart_matches_its_twin(seed):
    random = np.random.default_rng(seed)
    scores = random.integers(0, 30, 400).astype(float)
    scores[random.integers(0, 400, 40)] = np.nan
    distance = int(random.integers(1, 90))
    assert highest_apart(scores, distance, 25).tolist() == twin.highest_apart(scores, distance, 25)


def test_a_window_score_lands_at_its_centre():
    assert centred(np.array([1.0, 9, 2]), 5).tolist() == [1, 1, 1, 9, 2, 2, 2]


@pytest.mark.parametrize("period", [3, 8, 20, 333, 2000])
def test_period_of_a_sine_on_a_trend(period):
    points = max(2000, 10 * period)
    values = sine(points, period, noise=0.1) + np.linspace(0, 50, points)
    assert dominant_period(Series.of(values)) == pytest.approx(period, rel=0.002)


def test_period_shows_through_a_slow_wander():
    wander = np.random.default_rng(0).normal(0, 0.2, 20_000).cumsum()
    assert dominant_period(Series.of(sine(20_000, 50) + wander)) == 50


def test_a_week_comes_before_its_days_if_it_explains_much_more():
    hours = np.arange(20 * 168)
    values = (1 + sine(len(hours), 24)) * np.where(hours // 24 % 7 < 5, 1, 0.1)
    assert strong_periods(Series.of(values)) == (168, 24)


def test_one_wild_value_leaves_the_period():
    values = sine(480, 24, noise=0.1)
    values[100] = -9999
    assert dominant_period(Series.of(values)) == 24


def test_a_straight_line_has_no_period():
    assert dominant_period(Series.of(np.arange(1000))) is None


@pytest.mark.parametrize("seed", range(30))
def test_exact_period_matches_its_twin(seed):
    random = np.random.default_rng(seed)
    values = np.tile(random.integers(0, 2, random.integers(1, 9)), 60)[:60].astype(float)
    values[random.integers(60)] += seed % 3 == 0
    assert exact_period(Series.of(values)) == twin.shortest_repeat(values)


def test_a_stage_is_computed_once_for_a_series_and_its_arguments():
    calls = []

    @stage
    def doubled(series, number):
        calls.append(number)
        return 2 * number

    series = Series.of(sine())
    assert [doubled(series, number) for number in (1, 2, 1)] == [2, 4, 2]
    doubled(Series.of(sine()), 1)
    assert calls == [1, 2, 1]


def test_importing_the_package_is_light():
    check = "import offbeat, sys; sys.exit('numba' in sys.modules or 'numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0


@pytest.mark.parametrize("beat", [1, 4, 5, 6])
def test_flat_limit_is_exact_even_where_a_sample_of_windows_misleads(beat):
    values = np.random.default_rng(0).normal(size=10_000)
    values[2::beat] *= 100
    values[3000:3500] = np.nan
    _, deviations, flat_below = window_statistics(Series.of(values), 2, Flatness(1.0))
    assert flat_below == np.nanpercentile(deviations, 90, method="lower")
