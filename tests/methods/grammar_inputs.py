"""Short series, each awkward for the grammar methods in its own way."""

import numpy as np

from tests.signals import faulty, sine


def _changed(values, *changes):
    for where, value in changes:
        values[where] = value
    return values


def _faulty():
    return faulty(300, points=700) + np.random.default_rng(1).normal(0, 0.1, 700)


def bursts(cycles=8):
    """A hump every 100 points, with nearly flat rests between them and at both ends."""
    cycle = np.concatenate([np.zeros(40), np.hanning(20), np.zeros(40)])
    return np.tile(cycle, cycles) + np.random.default_rng(2).normal(0, 1e-3, 100 * cycles)


AWKWARD = {
    "fault": _faulty(),
    "gaps": _changed(_faulty(), (0, np.nan), (slice(90, 95), np.nan), ([120, 130, 480], np.nan)),
    "huge value": _changed(_faulty(), (100, 1e17)),
    "level shift": _faulty() + 1e5 * (np.arange(700) > 450),
    "stuck": _changed(sine(700, noise=0.1), (slice(300, 400), 0.3)),
    "bursts": bursts(),
    "random walk": np.random.default_rng(3).normal(size=700).cumsum(),
    "noise": np.random.default_rng(4).normal(size=500),
}
