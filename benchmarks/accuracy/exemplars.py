"""Exemplars under the test of Jones et al. 2016, section 6: detections with no false alarm."""

import csv
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.report import Report
from offbeat.arrays import Floats
from offbeat.exemplars.detector import Exemplars

Stretch = tuple[int, int]

SEEDS = 10
# Table 3 of the paper.
WINDOWS = {
    "chfdb_chf13_45590": 160,
    "chfdbchf15": 160,
    "ltstdb_20221_43": 160,
    "ltstdb_20321_240": 200,
    "mitdb__100_180": 300,
    "qtdbsel102": 200,
    "stdb_308_0": 400,
    "ann_gun_CentroidA": 170,
}
# This anomaly reaches almost to the middle, so the reference starts later.
SPLITS = {"stdb_308_0": 3000}


def run(data: Path) -> Iterator[Report]:
    yield _synthetic()
    yield _two_lead(data)


def _synthetic() -> Report:
    report = Report(
        "Exemplars on synthetic series",
        f"Each series is drawn with {SEEDS} seeds. An anomaly is found if a window that overlaps "
        "it scores above every window that overlaps none. The paper gives no ARMA coefficients: "
        "here they are AR (0.6, −0.3) and MA 0.4, and the first anomaly has AR (0.1, −0.3) and MA "
        "0.1 at the same variance.",
        ["Series", "Found", "Target", "Met"],
    )
    for name, draw, window in (("Noisy sine", _noisy_sine, 300), ("ARMA", _arma, 100)):
        found = []
        for seed in range(SEEDS):
            reference, values, anomalies = draw(np.random.default_rng(seed))
            scores = Exemplars(window=window).detect(values, reference=reference).scores
            found += _above_normal(scores, anomalies, window)
        report.add(name, f"{sum(found)} of {len(found)}", "all", report.check(name, all(found)))
    return report


def _two_lead(data: Path) -> Report:
    report = Report(
        "Exemplars on two-lead recordings",
        "Each lead alone, with the paper's window, and the half without the anomaly as the "
        "reference. A hit is a top window that overlaps the labelled anomaly.",
        ["Series", "Window", "Exemplars", "Hits", "Target", "Met"],
    )
    with (data / "anomalies.csv").open() as labels:
        known = {
            row["file"]: (int(row["start"]), int(row["end"])) for row in csv.DictReader(labels)
        }
    total = 0
    for name, window in WINDOWS.items():
        start, end = known[f"two_lead/{name}.txt"]
        hits, sizes = 0, []
        for lead in np.loadtxt(data / "two_lead" / f"{name}.txt").T[-2:]:
            split = SPLITS.get(name, len(lead) // 2)
            values, reference, offset = lead[:split], lead[split:], 0
            if start >= split:
                values, reference, offset = reference, values, split
            found = Exemplars(window=window).detect(values, reference=reference, top=1)
            hits += any(a.start + offset < end and start < a.end + offset for a in found.anomalies)
            sizes.append(str(len(found.evidence.model.members)))
        report.add(f"`{name}`", window, ", ".join(sizes), f"{hits} of 2", "", "")
        total += hits
    met = report.check("hits", total >= 15)
    report.add("All", "", "", f"{total} of {2 * len(WINDOWS)}", 15, met)
    return report


def _above_normal(scores: Floats, anomalies: list[Stretch], window: int) -> list[bool]:
    reaches = [slice(start - window // 2, end + window // 2) for start, end in anomalies]
    normal = scores.copy()
    for reach in reaches:
        normal[reach] = 0
    return [bool(scores[reach].max() > normal.max()) for reach in reaches]


def _noisy_sine(random: np.random.Generator) -> tuple[Floats, Floats, list[Stretch]]:
    wave, noise = np.sin(2 * np.pi * np.arange(10_000) / 300), np.full(10_000, 0.25)
    reference = random.normal(wave, noise)
    changes = {1500: 0.0, 3000: 0.1, 6000: 0.15, 9000: 0.75}
    for start, deviation in changes.items():
        noise[start : start + 300] = deviation
    return reference, random.normal(wave, noise), [(start, start + 300) for start in changes]


def _arma(random: np.random.Generator) -> tuple[Floats, Floats, list[Stretch]]:
    def process(points: int, first: float, second: float, moving: float) -> Floats:
        shocks, values = random.normal(size=points + 100), np.zeros(points + 100)
        for i in range(2, len(values)):
            values[i] = first * values[i - 1] + second * values[i - 2]
            values[i] += shocks[i] + moving * shocks[i - 1]
        return values[100:]

    reference, values = process(10_000, 0.6, -0.3, 0.4), process(100_000, 0.6, -0.3, 0.4)
    other = process(500, 0.1, -0.3, 0.1)
    values[30_000:30_500] = other * reference.std() / other.std()
    values[70_000:70_500] *= 0.1
    return reference, values, [(30_000, 30_500), (70_000, 70_500)]
