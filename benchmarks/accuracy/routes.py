"""Routes from file to anomalies: the sample commute, and that of Senin et al. 2015, section 5.1."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.report import Report
from offbeat import RRA, RuleDensity
from offbeat.arrays import Floats, runs
from offbeat_app.prepare.preparation import prepare
from offbeat_app.reading.reader import read_table
from offbeat_app.reading.samples import catalogue

PAPER = {"window": 350, "paa": 15, "alphabet": 4}


def run(data: Path) -> Iterator[Report]:
    yield _detour()
    yield _recorded_commute(data / "grammarviz")


def _detour() -> Report:
    sample = catalogue()["commute"]
    table = sample.load()
    (start,), (end,) = runs(table.labels)
    report = Report(
        "The sample commute's detour",
        f"The first anomaly with the sample's parameters. The detour is rows {start:,}–{end:,}.",
        ["Hilbert order", "Method", "First anomaly", "On the detour"],
    )
    for order in (4, 6, 8, 10):
        values = prepare(table, hilbert_order=order).values
        for name, kind in {"RRA": RRA, "Rule density": RuleDensity}.items():
            first = kind(**sample.parameters).detect(values).anomalies[0]
            found = first.start < end and start < first.end
            verdict = report.check(f"{name} finds the detour at order {order}", found)
            report.add(order, name, f"{first.start:,}–{first.end:,}", verdict)
    return report


def _recorded_commute(folder: Path) -> Report:
    report = Report(
        "A recorded commute",
        "RRA's first three discords with window 350, PAA 15 and alphabet 4. Another grid or "
        "orientation of the curve gives another series, so the two lists need not agree.",
        ["Series", "Points", "Opens as a track", "Discords"],
    )
    route = prepare(read_table(folder / "anomaly_pruned.csv"))
    opens = report.check("anomaly_pruned.csv opens as a track", route.is_route)
    report.add("From the positions", f"{len(route.values):,}", opens, _discords(route.values))
    theirs = np.loadtxt(folder / "anomaly_pruned_hilbert_curve_4Sequitur.csv")
    report.add("The authors' Hilbert series", f"{len(theirs):,}", "–", _discords(theirs))
    return report


def _discords(values: Floats) -> str:
    found = RRA(**PAPER).detect(values, top=3).anomalies
    return "; ".join(f"{discord.start:,}–{discord.end:,}" for discord in found)
