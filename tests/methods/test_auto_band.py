"""The band of what Auto expects."""

import numpy as np
import pytest

from offbeat import Auto
from tests.methods.verdicts import WEEK, noise, numbers, speeding_up, timed


def test_the_band_holds_the_ordinary_rows_and_not_the_fault():
    hours = np.arange(2000)
    usual = (900 + 300 * np.sin(hours * np.pi / 12)) * WEEK[hours // 24 % 7]
    load = usual + 20 * noise(2000)
    load[1000:1100], load[300:310] = 0, np.nan
    band = Auto().detect(timed(load, "h")).evidence.expected
    middle, low, high = (side[:, 0] for side in band)
    inside = (low <= load) & (load <= high)
    assert band.middle.shape == (2000, 1)
    assert np.array_equal(np.isnan(middle), np.isnan(load))
    assert np.delete(inside, np.r_[300:310, 1000:1100]).mean() > 0.98
    assert np.nanmedian(high - low) < 200
    assert np.median(np.abs(middle - usual)[1000:1100]) < 60


def test_the_expectation_follows_a_rhythm_that_keeps_no_time():
    rhythm = speeding_up(2500)
    found = Auto().detect(rhythm + noise(2500))
    assert not found.evidence.findings[0].clear
    assert np.abs(found.evidence.expected.middle[:, 0] - rhythm).mean() < 1


@pytest.mark.parametrize("seed", range(3))
def test_a_sharp_beat_that_comes_a_little_early_or_late_is_expected(seed):
    ends = np.cumsum(np.random.default_rng(seed).normal(120, 3, 8))
    phase = np.interp(np.arange(800), np.r_[0, ends], np.arange(9)) % 1
    beats = 100 * np.exp(-(((phase - 0.4) / 0.03) ** 2))
    found = Auto().detect(beats + noise(800, seed))
    assert np.abs(found.evidence.expected.middle[:, 0] - beats).max() < 25


def test_what_is_never_negative_is_not_expected_to_be():
    sun = np.sin(np.arange(2000) * np.pi / 12).clip(0)
    clearness = np.random.default_rng(0).uniform(0, 100, 84).repeat(24)[:2000]
    found = Auto().detect(sun * clearness, top=20)
    assert found.evidence.expected.low.min() == 0
    assert min(min(numbers(finding)) for finding in found.evidence.findings) >= 0


def test_a_counters_band_is_in_its_own_units():
    total = np.random.default_rng(0).poisson(100, 500).cumsum()
    band = Auto().detect(total).evidence.expected
    assert np.abs(band.middle[1:, 0] - total[1:]).max() < 50


def test_nothing_is_expected_above_a_ceiling_that_the_readings_often_reach():
    rows = np.arange(2000)
    noise = np.random.default_rng(0).normal(0, 3, len(rows))
    charge = np.minimum(100, 80 + 30 * np.sin(2 * np.pi * rows / 96) + noise)
    assert Auto().detect(charge).evidence.expected.high.max() == pytest.approx(100)


def test_the_band_does_not_rise_to_meet_a_step():
    rows = np.arange(4000)
    usual = 30 + 5 * np.sin(2 * np.pi * rows / 96)
    values = usual + 20 * (rows >= 2700) + np.random.default_rng(0).normal(size=len(rows))
    middle = Auto().detect(values).evidence.expected.middle[:, 0]
    assert middle[2600:2800] == pytest.approx(usual[2600:2800], abs=3)


def test_the_band_is_as_narrow_as_the_noise_was_before_it_grew_for_good():
    values = np.random.default_rng(0).normal(size=4000) * np.repeat([1, 6], 2000)
    assert Auto().detect(values).evidence.expected.high.max() < 5


def test_the_band_of_many_bounded_readings_keeps_within_half_a_range_of_them():
    level = np.random.default_rng(0).uniform(20, 30, 2000)
    band = Auto().detect(level).evidence.expected
    assert 15 < np.median(band.low) < 21 < 29 < np.median(band.high) < 35
