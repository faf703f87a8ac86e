"""Auto on single events whose bounds are known."""

from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from benchmarks.report import Report
from offbeat import Auto
from offbeat.arrays import Floats

LENGTHS = (10, 30, 100, 300, 1000)
POINTS = 12_000
# Public holidays on working days in the Netherlands in 1997.
HOLIDAYS = [(1, 1), (3, 28), (3, 31), (4, 30), (5, 5), (5, 8), (5, 19), (12, 25), (12, 26)]
HOLIDAY_NOONS = [
    (date(1997, *day) - date(1997, 1, 1)) // timedelta(minutes=15) + 48 for day in HOLIDAYS
]


def run(data: Path) -> Iterator[Report]:
    report = Report(
        "Auto on whole events",
        f"Outages of {LENGTHS[0]} to {LENGTHS[-1]:,} points are planted in steady, wandering and "
        "cyclic metrics, as zeros, a low noisy level, or the metric halved. One is right if it is "
        "the only clear finding, and each bound is within 2 points or 2% of its length.",
        ["Case", "Result", "Met"],
    )
    planted = [is_one_finding(*planted_outage(seed)) for seed in range(90)]
    result = f"{sum(planted)} of {len(planted)}"
    report.add("Planted outages", result, report.check("planted outages", all(planted)))

    load = pd.read_csv(next((data / "operations" / "nab").glob("*825cc2*")))["value"].to_numpy()
    first, *others = Auto().detect(load).anomalies
    low = np.flatnonzero(load < 50)
    errors = 5 * (first.start - low[0]), 5 * (first.end - low[-1] - 1)
    whole = max(map(abs, errors)) <= 15 and all(a.end < low[0] or a.start > low[-1] for a in others)
    result = "bounds off by {} and {} minutes".format(*errors)
    report.add("The 11-hour outage of `825cc2`", result, report.check("the real outage", whole))

    found = Auto().detect(np.loadtxt(data / "grammarviz" / "dutch_power_demand.txt"), top=7)
    holidays = sum(
        finding.clear and any(anomaly.start <= noon < anomaly.end for noon in HOLIDAY_NOONS)
        for anomaly, finding in zip(found.anomalies, found.evidence.findings, strict=True)
    )
    met = report.check("Dutch holidays", holidays == 7)
    report.add("Dutch power", f"{holidays} of the first 7 are clear, and holidays", met)
    yield report


def planted_outage(seed: int) -> tuple[Floats, int, int]:
    """Forty-five seeds in a row give every length, metric and kind of outage."""
    random, time = np.random.default_rng(seed), np.arange(POINTS)
    noise = random.normal(size=POINTS)
    values = [
        50 + 2 * noise,
        50 + lfilter([0.5], [1, -0.98], noise) + random.normal(size=POINTS),
        50 + 15 * np.sin(2 * np.pi * time / 288) + noise,
    ][seed // 5 % 3]
    start = int(random.integers(500, POINTS - 1500))
    end = start + LENGTHS[seed % 5]
    during = values[start:end]
    during[:] = [0, 8 + random.normal(size=end - start), during / 2][seed // 15 % 3]
    return values, start, end


def is_one_finding(values: Floats, start: int, end: int) -> bool:
    found = Auto().detect(values)
    first, slack = found.anomalies[0], max(2, (end - start) // 50)
    tight = abs(first.start - start) <= slack and abs(first.end - end) <= slack
    clear = [finding.clear for finding in found.evidence.findings]
    return tight and clear[0] and not any(clear[1:])
