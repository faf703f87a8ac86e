"""Filling the kernels' cache on all cores: `python -m offbeat.compiling`.

One lock serialises all compiling in a process, so this takes several. Each runs a few methods on
a short series, which compiles their kernels for the types that real data gives.
"""

import gc
import subprocess
import sys
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.auto.scorers.neighbours import LANES, Sketches, nearest_by_era, pool_of
from offbeat.catalogue import DETECTORS
from offbeat.grammar.sequitur import sequitur
from offbeat.monitor.monitor import Monitor
from offbeat.numerics import jit
from offbeat.numerics.distance import query_of, scan
from offbeat.numerics.windows import Flatness, normalisation_for
from offbeat.progress import thread_count
from offbeat.sax.words import breakpoints, kept_words, window_letters
from offbeat.series import Series
from offbeat.similarity import similar

_WINDOW = 20
_MOST_HELPERS = 4


class _Task(NamedTuple):
    module: str
    """Its kernels are in the cache once the task has been done."""
    run: Callable[[Floats], object]


def _words(values: Floats) -> None:
    letters = window_letters(Series.of(values), _WINDOW, 4, breakpoints(4), Flatness(0.1, None))
    kept_words(letters, _WINDOW, "exact")


def _distances(values: Floats) -> None:
    series = Series.of(values)
    query = query_of(series.values[:_WINDOW], normalisation_for(series, _WINDOW, None))
    scan(query, series.values, np.inf)


def _matches(values: Floats) -> None:
    def sketch(starts: Ints) -> Sketches:
        return values[starts[:, None] + np.arange(LANES)].astype(np.float32)

    starts = np.arange(100)
    nearest_by_era(sketch(starts), starts, pool_of(starts, sketch), LANES)


def _similar(values: Floats) -> None:
    for own in (values, np.insert(values, 1, np.nan)):
        similar(own, 0, _WINDOW, normalize=False)


def _method(name: str, module: str, **parameters: object) -> _Task:
    return _Task(module, lambda values: DETECTORS[name](**parameters).detect(values))


# Helpers take these in turn. The order keeps two of them about equally busy, and each task's
# kernels ready before another task needs them.
_FIRST_SCREEN = {
    "words": _Task("sax.vocabulary", _words),
    "sequitur": _Task("grammar.sequitur", lambda _: sequitur(np.arange(9) % 3)),
    "density": _method("density", "density.troughs"),
    "distances": _Task("numerics.distance", _distances),
    "rra": _method("rra", "rra.detector"),
    "matches": _Task("auto.scorers.neighbours", _matches),
    "auto": _method("auto", "auto.filters"),
    "series2graph": _method("series2graph", "graph.scores"),
}
_TASKS = _FIRST_SCREEN | {
    "discords": _method("discords", "discords.sweep"),
    "ensemble": _method("ensemble", "density.curves"),
    "exemplars": _method("exemplars", "exemplars.scoring"),
    "monitor": _Task("monitor.scores", lambda values: Monitor(values).update([1e6] * 2)),
    "similar": _Task("similarity", _similar),
    "mindist": _method("density", "sax.vocabulary", reduction="mindist"),
}


def start_helpers(names: Sequence[str] = tuple(_FIRST_SCREEN)) -> None:
    """Begin on those tasks that are not done. The processes end by themselves."""
    due = [name for name in names if jit.lacks_cache(f"offbeat.{_TASKS[name].module}")]
    count = min(thread_count(), _MOST_HELPERS, len(due))
    for first in range(count if count > 1 else 0):
        command = [sys.executable, "-P", "-m", "offbeat.compiling", *due[first::count]]
        # Whatever goes wrong there goes wrong again, and is told, when the kernel is needed.
        jit.helpers.append(subprocess.Popen(command, stderr=subprocess.DEVNULL))


def _main(names: Sequence[str]) -> None:
    gc.disable()
    if not names:
        print("Compiling the methods, so that no start has to.", file=sys.stderr)
        start_helpers(names := tuple(_TASKS))
    noise = np.random.default_rng(0).normal(0, 0.1, 2000)
    values = np.sin(np.arange(2000) * 2 * np.pi / _WINDOW) + noise
    values[1000:1010] = 0
    for name in names:
        _TASKS[name].run(values)
    for helper in jit.helpers:
        helper.wait()


if __name__ == "__main__":
    _main(sys.argv[1:])
