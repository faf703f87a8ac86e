"""A detector in the shape that PyOD and TSB-AD expect."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from offbeat.arrays import Floats
from offbeat.detector import Detector
from offbeat.errors import InputError
from offbeat.series import as_numbers


class Estimator:
    """Scores are one a point and finite. Higher is stranger; a missing point gets the lowest."""

    decision_scores_: Floats
    """The scores of the fitted data."""

    def __init__(self, detector: Detector[Any]) -> None:
        self.detector = detector

    def fit(self, X: ArrayLike, y: object = None) -> Self:  # noqa: N803
        """Score `X`, a sequence or one column, and keep it as the reference. `y` is ignored."""
        values = _column(X)
        found = self.detector.detect(values)
        # Later data is scored with the window that was chosen for this data.
        self._fitted = type(self.detector)(**found.parameters)
        self._reference = values
        self.decision_scores_ = _finite(found.scores)
        return self

    def decision_function(self, X: ArrayLike) -> Floats:  # noqa: N803
        """Score `X` against the fitted data, which itself gets `decision_scores_`."""
        if not hasattr(self, "decision_scores_"):
            raise InputError("The estimator has not been fitted. Call fit first.")
        values = _column(X)
        # As its own reference, a series would match itself everywhere.
        if np.array_equal(values, self._reference, equal_nan=True):
            return self.decision_scores_.copy()
        return _finite(self._fitted.detect(values, reference=self._reference).scores)


def as_estimator(detector: Detector[Any]) -> Estimator:
    """Give `detector` the `fit`, `decision_scores_` and `decision_function` of PyOD and TSB-AD."""
    if not isinstance(detector, Detector):
        raise InputError(f"as_estimator takes a detector, such as offbeat.RRA(), not {detector!r}.")
    return Estimator(detector)


def _column(table: ArrayLike) -> Floats:
    try:
        cells = np.asanyarray(table)
    except ValueError:
        raise InputError("The rows of X differ in length. Pass a single column.") from None
    return as_numbers(cells[:, 0] if cells.shape[1:] == (1,) else cells, "series")


def _finite(scores: Floats) -> Floats:
    return np.where(np.isnan(scores), np.nanmin(scores), scores)
