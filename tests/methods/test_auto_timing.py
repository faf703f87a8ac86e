"""What comes a little early or late is ordinary where that is usual, and a fault still shows."""

import numpy as np
import pytest

from tests.methods.verdicts import clear, noise, pressure, timed


def shifts(seed, lateness=0.3):
    """Three weeks of a machine that runs from about six until about ten, every ten minutes."""
    random, hours = np.random.default_rng(seed), np.arange(21 * 144) % 144 / 6
    begin, end = (np.repeat(random.normal(hour, lateness, 21), 144) for hour in (6.1, 22.1))
    return timed(40.0 * ((begin < hours) & (hours < end)) + noise(len(hours), seed), "10min")


@pytest.mark.parametrize("seed", range(3))
def test_shifts_that_begin_a_little_early_or_late_are_ordinary(seed):
    assert not clear(shifts(seed))


def test_a_late_start_is_clear_where_all_others_are_on_time():
    values = shifts(0, lateness=0)
    values.iloc[10 * 144 + 37 : 10 * 144 + 42] -= 40
    assert [anomaly.start for anomaly, _ in clear(values)] == [10 * 144 + 37]


def test_a_short_job_of_loose_timing_is_missed_if_it_never_runs():
    random, values = np.random.default_rng(0), 20 + noise(20 * 288)
    for day in set(range(20)) - {12}:
        start = day * 288 + 24 + random.integers(3)
        values[start : start + random.integers(8, 14)] += 60
    [(anomaly, _)] = clear(timed(values, "5min"))
    assert 12 * 288 + 20 <= anomaly.start < 12 * 288 + 36


def test_no_phase_of_a_sharp_cycle_is_odd_for_want_of_a_match_in_the_sample():
    shot = np.r_[np.linspace(0, 30, 9)[1:] ** 2, np.full(20, 550), np.full(18, 80)]
    for seed in 43, 61, 73, 81, 123:  # with which it does lack one
        pauses = np.random.default_rng(seed).integers(40, 48, 80)
        values = np.concatenate([np.r_[shot, np.zeros(pause)] for pause in pauses])
        assert not clear(values + 3 * noise(len(values), seed)), seed


def test_the_slowest_and_quickest_turns_of_a_compressor_are_mostly_ordinary():
    assert sum(bool(clear(pressure(seed))) for seed in range(20, 50)) < 15


@pytest.mark.parametrize(("period", "rows"), [(20, 800), (20, 2000), (48, 2000)])
def test_a_clean_sawtooth_that_begins_or_ends_at_its_fall_has_no_finding(period, rows):
    assert not clear(np.arange(rows) % period / period + noise(rows) / 1000)
