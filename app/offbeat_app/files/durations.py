"""Lengths of time, in milliseconds: the usual step of a series, and how a length reads."""

import numpy as np

from offbeat_app.files.dataset import Times

DAY = 86_400_000

_UNITS = [("week", 7 * DAY), ("day", DAY), ("h", 3_600_000), ("min", 60_000), ("s", 1000)]


def usual_step(times: Times | None) -> float | None:
    """The median step between different times, or None if there are no two."""
    if times is None:
        return None
    steps = np.diff(times) / np.timedelta64(1, "ms")
    steps = steps[steps > 0]
    return float(np.quantile(steps, 0.5, method="lower")) if len(steps) else None


def duration(span: float) -> str:
    """Such as "1 day" or "2.5 h"."""
    unit, size = next(((unit, size) for unit, size in _UNITS if span >= size), ("ms", 1))
    amount = f"{span / size:,.1f}".removesuffix(".0") if span >= 1 else f"{span:.2g}"
    return f"{amount} {unit}{'s' if size >= DAY and amount != '1' else ''}"
