"""Kinds of series on which a verdict easily goes wrong."""

import re

import numpy as np
import pytest
from scipy.signal import lfilter

import offbeat
from benchmarks.accuracy._everyday import DEVELOPED_ON, SET_ASIDE, exam
from offbeat import Auto
from tests.methods.verdicts import WEEK, clear, noise, numbers, speeding_up, timed
from tests.signals import overlaps, sine


@pytest.mark.parametrize("backgrounds", [DEVELOPED_ON, SET_ASIDE], ids=["developed on", "aside"])
@pytest.mark.slow
def test_the_everyday_exam_is_passed(backgrounds):
    table = exam(backgrounds, lengths=(36, 120, 500))
    ordinary = table.fault == "none"
    assert table.right[~ordinary].mean() >= 0.9
    assert table.right[ordinary].mean() >= 0.95


@pytest.mark.parametrize("rows", [12, 20, 30])
def test_one_wild_value_in_a_short_series_is_clear(rows):
    costs = (820 + 15 * noise(rows)).round()
    costs[7] = 9400
    [(anomaly, finding)] = clear(timed(costs))
    assert (anomaly.start, anomaly.end) == (7, 8)
    assert finding.reason.startswith("Jumps to 9,400 for 1 point; 8")


def test_a_collapse_that_is_no_clean_step_comes_before_a_later_dip():
    days = np.arange(1200)
    share = np.interp(
        days, [800, 815, 870, 900, 930, 1010, 1080], [1, 0.1, 0.1, 0.3, 0.1, 0.1, 0.6]
    )
    visitors = 5000 * share * WEEK[days % 7] * np.exp(0.07 * noise(1200))
    anomaly, finding = clear(timed(visitors.round()))[0]
    assert anomaly.start == pytest.approx(800, abs=12)
    assert re.search("[Ff]alls|down", finding.reason)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "wave",
    [
        lambda angles: np.sin(angles / 12.42) + 0.3 * np.sin(angles / 12),
        lambda angles: (1 + 0.4 * np.sin(angles / 700)) * np.sin(angles / 20),
    ],
    ids=["tides", "swelling"],
)
def test_a_cycle_that_keeps_changing_is_ordinary_at_its_ends_but_for_a_spike(wave, seed):
    levels = wave(2 * np.pi * np.arange(2000)) + 0.04 * noise(2000, seed)
    assert not clear(timed(levels, "h"))
    levels[-1] += 0.8
    assert [anomaly.start for anomaly, _ in clear(timed(levels, "h"))] == [1999]


def test_a_long_outage_hides_no_fault_in_the_last_cycle():
    load = 10 * np.sin(2 * np.pi * np.arange(2000) / 24)
    load[600:770] = 0
    load[1980:1988] += 7
    found = clear(timed(50 + load + noise(2000), "h"))
    assert (1980, 1988) in [(anomaly.start, anomaly.end) for anomaly, _ in found]


