"""Suggesting parameters for the grammar methods."""

from collections.abc import Callable, Iterator
from contextvars import copy_context
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from offbeat.arrays import Floats
from offbeat.catalogue import DETECTORS
from offbeat.errors import InputError
from offbeat.evaluation.metrics import checked_labels
from offbeat.grammar.base import GrammarDetector
from offbeat.progress import Listener, in_parallel, report, reporting_to
from offbeat.series import Series
from offbeat.tuning import coverage
from offbeat.tuning.exam import Exam, Marked, Normal
from offbeat.tuning.rivals import RIVALS, settings_for
from offbeat.tuning.suggestion import Suggestion

CRITERIA = ("faults", "coverage")
HELD_FIXED = ("reduction", "algorithm", "flat_threshold")
SEARCHED_UNLESS_GIVEN = ("normalize", "flat_fraction")

_TASK = "Trying parameters"
# A setting is clearly better if it gains this much, and a standard error.
_LEAST_GAIN = 0.02


class _Graded(NamedTuple):
    parameters: dict[str, Any]
    credits: Floats


def tune(
    values: ArrayLike,
    *,
    method: str = "rra",
    criterion: str = "faults",
    labels: ArrayLike | None = None,
    normalize: bool | None = None,
    algorithm: str = "sequitur",
    reduction: str = "exact",
    flat_fraction: float | None = None,
    flat_threshold: float | None = None,
    progress: Listener | None = None,
    on_best: Callable[[Suggestion], None] | None = None,
) -> Suggestion:
    """Suggest parameters for series like `values`, which are normal but where `labels` are 1.

    By `"faults"`, this is the setting with which `method` best finds planted faults and the
    labelled ones, or the default if none is clearly better. By `"coverage"`, it is GrammarViz's.
    `on_best` is called, in this thread, with each suggestion that beats all before it, so a caller
    whose `progress` cancels the work by raising keeps the best so far. The other keywords are
    those of `RRA`, and are held fixed; `normalize` and `flat_fraction` are searched unless given.

    >>> normal = np.random.default_rng(0).normal(np.sin(np.arange(1000) * np.pi / 10), 0.02)
    >>> best = tune(normal, method="density")
    >>> best.found >= best.found_by_default, "window" in best.parameters
    (True, True)
    """
    if criterion not in CRITERIA:
        raise InputError(f"criterion is {criterion!r}, but must be 'faults' or 'coverage'.")
    if method not in RIVALS:
        raise InputError(f"method is {method!r}, but must be one of {', '.join(RIVALS)}.")
    given = {
        "algorithm": algorithm,
        "reduction": reduction,
        "flat_fraction": flat_fraction,
        "flat_threshold": flat_threshold,
        "normalize": normalize,
    }
    fixed = {name: value for name, value in given.items() if value is not None}
    with reporting_to(progress):
        series, marked = Series.of(values), None
        if labels is not None:
            faults = checked_labels(np.asarray(labels), len(series))
            series, marked = series.without(faults), Marked.of(series, faults, ~faults)
        normal = Normal.of(series)
        if criterion == "coverage":
            return _followed(coverage.leaders(normal, fixed), on_best)
        return _followed(leaders(Exam.of(normal, marked), fixed, method), on_best)


def _followed(
    suggestions: Iterator[Suggestion], on_best: Callable[[Suggestion], None] | None
) -> Suggestion:
    """Follow a search, which gives its best after each batch, and announce each new one."""
    best = None
    for suggestion in suggestions:
        if on_best and (best is None or suggestion.parameters != best.parameters):
            on_best(suggestion)
        best = suggestion
    assert best is not None
    return best


def leaders(
    exam: Exam, fixed: dict[str, Any], method: str = "rra", current: dict[str, Any] | None = None
) -> Iterator[Suggestion]:
    """The current setting or the defaults, and then the best rival if that is clearly better."""
    weights, graded, detector = exam.weights, list[_Graded](), DETECTORS[method]
    settings = settings_for(method, exam.normal, fixed)
    usual, *rivals = [current, *settings] if current else settings
    # Each run reports from 0 to 1; the listener hears of the whole instead.
    outside = copy_context()

    def attempt(setting: dict[str, Any]) -> _Graded:
        graded.append(result := _Graded(setting, exam.credits(detector(**fixed | setting))))
        return result

    def best_of(settings: list[dict[str, Any]]) -> _Graded:
        with reporting_to(lambda _: outside.run(report, _TASK, len(graded) / (1 + len(rivals)))):
            batch = in_parallel(_TASK, attempt, settings)
        return max(batch, key=lambda each: each.credits @ weights)

    def suggestion(best: _Graded) -> Suggestion:
        found, by_default = (float(each.credits @ weights) for each in (best, graded[0]))
        with reporting_to(lambda _: None):
            words = {k: v for k, v in best.parameters.items() if k in GrammarDetector.param}
            figures = coverage.measured(exam.normal.series, fixed, words).suggestion
        grades: dict[str, Any] = {
            "tried": len(graded),
            "found": found,
            "found_by_default": by_default,
        }
        return replace(figures, parameters=best.parameters, **grades)

    yield suggestion(default := best_of([usual]))
    rival = best_of(rivals)
    yield suggestion(rival if _clearly_better(rival, default, weights) else default)
    report(_TASK, 1.0)


def _clearly_better(new: _Graded, old: _Graded, weights: Floats) -> bool:
    gains = new.credits - old.credits
    gain = gains @ weights
    return bool(gain > _LEAST_GAIN and gain**2 > ((gains - gain) ** 2) @ weights**2)
