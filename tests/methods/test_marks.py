"""Like findings share a group, and a user's marks extend to their like."""

from itertools import pairwise

import numpy as np
import pytest

import offbeat_app
from offbeat import Auto, InputError
from tests.signals import OUTAGE, SPIKES, spiky

FIRST_SPIKE = int(SPIKES[0]), int(SPIKES[0]) + 1


def clear(values, **marks):
    found = Auto().detect(values, top=40, **marks)
    pairs = zip(found.anomalies, found.evidence.findings, strict=True)
    return {(own.start, own.end): finding for own, finding in pairs if finding.clear}


def test_like_spikes_share_a_group_and_the_outage_has_its_own():
    found = clear(spiky())
    outage = found.pop(OUTAGE)
    assert len(found) == len(SPIKES)
    assert {(each.group, each.kind) for each in found.values()} == {(1 - outage.group, "spikes")}


def test_the_valves_six_faults_are_one_kind():
    found = clear(offbeat_app.load("sample:sticking-valve").values)
    assert [finding.group for finding in found.values()] == [0] * 6


def test_dismissing_one_spike_settles_the_others_and_spares_the_outage():
    assert list(clear(spiky(), dismissed=[FIRST_SPIKE])) == [OUTAGE]
    found = Auto().detect(spiky(), top=200, dismissed=[FIRST_SPIKE])
    assert FIRST_SPIKE[0] not in [anomaly.start for anomaly in found.anomalies]
    assert [each.standing for each in found.evidence.findings].count("settled") == len(SPIKES) - 1
    assert found.scores[SPIKES].max() < 1


def test_a_far_greater_spike_and_one_in_another_channel_are_not_settled():
    table = np.column_stack([spiky(), np.random.default_rng(5).normal(0, 0.1, 3000)])
    table[2500, 0] += 14
    table[2800, 1] += 4
    left = clear(table, dismissed=[FIRST_SPIKE])
    assert {start for start, _ in left} == {2500, OUTAGE[0], 2800}


def test_a_confirmed_spike_outweighs_a_dismissed_one_of_its_kind():
    second = int(SPIKES[1]), int(SPIKES[1]) + 1
    found = clear(spiky(), confirmed=[second], dismissed=[FIRST_SPIKE])
    assert (next(iter(found)), len(found)) == (second, len(SPIKES))


def test_confirming_a_candidate_lifts_its_like_above_the_other_candidates():
    values, starts = np.random.default_rng(3).normal(size=4000), np.arange(200, 3900, 170)
    for place, start in enumerate(starts + np.random.default_rng(0).integers(0, 90, len(starts))):
        values[start : start + 8] += 3.5 if place % 2 else -3.5
    plain = Auto().detect(values, top=4)
    assert [each.kind for each in plain.evidence.findings[:3]] == ["falls", "rises", "falls"]
    fall = plain.anomalies[2]
    taught = Auto().detect(values, top=4, confirmed=[(fall.start, fall.end)]).evidence.findings
    standings = [(each.kind, each.standing) for each in taught[1:]]
    assert standings == [("falls", "lifted")] * 3
    assert [each.clear for each in taught] == [True, True, False, False]


def test_confirming_noise_numbers_no_other_noise():
    values = np.random.default_rng(3).normal(size=4000)
    weak = Auto().detect(values, top=20).anomalies[-1]
    assert list(clear(values, confirmed=[(weak.start, weak.end)])) == [(weak.start, weak.end)]


def test_every_confirmed_stretch_is_a_finding_whatever_top_is():
    confirmed = [(2410, 2440), (2900, 2950), (2620, 2625)]
    found = Auto().detect(spiky(), top=1, confirmed=confirmed)
    assert {(own.start, own.end) for own in found.anomalies} == {*confirmed[:2], OUTAGE}
    assert all(each.clear and each.standing == "confirmed" for each in found.evidence.findings)
    [constant] = Auto().detect(np.ones(100), confirmed=[(5, 9)]).evidence.findings
    assert (constant.reason, constant.clear) == ("Is at 1 for 4 points.", True)


@pytest.mark.parametrize("seed", range(8))
def test_any_marks_leave_a_ranked_list_with_no_overlap(seed):
    random = np.random.default_rng(seed)
    starts = random.integers(0, 2700, (2, 12))
    confirmed, dismissed = np.stack([starts, starts + random.integers(1, 300, (2, 12))], axis=2)
    found = Auto().detect(spiky(), top=60, confirmed=confirmed, dismissed=dismissed)
    assert all(a.score >= b.score for a, b in pairwise(found.anomalies))
    assert all(
        a.end <= b.start for a, b in pairwise(sorted(found.anomalies, key=lambda a: a.start))
    )
    covered = np.zeros(3000, bool)
    for own, finding in zip(found.anomalies, found.evidence.findings, strict=True):
        assert finding.clear == (own.score >= 1)
        covered[own.start : own.end] = finding.standing == "confirmed"
    assert all(covered[start:end].all() for start, end in confirmed)


@pytest.mark.parametrize(
    ("marks", "cause"),
    [
        ([(5, 3001)], "out of range"),
        ((5, 9), "pairs"),
        ([(1.5, 9)], "pairs"),
        ([(1, 9, 4)], "channel"),
    ],
)
def test_an_impossible_mark_is_refused(marks, cause):
    with pytest.raises(InputError, match=cause):
        Auto().detect(spiky(), dismissed=marks)


def test_a_confirmation_leaves_the_finding_that_it_passes_its_score():
    plain = Auto().detect(spiky(), top=13).anomalies
    last = plain[-1].start, plain[-1].end
    marked = Auto().detect(spiky(), top=13, confirmed=[last]).anomalies
    assert plain[0] in marked[1:]
