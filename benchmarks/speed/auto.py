"""Auto beside STUMPY's matrix profile, and as the series grows."""

import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

import offbeat
from benchmarks.report import Report
from benchmarks.timing import best_seconds, ecg, peak_memory, stump_seconds
from offbeat.arrays import Floats

FASTER = 25
GROWTH = 13
MOST_BYTES = 1.2e9
_CHANNELS, _ROWS = 50, 200_000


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
    offbeat.Auto().detect(_table(data)[:5000])  # fills the cache for the fresh process
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        processor, memory = fresh.submit(_cost, data).result()
    size = f"{_ROWS:,} × {_CHANNELS}"
    report.add(
        size, f"{processor:.0f} s of processor time", f"{processor / peer:.1f}× STUMPY's", "", ""
    )
    met = report.check("memory for many channels", memory <= MOST_BYTES)
    report.add(size, f"{memory / 1e9:.2f} GB in the process", "", f"{MOST_BYTES / 1e9} GB", met)
    yield report


def _table(data: Path) -> Floats:
    return sliding_window_view(ecg(data), _ROWS)[::6000][:_CHANNELS].T


def _cost(data: Path) -> tuple[float, int]:
    table = np.ascontiguousarray(_table(data))
    started = time.process_time()
    offbeat.Auto().detect(table)
    return time.process_time() - started, peak_memory()
