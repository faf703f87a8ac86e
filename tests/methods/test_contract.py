"""What every detector promises, whatever its method."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import offbeat
from offbeat.catalogue import all_parameters
from tests.signals import FAULT, PERIOD, faulty, overlaps, sine

pytestmark = pytest.mark.parametrize("method", offbeat.DETECTORS.values(), ids=offbeat.DETECTORS)


def places(found):
    return [(anomaly.start, anomaly.end) for anomaly in found.anomalies]


def test_finds_the_fault_with_no_arguments(method):
    found = method().detect(faulty())
    assert overlaps(found.anomalies[0], FAULT, FAULT + PERIOD)
    assert found.parameters["window"] == PERIOD


def test_scores_peak_on_the_fault(method):
    scores = method().detect(faulty()).scores
    assert scores.dtype == np.float64
    assert scores.shape == (2000,)
    assert np.isfinite(scores).all()
    peak = np.flatnonzero(scores == scores.max()).mean()
    assert abs(peak - (FAULT + PERIOD / 2)) <= PERIOD


def test_anomalies_are_ranked_apart_and_inside_the_series(method):
    anomalies = method().detect(faulty(300, 1500), top=8).anomalies
    assert 1 <= len(anomalies) <= 8
    assert [a.score for a in anomalies] == sorted((a.score for a in anomalies), reverse=True)
    assert not any(overlaps(a, b.start, b.end) for a, b in combinations(anomalies, 2))
    for anomaly in anomalies:
        assert 0 <= anomaly.start < anomaly.end <= 2000
        assert (type(anomaly.start), type(anomaly.end), type(anomaly.score)) == (int, int, float)


def test_asking_for_more_keeps_the_first(method):
    few, many = (method().detect(faulty(), top=top) for top in (1, 6))
    assert places(few) == places(many)[:1]


def test_reported_parameters_repeat_the_result(method):
    detector = method()
    found = detector.detect(faulty())
    again = method(**found.parameters).detect(faulty())
    assert again.anomalies == found.anomalies
    assert detector.window is None


@pytest.mark.parametrize(
    "convert",
    [
        list,
        lambda values: values.repeat(2)[::2],
        lambda values: np.frombuffer(values.tobytes()),
        lambda values: pd.Series(values, index=np.arange(2000)[::-1]),
        lambda values: values.astype(">f8"),
    ],
    ids=["list", "strided", "read-only", "pandas", "big-endian"],
)
def test_takes_any_sequence(method, convert):
    assert method().detect(convert(faulty())).anomalies == method().detect(faulty()).anomalies


def test_leaves_its_input_alone(method):
    values, reference = faulty(), sine(seed=1)
    method().detect(values, reference=reference)
    assert np.array_equal(values, faulty())
    assert np.array_equal(reference, sine(seed=1))


def test_reference_is_learned_from_but_not_reported_on(method):
    reference = sine(3000, seed=1)
    reference[200:220] = 0
    found = method().detect(faulty(), reference=reference)
    assert len(found.scores) == 2000
    assert overlaps(found.anomalies[0], FAULT, FAULT + PERIOD)


def test_what_the_reference_holds_is_no_longer_strange(method):
    values = faulty(600)
    values[1400:1420] = np.sin(np.arange(20) * np.pi / 2.5)
    reference = faulty(*range(200, 4000, 200), points=4000, seed=1)
    found = method(window=PERIOD).detect(values, reference=reference)
    assert overlaps(found.anomalies[0], 1400, 1420)


@pytest.mark.slow
def test_result_does_not_depend_on_threads(method, monkeypatch):
    values = faulty(30_000, points=70_000, period=50)
    results = []
    for threads in "13":
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        results.append(method(window=50).detect(values))
    assert results[0].anomalies == results[1].anomalies
    assert np.array_equal(results[0].scores, results[1].scores)


def test_reports_progress_and_can_be_cancelled(method):
    reports = []
    method().detect(faulty(), progress=reports.append)
    assert reports
    assert all(report.task and 0 <= report.fraction <= 1 for report in reports)

    def cancel(_):
        raise TimeoutError

    with pytest.raises(TimeoutError):
        method().detect(faulty(), progress=cancel)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ([], "empty"),
        (["a", "b"], "numbers"),
        (np.ones((50, 2, 2)), "column"),
        ([np.nan] * 50, "missing"),
        (np.arange(50) * 1j, "real numbers"),
        ([1.0, 2.0], "too few"),
    ],
)
def test_bad_input_names_its_cause(method, values, cause):
    with pytest.raises(offbeat.InputError, match=cause):
        method().detect(values)


def test_bad_arguments_name_their_cause(method):
    with pytest.raises(offbeat.InputError, match="no parameter 'widow'"):
        method(widow=20)
    with pytest.raises(offbeat.InputError, match="top is 0"):
        method().detect(faulty(), top=0)
    with pytest.raises(offbeat.InputError, match="reference has 5 points"):
        method(window=20).detect(faulty(), reference=sine(5))


def test_parameters_carry_what_controls_are_made_from(method):
    assert getattr(offbeat, method.__name__) is method
    for name in method.parameter_names():
        parameter = method.param[name]
        assert parameter.doc
        assert "\n" not in parameter.doc
        # One control serves all detectors that have the name.
        assert parameter.doc == all_parameters()[name].doc
        assert parameter.default == all_parameters()[name].default
