"""Which curves see a peak of the score, and roughly from where to where."""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import runs
from offbeat.auto.measures.curves import Curve, Heights, Measure
from offbeat.auto.votes import SURE, Vote

# A curve sees a peak when it has this share of the strongest curve's height.
_SEEING = 0.4
# Few of a shape curve's ordinary peaks are higher than this.
_ORDINARY = 1.5
_FAINT = 0.6
# How far from an incident the shortest windows and their neighbours feel it.
_NEAR = 8


class Sighting(NamedTuple):
    curves: list[Curve]
    """Strongest first."""
    start: int
    end: int
    core: tuple[int, int]
    """The event touches these points, or one between them."""
    by_shape: bool


def sighting(vote: Vote, peak: int, base: int) -> Sighting:
    near = [
        float(heights[curve.around(peak, max(curve.length // 4, base // 8, 2))].max())
        for curve, heights in zip(vote.curves, vote.heights, strict=True)
    ]
    order = sorted(range(len(near)), key=lambda i: -near[i])
    seeing = [i for i in order if near[i] >= min(SURE, _SEEING * max(near))]
    curves = [vote.curves[i] for i in seeing]
    if vote.shares or curves[0].measure is Measure.STUCK:
        return Sighting(curves, *top_of(vote.strengths, peak), (peak - _NEAR, peak + _NEAR), False)
    # Of a faint fault, a short window that barely sees it sees only a part.
    least = max(_ORDINARY, _FAINT * max(near) * (max(near) < SURE))
    strong = [i for i in seeing if near[i] > least] or seeing[:1]
    i = min(strong, key=lambda i: vote.curves[i].length)
    # Rarity is smoothed over a whole window, so only its very top tells the place.
    share = 0.9 if curves[0].measure is Measure.RARITY else 0.5
    start, end = _span(vote.curves[i], vote.heights[i], share * near[i], peak, base)
    start, end = max(0, start), min(end, len(vote.strengths))
    return Sighting(curves, start, end, (start, end), True)


def top_of(strengths: Heights, peak: int) -> tuple[int, int]:
    """The stretch around the peak that keeps most of its height over the median."""
    floor = min(strengths[peak], np.median(strengths[:: 1 + len(strengths) // 1000]))
    reach = len(strengths) // 10
    first = max(0, peak - reach)
    high = strengths[first : peak + reach + 1] - floor >= 0.7 * (strengths[peak] - floor)
    starts, ends = runs(high)
    own = np.searchsorted(ends, peak - first, side="right")
    return first + int(starts[own]), first + int(ends[own])


def _span(curve: Curve, heights: Heights, least: float, peak: int, base: int) -> tuple[int, int]:
    """Where the curve is at least this high, and no shorter than its window or a cycle."""
    strong = least > _ORDINARY
    # A short window may see only the two edges of a faulty cycle.
    reach = max(curve.length, base) + base // 8 if strong else max(curve.length // 2, base // 8, 2)
    around = curve.around(peak, reach)
    first, last = (around.start + np.flatnonzero(heights[around] >= least)[[0, -1]]).tolist()
    while strong and first > 0 and heights[first - 1] >= least:
        first -= 1
    while strong and last + 1 < len(heights) and heights[last + 1] >= least:
        last += 1
    # No window's centre reaches the ends of the signal.
    start = 0 if first == 0 else curve.centre(first) - curve.hop // 2
    end = curve.centre(last) + 1 + (curve.length if last + 1 == len(heights) else curve.hop // 2)
    lacking = max(0, min(curve.length, base) - (end - start))
    return start - lacking // 2, end + (lacking + 1) // 2
