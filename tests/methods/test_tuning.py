"""Parameters chosen by how well they find faults."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from offbeat import RRA, InputError, tune
from offbeat.series import Series
from offbeat.tuning.exam import Exam, Marked, Normal
from offbeat.tuning.sweep import try_setting
from tests.signals import FAULT, PERIOD, faulty, overlaps, sine

NORMAL = sine(1500)


def metric(seed):
    """A level with noise on it, whose shapes mean nothing."""
    return 50 + np.random.default_rng(seed).normal(size=1500)


def exam_of(values, marked=None):
    return Exam.of(Normal.of(Series.of(values)), marked)


def test_the_defaults_stay_where_they_find_nearly_everything():
    best = tune(sine(1500, 40, noise=0.002))
    assert best.parameters == {"window": 40, "paa": 4, "alphabet": 4}
    assert best.found == best.found_by_default > 0.9
    assert "No setting is clearly better" in best.summary


def test_values_are_chosen_where_shapes_are_noise():
    best, values = tune(metric(0)), metric(1)
    values[700:760] -= 4
    assert best.parameters["normalize"] is False
    assert best.found > best.found_by_default
    assert f"{best.found_by_default:.0%} for the defaults" in best.summary
    assert overlaps(RRA(**best.parameters).detect(values).anomalies[0], 700, 760)
    assert "normalize" not in tune(metric(0), normalize=True).parameters


def test_labelled_faults_weigh_as_much_as_all_planted_ones():
    rows = np.arange(2000)
    labels = (rows >= FAULT) & (rows < FAULT + PERIOD)
    normal, detector = faulty()[:FAULT], RRA(window=PERIOD)
    plain = exam_of(normal).grade(detector)
    right, wrong = (
        exam_of(normal, Marked.of(Series.of(faulty()), flags, ~flags)).grade(detector)
        for flags in (labels, np.roll(labels, 500))
    )
    assert (right, wrong) == pytest.approx(((plain + 1) / 2, plain / 2))


def test_labels_keep_a_fault_out_of_the_normal_data():
    values = sine()
    values[500:700] += 50
    assert tune(values, labels=values > 25).found > 0.8


def test_a_dismissed_finding_costs_more_than_one_not_judged():
    values = faulty()
    values[400:403] += 5
    values[1600:1603] -= 5
    rows, series = np.arange(2000), Series.of(values)
    faults = (rows >= FAULT) & (rows < FAULT + PERIOD)
    dismissed, open_ = (
        exam_of(NORMAL, Marked.of(series, faults, false)).credits(RRA(normalize=False))[-1]
        for false in (~faults, np.zeros(2000, bool))
    )
    assert (dismissed, open_) == (1 / 3, 1 / 2)


def test_a_sweep_grades_cells_by_the_same_exam_also_after_pickling():
    exam = pickle.loads(pickle.dumps(exam_of(NORMAL)))
    cell = try_setting("rra", {"window": PERIOD}, Series.of(faulty()), 3, exam=exam)
    assert cell.found == tune(NORMAL).found_by_default


@pytest.mark.slow
def test_progress_rises_and_threads_change_nothing(monkeypatch):
    reports, bests = [], []
    best = tune(metric(0), progress=reports.append, on_best=bests.append)
    fractions = [report.fraction for report in reports]
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1
    assert replace(bests[-1], tried=best.tried) == best
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    assert tune(metric(0)) == best


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_short_and_gappy_stretches_get_a_setting_that_runs(seed):
    random = np.random.default_rng(seed)
    values = sine(int(random.integers(40, 400)), int(random.integers(8, 60)), seed=seed)
    values[random.integers(len(values), size=seed)] = np.nan
    assert RRA(**tune(values).parameters).detect(values).anomalies


def test_noise_comes_with_a_warning():
    best = tune(metric(0) + sine(1500, 50, 0))
    assert "misses most test faults" in best.warnings[0]


def test_an_unknown_criterion_is_refused():
    with pytest.raises(InputError, match="'faults' or 'coverage'"):
        tune(NORMAL, criterion="luck")
