"""Channels that the others predict, and where they stop doing so."""

from collections.abc import Iterator, Sequence

import numpy as np

from offbeat.arrays import Floats
from offbeat.auto.constants import FEWEST, HUNDREDTH, LONG, NEGLIGIBLE, SAMPLE, TENTH
from offbeat.auto.filters import centred_average
from offbeat.auto.scorers.curves import Curve, Measure, ladder, window_means
from offbeat.auto.signal import Rows, Signal

# A relation leaves less than this share of a channel's variance unexplained.
_UNEXPLAINED = 0.3
# Smoothing over this many rows each way forgives a short lag.
_LAG = 2


class Relations:
    """Linear regression of each channel on all others, without the rows that fit worst."""

    def __init__(self, ordinary: Sequence[Signal], rows: Rows) -> None:
        self.related: list[int] = []
        own, known = rows.sample(1, 1, SAMPLE)
        at = known if len(known) else own
        if len(ordinary) < 2 or len(at) < FEWEST * max(FEWEST, len(ordinary)):
            return
        sample = np.column_stack([centred_average(each.values, _LAG)[at] for each in ordinary])
        scales = sample.std(axis=0) + NEGLIGIBLE
        sample /= scales
        kept = np.ones(len(sample), bool)
        for _ in range(3):  # each time without the tenth of the rows that fit worst
            middle, weights = _fitted(sample[kept])
            misfits = (sample - middle) @ weights
            distances = np.abs(misfits / (misfits[kept].std(axis=0) + NEGLIGIBLE)).max(axis=1)
            kept = distances <= np.quantile(distances, 1 - TENTH)
        variances = sample[kept].var(axis=0)
        unexplained = np.maximum(misfits[kept].var(axis=0), _left_unseen(sample[kept]))
        related = (unexplained < _UNEXPLAINED * variances) & (variances > HUNDREDTH)
        self.related = np.flatnonzero(related).tolist()
        self._pulls, self._middle = np.abs(weights), middle * scales
        self._weights = weights * scales / scales[:, None]

    def partners(self, channel: int) -> list[int]:
        """The one or two that weigh most in its prediction."""
        pull = self._pulls[:, channel]
        order = [each for each in np.argsort(-pull).tolist() if each != channel]
        return [each for each in order[:2] if pull[each] >= pull[order[0]] / 2]

    def misfits(self, data: Sequence[Signal], channel: int, span: slice = slice(None)) -> Floats:
        """The channel less its prediction; NaN where it or a partner is missing."""
        weights = self._weights[:, channel]
        total = sum(weight * each.values[span] for weight, each in zip(weights, data, strict=True))
        used = np.flatnonzero(self._pulls[:, channel] > 0.05).tolist()
        absent = np.any([data[place].missing[span] for place in used], axis=0)
        return np.where(absent, np.nan, total - self._middle @ weights)

    def curves(self, data: Sequence[Signal], channel: int) -> Iterator[Curve]:
        misfits, signal = self.misfits(data, channel), data[channel]
        if np.isnan(misfits).all():
            return
        rows = Rows(np.isnan(misfits), signal.offset)
        sizes = np.abs(centred_average(np.nan_to_num(misfits), _LAG))
        for length in ladder(2 * FEWEST, min(LONG, rows.known / (2 * FEWEST))):
            least = signal.resolution / np.sqrt(length)
            yield Curve(Measure.RELATION, *window_means(sizes, rows, length), least)


def _fitted(sample: Floats) -> tuple[Floats, Floats]:
    """The means, and a column of weights for each channel that give its misfit."""
    precision = np.linalg.inv(np.cov(sample.T) + NEGLIGIBLE * np.eye(sample.shape[1]))
    return sample.mean(axis=0), precision / np.diag(precision)


def _left_unseen(sample: Floats) -> Floats:
    """Each channel's squared misfit in one half of the time, when fitted in the other.

    Slow cycles and trends that have nothing to do with each other fit only where they were fitted.
    """
    halves, squares = np.array_split(sample, 2), []
    for seen, unseen in (halves, halves[::-1]):
        middle, weights = _fitted(seen)
        squares.append(np.median(((unseen - middle) @ weights) ** 2, axis=0))
    return 2 * np.minimum(*squares)
