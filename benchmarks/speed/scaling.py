"""How time and memory grow with the length of the series."""

from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

import offbeat
from benchmarks.report import Report
from benchmarks.timing import WINDOW, ecg, peak_memory, seconds
from offbeat.arrays import Floats

SHORT, LONG = 1_000_000, 10_000_000
MOST_GROWTH = 13
MOST_BYTES = 200
# Enough points to reach every kernel, so that compiling is neither timed nor weighed.
_WARM_UP = 60_000
# A length is run again until it has had this many seconds, or this many runs.
_PATIENCE, _MOST_RUNS = 6.0, 7


class Method(NamedTuple):
    name: str
    detect: Callable[[Floats], object]
    points: int = LONG
    """The length at which memory is measured."""
    linear: bool = True
    """Whether its time is held to `MOST_GROWTH`."""


class Cost(NamedTuple):
    bytes_a_point: float
    seconds: tuple[float, float] | None
    """At the short length and at the long one, for a linear method."""


def methods(data: Path) -> list[Method]:
    words = {"window": WINDOW, "paa": 4, "alphabet": 4}
    exemplars = partial(offbeat.Exemplars(window=WINDOW).detect, reference=tiled(data, 20_000))
    return [
        Method("SAX, Sequitur and density", offbeat.RuleDensity(**words).detect),
        Method("Ensemble of 50", offbeat.Ensemble(window=WINDOW).detect),
        Method("Series2Graph", offbeat.Series2Graph(window=WINDOW).detect),
        Method("Exemplars, 20,000 points as reference", exemplars),
        Method("RRA, top three", offbeat.RRA(**words).detect, linear=False),
        Method("Auto", offbeat.Auto(window=WINDOW).detect, SHORT, linear=False),
        Method("Exact discords", offbeat.Discords(window=WINDOW).detect, 200_000, linear=False),
    ]


def run(data: Path) -> Iterator[Report]:
    growth = Report(
        "From 1 to 10 million points",
        "`300_signal1.txt`, tiled, with seeded noise of 1% of its deviation; window 300, PAA 4, "
        "alphabet 4. Each figure is a whole `detect` call on a plain array, the best of as many "
        f"runs as start within {_PATIENCE:.0f} s, and of at most {_MOST_RUNS}.",
        ["Method", "1 million", "10 million", "Growth", "At most", "Met"],
    )
    memory = Report(
        "Peak memory",
        "The same series. The peak resident memory of one `detect` call in a fresh process, above "
        "its level once the kernels and the series are loaded. The result is counted.",
        ["Method", "Points", "Bytes a point", "At most", "Met"],
    )
    for method in methods(data):
        # Compiling here fills the disk cache, and leaves the fresh process no freed memory to use.
        method.detect(tiled(data, _WARM_UP))
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            size, times = fresh.submit(_cost, method, data).result()
        met = memory.check(method.name, size <= MOST_BYTES)
        memory.add(method.name, f"{method.points:,}", f"{size:.0f}", MOST_BYTES, met)
        if times:
            short, long = times
            # The ensemble's many grammars outgrow the processor's cache, so it has no target.
            held = not method.name.startswith("Ensemble")
            met = growth.check(method.name, long / short <= MOST_GROWTH) if held else "–"
            figures = f"{short:.3f} s", f"{long:.2f} s", f"{long / short:.1f}×"
            growth.add(method.name, *figures, f"{MOST_GROWTH}×" if held else "–", met)
    yield growth
    yield memory


def tiled(data: Path, points: int) -> Floats:
    """The ECG over and over. Noise keeps the copies from being exact, which would be too easy."""
    cycle = ecg(data)
    values = np.random.default_rng(0).normal(scale=0.01 * cycle.std(), size=points)
    for start in range(0, points, len(cycle)):
        values[start : start + len(cycle)] += cycle[: points - start]
    return values


def _cost(method: Method, data: Path) -> Cost:
    values = tiled(data, method.points)
    method.detect(values[:_WARM_UP])
    level = psutil.Process().memory_info().rss
    whole = partial(method.detect, values)
    first = seconds(whole)
    size = (peak_memory() - level) / method.points
    if not method.linear:
        return Cost(size, None)
    short = partial(method.detect, values[:SHORT])
    return Cost(size, (_best(short, seconds(short)), _best(whole, first)))


def _best(work: Callable[[], object], first: float) -> float:
    times = [first]
    while sum(times) < _PATIENCE and len(times) < _MOST_RUNS:
        times.append(seconds(work))
    return min(times)
