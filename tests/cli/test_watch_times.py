"""What `watch` makes of holes, wrong times and ambiguous dates in a series with a daily cycle."""

import json

import numpy as np
import pandas as pd
import pytest

DAY, FAULT = 96, 1100
TIMES = pd.date_range("2026-03-02", periods=1200, freq="15min")


def daily():
    rows = np.arange(len(TIMES))
    load = 500 + 250 * np.sin(2 * np.pi * rows / DAY) + np.random.default_rng(0).normal(0, 9, 1200)
    load[FAULT : FAULT + 4] += 400
    return pd.DataFrame({"time": TIMES, "load": load.round(1)})


@pytest.fixture
def watched(run):
    """The events of runs that each find one more of these parts in the file."""

    def events(*parts, flags=""):
        told = ""
        for number, part in enumerate(parts):
            part.to_csv("live.csv", index=False, header=not number, mode="a" if number else "w")
            told += run(f"watch live.csv --once --state s --format json {flags}").stdout
        return [json.loads(line) for line in told.splitlines()]

    return events


def assert_only_the_fault(told, first_row):
    assert [(each["event"], each["start"], each["start_time"]) for each in told] == [
        (event, first_row, TIMES[FAULT].isoformat()) for event in ("raised", "ended")
    ]
    assert 4 <= told[1]["end"] - first_row <= 5


@pytest.mark.parametrize("absent", [20, DAY, 2 * DAY + 50])
@pytest.mark.parametrize("split", [700, 701])
def test_a_cycle_keeps_its_phase_through_a_hole(watched, absent, split):
    table = daily().drop(range(700, 700 + absent))
    assert_only_the_fault(watched(table[:split], table[split:]), FAULT - absent)


def test_nights_without_readings_are_joined(watched):
    table = daily()[(TIMES.hour >= 8) & (TIMES.hour < 17)]
    assert_only_the_fault(watched(table), table.index.get_loc(FAULT))


@pytest.mark.parametrize("normal", [slice(0, 730), slice(130, 1000)])
def test_a_reference_may_end_at_any_time(watched, normal):
    daily()[normal].to_csv("normal.csv", index=False)
    assert_only_the_fault(watched(daily()[960:], flags="--reference normal.csv"), FAULT - 960)


def test_a_reference_with_another_step_is_refused(run):
    daily()[:900:4].to_csv("normal.csv", index=False)
    daily()[960:].to_csv("live.csv", index=False)
    assert "the same step" in run("watch live.csv --once --reference normal.csv", 2).stderr


@pytest.mark.parametrize("days", [[10], [10, 20], [10] * 50])
def test_times_that_leap_ahead_and_come_back_cost_two_readings(watched, days):
    table = daily()
    table.loc[700 : 699 + len(days), "time"] += pd.to_timedelta(days, "D")
    assert_only_the_fault(watched(table[:700], table[700:701], table[701:]), FAULT - 2)


def test_a_straggler_from_a_hole_is_only_late(watched):
    table = daily().loc[[*range(700), 900, 901, 750, *range(902, 1200)]]
    assert_only_the_fault(watched(table), FAULT - 200)


def test_holes_that_follow_each_other_all_keep_the_phase(watched):
    table = daily().drop([*range(700, 728), *range(731, 759), *range(800, 824)])
    assert_only_the_fault(watched(table), FAULT - 80)


@pytest.mark.parametrize("time", ["2062-03-02 02:15:00", "no time"])
def test_a_bad_time_among_the_first_lines_costs_only_its_own(watched, time):
    table = daily().astype({"time": str})
    table.loc[9, "time"] = time
    assert_only_the_fault(watched(table), FAULT - 1)


def test_one_day_of_ambiguous_dates_needs_their_order(run, watched):
    table = daily().assign(time=TIMES.strftime("%m/%d/%Y %H:%M"))
    table[:50].to_csv("live.csv", index=False)
    assert "--date-order" in run("watch live.csv --once", 2).stderr
    table[:300].to_csv("live.csv", index=False)
    assert "read with the month first" in run("watch live.csv --once").stderr
    told = watched(table[:50], table[50:], flags="--date-order month-first")
    assert_only_the_fault(told, FAULT)
