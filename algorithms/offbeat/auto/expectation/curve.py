"""A trend that bends smoothly, as growth and cooling do. A running median lags at its ends."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Polynomial

from offbeat.arrays import Floats, Ints
from offbeat.auto.constants import ENOUGH, FEWEST, HUNDREDTH, SIGNIFICANT, STEP
from offbeat.auto.filters import median
from offbeat.auto.signal import Signal

Bend = Callable[[Ints], Floats]
"""What it adds at some rows."""


def steep_start(values: Floats, signal: Signal) -> Bend | None:
    """What a start that settles, as a training loss does, adds to the slope that it settles to.

    It is a cubic in the logarithm of time over the first quarter, and must go one way.
    """
    if signal.offset or signal.known < ENOUGH:
        return None
    first = signal.parts[0].start
    own = values[first:][: max(2 * FEWEST, signal.known // STEP)]
    edges = np.unique(np.geomspace(1, len(own) + 1, ENOUGH).astype(np.int64) - 1)
    rows, levels = (edges[1:] + edges[:-1] - 1) / 2, list(map(median, np.split(own, edges[1:-1])))
    leads = np.geomspace(1, len(own), FEWEST)
    fits = [np.polyfit(np.log(rows + lead), levels, 3, full=True) for lead in leads]
    best = int(np.argmin(left := [fit[1].sum() for fit in fits]))
    # A wild first row is a fault, so the others must bend too.
    if 2 * FEWEST * left[best] >= np.polyfit(rows[1:], levels[1:], 1, full=True)[1].sum():
        return None
    every = np.arange(len(own))
    curve = np.polyval(fits[best][0], np.log(every + leads[best]))
    slopes = np.diff(curve) * np.sign(curve[-1] - curve[0])
    if slopes.min() < -HUNDREDTH * slopes.max() or slopes.argmax() > len(own) // FEWEST:
        return None
    line = curve[-1] + (curve[-1] - curve[-2]) * (every - every[-1])
    return lambda at: np.interp(at, first + every, curve - line)


def smooth_curve(values: Floats, signal: Signal) -> Bend | None:
    """It must leave only noise, and a hundredth of what a line leaves.

    A leak must not pass for it. So it must bend in its first half, and fit far better than a kink.
    With a reference there is none, since that shows what is ordinary.
    """
    if signal.offset or signal.known < ENOUGH:
        return None
    blocks = np.array_split(signal.some, min(2 * ENOUGH, signal.known))
    rows, levels = np.array([(block.mean(), median(values[block])) for block in blocks]).T
    noise = median(np.abs(np.diff(levels, 2))) ** 2 + signal.resolution**2 / ENOUGH

    def misfit(columns: Floats) -> float:
        return float(np.linalg.lstsq(columns, levels[: len(columns)])[1].sum() / len(columns))

    for _ in range(STEP):  # a brief fault has no say
        errors = (levels - Polynomial.fit(rows, levels, FEWEST)(rows)) ** 2
        if errors[worst := 1 + errors[1:-1].argmax()] > SIGNIFICANT * noise:
            rows, levels = np.delete([rows, levels], worst, axis=1)
    line, curve = np.vander(rows, 2), Polynomial.fit(rows, levels, FEWEST)
    left = np.mean((levels - curve(rows)) ** 2)
    if left > min(noise, HUNDREDTH * misfit(line), misfit(line[: len(rows) // 2]) / SIGNIFICANT):
        return None
    kinked = min(misfit(np.c_[line, (rows - at).clip(0)]) for at in rows[1:-1])
    return curve if SIGNIFICANT * left < kinked else None
