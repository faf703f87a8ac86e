"""What Auto says of a finding agrees with the readings."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from benchmarks.accuracy._everyday import DEVELOPED_ON, cases
from offbeat import Auto
from tests.methods.verdicts import WEEK, clear, noise, numbers, pressure, timed
from tests.signals import overlaps


def test_a_slow_leak_is_told_as_a_drift():
    memory = 400 + 2 * noise(3000)
    memory[2000:] += np.linspace(0, 60, 1000)
    [(anomaly, finding)] = clear(memory)
    assert anomaly.start == pytest.approx(2000, abs=30)
    assert finding.reason.startswith("Drifts up for the last")


@pytest.mark.parametrize("seed", range(6))
def test_a_leak_on_a_level_that_wanders_is_dated_at_its_foot(seed):
    memory = 400 + lfilter([1], [1, -0.9], noise(600, seed))
    memory[400:] += np.linspace(0, 60, 200)
    (anomaly, finding), *_ = clear(memory)
    assert finding.kind == "drifts"
    assert anomaly.start == pytest.approx(400, abs=20)


@pytest.mark.parametrize("momentum", [0.5, 0.9])
def test_a_step_in_a_smooth_season_is_not_told_as_a_spike(momentum):
    for seed in range(12):
        walk = np.cumsum(lfilter([1], [1, -momentum], noise(120, seed)))
        staff = 1000 + 300 * walk / np.ptp(walk) + np.resize([0, 10, 25, 20, 5, -30], 120)
        staff[80:] /= 2
        anomaly, finding = clear(staff)[0]
        assert (anomaly.start, finding.kind) == (80, "changes of level")


def test_a_strike_is_not_told_as_the_growth_after_it():
    weeks = [0, 24, 26, 31, 77, 78, 83, 111, 113, 119, 120, 133, 210, 222, 245, 248, 261]
    passengers = [21, 23, 14, 23, 23, 14, 23, 19, 0, 0, 12, 19, 22, 30, 27, 18, 28]
    for seed in range(12):
        values = np.interp(range(283), weeks, passengers) + 1.3 * noise(283, seed)
        assert clear(values)[0][1].kind == "falls"


def test_a_total_that_halves_is_a_finding_and_one_that_restarts_is_not():
    members = 8000 + np.cumsum(40 + 10 * noise(60))
    halved, restarted = members.copy(), members.copy()
    halved[31:] /= 2
    [(anomaly, finding)] = clear(halved)
    assert (anomaly.start, anomaly.end) == (31, 32)
    assert numbers(finding)[0] == pytest.approx(halved[31] - halved[30], abs=1)
    assert not any("restart" in text for text in Auto().detect(halved).warnings)
    for floor in 0, members[0]:
        restarted[31:] = floor + members[31:] - members[30]
        assert not clear(restarted)
        assert "A fall is taken for a restart" in Auto().detect(restarted).warnings[0]


def hours(seed):
    return 8 * np.sin(2 * np.pi * np.arange(960) / 24), 50 + 0.4 * noise(960, seed)


@pytest.mark.parametrize("days", [2, 3, 5])
@pytest.mark.parametrize(("gain", "how"), [(2.5, "stronger"), (0.3, "weaker")])
def test_some_days_with_another_swing_are_one_finding(gain, how, days):
    swing, level = hours(seed=days)
    swing[480 : 480 + 24 * days] *= gain
    [(anomaly, finding)] = clear(timed(level + swing, "h"))
    assert (anomaly.start, anomaly.end) == pytest.approx((480, 480 + 24 * days), abs=4)
    assert finding.reason.startswith(f"Has a {how} cycle")
    own = (level + swing)[anomaly.start : anomaly.end]
    told = [own.min(), own.max(), len(own), 42, 58]
    assert numbers(finding) == pytest.approx(told, abs=1.5)


@pytest.mark.parametrize("gain", [2.5, 0.3])
def test_a_swing_that_changes_for_good_is_listed_where_it_begins_and_hides_no_spike(gain):
    swing, level = hours(seed=0)
    swing[720:] *= gain
    level[930] += 12
    (change, finding), (spike, _) = sorted(
        clear(timed(level + swing, "h")), key=lambda f: f[0].start
    )
    assert (change.start, finding.lasts) == pytest.approx((720, 240), abs=4)
    assert (finding.kind, change.end < 800, spike.start) == ("odd cycles", True, 930)


@pytest.mark.parametrize("seed", range(3))
def test_a_month_without_its_weekends_is_one_finding(seed):
    week = np.resize(WEEK, 420)
    week[210:245] = WEEK.mean() + (week[210:245] - WEEK.mean()) / 8
    [(anomaly, finding)] = clear(timed(900 * week + 12 * noise(420, seed)))
    assert (anomaly.start, anomaly.end) == pytest.approx((210, 245), abs=7)
    assert finding.kind in ("odd cycles", "calm stretches")


@pytest.mark.parametrize("seed", range(3))
def test_two_weeks_that_are_out_of_step_are_one_finding(seed):
    week = np.resize(WEEK, 420)
    week[210:224] = np.roll(week, 3)[210:224]
    [(anomaly, finding)] = clear(timed(900 * week + 12 * noise(420, seed)))
    assert (anomaly.start, anomaly.end) == pytest.approx((210, 224), abs=3)
    assert finding.kind == "odd cycles"


@pytest.mark.parametrize("seed", range(3))
def test_a_night_that_is_too_high_is_no_odd_cycle(seed):
    swing, level = hours(seed)
    level[494:503] += 14
    [(anomaly, finding)] = clear(timed(level + swing, "h"))
    assert (anomaly.start, anomaly.end, finding.kind) == (494, 503, "rises")


def test_a_fall_along_a_cycle_is_told_by_its_median():
    swing, level = hours(seed=0)
    level[480:510] -= 12
    [(anomaly, finding)] = clear(timed(level + swing, "h"))
    own = (level + swing)[anomaly.start : anomaly.end]
    assert finding.reason.startswith("Falls to around")
    assert numbers(finding) == pytest.approx([np.median(own), 30, np.median(own) + 12], abs=1)


@pytest.mark.parametrize("seed", range(8))
def test_a_spike_among_skewed_readings_is_told_as_that_row(seed):
    waits = np.random.default_rng(seed).exponential(5, 1500)
    waits[700] = 6 * waits.max()
    (anomaly, finding), *_ = clear(waits)
    assert anomaly.start <= 700 < anomaly.end <= anomaly.start + 3
    assert numbers(finding)[0] == pytest.approx(waits[700], rel=0.01)


def test_sales_on_one_day_in_three_have_no_lasting_change():
    for seed in range(40):
        random = np.random.default_rng(seed)
        sales = (random.random(365) < 0.35) * random.lognormal(3, 0.8, 365).round()
        assert all("lasting change" not in finding.measures for _, finding in clear(sales))


@pytest.mark.parametrize("seed", range(4))
def test_a_dozen_equal_counts_are_stuck_though_two_are_often_equal(seed):
    counts = np.random.default_rng(seed).poisson(90, 150).astype(float)
    counts[60:72] = counts[60]
    assert told(counts)[60].kind == "stuck values"


@pytest.mark.parametrize("days", [1, 2])
@pytest.mark.parametrize("step", ["h", None])
def test_a_cycle_that_stops_half_way_up_is_one_calm_stretch(days, step):
    heat = 20 + 5 * np.sin(np.arange(720) * np.pi / 12) + 0.3 * noise(720)
    heat[300 : 300 + 24 * days] = 20 + 0.05 * noise(24 * days)
    [(anomaly, finding)] = clear(timed(heat, step) if step else heat)
    assert finding.kind == "calm stretches"
    assert (anomaly.start, finding.lasts) == pytest.approx((300, 24 * days), abs=2)


def test_a_dead_sensor_is_clear_though_it_has_jitter_and_a_dry_spell_is_not():
    for seed in range(10):
        flow = 30 + lfilter([1], [1, -0.7], noise(400, seed))
        flow[200:216] = 30 + 0.04 * noise(16, seed)
        assert [finding.kind for _, finding in clear(flow)] == ["calm stretches"]
        rain = (2 + lfilter([1], [1, -0.8], noise(400, seed))).clip(0)
        rain[200:210] = 0
        assert not clear(rain)


def test_a_busy_night_on_the_calendars_cycle_is_told_by_its_level():
    load = 5 + np.sin(np.arange(1008) * np.pi / 24) + np.sin(np.arange(1008) * np.pi / 12) / 2
    for seed in range(6):
        own = load + lfilter([0.02], [1, -1.6, 0.62], noise(1008, seed))
        own[610:618] += 2
        assert clear(timed(own, "30min"))[0][1].reason.startswith("Rises to")


def test_growth_that_stops_is_not_told_as_a_fall():
    users = np.minimum(np.arange(600), 400) / 4 + noise(600)
    [(_, finding)] = clear(users)
    assert finding.reason.startswith("Drifts below its earlier trend for the last")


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


def levels(rows, *changes):
    values = 50 + noise(rows)
    for start, end, size in changes:
        values[start:end] += size
    return values


def told(values):
    return {anomaly.start: finding for anomaly, finding in clear(values)}


def test_two_steps_in_one_direction_are_no_drift():
    steps = told(levels(400, (93, 400, 28), (195, 400, 23)))
    assert [steps[row].kind for row in (93, 195)] == ["changes of level"] * 2
    assert numbers(steps[93]) + numbers(steps[195]) == pytest.approx([78, 50, 101, 78], abs=2)


def test_the_band_after_each_step_is_at_the_level_before_it():
    values = levels(2000, (700, 2000, -40), (1300, 2000, -30))
    middle = Auto().detect(values).evidence.expected.middle[:, 0]
    assert middle[[1000, 1400]] == pytest.approx([50, 10], abs=2)


def test_an_earlier_step_is_not_taken_for_the_trend_that_a_later_one_leaves():
    last = told(levels(2000, (792, 2000, -21), (1031, 2000, 57)))[1031]
    assert numbers(last) == pytest.approx([86, 29], abs=2)


def test_the_end_of_an_outage_is_no_step_from_the_first_row_on():
    assert sorted(told(levels(400, (71, 104, 35), (262, 400, -28), (305, 400, 14)))) == [71, 262]


def test_a_burst_is_not_told_as_the_lull_after_it():
    values = np.random.default_rng(0).poisson(0.8, 2000).astype(float)
    values[1190:1196], values[1196:1216] = 36, 0
    assert told(values)[1190].kind == "rises"


def test_a_price_that_halves_is_seldom_told_as_the_rise_before():
    halved = np.where(np.arange(750) < 490, 80, 40)
    prices = (halved * np.exp(np.cumsum(0.015 * noise(750, seed))) for seed in range(30))
    assert sum(clear(each)[0][0].start != 490 for each in prices) <= 1


def test_a_rough_stretch_is_not_told_as_its_highest_reading():
    values = np.sin(np.arange(10_000) / 6.4) + 0.15 * noise(10_000)
    for knock in range(4300, 4900, 37):
        values[knock : knock + 20] += 3 * np.exp(-np.arange(20) / 4) * np.cos(2 * np.arange(20))
    [(anomaly, _), *_] = clear(values)
    assert anomaly.end - anomaly.start > 300


def test_of_two_related_channels_the_one_that_left_its_own_band_is_named():
    for seed in range(8):
        visits = 9000 * np.exp(0.08 * wandering(365, seed)) * WEEK[np.arange(365) % 7]
        orders = np.random.default_rng(seed).binomial(visits.astype(int), 0.025) * 1.0
        orders[214:218] *= 0.45
        table = np.c_[visits, orders, orders * (62 + 3 * noise(365, seed + 50))]
        assert clear(table)[0][1].channels[0] != 0, seed


def wandering(rows, seed):
    return lfilter([0.6], [1, -0.8], noise(rows, seed + 100))


def test_a_channel_that_is_low_all_weekend_is_not_told_as_part_of_a_brief_fault_then():
    rows, asides = np.arange(7 * 288), 0
    usual = (1.2 - np.cos(2 * np.pi * rows / 288)) * np.where(rows >= 5 * 288, 0.7, 1)
    for seed in range(10):
        load = usual * np.exp(0.02 * wandering(len(rows), seed))
        table = np.outer(load, [400, 20, 2]) + noise((len(rows), 3), seed) * [15, 1.5, 1]
        table[1575:1593, 1] = 98 + noise(18)
        asides += "Meanwhile" in clear(pd.DataFrame(table, timed(rows, "5min").index))[0][1].reason
    assert not asides


def test_as_little_as_names_the_lowest_reading_or_is_not_said():
    riders = 4000 * WEEK[np.arange(140) % 7] + 15 * noise(140)
    riders[70:77] -= np.array([200, 250, 900, 250, 200, 200, 200])
    [(anomaly, finding), *_] = clear(timed(riders))
    lowest = riders[anomaly.start : anomaly.end].min()
    assert anomaly.end - anomaly.start > 3
    assert "as little as" not in finding.reason or numbers(finding)[0] == round(lowest)


def test_a_great_expected_number_is_rounded_and_the_reading_is_not():
    volume = (3.2e9 + 1e8 * noise(400)).round()
    volume[250] = 536_200_123
    [(_, finding)] = clear(volume)
    reading, _, expected = numbers(finding)
    assert (reading, expected % 1e7) == (536_200_123, 0)
    assert expected == pytest.approx(3.2e9, rel=0.02)


def test_a_slide_is_told_from_its_first_reading_to_its_last():
    rows = np.arange(300)
    jobs = 135_000 + 7 * rows - 1000 * np.tanh((rows - 150) / 12) + 30 * noise(300)
    [(anomaly, finding), *_] = clear(jobs)
    assert finding.reason.startswith("Falls from")
    assert numbers(finding)[:2] == jobs[[anomaly.start, anomaly.end - 1]].round().tolist()


def test_a_long_fall_is_told_whole_though_its_recovery_has_the_oddest_shape():
    for seed in 5, 8:
        [(anomaly, finding), *_] = clear(pressure(seed, tripped=range(2100, 2400)))
        assert (anomaly.start < 2300, finding.kind) == (True, "falls")


def test_a_step_is_listed_though_a_greater_one_follows():
    values = levels(4000, (1500, 4000, 18), (2700, 4000, 22))
    assert sorted(told(values + 5 * np.sin(2 * np.pi * np.arange(4000) / 96))) == [1500, 2700]


@pytest.mark.parametrize(("start", "end"), [(800, 1400), (600, 1500), (400, 1600)])
@pytest.mark.parametrize("swing", [0, 10])
def test_a_leak_that_a_restart_ends_is_the_finding_and_the_restart_is_not(start, end, swing):
    memory = 100 + noise(2000) + swing * np.sin(2 * np.pi * np.arange(2000) / 24)
    memory[start:end] += np.linspace(0, 100, end - start)
    [(anomaly, finding)] = clear(timed(memory, "h"))
    assert (anomaly.start, anomaly.end) == (pytest.approx(start, abs=50), end)
    assert finding.reason.startswith("Rises to")
    assert numbers(finding)[-1] == pytest.approx(100, abs=swing + 2)


@pytest.mark.parametrize("seed", range(3))
def test_a_warm_up_that_follows_a_smooth_curve_is_not_clear(seed):
    assert not clear(60 - 40 * np.exp(-np.arange(2000) / 150) + 0.08 * noise(2000, seed))


def test_eight_equal_readings_are_no_fault_where_readings_often_repeat():
    for seed in range(10):
        flow = (126 + 0.45 * noise(1200, seed)).round(0) + 0.01 * (
            noise(1200, seed + 50) * 1.2
        ).round()
        flow[300:308] = 126
        assert not any(overlaps(anomaly, 300, 308) for anomaly, _ in clear(flow))
