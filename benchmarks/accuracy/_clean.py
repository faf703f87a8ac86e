"""Seeded series that hold no fault, of the kinds that analysts bring."""

from collections.abc import Callable

import numpy as np
from scipy.signal import lfilter

from offbeat.arrays import Floats

KINDS = [
    "periodic",
    "ECG-like",
    "noise",
    "autoregressive",
    "random walk",
    "trend with season",
    "spiky",
    "heavy-tailed",
    "counted",
    "rarely counted",
    "bursty",
    "day and week",
]


def _bump(phase: Floats, at: float, width: float) -> Floats:
    return np.exp(-(((phase - at) / width) ** 2))


BEATS: dict[str, Callable[[Floats], Floats]] = {
    "pulse": lambda p: _bump(p, 0.25, 0.08) + 0.4 * _bump(p, 0.55, 0.12),
    "needle": lambda p: _bump(p, 0.4, 0.015) + 0.3 * _bump(p, 0.7, 0.06),
    "saw": lambda p: np.interp(p, [0, 0.9, 1], [0, 1, 0]),
    "sine": lambda p: np.sin(2 * np.pi * p) / 2,
    "impact": lambda p: (p > 0.3) * np.exp(8 * (0.3 - p)) * np.cos(30 * (p - 0.3)),
    "batch": lambda p: np.interp(p, [0.1, 0.15, 0.4, 0.45, 0.7, 0.72], [0, 1, 0.9, 0.5, 0.5, 0]),
}


def rhythm(seed: int) -> Floats:
    """6 to 60 turns of one of `BEATS` in turn, whose lengths vary by up to 4%, in little noise."""
    random = np.random.default_rng(seed)
    period, turns, noise = np.exp(random.uniform(*np.log([[30, 6, 0.003], [300, 60, 0.05]])))
    ends = np.cumsum(random.normal(1, random.uniform(0.005, 0.04), 80) * period)
    time = np.arange(int(period * turns)) + random.uniform(0, period)
    phase = np.interp(time, np.r_[0, ends], np.arange(len(ends) + 1)) % 1
    return list(BEATS.values())[seed % len(BEATS)](phase) + random.normal(0, noise, len(time))


def clean_series(seed: int, length: int | None = None) -> Floats:
    """One of `KINDS` in turn, with a random length, period and level of noise."""
    random = np.random.default_rng(seed)
    points, period = int(random.integers(600, 12_000)), random.uniform(20, 300)
    points = length or points
    period = min(period, points / 8)
    time, noise, level = np.arange(points), random.normal(size=points), random.uniform(0.01, 0.3)
    wave = np.sin(2 * np.pi * time / period + random.uniform(0, 7))

    def heart() -> Floats:
        beats = np.cumsum(random.normal(1, 0.03, points // 40) * (period + 60))
        phase = np.interp(time, np.r_[0, beats], np.arange(len(beats) + 1)) % 1
        waves = ((0.15, 0.2, 0.04), (1, 0.4, 0.015), (-0.2, 0.44, 0.015), (0.3, 0.7, 0.06))
        return sum(height * np.exp(-(((phase - at) / width) ** 2)) for height, at, width in waves)

    def spikes() -> Floats:
        sizes = random.exponential(random.uniform(5, 20), points)
        return (random.random(points) < random.uniform(0.01, 0.05)) * sizes

    def bursts() -> Floats:
        rest, burst = random.uniform(30, 100), random.uniform(5, 30)
        lengths = 1 + random.exponential([rest, burst], (points // 10, 2)).astype(int)
        heights = random.uniform(10, 20, lengths.shape) * [0, 1]
        return np.repeat(heights.ravel(), lengths.ravel())[:points]

    def week() -> Floats:
        day = 24 if points < 4000 else 96
        load = (1.2 - np.cos(2 * np.pi * time / day)) * np.where(time // day % 7 < 5, 1, 0.5)
        return load * (1 + level / 2 * noise)

    makers = [
        lambda: wave + random.uniform(0, 1.2) * wave**2 + level * noise,
        lambda: heart() + level / 8 * noise,
        lambda: noise,
        lambda: lfilter([1], [1, -random.uniform(0.5, 0.98)], noise),
        noise.cumsum,
        lambda: wave + random.uniform(2, 10) * time / points + level * noise,
        lambda: noise + spikes(),
        lambda: np.exp(random.uniform(0.3, 1) * noise + wave / 4),
        lambda: random.poisson(random.uniform(2, 50) * (1.2 + wave)),
        lambda: random.poisson(random.uniform(0.05, 1), points),
        lambda: bursts() + noise,
        week,
    ]
    return makers[seed % len(KINDS)]().astype(float)
