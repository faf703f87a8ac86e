"""How the time of SLADE-TS grows with the number of traces."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.report import Report
from benchmarks.timing import best_seconds
from offbeat import Slade
from offbeat.arrays import Floats
from scripts.ovens import oven_profiles

TARGET = 15


def _one_by_one(traces: Floats) -> None:
    learner = Slade()
    for trace in traces:
        learner.update(trace)


def run(data: Path) -> Iterator[Report]:
    report = Report(
        "SLADE-TS with ten times the traces",
        "Synthetic oven runs of 3,500 points, a seventh of them faulty; the best of three runs.",
        ["Call", "286 traces", "2,860 traces", "Ratio", f"At most {TARGET}"],
    )
    sets = oven_profiles()[0], oven_profiles(2860, faulty=410)[0]
    for name, work in ("`detect`", Slade().detect), ("`update` on each", _one_by_one):
        few, many = (best_seconds(partial(work, traces), repeats=3) for traces in sets)
        met = report.check(name, many / few <= TARGET)
        report.add(name, f"{few:.2f} s", f"{many:.2f} s", f"{many / few:.1f}", met)
    yield report
