"""Makes series for the tests of Auto's verdicts, and reads its findings."""

import re

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from offbeat import Auto

WEEK = np.array([1, 1.05, 1.04, 1.02, 0.95, 0.6, 0.55])


def noise(points, seed=0):
    return np.random.default_rng(seed).normal(size=points)


def timed(values, step="D"):
    return pd.Series(values, pd.date_range("2022-01-03", periods=len(values), freq=step))


def speeding_up(rows):
    return 12 * np.sin(2 * np.pi * np.arange(rows) / 50 * (1 + 0.3 * np.arange(rows) / rows))


def pressure(seed, tripped=()):
    """A compressor runs from 6.5 bar up to 7.5, against a demand that wanders."""
    values, level, runs = np.empty(4000), 7, False
    for row, demand in enumerate(np.exp(lfilter([0.028], [1, -0.99], noise(4000, seed)))):
        runs = level < 6.5 or (runs and level < 7.5)
        values[row] = level = level * (1 - demand / 280) + 0.09 * (runs and row not in tripped)
    return values + 0.012 * noise(4000, seed + 100)


def clear(values, **arguments):
    found = Auto().detect(values, top=10, **arguments)
    pairs = zip(found.anomalies, found.evidence.findings, strict=True)
    return [(anomaly, finding) for anomaly, finding in pairs if finding.clear]


def numbers(finding):
    return [
        float(each.replace(",", "")) for each in re.findall(r"-?\d[\d,]*\.?\d*", finding.reason)
    ]
