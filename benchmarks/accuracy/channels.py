"""Auto on many channels at once: when it went wrong, in which channel, and on clean recordings."""

import csv
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.accuracy._clean import KINDS, clean_series
from benchmarks.accuracy._incidents import incidents
from benchmarks.accuracy._labelled import listed
from benchmarks.report import Report
from offbeat import Auto
from offbeat.arrays import Floats


def run(data: Path) -> Iterator[Report]:
    results = [(case, case.by_auto()) for case in listed(data, "channels")]
    yield incidents("Auto on many channels", results, [0.69, 0.7, 0.7, 0.1])[0]

    blames, by_name = [], {case.name: (case.table, found) for case, found in results}
    for event in csv.DictReader((data / "faulty_channels.csv").read_text().splitlines()):
        (table, found), culprits = by_name[event["file"]], event["channels"].split()
        near = range(int(event["start"]) - 10, int(event["end"]) + 10)
        pairs = zip(found.anomalies, found.evidence.findings, strict=True)
        firsts = [f.channels[0] for a, f in pairs if (a.start + a.end) // 2 in near]
        if firsts and table is not None:
            blames.append((table.columns[firsts[0]] in culprits, len(culprits) / table.shape[1]))

    report = Report(
        "Naming the channel, and clean recordings",
        "Each clean recording has 30 seeded channels of 3,000 rows, drawn from the kinds of the "
        "clean series.",
        ["Measure", "Auto", "Target", "Met"],
    )
    rate, chance = np.mean(blames, axis=0)
    name = f"Found events of `asd` whose first channel was blamed, of {len(blames)}"
    report.add(name, f"{rate:.2f}", 0.8, report.check(name, rate >= 0.8))
    report.add("The same for a random channel", f"{chance:.2f}", "", "")
    alarms = Counter(filter(None, map(_alarm, range(100))))
    name = "Clean recordings with no clear finding, of 100"
    report.add(name, 100 - alarms.total(), 90, report.check(name, alarms.total() <= 10))
    report.add("False alarms", ", ".join(f"{n} {kind}" for kind, n in alarms.items()), "", "")
    yield report


def clean_recording(seed: int) -> tuple[Floats, list[str]]:
    seeds = np.random.default_rng(seed).integers(10**6, size=30).tolist()
    table = np.column_stack([clean_series(each, 3000) for each in seeds])
    return table, [KINDS[each % len(KINDS)] for each in seeds]


def _alarm(seed: int) -> str | None:
    table, kinds = clean_recording(seed)
    [first] = Auto().detect(table, top=1).evidence.findings
    return kinds[first.channels[0]] if first.clear else None
