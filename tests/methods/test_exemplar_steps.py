"""Each step of the exemplar method beside its naive twin."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from offbeat.exemplars.features import Layout, Rescaled, Scaling, window_features
from offbeat.exemplars.learning import merging_threshold
from offbeat.exemplars.merging import merge_closest, merge_neighbours
from offbeat.exemplars.scoring import Scorer, floored
from tests.signals import faulty, sine
from tests.twins import exemplars as twin

LAYOUT = Layout.of(60)


def gapped_features():
    values = sine(330, period=47, noise=0.1)
    values[150] = np.nan
    return window_features(values, LAYOUT)


def assert_summarises(clusters, features, groups):
    assert clusters.members.tolist() == [len(group) for group in groups]
    assert_allclose(clusters.means, [features[group].mean(axis=0) for group in groups], atol=1e-5)
    assert_allclose(clusters.variances, [features[g].var(axis=0) for g in groups], atol=1e-5)


@pytest.mark.parametrize(
    ("window", "points"), [(3, 90), (4, 90), (25, 200), (450, 451), (450, 700)]
)
def test_features_are_the_papers(window, points):
    values, layout = sine(points, noise=0.3), Layout.of(window)
    values[30:32] = values[29] = 0.5
    assert_allclose(window_features(values, layout), twin.all_features(values, *layout), atol=1e-5)


def test_a_missing_value_spoils_only_its_own_windows():
    features, clean = gapped_features(), window_features(sine(330, period=47, noise=0.1), LAYOUT)
    missing = np.isnan(features[:, 0])
    assert np.flatnonzero(missing).tolist() == list(range(91, 151))
    assert_allclose(features[~missing], clean[~missing], atol=1e-6)


def test_threshold_is_three_deviations_above_the_mean_shifted_distance():
    values, layout, same = sine(500, period=90, noise=0.2), Layout.of(120), Scaling(0.0, 1.0)
    expected = twin.threshold(twin.all_features(values, *layout), shift=2)
    found = merging_threshold(Rescaled(values, same, same), layout, (-9, 9))
    assert found == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("threshold", [0.01, 1.5, 1000.0])
def test_neighbours_merge_into_runs_that_span_no_gap(threshold):
    features = gapped_features()
    runs = merge_neighbours(features, LAYOUT.weights, threshold, 60)
    assert_summarises(runs, features, twin.runs(features, threshold, 60))


@pytest.mark.parametrize(("threshold", "most"), [(1.5, 400), (6.0, 400), (0.01, 5), (1000.0, 400)])
def test_the_closest_pair_always_merges_first(threshold, most):
    features = gapped_features()
    runs = merge_neighbours(features, LAYOUT.weights, 1.5, 60)
    clusters = merge_closest([runs], LAYOUT.weights, threshold, most)
    groups = twin.merged(features, twin.runs(features, 1.5, 60), threshold, most)
    assert_summarises(clusters, features, groups)
    assert clusters.visits.sum() == len(runs.members)


@pytest.mark.parametrize("window", [5, 60, 150])
@pytest.mark.parametrize("weight", [0.0, 1.0, 4.0])
def test_abandoning_early_changes_no_score(window, weight):
    layout = Layout.of(window)
    normal = window_features(sine(400, period=47, noise=0.1), layout)
    means, variances, members, _ = merge_neighbours(normal, layout.weights, 0.5, window)
    deviations = floored(variances, members, window)
    features = window_features(faulty(200, points=400, period=47, noise=0.1, seed=1), layout)
    scores, nearest = Scorer(layout, means, deviations, weight).nearest(features)
    expected = twin.excesses(features, means, deviations, weight)
    assert_allclose(scores, expected.min(axis=1), rtol=1e-4, atol=1e-3)
    assert_allclose(scores, expected[np.arange(len(scores)), nearest], rtol=1e-4, atol=1e-3)
