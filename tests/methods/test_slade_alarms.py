"""The rate of false alarms, and the choice between value and shape."""

import numpy as np
import pytest

from offbeat import Slade
from scripts.ovens import oven_profiles


def beats(traces=400):
    """Sound runs that vary as real ones do: in timing, width and height, with long tails."""
    random, time = np.random.default_rng(0), np.linspace(0, 1, 150)
    table = random.normal(0, 0.005, (traces, 150))
    for centre in 0.25, 0.7:
        shift, width, height = random.laplace(0, 1, (3, traces, 1))
        bump = np.exp(-(((time - centre - 0.015 * shift) / (0.05 * np.exp(0.1 * width))) ** 2))
        table += (1 + 0.05 * height) * bump
    return table


def flagged(traces, **parameters):
    return {verdict.trace for verdict in Slade(**parameters).detect(traces).anomalous}


@pytest.mark.parametrize("rate", [0.02, 0.05, 0.1])
@pytest.mark.slow
def test_about_the_chosen_share_of_sound_runs_is_flagged(rate):
    learner = Slade(false_alarms=rate)
    assert rate / 3 < len(learner.detect(beats()).anomalous) / 400 < 1.5 * rate
    assert np.mean([learner.update(trace).anomalous for trace in beats()]) < 1.5 * rate


def test_more_windows_bring_no_more_false_alarms():
    assert len(flagged(beats(), segment=3)) < 1.5 * 0.05 * 400


def test_runs_that_agree_closely_are_not_flagged_to_fill_the_rate():
    traces, faults = oven_profiles(seed=8)
    assert len(flagged(traces) - faults.keys()) <= 2


def test_a_lower_rate_reports_fewer():
    assert flagged(beats(), false_alarms=0.01) < flagged(beats(), false_alarms=0.1)


def test_a_fault_smaller_than_the_usual_variation_is_found_and_located():
    table = beats()
    table[300, 65:75] += 0.3
    learner = Slade()
    on_arrival = [learner.update(trace) for trace in table][300]
    (in_the_set,) = (each for each in learner.detect(table).anomalous if each.trace == 300)
    for verdict in on_arrival, in_the_set:
        (segment,) = verdict.segments
        assert (segment.start, segment.end) == pytest.approx((65, 75), abs=2)


@pytest.mark.parametrize("fault", ["overshoot", "hunting controller"])
def test_a_fault_that_an_eighth_of_the_runs_share_is_found(fault):
    traces, faults = oven_profiles(136, 1000, 48)
    kept = [row for row in range(136) if faults.get(row, [fault])[0] == fault]
    found = {kept[trace] for trace in flagged(traces[kept])}
    assert len(found & faults.keys()) == 12
    assert len(found) <= 14


def test_copies_of_traces_do_not_make_the_others_odd():
    table = beats(200)
    assert len(flagged(np.vstack([table, table[:150]]))) < 1.5 * 0.05 * 350


@pytest.mark.parametrize(
    ("distance", "expected"), [("both", {20, 40}), ("value", {20}), ("shape", {40})]
)
def test_shape_alone_ignores_a_level_and_value_alone_a_faint_ripple(distance, expected):
    random, time = np.random.default_rng(0), np.arange(400) / 400
    table = random.normal(np.sin(13 * time), 0.005, (60, 400)) + random.normal(0, 0.1, (60, 1))
    for cycles in 1, 2:
        drift = random.normal(0, 0.03 / cycles, (60, 1))
        table += drift * np.sin(2 * np.pi * (cycles * time + random.random((60, 1))))
    table[20] += 2
    table[40, 120:160] += 0.1 * np.sin(np.arange(40))
    assert flagged(table, distance=distance) & {20, 40} == expected
    learner = Slade(distance=distance)
    assert [learner.update(trace) for trace in table][20].anomalous == (20 in expected)
