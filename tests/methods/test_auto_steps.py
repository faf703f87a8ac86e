"""Auto's kernels against their twins, and its stages one at a time."""

import numpy as np
import pandas as pd
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from offbeat.auto import filters
from offbeat.auto.expectation.clocks import clocks_for
from offbeat.auto.expectation.cycles import same_time
from offbeat.auto.expectation.model import Model
from offbeat.auto.expectation.scale import Scale
from offbeat.auto.scorers import neighbours
from offbeat.auto.scorers.curves import Curve, Measure
from offbeat.auto.scorers.lasting import likeliest_break
from offbeat.auto.scorers.shapes import sketches_of
from offbeat.auto.scorers.values import window_statistics
from offbeat.auto.signal import Signal
from offbeat.series import Series
from tests.twins import auto as twin


def noise(points=4000, seed=1):
    return np.random.default_rng(seed).normal(size=points)


def learned(values, periods=()):
    series = Series.of(values)
    signal = Signal(series)
    return signal, Model.learn(signal, clocks_for(signal, list(periods), series), 0)


@pytest.mark.parametrize(("size", "apart"), [(8, 5), (24, 150), (16, 1000)])
def test_matches_by_era_are_those_of_the_naive_search(size, apart):
    sketches = noise((3072, size)).astype(np.float32)
    starts, pooled = np.arange(0, 3072, 171), np.arange(0, 3072, 2)
    pool = neighbours.pool_of(pooled, sketches.__getitem__)
    squares, places = neighbours.nearest_by_era(sketches[starts], starts, pool, apart)
    eras = np.arange(len(pooled)) // neighbours.TILE
    expected = twin.nearest_by_era(sketches, starts, pooled, eras, apart)
    np.testing.assert_allclose(squares, expected[0], rtol=1e-5)
    np.testing.assert_array_equal(places, expected[1])


@pytest.mark.parametrize("length", [14, 14.4, 30])
def test_the_same_time_in_other_cycles_is_that_of_the_naive_search(length):
    values, rows = noise(200), np.arange(200)
    values[[30, 44, 100]] = np.nan
    found = same_time(values, rows / length, rows, 2 / length, True, 8, 1e-9)
    np.testing.assert_allclose(found, twin.same_time(values, length, 8), atol=1e-6)


def test_windows_are_described_as_by_their_twins():
    values, starts, offsets = noise(100), np.arange(0, 80, 4), np.arange(0, 16, 2)
    found = window_statistics(values, starts, 8)
    np.testing.assert_allclose(found, twin.window_statistics(values, starts, 8), atol=1e-12)
    found = sketches_of(values, offsets, True, True, starts)
    np.testing.assert_allclose(found, twin.sketches(values, offsets, starts, 0.1), atol=1e-6)


def test_filters_are_those_of_their_twins():
    values = np.abs(noise(300))
    windows = sliding_window_view(values, 6)
    np.testing.assert_allclose(filters.prominences(values), twin.prominences(values))
    np.testing.assert_allclose(filters.fading(values, 9), twin.fading(values, 9))
    np.testing.assert_allclose(filters.moving_average(values, 6), windows.mean(axis=1))
    medians = filters.medians_of(values, np.arange(295), 6, 1)
    np.testing.assert_allclose(medians, np.median(windows, axis=1))


def test_a_curve_is_spread_through_its_windows_centres():
    heights, (total, most), leads = np.abs(noise(24)), np.zeros((2, 100), "f4"), np.zeros(100, "u1")
    Curve(Measure.STRETCH, 8, 4, heights, 0).add_to(heights, total, most, leads, 3)
    line = np.interp(np.arange(100), 3.5 + 4 * np.arange(24), heights)
    np.testing.assert_allclose(total, line, atol=1e-5)
    assert (leads == 3).all()


@pytest.mark.parametrize("window", [13, 100, 400])
def test_a_running_level_keeps_a_slope_and_passes_over_a_fault(window):
    line = 0.3 * np.arange(500.0)
    faulty = line + 50 * (np.abs(np.arange(500) - 250) < window // 10 + 1)
    np.testing.assert_allclose(filters.running_level(faulty, window), line, atol=0.31)


def test_a_stretch_grows_over_a_short_lull_and_stops_at_a_long_one():
    gains = np.repeat([-1.0, 1, -1, 1, -1, 1], [10, 30, 3, 10, 40, 100])
    assert filters.grown_stretch(gains, 1.0, 0.0, 1.0, 5, 15) == (10, 53)


def test_a_scale_is_undone_also_beyond_its_knee():
    values = np.linspace(-3, 20, 50)
    for scale in Scale(), Scale(2, 0.1), Scale(-0.5, 0.2):
        np.testing.assert_allclose(scale.undo(scale.apply(values)), values, atol=1e-9)


def test_the_model_is_no_more_than_the_series_needs():
    hours = pd.date_range("2024-01-01", periods=2000, freq="h")
    day = np.sin(2 * np.pi * np.arange(2000) / 24)
    _, plain = learned(pd.Series(noise(2000), hours))
    assert (plain.scale.bend, plain.cycles, plain.levels) == (0, [], None)
    _, daily = learned(pd.Series(5 * day + noise(2000), hours))
    [(clock, *_)] = daily.cycles
    assert (round(clock.length) % 24, clock.calendar) == (0, True)
    assert learned(np.exp(noise(2000) / 2))[1].scale.bend > 0
    switch = np.repeat(np.arange(100) % 2, np.random.default_rng(0).integers(10, 40, 100))
    assert len(learned(20 * switch + noise(len(switch)))[1].levels) == 2


def test_a_break_soon_after_the_start_is_a_step_and_not_a_start_that_settles():
    times, levels = np.arange(1, 33) / 32, noise(32) / 5
    evidence, place = likeliest_break(levels + 5 * (times <= 4 / 32), times, 0.1, 10)
    assert (evidence >= 10, place) == (True, 4)
    assert likeliest_break(levels + 5 * (1 - 6 * times).clip(0), times, 0.1, 10)[0] < 10
