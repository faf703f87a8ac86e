"""Small seeded series that many tests share."""

import numpy as np

PERIOD = 20
FAULT = 1000


def sine(points=2000, period=PERIOD, noise=0.02, seed=0):
    wave = np.sin(2 * np.pi * np.arange(points) / period)
    return wave + np.random.default_rng(seed).normal(0, noise, points)


def faulty(*starts, points=2000, period=PERIOD, noise=0.02, seed=0):
    """The sine with the cycle at each of `starts` replaced by a sawtooth."""
    values = sine(points, period, noise, seed)
    for start in starts or [FAULT]:
        values[start : start + period] = np.linspace(-1, 1, period)
    return values


def overlaps(anomaly, start, end):
    return anomaly.start < end and start < anomaly.end
