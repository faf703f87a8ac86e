"""Small seeded series that many tests share."""

import numpy as np
import pandas as pd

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


ROUGH, STUCK = (2500, 2560), (3300, 3420)


def plant(seed=0, points=4032):
    """Sensors of which `vibration` runs high in ROUGH, and `valve` reads wrong in STUCK."""
    random, rows = np.random.default_rng(seed), np.arange(points)
    opened = rows // 48 % 2
    table = pd.DataFrame(
        {
            "inlet": 60 + 5 * sine(points, 288, 0.06, seed),
            "pressure": random.normal(4 + 0.5 * opened, 0.03),
            "flow": random.normal(120 + 20 * opened, 1),
            "vibration": random.normal(2, 0.08, points),
            "valve": random.normal(20 + 60 * opened, 0.4),
        }
    )
    table.loc[ROUGH[0] : ROUGH[1] - 1, "vibration"] += 1.2
    table.loc[STUCK[0] : STUCK[1] - 1, "valve"] = random.normal(20, 0.4, STUCK[1] - STUCK[0])
    return table.round(3)


def plant_file(path):
    times = pd.date_range("2025-03-01", periods=4032, freq="5min", name="time")
    plant().set_index(times).to_csv(path)
    return path


def load_with_outage(start, end):
    """Small steps abound in it, so the outage's edges are no odd shapes."""
    rng = np.random.default_rng(0)
    load = 92 + np.repeat(rng.uniform(-2, 2, 40), 100) + rng.normal(0, 0.3, 4000)
    load[start:end] -= 67
    return load


SPIKES = np.sort(np.random.default_rng(0).choice(np.arange(50, 2400, 30), 12, replace=False))
OUTAGE = 2600, 2660


def spiky():
    """3,000 rows of noise, with like spikes at `SPIKES` and one fall in `OUTAGE`."""
    random = np.random.default_rng(1)
    values = random.normal(10, 0.1, 3000)
    values[SPIKES] += random.uniform(3.6, 4.4, len(SPIKES))
    values[slice(*OUTAGE)] -= 1.5
    return values
