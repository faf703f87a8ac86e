"""Faults on a level that wanders or settles, and series with only a few turns of a cycle."""

import numpy as np
import pytest
from scipy.signal import lfilter

from tests.methods.verdicts import clear, noise, timed

MONTHS = np.array([-30, -38, -12, -5, 3, 8, 14, 10, 2, 6, 12, 45])


def sales(months, seed):
    """A season, a level that wanders a little, and noise."""
    level = 200 + lfilter([1.5], [1, -0.8], noise(months, seed + 100))
    return timed(level + np.resize(MONTHS, months) + 2 * noise(months, seed), "MS")


@pytest.mark.parametrize("rows", [300, 3000])
@pytest.mark.parametrize("seed", range(3))
def test_a_steep_start_that_settles_is_ordinary_and_a_spike_after_it_is_not(rows, seed):
    loss = (1.8 + 7 * (1 + 120 * np.arange(rows) / rows) ** -0.6) * np.exp(noise(rows, seed) / 70)
    assert not clear(loss)
    loss[rows // 2] += 0.6
    assert [anomaly.start for anomaly, _ in clear(loss)] == [rows // 2]


@pytest.mark.parametrize("wild", [1, 3, 20])
def test_wild_first_rows_are_no_steep_start(wild):
    values = noise(400) - np.linspace(0, 15, 400)
    values[:wild] += 30
    assert [(anomaly.start, anomaly.end) for anomaly, _ in clear(values)] == [(0, wild)]


def test_a_leak_far_beyond_where_the_level_has_wandered_is_clear():
    found = 0
    for seed in range(20):
        values = lfilter([0.3], [1, -0.95], noise(700, seed)) + noise(700, seed + 100)
        values[480:] += np.linspace(0, 2 * np.ptp(values), 220)
        found += any(anomaly.start > 400 for anomaly, _ in clear(values))
    assert found >= 16


def test_three_or_four_years_of_months_are_seldom_clear():
    assert sum(bool(clear(sales(40 + seed % 10, seed))) for seed in range(60)) <= 6


def test_a_short_smooth_series_is_seldom_clear_for_what_no_plot_shows():
    growth = (np.cumsum(1 + lfilter([0.1], [1, -0.8], noise(30, seed))) for seed in range(60))
    assert sum(bool(clear(100 + each + np.resize([0, 3, -2], 30))) for each in growth) <= 3


def test_a_logarithm_seldom_hides_an_outage_of_four_days_in_a_month():
    found = 0
    for seed in range(20):
        births = np.resize([440, 460, 455, 450, 445, 370, 350], 28) + 18 * noise(28, seed)
        births[17:21] /= 10
        found += [(a.start, a.end) for a, _ in clear(timed(births, "D"))][:1] == [(17, 21)]
    assert found >= 15


def test_four_low_rows_among_fifty_are_clear_though_no_one_of_them_is():
    found = 0
    for seed in range(20):
        values = noise(50, seed)
        values[30:34] -= 5
        found += [(anomaly.start, anomaly.end) for anomaly, _ in clear(values)] == [(30, 34)]
    assert found >= 14


@pytest.mark.parametrize("lost", [[], [105, 106]])
def test_a_dozen_equal_readings_are_stuck_where_none_else_repeats(lost):
    values = 50 + noise(200)
    values[100:112], values[lost] = 50.2, np.nan
    [(anomaly, finding)] = clear(values)
    assert (anomaly.start, anomaly.end, finding.kind) == (100, 112, "stuck values")


def test_a_dozen_equal_readings_are_ordinary_in_coarse_ones():
    assert not clear((21 + np.sin(np.arange(2000) / 30) + 0.2 * noise(2000)).round())


def test_growth_that_the_reference_has_too_is_ordinary_and_a_spike_or_another_level_is_not():
    values = 350 + np.arange(900) / 15 + np.resize(MONTHS, 900) / 10 + 0.4 * noise(900)
    normal, later = values[:300], values[300:]
    assert not clear(later, reference=normal)
    assert clear(later + 500, reference=normal)
    later[400] += 8
    assert [anomaly.start for anomaly, _ in clear(later, reference=normal)] == [400]
