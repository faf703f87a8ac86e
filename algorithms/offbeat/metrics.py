"""How well a result agrees with labels."""

from collections.abc import Sequence

import numpy as np

from offbeat.arrays import Flags, runs
from offbeat.errors import InputError
from offbeat.results import Anomaly


def top_k_accuracy(anomalies: Sequence[Anomaly], labels: Flags, length: int) -> float:
    """The share of the k labelled anomalies that the first k of `anomalies` find.

    Each run of True in `labels` is one anomaly. A pick finds the nearest one not yet found that
    is within half of `length` from its centre (after Boniol and Palpanas 2020, section 5.1).
    """
    starts, ends = runs(labels)
    if len(starts) == 0:
        raise InputError("The labels mark no anomaly, so there is nothing to measure against.")
    found = np.zeros(len(starts), bool)
    for anomaly in anomalies[: len(starts)]:
        centre = (anomaly.start + anomaly.end) // 2
        distances = np.where(found, np.inf, np.maximum(starts - centre, centre - (ends - 1)))
        if distances.min() <= length / 2:
            found[distances.argmin()] = True
    return float(found.mean())
