"""Auto, with one configuration, on lone anomalies, recurring ones, and none."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from benchmarks.accuracy.series2graph import SERIES, load
from benchmarks.report import Report
from offbeat import DETECTORS, Auto
from offbeat.arrays import Floats, runs
from offbeat.auto.survey import survey
from offbeat.auto.votes import Weighing
from offbeat.metrics import top_k_accuracy
from offbeat.series import Series

SLACK = 100
# What the constants are chosen from when a family is left out.
WEIGHINGS = [
    Weighing(power=power, runners_up=runners_up, lead=lead)
    for power in (2, 3, 5)
    for runners_up in (2, 4, 8)
    for lead in (0.4, 0.6, 0.8)
]


class Case(NamedTuple):
    """A series of the UCR archive, as its file name describes it."""

    path: Path
    family: str
    train_end: int
    first: int
    last: int

    @classmethod
    def of(cls, path: Path) -> "Case":
        *_, source, train_end, first, last = path.name.partition(".")[0].split("_")
        family = re.sub(r"DISTORTED|NOISE|\d", "", source)
        return cls(path, family, int(train_end), int(first), int(last))

    def is_hit(self, start: int, end: int) -> bool:
        return self.first - SLACK <= (start + end) // 2 <= self.last + SLACK


def run(data: Path) -> Iterator[Report]:
    yield _lone_anomalies([Case.of(path) for path in sorted((data / "ucr_anomaly").iterdir())])
    report = Report(
        "Auto on many anomalies, and on none",
        "No arguments and no reference. Top-k accuracy is measured as for Series2Graph. The clean "
        "series are seeded: periodic, ECG-like, noise, autoregressive, random walk, and trend "
        "with season.",
        ["Measure", "Auto", "Target", "Met"],
    )
    for name, figure, target in (
        ("Mean top-k accuracy on `recurrent/`", _recurring(data, Auto()), 0.9),
        ("Windows of `nab/` that the top tens overlap, of 11", _nab_windows(data), 8),
        ("Clean series where nothing stands out, of 100", _quiet_series(), 90),
    ):
        report.add(name, f"{figure:.3g}", target, report.check(name, figure >= target))
    without = _recurring(data, Auto(use_graph=False))
    report.add("Mean top-k accuracy without Series2Graph", f"{without:.3g}", "", "")
    yield report


def _lone_anomalies(cases: list[Case]) -> Report:
    report = Report(
        "Finding the anomaly with no tuning",
        f"The {len(cases)} series of `ucr_anomaly/`, given only the train end. A hit is a first "
        f"anomaly whose centre is within {SLACK} points of the label. With families left out, each "
        f"is scored with the best of {len(WEIGHINGS)} weighings on the others; the choice of "
        "curves was made on all of them.",
        ["Method", "Hits", "Share", "At least 85%"],
    )
    hits = dict.fromkeys(DETECTORS, 0)
    unaided = 0
    by_weighing = np.zeros((len(cases), len(WEIGHINGS)), bool)
    for case, row in zip(cases, by_weighing, strict=True):
        values = np.loadtxt(case.path).ravel()
        series = Series.with_normal_stretch(values, 0, case.train_end)
        results = {name: method().detect(series, top=1) for name, method in DETECTORS.items()}
        for name, found in results.items():
            hits[name] += any(case.is_hit(a.start, a.end) for a in found.anomalies)
        unaided += any(case.is_hit(a.start, a.end) for a in Auto().detect(values, top=1).anomalies)
        surveyed = survey(series, results["auto"].parameters["window"], True)
        for column, weighing in enumerate(WEIGHINGS):
            [event], _ = surveyed.rank(1, weighing)
            row[column] = case.is_hit(event.start - series.offset, event.end - series.offset)

    families = np.array([case.family for case in cases])
    left_out = sum(
        by_weighing[families == family, by_weighing[families != family].sum(axis=0).argmax()].sum()
        for family in set(families)
    )

    def add(name: str, count: int, met: str = "") -> None:
        report.add(name, count, f"{count / len(cases):.0%}", met)

    auto = hits.pop("auto")
    add("Auto", auto, report.check("85% of hits", auto >= 0.85 * len(cases)))
    add("Auto, families left out", left_out)
    add("Auto, without the train end", unaided)
    for name, count in hits.items():
        add(DETECTORS[name].title, count)
    return report


def _recurring(data: Path, detector: Auto) -> float:
    accuracies = []
    for name, length, _ in SERIES:
        values, labels = load(data / "recurrent" / name)
        found = detector.detect(values, top=len(runs(labels)[0]))
        accuracies.append(top_k_accuracy(found.anomalies, labels, length))
    return float(np.mean(accuracies))


def _nab_windows(data: Path) -> int:
    labels = list(csv.DictReader((data / "anomalies.csv").read_text().splitlines()))
    overlapped = 0
    for path in (data / "nab").iterdir():
        found = Auto().detect(np.loadtxt(path, delimiter=",", skiprows=1, usecols=1), top=10)
        overlapped += sum(
            any(
                a.start < int(label["end"]) and int(label["start"]) < a.end for a in found.anomalies
            )
            for label in labels
            if label["file"] == f"nab/{path.name}"
        )
    return overlapped


def _quiet_series() -> int:
    warnings = (" ".join(Auto().detect(clean_series(seed)).warnings) for seed in range(100))
    return sum("nothing stands out" in text for text in warnings)


def clean_series(seed: int) -> Floats:
    """One of six kinds in turn, with a random length, period and level of noise."""
    random = np.random.default_rng(seed)
    points, period = int(random.integers(2000, 12_000)), random.uniform(20, 200)
    time, noise, level = np.arange(points), random.normal(size=points), random.uniform(0.02, 0.3)
    angle = 2 * np.pi * time / period
    beats = np.cumsum(random.normal(1, 0.03, points // 40) * (period + 60))
    phase = np.interp(time, np.r_[0, beats], np.arange(len(beats) + 1)) % 1
    waves = ((0.15, 0.2, 0.04), (1, 0.4, 0.015), (-0.2, 0.44, 0.015), (0.3, 0.7, 0.06))
    heart = sum(height * np.exp(-(((phase - at) / width) ** 2)) for height, at, width in waves)
    kinds: list[Floats] = [
        np.sin(angle) + random.uniform(0, 0.6) * np.sin(2 * angle + 1) + level * noise,
        heart + level / 8 * noise,
        noise,
        lfilter([1], [1, -random.uniform(0.5, 0.98)], noise),
        noise.cumsum(),
        np.sin(angle) + random.uniform(2, 10) * time / points + level * noise,
    ]
    return kinds[seed % len(kinds)]
