"""The grammar methods on data that their papers did not use: service metrics, and a year's load."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.accuracy._baseline import baseline
from benchmarks.accuracy._labelled import TOP, Labelled, by_family, listed
from benchmarks.accuracy.grammar import rank_of, series_of
from benchmarks.accuracy.outages import HOLIDAY_NOONS
from benchmarks.report import Report
from offbeat import RRA, Discords, Ensemble, RuleDensity

DETECTORS = {
    "RRA, values": RRA(normalize=False),
    "RRA, shapes": RRA(),
    "Density, values": RuleDensity(normalize=False),
    "Ensemble, values": Ensemble(normalize=False),
    "Exact discords of 24, values": Discords(window=24, normalize=False),
}


def run(data: Path) -> Iterator[Report]:
    report = Report(
        "Shapes or values on operational data",
        f"The share of events found, with `top={TOP}` and no other argument.",
        ["Family", *DETECTORS, "Baseline"],
    )
    cases = listed(data, "operations")
    for family, figures in by_family(cases, map(_events, cases)).items():
        report.add(family, *(f"{figure:.2f}" for figure in figures))
        report.check(f"RRA finds 0.60 of {family}", family == "sensorscope" or figures[0] >= 0.6)
    yield report
    yield _known_cases(data)


def _events(case: Labelled) -> list[float]:
    lists = [each.detect(case.series(), top=TOP).anomalies for each in DETECTORS.values()]
    lists.append(baseline(case.filled(), case.train_end, TOP)[0])
    return [case.events_found(anomalies) for anomalies in lists]


def _known_cases(data: Path) -> Report:
    report = Report("Known cases", "With no window, PAA or alphabet given.", ["Case", "Met"])
    load = pd.read_csv(next((data / "operations" / "nab").glob("*825cc2*")))["value"].to_numpy()
    low = np.flatnonzero(load < 50)
    first = RRA(normalize=False).detect(load).anomalies[:1]
    scores = RuleDensity(normalize=False).detect(load).scores
    weeks = RRA().detect(series_of(data, "dutch_power_demand.txt"), top=5).anomalies
    holidays = [(noon, noon + 1) for noon in HOLIDAY_NOONS]
    for case, met in {
        "The outage of `825cc2` is the first discord": rank_of(first, [(low[0], low[-1])]) == 1,
        "It has the palest shading": scores[low].max() == scores.max(),
        "Dutch power's top five hold holidays": all(rank_of([week], holidays) for week in weeks),
    }.items():
        report.add(case, report.check(case, met))
    return report
