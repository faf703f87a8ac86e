"""Each step of Series2Graph against its naive twin."""

import numpy as np
import pytest

from offbeat import Series2Graph
from offbeat.graph.crossings import BINS, ray_crossings
from offbeat.graph.embedding import covariance, embed
from offbeat.graph.nodes import find_nodes
from offbeat.graph.scores import peaks_only, window_scores
from offbeat.series import Series
from tests.signals import faulty, sine
from tests.twins import series2graph as twin

GAP = slice(300, 305)


def rough(gap=False):
    values = sine(700, 31, noise=0.4) + sine(700, 11, seed=1) / 2
    if gap:
        values[GAP] = np.nan
    return values


def test_covariance_matches_numpy():
    shapes = np.random.default_rng(0).normal(size=(7, 100))
    shapes -= shapes.mean(axis=1, keepdims=True)
    np.testing.assert_allclose(covariance(shapes), np.cov(shapes, bias=True))


@pytest.mark.parametrize(("pattern", "smoothing"), [(3, 1), (13, 4), (50, 16)])
@pytest.mark.parametrize("gap", [False, True])
def test_embedding_is_the_principal_plane_of_the_full_matrix(pattern, smoothing, gap):
    values = rough(gap)
    points = embed(values, len(values), pattern, smoothing).astype(float)
    expected = twin.embedding(values, pattern, smoothing)
    # Inner products are the same however the plane is turned.
    products, wanted = points @ points.T, expected @ expected.T
    np.testing.assert_allclose(
        products / np.nanmax(products), wanted / np.nanmax(wanted), atol=1e-6
    )


def test_long_pattern_is_embedded_almost_as_by_the_full_matrix():
    values = sine(12_000, 700, noise=0.3) + sine(12_000, 450, seed=1)
    radii = np.hypot(*embed(values, len(values), 400, 133).T)
    assert np.corrcoef(radii, np.hypot(*twin.embedding(values, 400, 133).T))[0, 1] > 0.999


@pytest.mark.parametrize("rays", [4, 7, 50])
def test_crossings_match_trying_every_ray(rays):
    points = np.random.default_rng(rays).uniform(-0.7, 0.7, (150, 2)).astype(np.float32)
    points[40:43] = np.nan
    cells, before = ray_crossings(points, rays)
    expected = twin.crossings(points, rays)
    assert cells.tolist() == [ray * BINS + int(radius * BINS) for _, ray, radius in expected]
    assert before.tolist() == [sum(step < i for step, _, _ in expected) for i in range(150)]


@pytest.mark.parametrize("bandwidth", [None, 0.05, 0.3])
def test_each_crossing_goes_to_the_nearest_mode_of_its_ray(bandwidth):
    cells, _ = ray_crossings(embed(rough(), 700, 13, 4), 20)
    nodes = find_nodes(cells, len(cells), 20, bandwidth)
    assert len(nodes.cells) > 20
    assert nodes.cells[nodes.of_cell[cells]].tolist() == twin.visited_cells(cells, BINS, bandwidth)


@pytest.mark.parametrize("rays", [4, 50])
def test_edges_count_the_moves_on_either_side_of_a_gap_and_none_across(rays):
    graph = Series2Graph(window=20, rays=rays).detect(rough(gap=True)).evidence
    stretches = np.split(graph.visited, [graph.before[GAP.start]])
    source, target, weight, normality = graph.edges
    found = {(s, t): (w, n) for s, t, w, n in zip(source, target, weight, normality, strict=True)}
    assert found == twin.edges(stretches)
    led = np.flatnonzero(graph.walked >= 0)
    assert len(led) == len(graph.visited) - 2
    np.testing.assert_array_equal(source[graph.walked[led]], graph.visited[led - 1])
    np.testing.assert_array_equal(target[graph.walked[led]], graph.visited[led])


@pytest.mark.parametrize("window", [5, 20, 61])
@pytest.mark.parametrize("stuck", [0, 100, 600])
def test_scores_match_the_definition(window, stuck):
    values = rough()
    values[50 : 50 + stuck] = 0
    series = Series.of(values)
    graph = Series2Graph(window=window, pattern=13).detect(series).evidence
    levels = twin.normality(graph)
    np.testing.assert_allclose(graph.normality, levels, rtol=1e-6)
    expected = twin.window_scores(levels, 13, window)
    np.testing.assert_allclose(window_scores(series, graph, window), expected, atol=1e-6)


@pytest.mark.parametrize("window", [3, 8, 37])
def test_peaks_are_the_windows_that_overlap_no_higher_one(window):
    scores = faulty().round(1)
    scores[500:560] = np.nan
    scores[1500:] = 0
    kept = np.flatnonzero(~np.isnan(peaks_only(scores, window)))
    assert kept.tolist() == twin.peaks(scores, window)
