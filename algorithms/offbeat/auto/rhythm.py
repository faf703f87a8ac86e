"""What the peaks of the cycles around an odd shape tell about it, if the others keep time."""

import numpy as np

from offbeat.auto.constants import CLEARLY, ENOUGH, FEWEST, HUNDREDTH, QUARTER
from offbeat.auto.filters import centred_average, median, prominences
from offbeat.auto.outlines.outline import Outline
from offbeat.auto.scan import ChannelScores

# A cycle is compared with at least this many others, and is off time by more than this share.
_CYCLES, _OFF_TIME = 6, 0.15


def off_beat(scoring: ChannelScores, outline: Outline) -> str | None:
    reach = FEWEST * scoring.base  # one side alone must hold enough, for a cycle at an end
    first = max(scoring.signal.offset, outline.start - reach)
    near = scoring.signal.values[first : outline.end + reach]
    near = centred_average(near, scoring.base // (2 * ENOUGH))
    low, high = np.quantile(near - median(near), [HUNDREDTH, 1 - HUNDREDTH])
    peak, near = ("peak", near) if CLEARLY * high >= -low else ("trough", -near)
    rises = prominences(near - near.min())[1:-1]
    usual = np.sort(rises)[-max(1, len(near) // scoring.base // 2)]
    peaks = first + 1 + np.flatnonzero(rises > usual / 2)
    gaps, own = np.diff(peaks), (peaks[1:] >= outline.start) & (peaks[:-1] < outline.end)
    if not own.any() or np.count_nonzero(~own) < _CYCLES:
        return None
    others, ratios = (gaps[which] / np.median(gaps[~own]) for which in (~own, own))
    if np.quantile(np.abs(others - 1), 1 - QUARTER) > _OFF_TIME / 2:
        return None
    if (np.abs(ratios[1:] + ratios[:-1] - 1) < _OFF_TIME).any():
        return f"Has an extra {peak} within one cycle."
    if ratios.min() < 1 - _OFF_TIME:
        return f"Has a {peak} that comes early, after {ratios.min():.0%} of the usual cycle."
    if (longest := ratios.max()) > 2 - _OFF_TIME:
        return f"Lacks a {peak}: the next comes after {longest:.1f} cycles."
    longer = f"Has a cycle that is {longest - 1:.0%} longer than usual."
    return longer if longest > 1 + _OFF_TIME else None
