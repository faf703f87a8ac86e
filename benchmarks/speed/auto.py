"""Auto beside STUMPY's matrix profile, and as the series grows."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from numpy.lib.stride_tricks import sliding_window_view

import offbeat
from benchmarks.report import Report
from benchmarks.timing import best_seconds, ecg, seconds, stump_seconds

FASTER = 20
GROWTH = 20
_CHANNELS, _ROWS = 40, 25_000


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
    table = sliding_window_view(ecg(data), _ROWS)[:: _ROWS // 2][:_CHANNELS].T
    together = best_seconds(partial(offbeat.Auto().detect, table), repeats=1)
    singly = seconds(lambda: [offbeat.Auto().detect(column) for column in table.T])
    met = report.check("many channels", together <= singly / 2)
    share = f"{together / singly:.2f} of single calls"
    report.add(f"{_CHANNELS} × {_ROWS:,}", f"{together:.2f} s", share, "at most 0.5", met)
    yield report
