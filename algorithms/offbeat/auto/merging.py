"""From many votes to one score and one ranked list with tight bounds."""

import heapq
from typing import NamedTuple

import numpy as np

from offbeat.arrays import Flags, Floats, Ints, runs
from offbeat.auto.curves import Curve, Kind
from offbeat.auto.filters import maximum_filter1d, uniform_filter1d
from offbeat.auto.votes import SURE, Vote, Weighing
from offbeat.progress import report

# Few of a curve's ordinary peaks are stronger than this.
_ORDINARY = 1.5


class Event(NamedTuple):
    """A stretch of the signal, and who voted for it."""

    start: int
    end: int
    score: float
    support: list[tuple[Curve, float]]
    """The curves that see it, with their strengths, strongest first."""


def combined(votes: list[Vote], points: Ints, power: float) -> Floats:
    """The score at each of `points`."""
    total = np.zeros(len(points))
    for vote in votes:
        total += vote.share * vote.widened[vote.curve.index(points)] ** power
    smoothed: Floats = uniform_filter1d(total ** (1 / power), 3)
    return smoothed


def events(
    votes: list[Vote],
    points: Ints,
    scores: Floats,
    free: Flags,
    base: int,
    top: int,
    weighing: Weighing,
) -> list[Event]:
    """The `top` strongest peaks of `scores`, bounded within the points that are `free`.

    A long window is strange for as long as it touches a fault. So once an event is listed, the
    windows that touch it vote no more, and a peak that loses votes goes back into the queue.
    """
    free = free.copy()
    peaks = _peaks(points, np.where(free[points], scores, 0), base)
    strengths = np.stack([vote.widened[vote.curve.index(peaks)] for vote in votes], axis=1)
    shares = np.array([vote.share for vote in votes])
    short = np.array([2 * vote.curve.length < base for vote in votes])
    reaches = np.array([_reach(vote.curve, base) for vote in votes])

    def score(peak: int) -> float:
        return float((shares * strengths[peak] ** weighing.power).sum() ** (1 / weighing.power))

    queue = [(-score(peak), peak) for peak in range(len(peaks))]
    heapq.heapify(queue)
    listed: list[Event] = []
    while queue and len(listed) < top:
        queued, peak = heapq.heappop(queue)
        point, current = int(peaks[peak]), score(peak)
        if not (free[point] and current > 0):
            continue
        if current < -queued:
            heapq.heappush(queue, (-current, peak))
            continue
        order = np.argsort(-strengths[peak], kind="stable")
        seeing = order[strengths[peak, order] >= min(SURE, weighing.lead * strengths[peak].max())]
        start, end = _within(free, point, *_bounds([votes[i] for i in seeing], point, base))
        support = [(votes[i].curve, float(strengths[peak, i])) for i in order]
        listed.append(Event(start, end, current, support))
        free[start:end] = False
        # A short event may be one edge of a faulty cycle, whose other edge is no news.
        felt = np.maximum(reaches, np.where(short, base + base // 8 - (end - start) // 2, 0))
        near = slice(*np.searchsorted(peaks, [start - felt.max(), end + felt.max()]))
        distances = np.maximum(start - peaks[near], peaks[near] - end)
        strengths[near][distances[:, None] <= felt] = 0
        report("Ranking findings", len(listed) / top)
    return listed


def _peaks(points: Ints, scores: Floats, base: int) -> Ints:
    """The points that score highest within half a base length."""
    step = int(points[1] - points[0])
    highest = maximum_filter1d(scores, max(3, base // step | 1))
    starts, ends = runs((scores == highest) & (scores > 0))
    return points[(starts + ends) // 2]


def _reach(curve: Curve, base: int) -> int:
    """How far from a fault a curve still feels it: half a window, smoothed and widened."""
    return max(curve.length, base // 2)


def _bounds(seeing: list[Vote], point: int, base: int) -> tuple[int, int]:
    """Where the shortest of the curves that see the event is above half of its height there."""
    vote = min(seeing, key=lambda vote: (vote.curve.kind is not Kind.STUCK, vote.curve.length))
    curve = vote.curve
    half = vote.widened[curve.index(point)] / 2
    # A short window may see only the two edges of a fault that a longer one sees whole.
    longest = max(other.curve.length for other in seeing)
    around = max(curve.length, base // 4, base if half > _ORDINARY else min(longest, base))
    around += base // 8
    first, last = curve.index(np.array([point - around, point + around]))
    high = first + np.flatnonzero(vote.strengths[first : last + 1] >= half)
    first, last = (high[0], high[-1]) if len(high) else (curve.index(point),) * 2
    while first > 0 and vote.strengths[first - 1] >= half:
        first -= 1
    while last + 1 < len(vote.strengths) and vote.strengths[last + 1] >= half:
        last += 1
    start, end = curve.centre(int(first)), curve.centre(int(last)) + 1
    # No window's centre reaches the ends of the signal.
    start = 0 if first == 0 else start - curve.hop // 2
    end += curve.length if last + 1 == len(vote.strengths) else curve.hop // 2
    lacking = max(0, min(curve.length, base) - (end - start))
    return start - lacking // 2, end + (lacking + 1) // 2


def _within(free: Flags, point: int, start: int, end: int) -> tuple[int, int]:
    """The part of the bounds nearest to `point` that is clear of gaps and listed events."""
    start = max(0, start)
    starts, ends = (start + edges for edges in runs(free[start:end]))
    if len(starts) == 0:
        return point, point + 1
    nearest = np.maximum(starts - point, point - ends).argmin()
    return int(starts[nearest]), int(ends[nearest])
