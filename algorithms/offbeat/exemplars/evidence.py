"""Why a window is strange, in plain words."""

from dataclasses import dataclass

from offbeat.arrays import Floats
from offbeat.exemplars.features import (
    CLIMB,
    CROSSINGS,
    DEVIATION,
    MEAN,
    REPEATS,
    RISES,
    STEP,
)

_SIZES = {DEVIATION: "spread", STEP: "noise"}
_SHARES = {RISES: "rises", REPEATS: "stands still"}


@dataclass(frozen=True, eq=False)
class Departure:
    """One window beside its nearest exemplar."""

    start: int
    exemplar: int
    trajectory: Floats
    """The window's own, in the units and at the positions of `ExemplarModel.trajectories`."""
    reasons: list[str]
    """What is outside the exemplar's bands, worst first."""


def phrase(statistic: int, own: float, usual: float, window: int, scale: float) -> str:
    side = "above" if own > usual else "below"
    if statistic == MEAN:
        gap = _rounded(abs(own - usual) * scale)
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
