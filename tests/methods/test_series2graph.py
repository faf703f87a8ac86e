"""What Series2Graph finds, and the graph that it hands to the views."""

import numpy as np
import pytest

from offbeat import InputError, Series2Graph
from offbeat.series import Series
from tests.signals import FAULT, PERIOD, faulty, overlaps, sine


def finds(found, *starts):
    """Whether the first anomalies are the cycles at `starts`, in any order."""
    first = found.anomalies[: len(starts)]
    return all(any(overlaps(one, start, start + PERIOD) for one in first) for start in starts)


def lopsided(points=6000):
    """A cycle of 100 points with a sharp beat in it."""
    return sine(points, 100) + 3 * np.exp(-(((np.arange(points) % 100 - 30) / 4) ** 2))


@pytest.fixture(scope="module")
def graph():
    return Series2Graph(window=PERIOD).detect(faulty()).evidence


@pytest.mark.parametrize("starts", [(0,), (1980,), (600, 1400), (200, 500, 900, 1300, 1700)])
def test_fault_is_found_at_the_ends_and_each_time_it_recurs(starts):
    assert finds(Series2Graph().detect(faulty(*starts), top=5), *starts)


def test_one_fault_is_reported_once():
    assert len(Series2Graph().detect(faulty()).anomalies) == 1


def test_noiseless_twin_faults_are_listed_and_no_window_that_scores_zero_is():
    found = Series2Graph().detect(faulty(100, 300, points=400, noise=0), top=10)
    assert min(anomaly.score for anomaly in found.anomalies) > 0
    assert finds(found, 100, 300)


def test_wider_bandwidth_makes_fewer_nodes():
    series = Series.of(faulty(noise=0.2))
    found = [Series2Graph(window=PERIOD, bandwidth=b).detect(series) for b in (0.05, 0.3, 2)]
    narrow, middling, wide = (len(each.evidence.nodes) for each in found)
    assert narrow > middling > wide == 50


def test_clean_sine_has_no_anomaly_and_says_why():
    found = Series2Graph().detect(sine())
    assert found.anomalies == []
    assert "equally common" in found.warnings[0]


def test_wild_value_is_reported_and_hides_neither_the_fault_nor_the_picture():
    values = faulty()
    values[105] = 1e17
    found = Series2Graph(window=PERIOD).detect(values)
    assert finds(found, 100, FAULT)
    radii = np.hypot(*found.evidence.embedding.T)
    assert radii.max() < 10 * np.median(radii)


@pytest.mark.parametrize("start", [2060, 2075, 2090, 5600])
def test_stuck_stretch_is_first_wherever_in_the_cycle_it_begins(start):
    values = lopsided()
    values[start : start + 400] = values[start]
    assert overlaps(Series2Graph(window=100).detect(values).anomalies[0], start, start + 400)


def test_lone_spike_stands_out_from_a_constant():
    values = np.zeros(2000)
    values[700] = 1
    (spike,) = Series2Graph(window=50).detect(values).anomalies
    assert overlaps(spike, 700, 701)


def test_gap_is_left_out_of_the_embedding_and_the_ranking():
    values = faulty()
    values[500:530] = np.nan
    found = Series2Graph(window=PERIOD, pattern=13).detect(values)
    assert finds(found, FAULT)
    assert not any(overlaps(anomaly, 500, 530) for anomaly in found.anomalies)
    missing = np.isnan(found.evidence.embedding).any(axis=1)
    assert np.flatnonzero(missing).tolist() == list(range(488, 530))


@pytest.mark.parametrize("values", [np.ones(50), np.arange(50), sine(6), sine(500, noise=9)])
def test_shortest_window_gives_scores_from_zero_to_one(values):
    scores = Series2Graph(window=3).detect(values).scores
    assert ((scores >= 0) & (scores <= 1)).all()


def test_reference_alone_sets_the_weights():
    reference = sine(seed=1)
    alone = Series2Graph(window=PERIOD).detect(reference).evidence
    found = Series2Graph(window=PERIOD).detect(faulty(), reference=reference)
    graph = found.evidence
    assert finds(found, FAULT)
    assert len(graph.embedding) == 2000 - graph.pattern + 1
    assert graph.edges.weight.sum() == alone.edges.weight.sum()
    assert graph.edges.weight[graph.path([FAULT], [FAULT + PERIOD])].min() == 0


