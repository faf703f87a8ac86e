import numpy as np
import pytest
from sklearn.metrics import average_precision_score

from benchmarks.accuracy._labelled import top_k_accuracy
from offbeat import Anomaly, Detection, InputError
from offbeat.evaluation.metrics import evaluate
from tests.twins import metrics as twin


def detection(scores, *spans, window=20):
    anomalies = [Anomaly(start, end, 1.0) for start, end in spans]
    return Detection(anomalies, np.array(scores, float), {"window": window}, [], None)


def labelled(*spans):
    labels = np.zeros(500, bool)
    for start, end in spans:
        labels[start:end] = True
    return labels


def random_case(seed):
    """From a lone label to crowded ones; every other case has tied scores."""
    random = np.random.default_rng(seed)
    points = random.integers(5, 400)
    labels = np.repeat(random.random(points) < [0, 0.02, 0.1, 0.5][seed % 4], 1 + seed % 3)[:points]
    labels[[0, -1, points // 2][seed % 3]] = True
    scores = random.normal(size=points) + labels
    return scores.round(0 if seed % 2 else 9), labels


def accuracy(*centres):
    """Of picks 20 long, against anomalies at 100 to 120 and 300 to 320."""
    labels = labelled((100, 120), (300, 320))
    return top_k_accuracy([Anomaly(at - 10, at + 10, 1.0) for at in centres], labels, 20)


def test_pick_counts_within_half_a_length_of_an_anomaly():
    assert accuracy(90, 329) == 1
    assert accuracy(89, 330) == 0


def test_anomaly_is_found_only_once():
    assert accuracy(100, 120) == 0.5


def test_only_as_many_picks_count_as_there_are_anomalies():
    assert accuracy(110, 200, 310) == 0.5


def test_missing_picks_count_as_misses():
    assert accuracy(310) == 0.5


def test_labels_with_no_anomaly_are_refused():
    with pytest.raises(InputError, match="no anomaly"):
        top_k_accuracy([], np.zeros(10, bool), 5)


@pytest.mark.parametrize("seed", range(12))
def test_auc_pr_is_scikit_learns_average_precision(seed):
    scores, labels = random_case(seed)
    expected = average_precision_score(labels, scores)
    assert evaluate(detection(scores), labels).auc_pr == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_vus_pr_matches_its_twin(seed):
    scores, labels = random_case(seed)
    window = 3 + 3 * seed
    found = evaluate(detection(scores, window=window), labels)
    assert found.vus_pr == pytest.approx(twin.vus_pr(scores, labels, window), abs=1e-9)


def test_near_miss_earns_vus_pr_but_not_auc_pr():
    labels = labelled((100, 110))
    near, far = (evaluate(detection(labelled((at, at + 10))), labels) for at in (110, 300))
    assert near.auc_pr == far.auc_pr
    assert near.vus_pr > 5 * far.vus_pr


def test_precision_counts_anomalies_and_recall_counts_stretches():
    labels = labelled((100, 120), (300, 320), (400, 410))
    found = evaluate(detection(labels, (119, 130), (280, 300), (90, 101), (320, 340)), labels)
    assert (found.precision, found.recall) == (2 / 4, 1 / 3)


def test_empty_list_has_no_precision_or_recall():
    found = evaluate(detection(np.zeros(500)), labelled((100, 120)))
    assert (found.precision, found.recall, found.top_k) == (0, 0, 0)


def test_unscored_stretch_is_left_out_and_a_gap_does_not_split_another():
    labels = labelled((100, 120), (300, 320))
    scores = np.where(labelled((90, 130), (310, 312)), np.nan, labels)
    found = evaluate(detection(scores, (300, 308)), labels)
    assert list(vars(found).values()) == pytest.approx([1] * 5)


def test_labels_only_where_nothing_is_scored_are_refused():
    labels = labelled((100, 120))
    with pytest.raises(InputError, match="no anomaly among the points"):
        evaluate(detection(np.where(labels, np.nan, 0)), labels)


def test_labels_of_another_length_are_refused():
    with pytest.raises(InputError, match="one label a point"):
        evaluate(detection(np.zeros(499)), labelled((100, 120)))
