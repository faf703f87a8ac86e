"""Turns of a cycle that swing far more or less than others. The expectation follows a few such."""

from collections.abc import Iterator

import numpy as np

from offbeat.auto.constants import ENOUGH, FEWEST, TENTH
from offbeat.auto.expectation.model import Expectation
from offbeat.auto.filters import median, medians_of, running_level, swing_of
from offbeat.auto.scorers.curves import Curve, Measure


class Amplitudes:
    """The logarithm of the median swing over two turns, against that of the 32 turns around."""

    def __init__(self, ordinary: Expectation) -> None:
        """Only a cycle with many turns, and well above what it leaves, has a usual amplitude."""
        at, turn = ordinary.signal.some, ordinary.model.turn
        is_strong = np.abs(ordinary.pattern[at]).sum() > 2 * np.abs(ordinary.residuals[at]).sum()
        self._turn = turn if is_strong and 2 * FEWEST * turn <= ordinary.signal.known else 0

    def curves(self, data: Expectation) -> Iterator[Curve]:
        if not (turn := self._turn):
            return
        swings = np.abs(swing_of(data.model.scale.apply(data.signal.values), turn))
        starts, usable = data.signal.windows(2 * turn, hop := turn // 2)
        if not usable.any():
            return
        sizes = medians_of(swings, starts[usable], 2 * turn, 1 + turn // ENOUGH)
        sizes, ratios = np.log(sizes + data.signal.resolution), np.full(len(starts), np.nan)
        # Near an end, a fault bends the running level. Then the other turns are still like most.
        usual = running_level(sizes, 2 * ENOUGH), median(sizes)
        ratios[usable] = np.minimum(*(np.abs(sizes - each) for each in usual))
        yield Curve(Measure.AMPLITUDE, 2 * turn, hop, ratios, TENTH)
