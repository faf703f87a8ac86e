"""Detectors as PyOD and TSB-AD call them."""

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import offbeat
from offbeat.estimator import as_estimator
from tests.signals import FAULT, PERIOD, ROUGH, faulty, plant, sine


@pytest.mark.parametrize("method", offbeat.DETECTORS.values(), ids=offbeat.DETECTORS)
def test_new_data_is_scored_against_the_fitted_data(method):
    normal = sine(seed=1)
    scores = as_estimator(method()).fit(normal).decision_function(faulty())
    assert np.array_equal(scores, method().detect(faulty(), reference=normal).scores)
    assert abs(scores.argmax() - FAULT) <= 2 * PERIOD


@pytest.mark.parametrize("shape", [list, lambda values: values[:, None], pd.DataFrame])
def test_fit_scores_a_sequence_or_a_column(shape):
    estimator = as_estimator(offbeat.RuleDensity())
    assert estimator.fit(shape(faulty()), np.zeros(2000)) is estimator
    assert np.array_equal(estimator.decision_scores_, offbeat.RuleDensity().detect(faulty()).scores)


def test_the_fitted_data_gets_its_own_finite_scores_again():
    values = faulty()
    values[100:110] = np.nan
    estimator = as_estimator(offbeat.RRA()).fit(values)
    scores = estimator.decision_function(values[:, None])
    assert np.array_equal(scores, estimator.decision_scores_)
    assert (scores[100:110] == scores.min()).all()


def test_later_changes_to_the_fitted_array_do_not_reach_the_estimator():
    values = sine(seed=1)
    estimator = as_estimator(offbeat.RuleDensity()).fit(values)
    before = estimator.decision_function(faulty())
    values[:] = 0
    assert np.array_equal(estimator.decision_function(faulty()), before)


def test_misuse_names_its_cause():
    estimator = as_estimator(offbeat.RRA())
    with pytest.raises(offbeat.InputError, match="Call fit first"):
        estimator.decision_function(sine())
    for table in (np.ones((100, 2)), [[1], [2, 3]]):
        with pytest.raises(offbeat.InputError, match="single column"):
            estimator.fit(table)
    with pytest.raises(offbeat.InputError, match=r"such as offbeat\.RRA\(\)"):
        as_estimator(offbeat.RRA)


def test_auto_takes_channels_in_a_cloned_pipeline():
    pipeline = make_pipeline(StandardScaler(), as_estimator(offbeat.Auto()))
    pipeline = clone(pipeline).set_params(estimator__contamination=0.02).fit(plant(seed=1)[:2400])
    fitted = pipeline[-1]
    assert fitted.labels_.mean() == pytest.approx(0.02, abs=0.002)
    assert pipeline.predict(plant())[slice(*ROUGH)].all()
    assert pipeline.decision_function(plant()).shape == (4032,)
    assert clone(fitted).set_params(detector__window=30).detector.window == 30
