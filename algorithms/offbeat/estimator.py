"""A detector in the shape that PyOD, TSB-AD and scikit-learn expect."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from offbeat.arrays import Floats, Ints
from offbeat.detector import Detector
from offbeat.errors import InputError
from offbeat.series import real_numbers


class Estimator:
    """Scores are one a row and finite. Higher is stranger; a missing row gets the lowest."""

    decision_scores_: Floats
    """The scores of the fitted data."""
    threshold_: float
    """The score that the share `contamination` of the fitted data exceeds."""
    labels_: Ints
    """1 where the fitted data scores over the threshold, and 0 elsewhere."""

    def __init__(self, detector: Detector[Any], contamination: float = 0.1) -> None:
        self.detector, self.contamination = detector, contamination

    def fit(self, X: ArrayLike, y: object = None) -> Self:  # noqa: N803
        """Score `X` and keep it as the reference. Only Auto takes several columns."""
        if not (isinstance(self.contamination, float) and 0 < self.contamination <= 0.5):
            raise InputError(f"contamination is {self.contamination!r}, but must be in (0, 0.5].")
        values = _rows(X)
        found = self.detector.detect(values)
        # Later data is scored with the window that was chosen for this data.
        self._fitted = type(self.detector)(**found.parameters)
        self._reference = values
        self.decision_scores_ = _finite(found.scores)
        self.threshold_ = float(np.quantile(self.decision_scores_, 1 - self.contamination))
        self.labels_ = self._labelled(self.decision_scores_)
        return self

    def decision_function(self, X: ArrayLike) -> Floats:  # noqa: N803
        """Score `X` against the fitted data, which itself gets `decision_scores_`."""
        if not hasattr(self, "decision_scores_"):
            raise InputError("The estimator has not been fitted. Call fit first.")
        values = _rows(X)
        # As its own reference, a series would match itself everywhere.
        if np.array_equal(values, self._reference, equal_nan=True):
            return self.decision_scores_.copy()
        return _finite(self._fitted.detect(values, reference=self._reference).scores)

    def predict(self, X: ArrayLike) -> Ints:  # noqa: N803
        """1 for each row that scores over the threshold, as in PyOD."""
        return self._labelled(self.decision_function(X))

    def fit_predict(self, X: ArrayLike, y: object = None) -> Ints:  # noqa: N803
        return self.fit(X).labels_

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        names = self.detector.parameter_names() if deep else []
        inner = {f"detector__{name}": getattr(self.detector, name) for name in names}
        return {"detector": self.detector, "contamination": self.contamination, **inner}

    def set_params(self, **changes: Any) -> Self:
        self.detector = changes.pop("detector", self.detector)
        self.contamination = changes.pop("contamination", self.contamination)
        if changes:
            own = {name: getattr(self.detector, name) for name in self.detector.parameter_names()}
            inner = {name.removeprefix("detector__"): value for name, value in changes.items()}
            self.detector = type(self.detector)(**own | inner)
        return self

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags

        return Tags(None, TargetTags(required=False), input_tags=InputTags(allow_nan=True))

    def _labelled(self, scores: Floats) -> Ints:
        return (scores > self.threshold_).astype(np.int64)


def as_estimator(detector: Detector[Any], contamination: float = 0.1) -> Estimator:
    """Give `detector` the `fit`, `decision_function` and `predict` of PyOD and TSB-AD.

    >>> import numpy as np, offbeat
    >>> values = np.random.default_rng(0).normal(50, 1, 500)
    >>> values[300] = 90
    >>> int(as_estimator(offbeat.Auto()).fit(values).decision_scores_.argmax())
    300
    """
    if not isinstance(detector, Detector):
        raise InputError(f"as_estimator takes a detector, such as offbeat.RRA(), not {detector!r}.")
    return Estimator(detector, contamination)


def _rows(table: ArrayLike) -> Floats:
    try:
        cells = np.asanyarray(table)
    except ValueError:
        raise InputError("The rows of X differ in length. Pass a single column.") from None
    return real_numbers(cells[:, 0] if cells.shape[1:] == (1,) else cells, "series")


def _finite(scores: Floats) -> Floats:
    return np.where(np.isnan(scores), np.nanmin(scores), scores)
