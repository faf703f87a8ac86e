"""Each method beside STUMPY's matrix profile."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import offbeat
from benchmarks.report import Report
from benchmarks.timing import WINDOW, best_seconds, ecg, stump_seconds


def run(data: Path) -> Iterator[Report]:
    values = ecg(data)[:100_000]
    words = {"window": WINDOW, "paa": 4, "alphabet": 4}
    exemplars, normal = offbeat.Exemplars(window=WINDOW).detect, values[:20_000]
    methods = [
        ("SAX, Sequitur and density", partial(offbeat.RuleDensity(**words).detect, values), 3000),
        ("RRA, top three", partial(offbeat.RRA(**words).detect, values), 300),
        ("RRA on values", partial(offbeat.RRA(normalize=False).detect, values), 100),
        ("Series2Graph", partial(offbeat.Series2Graph(window=WINDOW).detect, values), 600),
        ("Ensemble of 50", partial(offbeat.Ensemble(window=WINDOW).detect, values), 100),
        (
            "Exemplars, 20,000 points as reference",
            partial(exemplars, values, reference=normal),
            250,
        ),
        ("Exact discords", partial(offbeat.Discords(window=WINDOW).detect, values), 10),
    ]
    peer = stump_seconds(data)
    report = Report(
        "Methods beside STUMPY",
        "The first 100,000 points of `300_signal1.txt`, window 300, PAA 4, alphabet 4; RRA on "
        "values has its automatic window. Each figure is a whole "
        "`detect` call on a plain array, the best of seven after compiling. "
        f"`stumpy.stump` took {peer:.1f} s on the same threads, the best of two.",
        ["Method", "Time", "Times faster", "Target", "Met"],
    )
    for name, work, target in methods:
        taken = best_seconds(work)
        met = report.check(name, peer / taken >= target)
        report.add(name, f"{taken * 1000:,.1f} ms", f"{peer / taken:,.1f}×", f"{target:,}×", met)
    yield report
