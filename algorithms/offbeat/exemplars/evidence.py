"""Why a window is strange, in plain words."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from offbeat.arrays import Floats
from offbeat.exemplars.features import (
    CLIMB,
    CROSSINGS,
    DEVIATION,
    MEAN,
    REPEATS,
    RISES,
    STEP,
    TRAJECTORY,
    Signal,
)

if TYPE_CHECKING:
    from offbeat.exemplars.model import ExemplarModel

_SIZES = {DEVIATION: "spread", STEP: "noise"}
_SHARES = {RISES: "rises", REPEATS: "stands still"}


@dataclass(frozen=True, eq=False)
class Explanation:
    """One window beside its nearest exemplar."""

    start: int
    exemplar: int
    trajectory: Floats
    """The window's own, in the units and at the positions of `ExemplarModel.trajectories`."""
    reasons: list[str]
    """What is outside the exemplar's bands, worst first."""


@dataclass(frozen=True, eq=False)
class Comparison:
    """A series as a model sees it."""

    model: "ExemplarModel"
    _signal: Signal
    _scores: Floats

    def explain(self, start: int, end: int) -> Explanation | None:
        """The strangest window centred in the stretch, or None if no whole window is there.

        As with the scores, the outermost windows stand for the points beyond their centres.
        """
        model, last = self.model, len(self._scores) - 1
        if max(start, 0) >= min(end, len(self._signal.values)):
            return None
        low, high = (min(max(point - model.window // 2, 0), last) for point in (start, end - 1))
        scores = self._scores[low : high + 1]
        if np.isnan(scores).all():
            return None
        chosen = int(low + np.nanargmax(scores))
        scorer = model._scorer
        features = self._signal.features(scorer.layout, chosen, chosen + 1)
        exemplar = int(scorer.nearest(features)[1][0])

        own = features[0]
        usual, widths, costs = (band[exemplar] for band in scorer.bands)
        excess = np.maximum(np.abs(own - usual) - widths, 0) * costs
        reasons = [
            (excess[statistic], self._phrase(statistic, *map(float, pair)))
            for statistic, pair in enumerate(zip(own[:TRAJECTORY], usual, strict=False))
            if excess[statistic] > 0
        ]
        if (shape := excess[TRAJECTORY:]).any():
            share = max(float((shape > 0).mean()), 0.01)
            reasons.append((shape.sum(), f"shape is outside the band at {share:.0%} of the window"))
        phrases = [phrase for _, phrase in sorted(reasons, reverse=True)]
        return Explanation(chosen, exemplar, model._trajectory(features)[0], phrases)

    def _phrase(self, statistic: int, own: float, usual: float) -> str:
        window = self.model.window
        side = "above" if own > usual else "below"
        if statistic == MEAN:
            gap = _rounded(abs(own - usual) * self._signal.wanted.scale)
            return f"level is {gap} {side} the usual"
        if statistic == CROSSINGS:
            times = "once" if round(own * window) == 1 else f"{own * window:,.0f} times"
            return f"crosses its mean {times}, usually {usual * window:,.0f}"
        if statistic == CLIMB:
            return f"climbs last {own * window:,.1f} points, usually {usual * window:,.1f}"
        if statistic in _SHARES:
            return f"{_SHARES[statistic]} at {own:.0%} of its steps, usually {usual:.0%}"
        name = _SIZES[statistic]
        if own == 0:
            return f"has no {name}"
        if usual == 0:
            return f"has {name} where there is usually none"
        if abs(own / usual - 1) < 0.2:
            return f"{name} is {abs(own / usual - 1):.1%} {side} the usual"
        return f"{name} is {_rounded(own / usual)}× the usual"


def _rounded(number: float) -> str:
    """Two significant digits, with no exponent at everyday sizes."""
    return f"{float(f'{number:.2g}'):,g}"
