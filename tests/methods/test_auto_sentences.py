"""What Auto says of a finding agrees with the readings."""

import numpy as np
import pytest

from benchmarks.accuracy._everyday import DEVELOPED_ON, cases
from offbeat import Auto
from tests.methods.verdicts import clear, noise, numbers


def test_a_slow_leak_is_told_as_a_drift():
    memory = 400 + 2 * noise(3000)
    memory[2000:] += np.linspace(0, 60, 1000)
    [(anomaly, finding)] = clear(memory)
    assert 2000 <= anomaly.start < 2250
    assert finding.reason.startswith("Drifts up for the last")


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
    assert sorted(told(levels(400, (71, 104, 35), (262, 400, -28), (305, 400, 14)))) == [71]
