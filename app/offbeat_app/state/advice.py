"""A suggestion, with what it would do to each method on screen. They share the sliders."""

from typing import Any, NamedTuple

import numpy as np

from offbeat.arrays import Flags
from offbeat.errors import InputError
from offbeat.evaluation.metrics import auc_pr
from offbeat.progress import report, reporting_to
from offbeat.tuning.exam import Exam
from offbeat.tuning.suggestion import Suggestion
from offbeat_app.analysis.parameters import on_the_page, page_parameters
from offbeat_app.state.settings import CORE_METHODS, Settings
from offbeat_app.state.subject import Subject

Change = tuple[float, float]
"""Before and after."""


class Advice(NamedTuple):
    method: str
    best: Suggestion
    changes: dict[str, Any]
    """To the page's parameters; none if the sliders are best as they are."""
    faults: dict[str, Change]
    """How well each method finds the test faults."""
    accuracy: dict[str, Change]
    """Each method's AUC-PR, if there are labels."""


def advised(
    method: str,
    best: Suggestion,
    now: Settings,
    subject: Subject,
    exam: Exam,
    labels: Flags | None,
) -> Advice:
    usual = {"flat_fraction": page_parameters()["flat_fraction"].default}
    changes = usual | on_the_page(best.parameters)
    then = now.with_parameters(**changes)
    gains = best.found is None or best.found > (best.found_by_default or 0)
    if (
        not gains
        or then.detect(method, subject).parameters == now.detect(method, subject).parameters
    ):
        return Advice(method, best, {}, {}, {})

    def accuracy(settings: Settings, each: str) -> float:
        try:
            scores = settings.detect(each, subject).scores
        except InputError:
            return 0.0
        known = ~np.isnan(scores)
        if labels is None or not labels[known].any():
            return 0.0
        return auc_pr(scores[known], labels[known])

    advice = Advice(method, best, changes, {}, {})
    for each in (own for own in CORE_METHODS if own == method or own in now.methods):
        report("Trying parameters", 1.0)
        with reporting_to(lambda _: None):
            advice.faults[each] = exam.grade(now.detector(each)), exam.grade(then.detector(each))
            if labels is not None:
                advice.accuracy[each] = accuracy(now, each), accuracy(then, each)
    return advice
