"""Readings and jumps that go far beyond all others on their side, as anyone sees on a plot."""

from collections.abc import Iterator

import numpy as np

from offbeat.arrays import Floats
from offbeat.auto.constants import ENOUGH
from offbeat.auto.expectation.model import Expectation
from offbeat.auto.filters import median
from offbeat.auto.scorers.curves import Curve, Measure, window_means


class Extremes:
    """It needs no model, so a trend that follows a fault hides nothing from it.

    Rises and falls have a curve each. Daily peaks are then no measure for an outage.
    """

    def __init__(self, ordinary: Expectation) -> None:
        self._middle = median(_source(ordinary)[ordinary.signal.some])

    def curves(self, data: Expectation) -> Iterator[Curve]:
        signal, away = data.signal, _source(data) - self._middle
        views = [(2, 1, np.where(signal.windows(2, 1)[1], np.diff(away), np.nan))]
        views += [window_means(away, signal, n) for n in {1, max(1, signal.known // ENOUGH)}]
        for length, hop, values in views:
            least = 1 / ENOUGH + signal.resolution / np.sqrt(length)
            for side in (values, -values):
                yield Curve(Measure.EXTREME, length, hop, side.clip(0), least)


def _source(data: Expectation) -> Floats:
    """A steep start that settles is ordinary, and the only thing that it takes from the model."""
    return data.plain if data.model.start else data.signal.values
