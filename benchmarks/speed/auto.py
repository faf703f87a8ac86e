"""Auto beside STUMPY's matrix profile, and as the series grows."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import offbeat
from benchmarks.report import Report
from benchmarks.timing import best_seconds, ecg, stump_seconds

FASTER = 10
GROWTH = 20


def run(data: Path) -> Iterator[Report]:
    short, middle, long = (
        best_seconds(partial(offbeat.Auto().detect, ecg(data)[:points]), repeats=3)
        for points in (50_000, 100_000, 500_000)
    )
    peer = stump_seconds(data)
    report = Report(
        "Auto's speed",
        "A whole `detect` call with no arguments on the start of `300_signal1.txt`, the best of "
        f"three after compiling. `stumpy.stump` took {peer:.1f} s on 100,000 points.",
        ["Points", "Time", "Ratio", "Target", "Met"],
    )
    met = report.check("speed beside STUMPY", peer / middle >= FASTER)
    report.add("100,000", f"{middle:.2f} s", f"{peer / middle:.1f}× faster", f"{FASTER}×", met)
    met = report.check("growth", long / short <= GROWTH)
    growth = f"{long / short:.1f}× the time of 50,000"
    report.add("500,000", f"{long:.2f} s", growth, f"at most {GROWTH}×", met)
    yield report
