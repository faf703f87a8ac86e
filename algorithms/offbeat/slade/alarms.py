"""Where an anomaly begins, so that only a chosen share of whole normal traces goes beyond.

Each threshold is learned from one score a trace, so chances do not add up over the windows.
"""

from statistics import NormalDist

import numpy as np

from offbeat.arrays import Floats
from offbeat.slade.clusters import DEVIATIONS_PER_MAD

# The share of traces above the highest score that is taken for normal.
TAIL = 0.2
# Sound runs' scores have a longer tail than a power law. These follow it on the UCR sets.
_STEPS, _BEND = 0.82, 1.4
# The lower of two estimates lets more through than either, so a count gets only this of the rate.
_COUNTED = 0.8
# In deviations. Clusters condemn whole groups at once, so they must be very sure.
_CLUSTER_MARGIN = 3.5
# Identical traces score 0, which has no logarithm.
_TINY = 1e-9


def peer_threshold(scores: Floats, rate: float) -> float:
    """The lower of two estimates of where `rate` of the normal scores lie beyond.

    One extends the step from the median to the tail's start, so any number of traces can pass
    it. The other is a share of all the scores, which holds where many anomalies widen that step.
    """
    median, high = np.quantile(scores, [0.5, 1 - TAIL])
    extended = high * (high / median) ** (_STEPS * np.log(TAIL / rate) ** _BEND)
    return float(min(extended, np.quantile(scores, 1 - _COUNTED * rate, method="higher")))


def cluster_threshold(scores: Floats, rate: float) -> float:
    """Well beyond where `rate` of log-normal scores would lie. It withstands many anomalies."""
    logs = np.log(np.maximum(scores, _TINY))
    median = np.median(logs)
    deviation = DEVIATIONS_PER_MAD * np.median(np.abs(logs - median))
    return float(np.exp(median + (NormalDist().inv_cdf(1 - rate) + _CLUSTER_MARGIN) * deviation))
