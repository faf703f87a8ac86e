"""The Monitor's alerts, with default parameters, beside a plain detector's."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.accuracy import _everyday
from benchmarks.accuracy._labelled import Labelled, listed
from benchmarks.report import Report
from offbeat import Monitor
from offbeat.arrays import Floats, Ints, runs
from offbeat.monitor.expectation import WARM_UP

Alerter = Callable[[Floats], Ints]

_FALSE_ALARM, LATE, _SOON = 0.11, 10, 5


def run(data: Path) -> Iterator[Report]:
    report = Report(
        "Alerts",
        "The score is the Numenta Anomaly Benchmark's standard profile. An alert is right in an "
        f"event or up to {LATE} rows after it. The baseline alerts on a value further outside the "
        "range of the last 4,000 than a twentieth of that range, and then rests for 100 rows.",
        ["Measure", "Data", "Monitor", "Baseline", "Target", "Met"],
    )

    def add(measure: str, which: str, figures: Sequence[float], target: float = 0) -> None:
        met = report.check(measure, figures[0] / target >= 1) if target else ""
        report.add(
            measure, which, *(f"{abs(each):.1f}" for each in figures), abs(target) or "", met
        )

    cases, both = listed(data, "operations"), (by_monitor, by_range)
    nab = [case for case in cases if case.family == "nab"]
    add("NAB score", "nab", [_nab_score(nab, each) for each in both], 77)
    for families in (["aiops"], ["cloud"], ["aiops", "cloud"], ["sensorscope"]):
        own = [case for case in cases if case.family in families]
        events, right = np.transpose([_shares(own, each) for each in both])
        which = " and ".join(families)
        add("Events alerted, %", which, events, 70 * bool(families[1:]))
        add("Alerts right, %", which, right, 50 * bool(families[1:]))
    exam = [*_everyday.cases(_everyday.DEVELOPED_ON), *_everyday.cases(_everyday.SET_ASIDE)]
    alarms, soon = np.transpose([_examined(exam, each) for each in both])
    met = report.check("false alarms", alarms[0] <= 1)
    report.add("False alarms in 10,000 rows", "everyday", *(f"{n:.1f}" for n in alarms), 1, met)
    add(f"Short faults alerted within {_SOON} rows, %", "everyday", soon, 85)
    add("Leaks alerted, %", "everyday", [_leaks(exam, each) for each in both])
    yield report


def by_monitor(values: Floats) -> Ints:
    return np.array([alert.raised for alert in Monitor().update(values)], np.int64)


def by_range(values: Floats) -> Ints:
    values = values.reshape(len(values), -1)
    past = pd.DataFrame(values).shift().rolling(4000, min_periods=WARM_UP)
    low, high = past.min().to_numpy(), past.max().to_numpy()
    alerts = [-WARM_UP]
    is_out = np.maximum(low - values, values - high) > (high - low) / 20
    for row in np.flatnonzero(is_out.any(axis=1)):
        alerts += [row] * int(row - alerts[-1] > 100)
    return np.array(alerts[1:], np.int64)


def _counted(case: Labelled, alerter: Alerter) -> tuple[Ints, Ints, Ints, int]:
    probation, alerts = min(int(0.15 * len(case.values)), 750), alerter(case.values)
    return alerts[alerts >= probation], *runs(case.labels), probation


def _nab_score(cases: Sequence[Labelled], alerter: Alerter) -> float:
    """After Lavin and Ahmad 2015."""

    def worth(position: float) -> float:
        return -1.0 if position > 3 else float(2 / (1 + np.exp(5 * position)) - 1)

    total, windows = 0.0, 0
    for alerts, starts, ends, probation in (_counted(case, alerter) for case in cases):
        best = dict.fromkeys(np.flatnonzero(ends > probation).tolist(), -1.0)
        for row, at in zip(alerts, np.searchsorted(starts, alerts, "right") - 1, strict=True):
            if at >= 0 and row < ends[at]:
                best[at] = max(
                    best[at], worth((row - ends[at]) / (ends[at] - starts[at])) / worth(-1)
                )
            else:
                after = (row + 1 - ends[at]) / (ends[at] - 1 - starts[at]) if at >= 0 else np.inf
                total += _FALSE_ALARM * worth(after)
        total, windows = total + sum(best.values()), windows + len(best)
    return 100 * (total + windows) / (2 * windows)


def _shares(cases: Sequence[Labelled], alerter: Alerter) -> tuple[float, float]:
    alerted, right = [], []
    for alerts, starts, ends, probation in (_counted(case, alerter) for case in cases):
        hits = (alerts[:, np.newaxis] >= starts) & (alerts[:, np.newaxis] < ends + LATE)
        alerted += hits.any(axis=0)[starts >= probation].tolist()
        right += hits.any(axis=1).tolist()
    return 100 * float(np.mean(alerted)), 100 * float(np.mean(right))


def _examined(cases: Sequence[_everyday.Case], alerter: Alerter) -> tuple[float, float]:
    alarms, rows, soon = 0, 0, []
    for _, fault, series, start, _ in cases:
        if fault == "none" and len(series) > WARM_UP:
            alarms, rows = (
                alarms + len(alerter(series.to_numpy(float))),
                rows + len(series) - WARM_UP,
            )
        elif fault not in ("none", "step", "leak") and start >= WARM_UP:
            alerts = alerter(series.to_numpy(float))
            soon.append(((alerts >= start) & (alerts <= start + _SOON)).any())
    return 10_000 * alarms / rows, 100 * float(np.mean(soon))


def _leaks(cases: Sequence[_everyday.Case], alerter: Alerter) -> float:
    alerted = [
        (alerter(series.to_numpy(float)) >= start).any()
        for _, fault, series, start, _ in cases
        if fault == "leak" and start >= WARM_UP
    ]
    return 100 * float(np.mean(alerted))
