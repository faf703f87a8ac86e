"""SLADE-TS on synthetic oven runs, weeks of power demand and wafers, with default parameters."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.spatial.distance import pdist, squareform

from benchmarks.report import Report
from offbeat import Slade
from offbeat.slade.results import Verdict
from scripts.ovens import oven_profiles

SEEDS = range(10, 20)
DAY = 96
FIRST_MONDAY = 5 * DAY
# The weeks of 1997 with a public holiday on a working day, and those days, Monday being 0.
HOLIDAYS = {11: [4], 12: [0], 16: [2], 17: [0, 3], 19: [0], 50: [3, 4]}


def run(data: Path) -> Iterator[Report]:
    yield _ovens()
    yield _weeks(data)
    yield _wafers(data)


def _located(verdict: Verdict, start: int, end: int) -> bool:
    strongest = max(verdict.segments, key=lambda segment: segment.score)
    return start <= (strongest.start + strongest.end) / 2 < end


def _ovens() -> Report:
    report = Report(
        "SLADE-TS on synthetic oven runs",
        "286 traces of 3,500 points, 41 of them faulty in four ways. A fault is located if it "
        "holds the centre of the trace's strongest segment, and grouped if its kind is the "
        "commonest for that fault and for no other. The target is all 41, at most two false "
        "alarms, and at most 2% flagged in a set with no faults.",
        ["Seed", "Found", "Located", "Grouped", "False alarms", "Flagged with no faults", "Met"],
    )
    for seed in SEEDS:
        traces, faults = oven_profiles(seed=seed)
        flagged = Slade().detect(traces).anomalous
        found = [verdict for verdict in flagged if verdict.trace in faults]
        located = sum(_located(verdict, *faults[verdict.trace][1:]) for verdict in found)
        pairs = Counter((faults[verdict.trace][0], verdict.kind) for verdict in found)
        matched: dict[str, int | None] = {}
        for (name, kind), _ in pairs.most_common():
            if name not in matched and kind not in matched.values():
                matched[name] = kind
        grouped = sum(pairs[pair] for pair in matched.items())
        false = len(flagged) - len(found)
        sound, _ = oven_profiles(faulty=0, seed=seed)
        share = len(Slade().detect(sound).anomalous) / len(sound)
        met = located == grouped == len(faults) and false <= 2 and share <= 0.02
        report.add(
            seed,
            len(found),
            located,
            grouped,
            false,
            f"{share:.1%}",
            report.check(f"seed {seed}", met),
        )
    return report


def _weeks(data: Path) -> Report:
    report = Report(
        "SLADE-TS on weeks of Dutch power demand",
        "The 51 whole weeks of 1997, counted from 0. The target is all six weeks with a public "
        "holiday on a working day, each with a segment on a holiday, and at most ten in all.",
        ["Weeks reported", "Holiday weeks located", "Met"],
    )
    demand = np.loadtxt(data / "grammarviz" / "dutch_power_demand.txt")[FIRST_MONDAY:]
    weeks = demand[: len(demand) // (7 * DAY) * 7 * DAY].reshape(-1, 7 * DAY)
    flagged = Slade().detect(weeks).anomalous
    located = sum(
        any(
            _located(verdict, day * DAY, (day + 1) * DAY) for day in HOLIDAYS.get(verdict.trace, [])
        )
        for verdict in flagged
    )
    report.add(
        ", ".join(map(str, sorted(verdict.trace for verdict in flagged))),
        f"{located} of {len(HOLIDAYS)}",
        report.check("holidays", located == len(HOLIDAYS) and len(flagged) <= 10),
    )
    return report


def _wafers(data: Path) -> Report:
    report = Report(
        "SLADE-TS on wafers",
        "The training part of the UCR archive's Wafer, where class 1 is normal. The baseline ranks "
        "whole traces by Euclidean distance to their nearest neighbour. It has no threshold, so "
        "both are cut at the number that SLADE-TS flags, and at the true number.",
        ["Method", "Flagged", "Precision", "Recall"],
    )
    table = np.loadtxt(data / "ucr_classification" / "Wafer_TRAIN.tsv")
    faulty, traces = table[:, 0] != 1, table[:, 1:]
    found = Slade().detect(traces)
    distances = squareform(pdist(traces))
    np.fill_diagonal(distances, np.inf)
    scores = found.scores.max(axis=1)
    for verdict in found.anomalous:
        scores[verdict.trace] = verdict.score
    for count in (len(found.anomalous), faulty.sum()):
        for method, score in ("SLADE-TS", scores), ("Nearest neighbour", distances.min(axis=1)):
            hits = faulty[np.argsort(-score)[:count]].sum()
            report.add(method, count, f"{hits / count:.2f}", f"{hits / faulty.sum():.2f}")
    return report
