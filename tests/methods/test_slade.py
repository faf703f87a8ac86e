import numpy as np
import pandas as pd
import pytest

from offbeat import InputError, Slade
from scripts.ovens import oven_profiles

OVENS, FAULTS = oven_profiles(100, 1000, 12)


def waves(traces=30, odd=2):
    """Noisy sines. The odd one is raised from 120 to 150."""
    table = np.random.default_rng(0).normal(np.sin(np.arange(400) / 30), 0.03, (traces, 400))
    table[odd, 120:150] += 1
    return table


def flagged(found):
    return [verdict.trace for verdict in found.anomalous]


def test_oven_faults_are_found_located_and_grouped():
    found = Slade().detect(OVENS)
    assert sorted(flagged(found)) == list(FAULTS)
    for verdict in found.anomalous:
        _, start, end = FAULTS[verdict.trace]
        assert all(start <= (part.start + part.end) / 2 < end for part in verdict.segments)
    pairs = {(FAULTS[verdict.trace][0], verdict.kind) for verdict in found.anomalous}
    assert len(pairs) == len(found.kinds) == 4


def test_the_parts_of_a_result_agree():
    found = Slade().detect(OVENS)
    assert found.windows[[0, -1]].tolist() == [0, 1000]
    assert found.scores.shape == (100, len(found.windows) - 1)
    assert np.flatnonzero(found.scores.max(axis=1) > 1).tolist() == sorted(flagged(found))
    assert (np.diff([verdict.score for verdict in found.anomalous]) <= 0).all()
    np.testing.assert_array_equal(found.traces, OVENS)
    assert Slade(**found.parameters).detect(pd.DataFrame(OVENS)).anomalous == found.anomalous


def test_sound_runs_are_seldom_flagged():
    assert len(Slade().detect(oven_profiles(100, 1000, 0)[0]).anomalous) <= 2


@pytest.mark.parametrize(("scale", "shift"), [(1e-7, 0), (3, 1e9), (1e200, 0)])
def test_units_do_not_matter(scale, shift):
    expected = Slade().detect(OVENS).scores
    np.testing.assert_allclose(Slade().detect(OVENS * scale + shift).scores, expected, atol=1e-4)


def test_higher_strictness_reports_fewer():
    assert set() < set(flagged(Slade(strictness=6).detect(OVENS))) < FAULTS.keys()


def test_two_common_recipes_are_both_normal():
    table = waves(40)
    table[1::2, 250:] += 2
    assert flagged(Slade().detect(table)) == [2]


def test_a_fault_is_reported_as_it_arrives():
    learner = Slade()
    for number, trace in enumerate(waves(odd=20)):
        verdict = learner.update(trace)
        assert (verdict.trace, verdict.anomalous) == (number, number == 20)
        assert not verdict.anomalous or learner.so_far().anomalous == [verdict]
        assert len(learner.so_far().scores) == len(learner.so_far().traces) == number + 1
    (segment,) = learner.so_far().anomalous[0].segments
    assert (segment.start, segment.end) == pytest.approx((120, 150), abs=3)
    assert learner.so_far().kinds == [f"higher around {segment.start}–{segment.end}"]


def test_a_fault_in_the_first_batch_is_seen_in_hindsight():
    learner = Slade()
    assert learner.so_far().anomalous == []
    assert not learner.update(waves(odd=0)[0]).anomalous
    assert "until 5 traces" in learner.so_far().warnings[0]
    for trace in waves(odd=0)[1:]:
        learner.update(trace)
    assert flagged(learner.so_far()) == [0]


def test_a_refused_trace_and_a_whole_set_leave_the_learner_alone():
    learner = Slade()
    learner.update(OVENS[0])
    with pytest.raises(InputError, match="missing"):
        learner.update([np.nan] * 9)
    learner.detect(waves())
    assert learner.update(OVENS[1]).trace == 1


@pytest.mark.parametrize("traces", [3, 4, 5, 8])
def test_a_few_traces_are_enough_for_a_plain_fault(traces):
    assert flagged(Slade().detect(waves(traces))) == [2]


def test_a_longer_trace_is_resampled_and_keeps_its_own_points():
    table = list(waves())
    table[2] = np.repeat(table[2], 2)
    found = Slade().detect(table)
    (segment,) = found.anomalous[0].segments
    assert (segment.start, segment.end) == pytest.approx((240, 300), abs=6)
    assert "1 was resampled to 400" in found.warnings[0]


def test_a_gap_is_counted_and_is_no_anomaly():
    table = waves()
    table[9, 200:330], table[11, 0] = np.nan, np.inf
    found = Slade().detect(table)
    assert flagged(found) == [2]
    assert "131 values are missing" in found.warnings[0]


@pytest.mark.parametrize("trace", [0, 17])
def test_a_wild_value_hides_nothing(trace):
    table = waves()
    table[trace, 130] = 1e17
    assert flagged(Slade().detect(table)) == [trace, 2]


@pytest.mark.parametrize("trace", [np.full(200, 7.0), np.sin(np.arange(200) / 9)])
def test_identical_traces_are_normal_until_one_differs(trace):
    table = np.tile(trace, (12, 1))
    found = Slade().detect(table)
    assert not found.anomalous
    assert "all the same" in found.warnings[0]
    table[7, 50:60] += 1
    assert flagged(Slade().detect(table)) == [7]


@pytest.mark.parametrize(
    ("parameters", "traces", "message"),
    [
        ({}, [], "At least 3 traces"),
        ({}, OVENS[:2], "there are 2"),
        ({}, OVENS[0], "one trace a row"),
        ({}, [[1, 2], [1], [1, 2]], "Trace 1 has only one point"),
        ({}, [[1, 2], ["a", "b"], [1, 2]], "real numbers"),
        ({"segment": 2000}, OVENS, "at most 1,000"),
        ({"segment": 4, "paa": 5}, OVENS, "at most 4"),
        ({"batch": 1}, OVENS, "at least 3"),
        ({"strictness": np.nan}, OVENS, "from 1 to 100"),
        ({"false_alarms": 5}, OVENS, "from 0.001 to 0.2"),
        ({"distance": "size"}, OVENS, "one of 'both'"),
        ({"window": 9}, OVENS, "no parameter"),
    ],
)
def test_bad_input_is_explained(parameters, traces, message):
    with pytest.raises(InputError, match=message):
        Slade(**parameters).detect(traces)


def test_progress_rises_to_one_and_can_cancel():
    reports = []
    Slade().detect(OVENS, progress=reports.append)
    fractions = [report.fraction for report in reports]
    assert fractions == sorted(fractions)
    assert fractions[0] < fractions[-1] == 1
    with pytest.raises(ZeroDivisionError):
        Slade().detect(OVENS, progress=lambda _: 1 / 0)
