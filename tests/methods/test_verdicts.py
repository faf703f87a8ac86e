"""Kinds of series on which a verdict easily goes wrong, and what must never change one."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import offbeat
from benchmarks.accuracy._clean import KINDS, clean_series
from benchmarks.accuracy._everyday import DEVELOPED_ON, SET_ASIDE, cases, exam
from offbeat import Auto
from tests.signals import faulty, overlaps, plant, sine

WEEK = np.array([1, 1.05, 1.04, 1.02, 0.95, 0.6, 0.55])


def noise(points, seed=0):
    return np.random.default_rng(seed).normal(size=points)


def timed(values, step="D"):
    return pd.Series(values, pd.date_range("2022-01-03", periods=len(values), freq=step))


def clear(values, **arguments):
    found = Auto().detect(values, top=10, **arguments)
    pairs = zip(found.anomalies, found.evidence.findings, strict=True)
    return [(anomaly, finding) for anomaly, finding in pairs if finding.clear]


def numbers(finding):
    return [
        float(each.replace(",", "")) for each in re.findall(r"-?\d[\d,]*\.?\d*", finding.reason)
    ]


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


def test_a_slow_leak_is_told_as_a_drift():
    memory = 400 + 2 * noise(3000)
    memory[2000:] += np.linspace(0, 60, 1000)
    [(anomaly, finding)] = clear(memory)
    assert 2000 <= anomaly.start < 2250
    assert finding.reason.startswith("Drifts up for the last")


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


def test_growth_that_stops_is_not_told_as_a_fall():
    users = np.minimum(np.arange(600), 400) / 4 + noise(600)
    [(_, finding)] = clear(users)
    assert finding.reason.startswith("Drifts below its earlier trend for the last")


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


def speeding_up(rows):
    return 12 * np.sin(2 * np.pi * np.arange(rows) / 50 * (1 + 0.3 * np.arange(rows) / rows))


def test_the_expectation_follows_a_rhythm_that_keeps_no_time():
    rhythm = speeding_up(2500)
    found = Auto().detect(rhythm + noise(2500))
    assert not found.evidence.findings[0].clear
    assert np.abs(found.evidence.expected.middle[:, 0] - rhythm).mean() < 1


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


@pytest.mark.parametrize("channels", [1, 4])
@pytest.mark.parametrize("count", [6, 40])
def test_spikes_that_tower_over_all_else_do_not_hide_each_other(channels, count):
    table, rows = noise((8000, channels)), np.random.default_rng(2).choice(400, count, False) * 20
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


def test_a_drop_is_told_with_its_own_reading():
    sessions = (150 + 4 * noise(200)).round()
    sessions[120] = 4
    assert clear(sessions)[0][1].reason == "Drops to 4 for 1 point; 150 is expected."


def test_a_gradual_fall_is_told_whole():
    heat = 100 + noise(6000).cumsum() / 20 + noise(6000)
    heat[3000:3260] -= np.r_[np.linspace(0, 95, 250), np.linspace(95, 0, 10)]
    [(anomaly, finding)] = clear(heat)
    assert anomaly.end - anomaly.start > 190
    assert numbers(finding)[::2] == pytest.approx([heat.min(), heat[2900:3000].mean()], abs=3)


def test_the_first_number_of_a_sentence_is_a_reading_in_its_rows():
    told = 0
    for case in cases(
        {name: DEVELOPED_ON[name] for name in ("office hours", "low counts")}, 1, (500,)
    ):
        found = Auto().detect(case.series, top=5)
        for anomaly, finding in zip(found.anomalies, found.evidence.findings, strict=True):
            readings = case.series.to_numpy()[anomaly.start :][: finding.lasts]
            value = numbers(finding)[finding.reason.startswith("Drifts")]
            assert np.abs(readings - value).min() <= 0.5, finding.reason
            told += 1
    assert told == 100


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda beats: np.delete(beats, 30), "Lacks a peak"),
        (lambda beats: beats - 30 * (beats >= beats[30]), "comes early"),
        (lambda beats: beats - 30 * (beats >= beats[63]), "comes early"),
        (lambda beats: beats + 40 * (beats >= beats[30]), "longer than usual"),
    ],
)
def test_an_odd_cycle_is_told_by_what_differs(change, words):
    beats = change((100 + noise(70)).round().cumsum())
    pulse = np.exp(-(((np.arange(6500)[:, None] - beats) / 6) ** 2)).sum(axis=1)
    finding = Auto().detect(pulse + noise(6500) / 100).evidence.findings[0]
    assert finding.clear
    assert words in finding.reason


def test_a_reading_that_leaves_and_returns_is_stranger_than_far_higher_floods():
    random, rain = np.random.default_rng(0), np.zeros(8000)
    rain[random.choice(8000, 12, replace=False)] = random.uniform(5, 20, 12)
    days = np.arange(400)
    level = np.convolve(rain, np.exp(-days / 60) - np.exp(-days / 6))[:8000] + noise(8000) / 50
    level[3600] += 0.5
    [first] = Auto().detect(level, top=1).anomalies
    assert (first.start, first.end) == (3600, 3601)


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


def answer(values, **arguments):
    found = Auto().detect(values, **arguments)
    pairs = zip(found.anomalies, found.evidence.findings, strict=True)
    return [(each.start, each.end, pytest.approx(each.score, 0.01), f.clear) for each, f in pairs]


def with_fault(seed):
    values = clean_series(seed, 1500)
    values[700:712] += 2 * np.ptp(values)
    return values


@pytest.mark.parametrize("seed", range(len(KINDS)), ids=KINDS)
@pytest.mark.slow
def test_idle_columns_and_units_change_nothing(seed):
    values = with_fault(seed)
    usual, constant = answer(values), np.full(1500, 3.0)
    assert answer(values[:, None]) == usual
    assert answer(np.column_stack([constant, values])) == usual
    assert answer(np.column_stack([values, 5 - 2 * values])) == usual
    assert answer(1e3 * values - 7e4) == usual


@pytest.mark.parametrize("apart", [20, 60, 110])
def test_two_spikes_within_a_few_cycles_are_two_findings(apart):
    values = sine(3000, 50, 0.05)
    values[[1140, 1140 + apart]] += 3, -3
    found = sorted((anomaly.start, anomaly.end) for anomaly, _ in clear(values))
    assert found == [(1140, 1141), (1140 + apart, 1141 + apart)]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_the_channels_order_and_units_change_nothing(seed):
    random, table = np.random.default_rng(seed), plant(seed).to_numpy()
    changed = table * 10 ** random.uniform(-3, 3, 5) + random.normal(0, 100, 5)
    assert answer(changed[:, random.permutation(5)]) == answer(table)


@pytest.mark.parametrize(
    "values", [noise((3000, 6)), noise(3000), faulty(), with_fault(3), plant()], ids=range(5)
)
def test_a_row_scores_one_only_in_a_clear_finding_and_whatever_is_asked_for(values):
    found, vouched = Auto().detect(values, top=10), np.zeros(len(values), bool)
    for anomaly, finding in zip(found.anomalies, found.evidence.findings, strict=True):
        vouched[anomaly.start :][: finding.lasts] |= finding.clear
        assert finding.clear == (anomaly.score >= 1)
    assert found.scores[~vouched].max() < 1
    first = Auto().detect(values, top=1)
    assert first.anomalies == found.anomalies[:1]
    assert np.array_equal(first.scores, found.scores)
