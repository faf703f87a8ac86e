"""Exemplars on long series: time in proportion to the length, and bounded memory."""

import re
import time
import timeit
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from benchmarks.report import Report
from benchmarks.timing import WINDOW
from offbeat.arrays import Floats
from offbeat.exemplars.detector import Exemplars

# Ten times the points may take this many times as long: proportion, with room for a noisy machine.
MOST_GROWTH = 15


def run(data: Path) -> Iterator[Report]:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        steps, peak = pool.submit(_measure).result()
    report = Report(
        "Exemplars on long series",
        "The noisy sine of Jones et al. 2016, window 300, in a fresh process. One model, learned "
        "from the million points, scores both lengths. Times are processor time over all threads, "
        "the best of three. Memory is the process's peak, data included.",
        ["Step", "A tenth", "All", "Growth", "Target", "Met"],
    )
    for name, (short, long) in steps.items():
        met = report.check(name, long / short <= MOST_GROWTH)
        times = f"{short:.3f} s", f"{long:.3f} s"
        report.add(name, *times, f"{long / short:.1f}×", f"at most {MOST_GROWTH}×", met)
    met = report.check("memory", peak < 1e9)
    report.add("Peak memory", "", f"{peak / 1e6:,.0f} MB", "", "under 1 GB", met)
    yield report


def _measure() -> tuple[dict[str, list[float]], int]:
    """Each step's seconds on a tenth of its data and on all of it, and the peak in bytes."""
    detector = Exemplars(window=WINDOW)
    reference, values = _noisy_sine(1_000_000, seed=0), _noisy_sine(10_000_000, seed=1)
    steps = {
        "Learning from 1 million points": _tenth_and_all(detector.learn, reference),
        "Scoring 10 million points": _tenth_and_all(detector.learn(reference).detect, values),
    }
    # Unlike getrusage's figure, this one does not inherit the parent's peak.
    peak = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return steps, int(peak[0]) * 1024


def _tenth_and_all(work: Callable[[Floats], object], values: Floats) -> list[float]:
    return [
        min(timeit.repeat(partial(work, part), timer=time.process_time, repeat=3, number=1))
        for part in (values[: len(values) // 10], values)
    ]


def _noisy_sine(points: int, seed: int) -> Floats:
    return np.random.default_rng(seed).normal(np.sin(2 * np.pi * np.arange(points) / WINDOW), 0.25)
