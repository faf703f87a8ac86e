"""What comes a little early or late is ordinary, in a cycle where that is usual."""

import numpy as np

from offbeat.arrays import Floats
from offbeat.auto.constants import CLEARLY, FEWEST, TENTH
from offbeat.auto.expectation.clocks import Clock
from offbeat.auto.expectation.cycles import Cycle
from offbeat.auto.filters import median, running_maximum, typical_peak
from offbeat.auto.signal import Signal


def mistimed_beats(clock: Clock, swings: Floats, residuals: Floats, rows: Signal) -> Floats:
    """The part of each residual that other turns reach too, within a tenth of a turn.

    It is 0 for a cycle that keeps time, whose steepest rows fit about as well as any.
    """
    season = swings - residuals
    sizes, slopes = np.abs(residuals[rows.some]), np.abs(np.gradient(season)[rows.some])
    noise, excused = 2 * median(sizes) + rows.resolution, np.zeros(len(season))
    if median(sizes[slopes >= np.quantile(slopes, 1 - TENTH)]) <= noise:
        return excused
    for way in (1, -1):
        at = np.flatnonzero(way * residuals > noise)
        highest = running_maximum(way * swings, int(TENTH * clock.length))
        usual = Cycle(clock).swing(np.where(rows.missing, np.nan, highest), at)
        excused[at] = way * (usual - way * season[at]).clip(0, way * residuals[at] - noise)
    return excused


def mistimed_hours(values: Floats, expected: Floats, day: int, rows: Signal) -> Floats:
    """The part of each residual that is due within an hour and a half, as when a shift ends late.

    What was due must also have come within that time, so a job that never ran has no excuse.
    It is 0 unless it halves the greatest residual of a typical day, and it does no more than that:
    with all else excused, the little that is left would stand out.
    """
    residuals, reach = values - expected, day // (2 * FEWEST)
    noise = 2 * CLEARLY * median(np.abs(residuals[rows.some])) + rows.resolution
    up, down = (
        np.minimum(running_maximum(one, reach) - one, running_maximum(-other, reach) + other)
        for one, other in ((expected, values), (values, expected))
    )

    def beyond(kept: float) -> Floats:
        return np.clip(residuals - residuals.clip(-kept, kept), -down, up)

    half = typical_peak(residuals, day) / 2
    return beyond(max(noise, half)) * (typical_peak(residuals - beyond(noise), day) < half)