@pytest.mark.parametrize("rows", [120, 2500])
@pytest.mark.parametrize(
    "curve",
    [
        lambda t: 140 * np.exp(-5 * t),
        lambda t: 3 * np.exp(4 * t),
        lambda t: 80 * np.exp(-25 * (t - 0.5) ** 2),
        lambda t: 30 * np.sin(9 * t),
    ],
    ids=["cooling", "compounding", "a season", "a wave and a half"],
)
def test_a_smooth_curve_is_ordinary_and_a_spike_on_it_is_not(curve, rows):
    values = curve(np.arange(rows) / rows) + noise(rows)
    assert not clear(values)
    values[rows // 3] += 14
    assert [(anomaly.start, anomaly.end) for anomaly, _ in clear(values)] == [
        (rows // 3, rows // 3 + 1)
    ]


@pytest.mark.parametrize("row", [735, 2499])
def test_a_spike_on_a_rhythm_that_speeds_up_comes_first_even_if_it_is_the_newest(row):
    rows = np.arange(2500)
    values = 12 * np.sin(2 * np.pi * rows / 50 * (1 + rows / 8000)) + noise(2500)
    values[row] += 14
    found = Auto().detect(values, top=1)
    assert (found.anomalies[0].start, found.anomalies[0].end) == (row, row + 1)
    assert found.evidence.findings[0].reason.startswith("Jumps to")


@pytest.mark.parametrize("end", [1640, 2500], ids=["a surge", "a step"])
def test_a_change_of_level_that_is_smaller_than_such_a_rhythm_is_clear(end):
    values = speeding_up(2500) + noise(2500)
    values[1600:end] += 9
    anomaly, finding = clear(values)[0]
    assert abs(anomaly.start - 1600) <= 5
    assert abs(anomaly.start + finding.lasts - end) <= 5


@pytest.mark.parametrize("momentum", [0, 0.7])
def test_the_turns_of_a_short_random_walk_are_seldom_clear(momentum):
    steps = lfilter([1], [1, -momentum], np.random.default_rng(0).normal(size=(40, 120)))
    assert sum(bool(clear(walk)) for walk in steps.cumsum(axis=1)) <= 3


def test_the_highest_levels_of_a_price_that_compounds_are_not_new():
    returns = np.random.default_rng(0).normal(0.005, 0.03, (20, 1000))
    assert sum(bool(clear(price)) for price in np.exp(returns.cumsum(axis=1))) <= 1


def test_swings_that_grow_with_the_level_hide_no_early_fault():
    months = np.arange(144)
    bookings = 400 * np.exp(months / 90 + np.sin(months * np.pi / 6) / 4 + noise(144) / 60)
    bookings[30] *= 0.7
    [(anomaly, _)] = clear(timed(bookings.round(), "MS"))
    assert (anomaly.start, anomaly.end) == (30, 31)


def test_rare_counts_are_ordinary_and_a_burst_is_not():
    errors = np.random.default_rng(0).poisson(0.01, 2000)
    assert not clear(timed(errors, "5min"))
    errors[900:906] = [4, 7, 5, 9, 6, 3]
    [(anomaly, _)] = clear(timed(errors, "5min"))
    assert overlaps(anomaly, 900, 906)


@pytest.mark.parametrize("seed", range(4))
def test_summers_are_expected(seed):
    days = timed(np.zeros(1095)).index
    summer = 1 + 0.7 * np.exp(-(((days.day_of_year - 205) / 25) ** 2))
    usual = 3000 * summer * WEEK[days.day_of_week]
    assert not clear(timed(usual * np.exp(noise(1095, seed) / 50)))


@pytest.mark.parametrize(
    ("step", "rows", "is_due"),
    [("D", 900, lambda t: t.is_month_end), ("h", 1500, lambda t: t.hour == 2)],
    ids=["month end", "nightly job"],
)
def test_what_the_calendar_repeats_is_expected_and_a_missed_run_is_not(step, rows, is_due):
    load = timed(100 + 2 * noise(rows), step)
    due = np.flatnonzero(is_due(load.index))
    load.iloc[due] += 60
    assert not clear(load)
    load.iloc[missed := due[len(due) // 2]] -= 60
    [(anomaly, finding)] = clear(load)
    assert (anomaly.start, anomaly.end) == (missed, missed + 1)
    assert numbers(finding) == pytest.approx([load.iloc[missed], 1, 160], abs=3)


@pytest.mark.parametrize("wraps", [False, True], ids=["restarts", "wraps"])
def test_a_counter_is_judged_by_its_rate(wraps):
    def counter(steps):
        total = steps.cumsum()
        return (
            total % 65_536 if wraps else total - np.repeat(total[[0, 699, 1799]], [700, 1100, 700])
        )

    steps = np.random.default_rng(0).poisson(100, 2500)
    assert not clear(counter(steps))
    steps[1200:1260] //= 4
    [(anomaly, finding)] = clear(counter(steps))
    assert (anomaly.start, anomaly.end) == (1200, 1260)
    assert finding.reason.startswith("The rate falls to 2")


def test_a_heap_whose_floor_rises_is_no_counter():
    rows = np.arange(3000)
    heap = 600 + 8 * (rows % 60) + noise(3000) + (rows - 2000).clip(0)
    found = Auto().detect(heap)
    assert found.evidence.counters == ()
    assert found.evidence.findings[0].clear
    assert found.anomalies[0].end > 2000


def test_a_total_that_begins_again_each_day_is_a_counter():
    totals = np.random.default_rng(0).poisson(100, (20, 96)).cumsum(axis=1)
    assert Auto().detect(totals.ravel()).evidence.counters == (0,)


def test_an_empty_row_with_its_neighbours_time_does_not_halve_a_counters_rate():
    total = timed(np.cumsum(1000 + 10 * noise(600)), "min")
    junk = total.iloc[[*range(300), *range(299, 600)]]
    junk.iloc[300] = np.nan
    assert not clear(junk)


def test_a_job_that_keeps_the_clock_is_missed_though_there_are_no_times():
    load = 40 * (np.arange(2000) % 100 // 7 == 1) + noise(2000)
    load[1207:1214] -= 40
    anomaly, _ = clear(load)[0]
    assert (anomaly.start, anomaly.end) == (1207, 1214)


@pytest.mark.parametrize("channels", [1, 4])
@pytest.mark.parametrize(
    ("length", "count"), [(8000, 6), (8000, 40), (8000, 3), (360, 6), (120, 4)]
)
def test_spikes_that_tower_over_all_else_do_not_hide_each_other(channels, length, count):
    table = noise((length, channels))
    rows = np.random.default_rng(2).choice(length // 20, count, False) * 20
    table[rows, -1] += 40
    found = Auto().detect(table, top=100)
    spikes = [
        a.start for a, f in zip(found.anomalies, found.evidence.findings, strict=True) if f.clear
    ]
    assert sorted(spikes) == sorted(rows)


def test_one_channel_that_peaks_alone_is_clear_among_common_peaks():
    table = noise((2000, 4))
    table[np.random.default_rng(1).choice(2000, 15)] += 12
    table[1001, 2] += 12
    [(anomaly, finding)] = clear(table)
    assert (anomaly.start, anomaly.end, finding.channels) == (1001, 1002, (2,))


@pytest.mark.slow
@pytest.mark.parametrize("gap", [6, 40, 300])
def test_a_gap_in_one_channel_is_no_fault_of_the_others(gap):
    hosts = 100 + 40 * sine(720, 24, noise=0)[:, None] + 3 * noise((720, 3))
    hosts[400 : 400 + gap, 2] = np.nan
    assert not clear(hosts)
    hosts[402:408, 1] = 0
    [(anomaly, finding)] = clear(hosts)
    assert (anomaly.start, finding.channels[0]) == (402, 1)


def test_a_reference_need_not_end_at_the_phase_where_the_series_begins():
    shares = []
    for seed in range(6):
        normal, today = sine(3013, 50, 0.05, seed), sine(1530, 50, 0.05, seed + 9)[5 * seed :]
        assert not clear(today, reference=normal)
        shares.append(offbeat.as_estimator(Auto()).fit(normal).predict(today).mean())
    assert 0.05 < np.mean(shares) < 0.2
    assert max(shares) < 0.4


def test_a_reading_that_leaves_and_returns_is_stranger_than_far_higher_floods():
    random, rain = np.random.default_rng(0), np.zeros(8000)
    rain[random.choice(8000, 12, replace=False)] = random.uniform(5, 20, 12)
    days = np.arange(400)
    level = np.convolve(rain, np.exp(-days / 60) - np.exp(-days / 6))[:8000] + noise(8000) / 50
    level[3600] += 0.5
    [first] = Auto().detect(level, top=1).anomalies
    assert (first.start, first.end) == (3600, 3601)


@pytest.mark.parametrize("apart", [20, 60, 110])
def test_two_spikes_within_a_few_cycles_are_two_findings(apart):
    values = sine(3000, 50, 0.05)
    values[[1140, 1140 + apart]] += 3, -3
    found = sorted((anomaly.start, anomaly.end) for anomaly, _ in clear(values))
    assert found == [(1140, 1141), (1140 + apart, 1141 + apart)]


@pytest.mark.parametrize("rows", [1000, 5000])
@pytest.mark.parametrize(("factor", "kind"), [(6, "rough stretches"), (1 / 6, "calm stretches")])
def test_a_noise_that_changes_for_good_is_clear_where_it_does(rows, factor, kind):
    values = 50 + noise(rows) * np.where(np.arange(rows) < rows // 2, 1, factor)
    [(anomaly, finding)] = clear(values)
    assert (anomaly.start, finding.kind) == (pytest.approx(rows // 2, abs=5), kind)


def test_a_noise_that_grows_steadily_is_ordinary():
    assert not clear(50 + noise(2000) * np.geomspace(1, 5, 2000))


def test_the_rate_of_a_counter_with_decimals_is_ordinary_within_its_last_digit():
    for seed in range(5):
        rises = np.random.default_rng(seed).gamma(8, 0.007, (28, 96))
        total = 48 + (rises * (1 - 0.7 * np.cos(np.arange(96) / 15))).cumsum(axis=1).ravel()
        assert not clear(timed(total.round(1), "15min")), seed


def test_a_stuck_stretch_is_no_lasting_change_of_noise():
    for seed in range(10):
        values = 11 * np.exp(lfilter([0.1], [1, -0.96], noise(1440, seed)) + 0.1 * noise(1440))
        values[1076:1172] = 12.9
        assert clear(values)[0][1].kind == "stuck values", seed
