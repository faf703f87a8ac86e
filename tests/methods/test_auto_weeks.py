"""A few weeks of readings, in which each day of the week has come only two or three times."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from offbeat import Auto
from tests.methods.verdicts import clear, noise, numbers


def requests(days, seed=0, off=(5, 6)):
    times = pd.date_range("2022-01-03", periods=288 * days, freq="5min")
    day = 1.2 - np.cos(2 * np.pi * np.arange(len(times)) / 288)
    wander = lfilter([0.005], [1, -0.995], noise(len(times), seed + 100))
    usual = 1000 * day * np.where(times.day_of_week.isin(off), 0.6, 1)
    return pd.Series(usual * np.exp(wander + 0.04 * noise(len(times), seed)), times)


@pytest.mark.parametrize("days", [9, 14, 21])
def test_ordinary_traffic_is_seldom_clear(days):
    assert sum(bool(clear(requests(days, seed))) for seed in range(6)) <= 1


@pytest.mark.parametrize(("day", "usual"), [(9, 2200), (12, 1320)], ids=["Wednesday", "Saturday"])
def test_an_outage_is_told_against_days_of_its_kind(day, usual):
    values, noon = requests(14), 288 * day + 144
    values.iloc[noon - 12 : noon + 12] = 100 + noise(24)
    [(anomaly, finding)] = clear(values)
    assert (anomaly.start, anomaly.end) == (noon - 12, noon + 12)
    assert numbers(finding)[-1] == pytest.approx(usual, rel=0.15)


@pytest.mark.parametrize("lost", [1, 30])
def test_a_time_that_the_only_other_week_lacks_is_not_expected_at_the_mean(lost):
    values = requests(14, off=(1, 3))
    values.iloc[570 : 570 + lost] = np.nan
    later = 570 + 7 * 288
    expected = Auto().detect(values).evidence.expected.middle[later, 0]
    assert expected == pytest.approx(values.iloc[later], rel=0.3)


@pytest.mark.parametrize("day", [3.5, 4.5, 4.8, 5])
def test_a_step_in_a_single_week_is_no_weekend(day):
    values, step = requests(7, off=()) / 100 + 30, int(288 * day)
    values.iloc[step:] += 30
    (anomaly, finding), *_ = clear(values)
    assert anomaly.start == step
    assert finding.reason.startswith("The level rises")