def test_amplitude_that_the_reference_never_had_is_strange_even_if_common():
    values = sine()
    values[400:] *= 2
    scores = Series2Graph(window=PERIOD).detect(values, reference=sine(seed=1)).scores
    assert scores[:350].max() < 0.1
    assert scores[450:1950].min() > 0.9


@pytest.mark.parametrize("values", [sine(6000, 100), lopsided()])
def test_picture_neither_flips_nor_spins_as_the_pattern_grows(values):
    def picture(pattern):
        graph = Series2Graph(window=100, pattern=pattern).detect(values).evidence
        points = graph.embedding[200 - pattern // 2 :][:5000].ravel()
        return points / np.linalg.norm(points)

    pictures = np.array([picture(pattern) for pattern in range(20, 160, 3)])
    assert (pictures[1:] * pictures[:-1]).sum(axis=1).min() > 0.95


def test_window_and_top_do_not_rebuild_the_graph():
    series = Series.of(faulty())
    first = Series2Graph(window=20, pattern=13).detect(series, top=1)
    assert Series2Graph(window=45, pattern=13).detect(series, top=5).evidence is first.evidence


def test_lengths_follow_the_window_unless_set():
    used = Series2Graph(window=75).detect(faulty()).parameters
    assert used == {"window": 75, "pattern": 50, "smoothing": 16, "rays": 50, "bandwidth": None}
    assert Series2Graph(window=20, smoothing=30).detect(faulty()).parameters["pattern"] == 32


@pytest.mark.parametrize(
    ("parameters", "advice"),
    [({"pattern": 10, "smoothing": 9}, "at most 8"), ({"pattern": 2001}, "at most 2,000")],
)
def test_lengths_that_cannot_work_name_one_that_would(parameters, advice):
    with pytest.raises(InputError, match=advice):
        Series2Graph(**parameters).detect(faulty())


def test_series_of_several_chunks_scores_the_same_on_any_number_of_threads(monkeypatch):
    values = faulty(261_000, points=600_000, period=3000)
    results = []
    for threads in "13":
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        results.append(Series2Graph(window=3000).detect(values))
    np.testing.assert_array_equal(results[0].scores, results[1].scores)
    assert overlaps(results[0].anomalies[0], 261_000, 264_000)


def test_path_of_the_fault_is_rare_and_that_of_a_cycle_is_a_heavy_loop(graph):
    loop = graph.path([200], [240])
    assert graph.edges.weight[loop].min() > 90
    assert sorted(graph.edges.source[loop]) == sorted(graph.edges.target[loop])
    assert graph.edges.weight[graph.path([FAULT], [FAULT + PERIOD])].max() < 5


def test_path_of_many_stretches_is_the_union_of_theirs(graph):
    starts = np.random.default_rng(0).integers(960, 1040, 12)
    ends = starts + np.arange(1, 25, 2)
    each = [graph.path([start], [end]) for start, end in zip(starts, ends, strict=True)]
    np.testing.assert_array_equal(graph.path(starts, ends), np.unique(np.concatenate(each)))
    assert len(graph.path([], [])) == 0
    assert len(graph.path([0], [2000])) == len(graph.edges.source)


def test_short_stretch_takes_the_path_of_the_subsequences_centred_in_it(graph):
    first = FAULT - graph.pattern // 2
    expected = graph.path([first], [first + 2 + graph.pattern])
    np.testing.assert_array_equal(graph.path([FAULT], [FAULT + 3]), expected)


def test_node_near_a_subsequence_lies_beside_it_and_is_visited_each_cycle(graph):
    node = graph.node_near(300)
    assert np.linalg.norm(graph.nodes[node] - graph.embedding[300]) < 0.05
    visits = graph.visits(node)
    assert 300 in visits
    assert np.median(np.diff(visits)) == PERIOD


def test_constant_series_has_no_node_and_no_path():
    graph = Series2Graph().detect(np.ones(200)).evidence
    assert graph.nodes.shape == (0, 2)
    assert graph.node_near(50) is None
    assert len(graph.path([0], [200])) == 0
