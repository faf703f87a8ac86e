"""Auto on everyday series, which are ordinary or have one gross fault."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.accuracy._everyday import DEVELOPED_ON, FAULTS, LENGTHS, SET_ASIDE, exam
from benchmarks.report import Report


def run(_: Path) -> Iterator[Report]:
    report = Report(
        "Auto's everyday exam",
        f"Seeded series of {LENGTHS[0]} to {LENGTHS[-1]:,} rows, with times. A fault "
        f"({', '.join(FAULTS)}) must be first, clear and not far too wide. An ordinary series must "
        "have no clear finding.",
        ["Backgrounds", "Series", "Faults found", "Ordinary and quiet", "Weakest background"],
    )
    for name, backgrounds in ("Designed on", DEVELOPED_ON), ("Set aside", SET_ASIDE):
        table = exam(backgrounds)
        found, quiet = table.groupby(table.fault == "none").right.mean()
        shares = table.groupby("background").right.mean()
        weakest = f"{shares.idxmin()}, {shares.min():.0%}"
        report.add(name, len(table), f"{found:.1%}", f"{quiet:.1%}", weakest)
        report.check(f"{name}: 93% found and 96% quiet", found >= 0.93 and quiet >= 0.96)
        least = min(shares.min(), table.groupby("rows").right.mean().min())
        report.check(f"{name}: no background or length under 80%", least >= 0.8)
    yield report
