"""Turns of a cycle that are stronger, weaker or out of step. No level tells them: they are too
high and too low by turns."""

from typing import Self

import numpy as np

from offbeat.auto.constants import CLEARLY, FEWEST, QUARTER, SIGNIFICANT, STEP, THIRD
from offbeat.auto.expectation.cycles import seasons
from offbeat.auto.expectation.model import Expectation
from offbeat.auto.filters import grown_stretch, median, running_level, swing_of
from offbeat.auto.outlines.outline import Change, Outline
from offbeat.auto.signal import Rows


class Swing:
    """The expectation follows a few odd turns in part. So they are held against turns that lie far
    apart, and on the readings' own scale, since a logarithm would blow up the troughs."""

    def __init__(self, expected: Expectation, ordinary: Rows) -> None:
        signal, model = expected.signal, expected.model
        self._must_last = ordinary is not signal
        values, self._turn = model.scale.apply(signal.values), model.turn
        far = [cycle._replace(clock=cycle.clock.sparse()) for cycle in model.cycles]
        season = sum(seasons(values, ordinary, far))
        usual = running_level(values - season, STEP * model.window) + season
        self._baseline, usual = usual - expected.pattern, model.scale.undo(usual)
        self._usual, self._misfits = swing_of(usual, self._turn), signal.values - usual
        self._sizes = np.abs(self._misfits)
        self._noise = SIGNIFICANT * median(self._sizes[ordinary.some])

    @classmethod
    def all_of(cls, expected: Expectation) -> list[Self]:
        """Against all turns, and against the first third, for a change that lasts."""
        signal = expected.signal
        is_later = np.arange(len(signal)) > np.quantile(signal.some, THIRD)
        each = signal, Rows(signal.missing | is_later, signal.offset)
        return [cls(expected, rows) for rows in each if expected.model.cycles]

    def around(self, core: tuple[int, int]) -> Outline | None:
        """The turns whose misfits are mostly a multiple of the usual swing, unless the `core` has a
        greater fault of its own."""
        if not (span := self._stretch(*core)) or not np.ptp(usual := self._usual[span]):
            return None
        own, near = self._misfits[span], slice(*core)
        gain = (own @ usual) / (usual @ usual)
        left = np.minimum(self._sizes[near], np.abs(self._misfits[near] - gain * self._usual[near]))
        if 2 * gain * (own @ usual) <= own @ own or left.max() > np.abs(gain * usual).max():
            return None
        ratio = float((own + usual).std() / usual.std())
        # It is as wide as ever, but little of that is the usual swing.
        is_late = 1 / CLEARLY < ratio < CLEARLY and 1 + gain < (1 - QUARTER) * ratio
        return Outline(Change.SWING, span.start, span.stop, self._baseline, 1 if is_late else ratio)

    def _stretch(self, first: int, last: int) -> slice | None:
        """About a turn or more that is off throughout. It sets in at once, as tides do not."""
        sizes, turn = self._sizes, self._turn
        start, end = max(0, first - turn), min(len(sizes), last + turn)
        foot = max(sizes[start:end].mean(), self._noise) / 2
        start, end = grown_stretch(sizes, 1.0, foot, foot, start, end)
        own, before = sizes[start:end], sizes[max(0, start - turn) : start]
        is_whole = CLEARLY * len(own) >= max(turn, FEWEST) and FEWEST * median(own) >= own.max()
        is_sudden = 2 * before.sum() <= sizes[start:][:turn].sum()
        # The expectation soon follows a change that lasts, so a later peak is another fault.
        explains = first <= start + STEP * turn if end + turn > len(sizes) else not self._must_last
        return slice(start, end) if is_whole and is_sudden and explains else None
