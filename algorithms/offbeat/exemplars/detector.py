"""The exemplar detector (Jones et al. 2016)."""

import param
from numpy.typing import ArrayLike

from offbeat.detector import Detector
from offbeat.exemplars.model import Comparison, ExemplarModel, compare, learn_model
from offbeat.exemplars.storage import MOST_WEIGHT
from offbeat.progress import Listener, reporting_to
from offbeat.results import RawDetection
from offbeat.series import Series


class Exemplars(Detector[Comparison]):
    """Sums up normal data in a few typical windows, and finds the windows that fit none.

    Windows are not normalised, so a change of level, spread or noise counts as one of shape does.

    >>> import numpy as np
    >>> values = np.random.default_rng(0).normal(np.sin(np.arange(2000) * np.pi / 10), 0.02)
    >>> values[1000:1020] = np.linspace(-1, 1, 20)
    >>> [first] = Exemplars(window=20).detect(values[900:], reference=values[:900], top=1).anomalies
    >>> first.start <= 110 < first.end
    True
    """

    title = "Exemplars"

    statistics_weight = param.Number(
        default=1.0,
        bounds=(0, MOST_WEIGHT),
        softbounds=(0, 5),
        step=0.1,
        label="Statistics weight",
        doc="How much level, spread and noise count beside shape. At 1, they count as much.",
    )

    def learn(
        self, values: ArrayLike | Series, *, progress: Listener | None = None
    ) -> ExemplarModel:
        """A model of `values`, all taken as normal, that can be stored, updated and applied."""
        series = values if isinstance(values, Series) else Series.of(values)
        with reporting_to(progress):
            detector, _ = self._resolved(series)
            detector._check(series)
            return learn_model(series, detector.window, self.statistics_weight, all_normal=True)

    def _detect(self, series: Series, top: int) -> RawDetection[Comparison]:
        if series.reference is None:
            model = learn_model(series, self.window, self.statistics_weight, all_normal=False)
        else:
            model = learn_model(
                series.reference, self.window, self.statistics_weight, all_normal=True
            )
        return compare(series, model, top)
