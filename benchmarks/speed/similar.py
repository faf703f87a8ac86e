"""Search by example beside `stumpy.match`."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import offbeat
from benchmarks.report import Report
from benchmarks.timing import best_seconds, ecg

POINTS, START, TOP = 1_000_000, 5000, 10


def run(data: Path) -> Iterator[Report]:
    import stumpy

    values = np.resize(ecg(data), POINTS) + np.random.default_rng(0).normal(0, 0.01, POINTS)
    report = Report(
        "Search by example beside STUMPY",
        f"The {TOP} nearest matches in a million points of `300_signal1.txt`, repeated with a "
        "little noise. The best of five, after compiling.",
        ["Length", "Compared", "Time", "`stumpy.match`", "Times faster", "At least 1×"],
    )
    for length in (30, 300, 3000):
        for normalize in (True, False):
            own = partial(offbeat.similar, values, START, START + length, TOP, normalize)
            options = {"max_distance": np.inf, "max_matches": TOP + 1, "normalize": normalize}
            peer = partial(stumpy.match, values[START : START + length], values, **options)
            ours, theirs = best_seconds(own, 5), best_seconds(peer, 5)
            way = "shapes" if normalize else "values"
            times = (f"{1000 * seconds:,.0f} ms" for seconds in (ours, theirs))
            met = report.check(f"{length} points by {way}", ours <= theirs)
            report.add(f"{length:,}", way, *times, f"{theirs / ours:.1f}×", met)
    yield report
