"""A pandas index that skips times."""

import numpy as np
import pandas as pd
import pytest

from offbeat import Auto
from tests.methods.verdicts import clear, noise, timed
from tests.signals import plant

HOLE = slice(700, 925)


def rhythm():
    return timed(np.sin(np.arange(2000) * 2 * np.pi / 50) + 0.05 * noise(2000), "s")


def skipping(table):
    return table.drop(table.index[HOLE])


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_the_seam_of_a_rhythm_is_no_anomaly(zone):
    assert not clear(skipping(rhythm()).tz_localize(zone))
    assert clear(skipping(rhythm()).to_numpy())


def test_a_total_does_not_jump_over_a_hole():
    total = timed(np.random.default_rng(0).poisson(100, 2000).cumsum(), "min").astype("Int64")
    assert not clear(skipping(total))


def test_a_seam_in_the_reference_does_not_make_seams_normal():
    values = rhythm()
    values.iloc[1000:] *= -1
    [(anomaly, _), *_] = clear(values, reference=skipping(rhythm()))
    assert anomaly.start <= 1000 <= anomaly.end


@pytest.mark.parametrize("hole", [0, 9000])
def test_the_runs_of_a_standby_pump_are_its_only_findings_also_after_a_long_hole(hole):
    flow = np.zeros(3000 + hole)
    flow[2000 : 2000 + hole] = np.nan
    runs = [(2300 + hole, 2330 + hole), (2370 + hole, 2400 + hole)]
    for start, end in runs:
        flow[start:end] = 95 + noise(30, start)
    found = clear(timed(flow, "h"))
    assert sorted((anomaly.start, anomaly.end) for anomaly, _ in found) == runs
    assert all(finding.reason.endswith("; 0 is expected.") for _, finding in found)


def test_the_result_is_that_of_empty_rows_but_in_the_rows_that_were_given():
    table = plant()
    table.index = pd.date_range("2022-01-03", periods=len(table), freq="s")
    empty, kept = table.copy(), np.delete(np.arange(len(table)), HOLE)
    empty.iloc[HOLE] = np.nan
    found, expected = (Auto().detect(each, top=5) for each in (skipping(table), empty))
    assert [(kept[each.start], kept[each.end - 1] + 1) for each in found.anomalies] == [
        (each.start, each.end) for each in expected.anomalies
    ]
    assert found.evidence.findings == expected.evidence.findings
    np.testing.assert_array_equal(found.scores, expected.scores[kept])
    np.testing.assert_array_equal(found.evidence.expected.low, expected.evidence.expected.low[kept])


def test_marks_count_the_rows_that_were_given():
    values = skipping(rhythm())
    values.iloc[1500] += 3
    assert [anomaly.start for anomaly, _ in clear(values)] == [1500]
    assert not clear(values, dismissed=[(1500, 1501)])


@pytest.mark.parametrize("absent", [slice(0, 1400), slice(100, 1500)])
@pytest.mark.parametrize("seed", range(3))
def test_a_channel_that_is_read_only_for_a_while_is_judged_by_that_while(absent, seed):
    table = 10 * np.sin(2 * np.pi * np.add.outer(np.arange(1500), np.arange(5)) / 24)
    table += noise((1500, 5), seed)
    table[absent, 2] = np.nan
    assert not clear(table)
    table[row := (absent.stop + 50) % 1500, 2] += 40
    assert [(anomaly.start, finding.channels[0]) for anomaly, finding in clear(table)] == [(row, 2)]


def test_readings_that_are_lost_at_random_make_no_finding():
    found = 0
    for seed in range(10):
        values = np.cumsum(noise(2000, seed)) / 5 + noise(2000, seed + 100)
        values[np.random.default_rng(seed).random(2000) < 0.3] = np.nan
        found += bool(clear(values))
    assert found <= 1
