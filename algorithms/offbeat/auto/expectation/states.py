"""A few levels that a series keeps switching between, such as on and off."""

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.auto.constants import ENOUGH, FEWEST, SMALL_SAMPLE
from offbeat.auto.filters import medians_of

MOST_STATES = 4
# A state holds for this many rows.
_HOLDS = 5


def fitted_levels(values: Floats, count: int) -> Floats | None:
    """By k-medians. None unless each level holds for a while, and keeps coming back."""
    ordered = np.sort(values[:: 1 + len(values) // SMALL_SAMPLE])
    outer = len(ordered) // ENOUGH
    levels = np.linspace(ordered[outer], ordered[-1 - outer], count)
    for _ in range(FEWEST):
        edges = np.r_[0, np.searchsorted(ordered, (levels[1:] + levels[:-1]) / 2), len(ordered)]
        if not np.diff(edges).all():
            return None
        levels = ordered[(edges[1:] + edges[:-1]) // 2]
    states = _nearest(values, levels)
    # They must lie well apart, which most cuts through one range of values do not.
    if np.abs(values - levels[states]).mean() * _HOLDS > np.diff(levels).min():
        return None
    visits = sum(np.bincount(era, minlength=count) > 1 for era in np.array_split(states, FEWEST))
    entries = np.bincount(states[1:][np.diff(states) != 0], minlength=count)
    lasting = np.bincount(states, minlength=count) >= _HOLDS * entries
    return levels if np.all(2 * visits > FEWEST) and lasting.all() else None


def state_levels(values: Floats, levels: Floats) -> Floats:
    """The level of each row's state. A row or two at another level are no visit to it."""
    steady = medians_of(np.pad(values, _HOLDS // 2, "edge"), np.arange(len(values)), _HOLDS, 1)
    return levels[_nearest(steady, levels)]


def _nearest(values: Floats, levels: Floats) -> Ints:
    return np.searchsorted((levels[1:] + levels[:-1]) / 2, values)
