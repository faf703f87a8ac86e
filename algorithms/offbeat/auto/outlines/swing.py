"""Turns of a cycle that are stronger, weaker or out of step. No level tells them: they are too
high and too low by turns."""

import numpy as np

from offbeat.auto.constants import CLEARLY, FEWEST, SIGNIFICANT, STEP
from offbeat.auto.expectation.cycles import seasons
from offbeat.auto.expectation.model import Expectation
from offbeat.auto.filters import grown_stretch, median, running_level, swing_of
from offbeat.auto.outlines.outline import Change, Outline


class Swing:
    """The expectation follows a few odd turns in part. So they are held against turns that lie far
    apart, and on the readings' own scale, since a logarithm would blow up the troughs."""

    def __init__(self, expected: Expectation) -> None:
        signal, model = expected.signal, expected.model
        values, self._turn = model.scale.apply(signal.values), model.turn
        far = [cycle._replace(clock=cycle.clock.sparse()) for cycle in model.cycles]
        season = sum(seasons(values, signal, far))
        usual = running_level(values - season, STEP * model.window) + season
        self._baseline, usual = usual - expected.pattern, model.scale.undo(usual)
        self._usual, self._misfits = swing_of(usual, self._turn), signal.values - usual
        self._sizes = np.abs(self._misfits)
        self._noise = SIGNIFICANT * median(self._sizes[signal.some])

    def around(self, core: tuple[int, int]) -> Outline | None:
        """The turns whose misfits are mostly a multiple of the usual swing, unless the `core` has a
        greater fault of its own."""
        sizes, turn = self._sizes, self._turn
        start, end = max(0, core[0] - turn), min(len(sizes), core[1] + turn)
        foot = max(sizes[start:end].mean(), self._noise) / 2
        start, end = grown_stretch(sizes, 1.0, foot, foot, start, end)
        own, usual = self._misfits[start:end], self._usual[start:end]
        if CLEARLY * len(own) < max(turn, FEWEST) or not usual.min() < 0 < usual.max():
            return None
        gain, near = (own @ usual) / (usual @ usual), slice(*core)
        left = np.minimum(sizes[near], np.abs(self._misfits[near] - gain * self._usual[near]))
        if 2 * gain * (own @ usual) <= own @ own or left.max() > np.abs(gain * usual).max():
            return None
        ratio = float((own + usual).std() / usual.std())
        return Outline(Change.SWING, start, end, self._baseline, ratio)
