import numpy as np
import pytest

from offbeat.slade import kernels
from offbeat.slade.clusters import Window
from offbeat.slade.symbolic import discretise, frequency_coverage, segment_edges
from offbeat.slade.windows import combined, jaccard, split
from tests.twins import slade as twin


def noise(traces, points):
    return np.random.default_rng(0).normal(0, 0.01, (traces, points))


@pytest.mark.parametrize(("name", "measure"), kernels.MEASURES.items())
def test_distances_and_sums_match_their_twins(name, measure):
    values, centroids = noise(9, 30), noise(3, 11) + 1
    stretches = values[:, 4:15]
    expected = [
        [twin.distances(row, centroid, name) for centroid in centroids] for row in stretches
    ]
    np.testing.assert_allclose(kernels.distances_to(values, 4, centroids, measure), expected)
    labels = np.array([0, 2, -1, 0, 0, 2, -1, 2, 0])
    sums = kernels.cluster_sums(values, 4, 11, labels, 4)
    np.testing.assert_allclose(sums, twin.cluster_sums(stretches, labels, 4))


@pytest.mark.parametrize("nth", [1, 3])
def test_nearest_peers_match_their_twin(nth):
    values, rows = noise(12, 9), np.arange(12)
    values[4] = values[2]
    peers, peer_rows = values[::2].copy(), rows[::2].copy()
    expected = [twin.nth_nearest(values[row], row, peers, peer_rows, nth) for row in rows]
    found = kernels.nth_nearest(values, rows, peers, peer_rows, nth)
    np.testing.assert_allclose(np.transpose(found), expected)


@pytest.mark.parametrize(("name", "measure"), kernels.MEASURES.items())
def test_dynamic_clustering_matches_its_twin(name, measure):
    values = noise(60, 20) + np.random.default_rng(1).integers(6, size=(60, 1)) * np.arange(20)
    past = [np.array([0.01, 0.012]), np.array([0.02, 0.014])]
    history = np.column_stack([[2.0, 2.0], np.sum(past, axis=0), np.square(past).sum(axis=0)])
    centroids, sizes, clusters = np.zeros((4, 12)), np.zeros(4, np.int64), []
    labels = kernels.assign(values, 3, centroids, sizes, history, measure)
    assert labels.tolist() == twin.assign(values[:, 3:15], clusters, past, 4, name)
    assert set(labels) == {-1, 0, 1, 2, 3}
    np.testing.assert_allclose(centroids, [np.mean(members, axis=0) for members in clusters])
    thresholds = [kernels.threshold(history, which) for which in (0, 1)]
    np.testing.assert_allclose(thresholds, twin.threshold(past))


@pytest.mark.parametrize(("segment", "paa", "alphabet"), [(7, 4, 5), (10, 1, 2), (20, 20, 20)])
def test_words_match_their_twin(segment, paa, alphabet):
    values, edges = np.random.default_rng(0).random((4, 53)), segment_edges(53, segment)
    expected = [twin.words(trace, edges, paa, alphabet) for trace in values]
    assert discretise(values, edges, paa, alphabet).tolist() == expected


def test_the_papers_two_strings_share_their_first_three_words_only():
    strings = "aba bac cab acc bac cab", "aba bac cab aca cac aaa"
    words = np.array([[list(word.encode()) for word in string.split()] for string in strings])
    coverage = frequency_coverage(words)
    assert coverage.frequency.tolist() == [[2, 2, 2, 1, 1, 1]] * 2
    assert coverage.cuts().tolist() == [3]


def test_jaccard_matches_its_twin():
    for left, right in np.random.default_rng(0).integers(-1, 3, (20, 2, 12)):
        assert jaccard(left, right) == pytest.approx(twin.jaccard(left, right))


def test_adjustment_merges_close_clusters_and_expels_strangers():
    values = noise(20, 200)
    values[:2] += 1
    labels = Window(values, 0, 200, np.arange(20) % 2).labels
    assert labels[0] == labels[1] != labels[2]
    assert len(set(labels[2:])) == 1


def test_windows_are_joined_only_where_they_cluster_alike():
    values = np.zeros((12, 40))
    values[:3, 20:] = 1
    parts = split([Window(values, 0, 40, np.zeros(12, np.int64))], values, np.array([10, 20, 30]))
    assert [window.start for window in parts] == [0, 10, 20, 30]
    joined = combined(parts, values, segment=10)
    assert [(window.start, window.end) for window in joined] == [(0, 20), (20, 40)]
