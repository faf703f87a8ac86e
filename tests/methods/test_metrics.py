import numpy as np
import pytest

from offbeat import Anomaly, InputError
from offbeat.metrics import top_k_accuracy


def accuracy(*centres):
    """Of picks 20 long, against anomalies at 100 to 120 and 300 to 320."""
    labels = np.zeros(500, bool)
    labels[100:120] = labels[300:320] = True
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
