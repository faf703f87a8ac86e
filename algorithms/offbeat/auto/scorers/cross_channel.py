"""One channel that departs alone, or many that depart a little at once."""

from collections.abc import Iterator, Sequence

import numpy as np

from offbeat.auto.constants import FEWEST, LONG, SIGNIFICANT
from offbeat.auto.expectation.model import Expectation
from offbeat.auto.scorers.curves import Curve, Measure, window_means

_FEWEST_TOGETHER = 4
_LENGTH = 2 * FEWEST


class CrossChannel:
    def __init__(self, ordinary: Sequence[Expectation]) -> None:
        self._units = [each.noise + each.signal.resolution for each in ordinary]
        self._usual: list[float] = []
        for each in ordinary if len(ordinary) >= _FEWEST_TOGETHER else ():
            means = np.abs(window_means(each.residuals, each.signal, _LENGTH)[2])
            usual = np.nanmedian(means) if np.isfinite(means).sum() > LONG / _LENGTH else np.inf
            self._usual.append(usual + each.signal.resolution / np.sqrt(_LENGTH))

    def curves(self, data: Sequence[Expectation]) -> Iterator[Curve]:
        if len(data) == 1:
            return
        first, second = np.zeros((2, len(data[0].signal)), np.float32)
        for each, unit in zip(data, self._units, strict=True):
            sizes = np.where(each.signal.missing, 0, np.abs(each.residuals) / unit)
            first, second = np.maximum(first, sizes), np.maximum(second, np.minimum(first, sizes))
        yield Curve(Measure.ALONE, 1, 1, first - second, 1)
        total = np.zeros(1)
        for each, usual in zip(data, self._usual, strict=False):
            _, hop, means = window_means(each.residuals, each.signal, _LENGTH)
            # No one channel may make a common change.
            total = total + np.minimum(np.nan_to_num(np.abs(means) / usual, nan=1), SIGNIFICANT)
        if self._usual:
            yield Curve(Measure.COMMON, _LENGTH, hop, total / len(data), 1 / np.sqrt(len(data)))
