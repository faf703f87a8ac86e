"""What is ordinary in a channel, from its recent readings: a counter's steps, and a cycle."""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats
from offbeat.auto.channels import is_counter
from offbeat.auto.constants import SMALL_SAMPLE, TENTH
from offbeat.auto.filters import insert
from offbeat.numerics.jit import inline_kernel
from offbeat.numerics.period import strong_periods
from offbeat.series import Series

HISTORY = 8192
"""How many rows are remembered."""
WARM_UP = 100
"""So many rows raise no alert, counted from a channel's first reading."""
TURNS, LEVEL_ROWS = 5, 7
"""A row is expected at the median of so many cycles, moved by the median of so many rows."""

_WEEK = 7
# Single precision keeps the noise of values that are within so many units of their centre.
_FARTHEST = 1000


class Model(NamedTuple):
    counter: float = 0
    """1 if the channel is read by its steps."""
    period: float = 0
    centre: float = 0
    unit: float = 1
    """Values are held as `(value - centre) / unit`."""

    def refitted(self, readings: Floats) -> "Model":
        """Itself, unless these readings clearly call for another. A change costs a new start."""
        if np.isnan(readings).all():
            return self
        if counter := is_counter(Series.of(readings)):
            steps = np.diff(readings, prepend=np.nan)
            readings = np.where(steps < 0, np.nan, steps)
            if np.isnan(readings).all():
                return self
        series = Series.of(readings)
        period = _best_period(series, int(self.period))
        moved = abs(series.centre - self.centre) / _FARTHEST > min(self.unit, series.scale)
        resized = not 1 / _FARTHEST < series.scale / self.unit < _FARTHEST
        if (counter, period) == self[:2] and not (moved or resized):
            return self
        return Model(float(counter), float(period), series.centre, series.scale)


def _best_period(series: Series, current: int) -> int:
    """The one whose earlier cycles predict best, or 0. The current one wins a near tie."""
    values, found = series.values, strong_periods(series)[:3]
    periods = [0, current, *found, *(_WEEK * period for period in sorted(found)[:1])]
    periods = [period for period in dict.fromkeys(periods) if 2.5 * period <= len(values)]
    rows = np.arange(len(values))[max(1, 2 * max(periods)) :][-SMALL_SAMPLE:]

    def misfit(period: int) -> float:
        earlier = np.zeros(len(rows))
        if period:
            turns = min(TURNS, rows[0] // period)
            earlier = np.median(values[rows - period * np.arange(1, turns + 1)[:, None]], axis=0)
        left = values[rows] - earlier
        errors = np.abs(left[LEVEL_ROWS // 2 + 1 :] - left[: -(LEVEL_ROWS // 2 + 1)])
        errors = errors[~np.isnan(errors)]
        favour = 1 + TENTH if period == current else 1
        return float(errors.mean()) / favour if len(errors) else np.inf

    return min(periods, key=misfit)


@inline_kernel
def median_before(ring: Floats, row: int, lag: int, count: int, scratch: Floats) -> float:
    """Of the `count` values that lie `lag` apart before `row`; 0 if there are none."""
    for place in range(count):
        insert(scratch, place, ring[(row - lag * (place + 1)) % HISTORY])
    return (scratch[(count - 1) // 2] + scratch[count // 2]) / 2 if count > 0 else 0.0
