"""The Monitor beside `stumpy.stumpi`, and after ten million readings."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.report import Report
from benchmarks.timing import best_seconds, ecg
from offbeat import Monitor


def run(data: Path) -> Iterator[Report]:
    import psutil
    import stumpy

    values, monitor = ecg(data)[:100_000], Monitor()
    peer = stumpy.stumpi(values[:10_000], 50)
    theirs = 1000 / best_seconds(lambda: [peer.update(value) for value in values[:1000]], 3)
    report = Report(
        "The Monitor beside STUMPY",
        f"On `300_signal1.txt`, repeated with a little noise. `stumpy.stumpi` took {theirs:,.0f} "
        "readings a second, with a history of 10,000 and a window of 50.",
        [
            "Readings so far",
            "Batch",
            "Readings a second",
            "Times faster",
            "Target",
            "Met",
            "Memory",
        ],
    )
    noise = np.random.default_rng(0).normal

    def feed(count: int, batch: int) -> None:
        for part in (values[:count] + noise(0, 0.01, count)).reshape(-1, batch):
            monitor.update(part)

    for before in (100_000, 10_000_000):
        while monitor.rows < before:
            feed(len(values), 1000)
        for count, batch, target in ((100_000, 1000, 100), (10_000, 1, 5)):
            ours = count / best_seconds(lambda: feed(count, batch), 3)  # noqa: B023
            met = report.check(f"batches of {batch} after {before:,}", ours >= target * theirs)
            memory = f"{psutil.Process().memory_info().rss / 1e6:,.0f} MB"
            report.add(
                f"{before:,}", batch, f"{ours:,.0f}", f"{ours / theirs:,.0f}×", target, met, memory
            )
    yield report
