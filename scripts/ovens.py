"""Synthetic temperature profiles of a cure oven, some of them faulty."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# The recipe, as shares of a run and degrees Celsius: ramp, soak, ramp, cure, cool.
_TIMES = 0.0, 0.03, 0.18, 0.36, 0.48, 0.78, 0.94, 1.0
_SET_POINTS = 25.0, 25.0, 110.0, 110.0, 175.0, 175.0, 45.0, 45.0
_THERMAL_LAG = 0.012

# Where each fault lies, as shares of a run, and the degrees it adds as its phase goes from 0 to 1.
_FAULTS: dict[str, tuple[float, float, Callable[[Floats], Floats]]] = {
    "slow warm-up": (0.04, 0.22, lambda phase: -11 * np.sin(np.pi * phase)),
    "hunting controller": (0.26, 0.35, lambda phase: 2.5 * np.sin(10 * np.pi * phase)),
    "overshoot": (0.49, 0.56, lambda phase: 7 * np.sin(np.pi * phase)),
    "door opened": (0.69, 0.715, lambda phase: -60 * np.sqrt(phase) * (1 - phase) ** 2),
}


def oven_profiles(
    traces: int = 286, points: int = 3500, faulty: int = 41, seed: int = 0
) -> tuple[Floats, dict[int, tuple[str, int, int]]]:
    """One run a row, in degrees, and each faulty run's kind of fault, start and end."""
    random = np.random.default_rng(seed)
    profiles = np.array([_sound_run(points, random) for _ in range(traces)])
    names = list(_FAULTS)
    faults = {}
    for turn, trace in enumerate(random.choice(traces, faulty, replace=False).tolist()):
        name = names[turn % len(names)]
        first, last, shape = _FAULTS[name]
        delay = random.uniform(-0.005, 0.005)
        start, end = round((first + delay) * points), round((last + delay) * points)
        profiles[trace, start:end] += random.uniform(0.8, 1.2) * shape(
            np.linspace(0, 1, end - start)
        )
        faults[trace] = name, start, end
    return profiles, dict(sorted(faults.items()))


def _sound_run(points: int, random: np.random.Generator) -> Floats:
    """Runs differ in timing, load, calibration and slow drift, and the sensor is noisy."""
    time = np.linspace(0, 1, points)
    wanted = np.interp(time + random.normal(0, 0.0007), _TIMES, _SET_POINTS)
    lag = _THERMAL_LAG * random.normal(1, 0.04)
    response = np.exp(-time[: max(1, points // 10)] / lag)
    heat = np.convolve(wanted - _SET_POINTS[0], response / response.sum())[:points]
    drift = sum(
        random.normal(0, 0.2 / cycles) * np.sin(2 * np.pi * (cycles * time + random.random()))
        for cycles in (1, 2, 3, 5)
    )
    level = _SET_POINTS[0] + random.normal(0, 0.4)
    return level + random.normal(1, 0.003) * heat + drift + random.normal(0, 0.3, points)
