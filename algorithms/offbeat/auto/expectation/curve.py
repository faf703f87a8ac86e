"""A trend that bends smoothly, as growth and cooling do. A running median lags at its ends."""

import numpy as np
from numpy.polynomial import Polynomial

from offbeat.arrays import Floats
from offbeat.auto.constants import ENOUGH, FEWEST, HUNDREDTH, SIGNIFICANT, STEP
from offbeat.auto.filters import median
from offbeat.auto.signal import Signal


def smooth_curve(values: Floats, signal: Signal) -> Polynomial | None:
    """By row. It must leave only noise, and a hundredth of what a line leaves.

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
