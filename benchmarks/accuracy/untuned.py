"""The papers' methods on the UCR archive, with no argument."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.accuracy._labelled import UCR_SLACK, ucr
from benchmarks.report import Report
from offbeat import DETECTORS, Auto


def run(data: Path) -> Iterator[Report]:
    cases = ucr(data)
    report = Report(
        "Finding the anomaly with no tuning",
        f"The {len(cases)} series of `ucr_anomaly/`, given only the train end. A hit is a first "
        f"anomaly whose centre is within {UCR_SLACK} points of the label.",
        ["Method", "Hits", "Share"],
    )
    for method in DETECTORS.values():
        if method is not Auto:
            hits = sum(c.first_is_hit(method().detect(c.series(), top=1).anomalies) for c in cases)
            report.add(method.title, hits, f"{hits / len(cases):.0%}")
    yield report
