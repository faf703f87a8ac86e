"""Auto and the Monitor on simulated plants, shops and services, beside plain detectors."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.accuracy._realistic import Case, cases
from benchmarks.accuracy.monitor import LATE, Alerter, by_monitor, by_range
from benchmarks.report import Report
from offbeat import Auto
from offbeat.monitor.expectation import WARM_UP

Verdict = Callable[[pd.Series | pd.DataFrame], tuple[int, int] | None]

_SEEDS, _FENCE = range(10), 3


def run(_: Path) -> Iterator[Report]:
    report = Report(
        "Simulated series",
        f"Thirty kinds with {len(_SEEDS)} seeds, each clean and with one fault. Auto must have the "
        "fault as its first clear finding. Its baseline is the row furthest beyond Tukey's outer "
        "fences. The Monitor must raise an alert that it does not raise on the clean series.",
        ["Method", "Measure", "Offbeat", "Baseline"],
    )
    every = list(cases(_SEEDS))
    pairs = list(zip(every[::2], every[1::2], strict=True))
    found, quiet = np.transpose([_judged(pairs, each) for each in (_by_auto, beyond_fences)])
    alerted, alarms = np.transpose([_watched(pairs, each) for each in (by_monitor, by_range)])
    report.add("Auto", "Faults found", *(f"{share:.0%}" for share in found))
    report.add("Auto", "Clean and quiet", *(f"{share:.0%}" for share in quiet))
    report.add("Monitor", "Faults alerted", *(f"{share:.0%}" for share in alerted))
    report.add("Monitor", "False alarms in 10,000 rows", *(f"{rate:.1f}" for rate in alarms))
    yield report


def _by_auto(data: pd.Series | pd.DataFrame) -> tuple[int, int] | None:
    found = Auto().detect(data)
    is_clear = found.anomalies and found.evidence.findings[0].clear
    return (found.anomalies[0].start, found.anomalies[0].end) if is_clear else None


def beyond_fences(data: pd.Series | pd.DataFrame) -> tuple[int, int] | None:
    table = pd.DataFrame(data)
    low, high = table.quantile(0.25), table.quantile(0.75)
    beyond = (np.maximum(low - table, table - high) / (high - low)).max(axis=1).to_numpy()
    row = int(np.nan_to_num(beyond).argmax())
    return (row, row + 1) if beyond[row] > _FENCE else None


def _judged(pairs: Sequence[tuple[Case, Case]], verdict: Verdict) -> tuple[float, float]:
    found, quiet = [], []
    for clean, (_, data, fault) in pairs:
        first = verdict(data)
        found.append(bool(first and fault and first[0] < fault[1] and fault[0] < first[1]))
        quiet.append(verdict(clean.data) is None)
    return float(np.mean(found)), float(np.mean(quiet))


def _watched(pairs: Sequence[tuple[Case, Case]], alerter: Alerter) -> tuple[float, float]:
    alerted, alarms, rows = [], 0, 0
    for clean, (_, data, fault) in pairs:
        start, end = fault or (0, 0)
        false = alerter(clean.data.to_numpy(float))
        own = np.setdiff1d(alerter(data.to_numpy(float)), false)
        alerted.append(((own >= start) & (own < end + LATE)).any())
        alarms, rows = alarms + len(false), rows + len(data) - WARM_UP
    return float(np.mean(alerted)), 10_000 * alarms / rows
