"""All curves on one scale: how far a peak stands above that curve's ordinary peaks."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats, runs
from offbeat.auto.curves import Curve, Kind
from offbeat.auto.filters import maximum_filter1d
from offbeat.ranking import highest_apart

SURE = 4.0
"""A strength that leaves no doubt. Above it, strengths grow as a logarithm."""

_RECURRING = {Kind.RARITY, Kind.GRAPH}
_CHECKS = {Kind.SPIKE, Kind.NOISE, Kind.SHIFT, Kind.STUCK}
# However even a curve's peaks are, their spread counts as this share of their height.
_LEAST_SPREAD = 0.02
_FEW_PEAKS = 20


class Weighing(NamedTuple):
    """The constants that were chosen on labelled data."""

    power: float = 3
    """Votes add as this norm does: agreement counts, but one sure vote beats many weak ones."""
    runners_up: int = 4
    """How many of a curve's next-highest peaks its highest is measured against."""
    recurring: float = 2
    """The weight of standing out from the bulk, beside standing out from the runners-up."""
    bulk: float = 10
    """How many spreads above the bulk of peaks a peak starts to count."""
    lead: float = 0.4
    """The share of the strongest vote that a shorter curve needs to set the bounds."""


@dataclass(frozen=True, eq=False)
class Vote:
    """A curve's say at each of its windows: 0 for a usual peak, about 1 for a high one."""

    curve: Curve
    measure: Callable[[], Floats]
    widened: Floats
    """The greatest strength nearby, since curves do not peak on the very same point."""
    share: float
    """Curves that say much the same thing share one vote."""

    @cached_property
    def strengths(self) -> Floats:
        """Worked out again for the few votes that set an event's bounds, to save their memory."""
        return self.measure()


def votes_of(curves: list[Curve], base: int, offset: int, weighing: Weighing) -> list[Vote]:
    """One vote for each curve that scores anything. The series begins at `offset`."""
    curves = [curve for curve in curves if not np.isnan(curve.values).all()]
    recurring = sum(curve.kind in _RECURRING for curve in curves)
    votes = []
    for curve in curves:
        measure = partial(_strengths, curve, base, offset, weighing)
        # Other curves peak on the edges of a stuck stretch, where its own has yet to rise.
        slack = 2 * base if curve.kind is Kind.STUCK else base // 8
        reach = max(curve.length // 2, slack, 3) // curve.hop | 1
        share = 1 / recurring if curve.kind in _RECURRING else 1.0
        votes.append(Vote(curve, measure, maximum_filter1d(measure(), reach), share))
    return votes


def _strengths(curve: Curve, base: int, offset: int, weighing: Weighing) -> Floats:
    block = max(1, max(curve.length, base) // curve.hop)
    peaks = np.fmax.reduceat(curve.values, np.arange(0, len(curve.values), block))
    low, usual, high = np.nanpercentile(peaks, [25, 50, 75])
    floor = _LEAST_SPREAD * abs(usual) + curve.resolution
    # A few peaks may be alike by chance, so the curve's own spread stands in for theirs.
    floor += (usual - np.nanpercentile(curve.values, 25)) * min(1, _FEW_PEAKS / len(peaks))
    heights = np.fmax(curve.values - usual, 0)

    # Faults that recur are each other's runners-up, so they are measured against the bulk.
    # The logarithm keeps a heavy tail of natural oddities from outvoting a lone fault.
    def over_bulk(excess: Floats, spreads: float) -> Floats:
        spread = max(usual - low, (high - usual) / 2) + floor
        return weighing.recurring * np.log1p(excess / (spreads * spread))

    if curve.kind in _RECURRING:
        return over_bulk(heights, weighing.bulk)
    rivals = _narrowed(heights) if curve.kind in _CHECKS else heights
    runners_up = rivals[highest_apart(rivals, 2 * block, weighing.runners_up + 1)[1:]]
    ordinary = runners_up.mean() if len(runners_up) else heights.max()
    strengths: Floats = heights / (ordinary + floor)
    # Among curves that are all sure, the surest need not be the one that knows best where.
    sure = strengths > SURE
    strengths[sure] = SURE * (1 + np.log(strengths[sure] / SURE))
    if curve.kind in _CHECKS:
        known = heights[: offset // curve.hop].max(initial=0)
        return np.maximum(strengths, over_bulk(np.maximum(heights - known, 0), 2 * weighing.bulk))
    return strengths


def _narrowed(heights: Floats) -> Floats:
    """The highest peak cut down to its top, so that a long fault is not its own runner-up."""
    top = heights.argmax()
    starts, ends = runs(heights >= heights[top] / 2)
    own = np.searchsorted(ends, top, side="right")
    narrowed = heights.copy()
    narrowed[starts[own] : ends[own]] = 0
    narrowed[top] = heights[top]
    return narrowed
