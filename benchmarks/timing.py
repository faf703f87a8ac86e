"""Timing on a noisy machine, and the peer that kernels are measured against."""

import time
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from offbeat.arrays import Floats

WINDOW = 300


def best_seconds(work: Callable[[], object], repeats: int = 7) -> float:
    """The quickest of several runs, after one that compiles. Noise only ever adds time."""
    work()
    return min(seconds(work) for _ in range(repeats))


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


@cache
def ecg(data: Path) -> Floats:
    return np.loadtxt(data / "grammarviz" / "300_signal1.txt")


@cache
def stump_seconds(data: Path) -> float:
    """`stumpy.stump` on the ECG's first 100,000 points: the quicker of two compiled runs."""
    import stumpy

    stumpy.stump(ecg(data)[:2000], WINDOW)
    return min(seconds(lambda: stumpy.stump(ecg(data)[:100_000], WINDOW)) for _ in range(2))


def peak_memory() -> int:
    """The most bytes that this process has held. `getrusage` would count its parent's as well."""
    status = Path("/proc/self/status").read_text()
    return 1024 * int(status.partition("VmHWM:")[2].split()[0])
