"""From the votes to one score a point, and to a ranked list of whole events."""

import heapq
from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats, runs
from offbeat.auto.evidence import Outline
from offbeat.auto.measures.curves import Curve
from offbeat.auto.measures.filters import fading, summits
from offbeat.auto.measures.signal import Signal
from offbeat.auto.measures.survey import Survey
from offbeat.auto.outlines import Outliner
from offbeat.auto.sightings import sighting
from offbeat.auto.votes import CLEAR, Vote, Weighing, votes_of
from offbeat.progress import report

# Votes add as this norm does: the strongest leads, and another that agrees adds a little.
_NORM = 12
# A bump is a peak if the score falls by this share of its height before anything higher comes.
_FALL = 0.08
# The points around an incident are suspect too: by half this share, fading over so many points.
_HALO, _FADING = 0.6, 200
# An incident that goes on says more than a blip. Its score gains this much for each factor of e
# in its length, up to `_SUSTAINED` points.
_GAIN, _SUSTAINED = 0.02, 64
# The logarithmic height of a window that is as strange as the average one.
_ORDINARY = np.log(2)
# A peak is listed only if it is more points than this from every listed event.
_APART = 4


class Event(NamedTuple):
    outline: Outline
    score: float
    seen_by: list[Curve]
    """Strongest first."""


def ranked(survey: Survey, top: int, weighing: Weighing) -> tuple[list[Event], Floats]:
    """The strongest events, and a score for each point of the series alone."""
    ranking = _Ranking(survey, votes_of(survey, weighing))
    events, scores, floor = ranking.first(top), ranking.scores, ranking.floor
    del ranking  # its votes take as much memory as all else
    return events, with_halo(scores, floor)[survey.signal.offset :]


def with_halo(scores: Floats, floor: float, share: float = 1) -> Floats:
    halo = floor + share * _HALO * fading(np.maximum(scores.clip(0, CLEAR) - floor, 0), _FADING)
    return np.maximum(scores, (scores + halo) / 2)


def strongest(votes: list[Vote], signal: Signal) -> tuple[Floats, float]:
    """A score for each point of the signal, and the usual one, which the reference gets."""
    scores = np.zeros(len(signal))
    for vote in votes:
        scores += vote.strengths.astype(np.float64) ** _NORM
    scores **= 1 / _NORM
    floor = float(np.median(scores[signal.offset :][~signal.missing[signal.offset :]]))
    scores[: signal.offset] = floor
    return scores, floor


def share_left(vote: Vote, peak: int, distance: float) -> float:
    """Of a vote at the peak, without its windows that reach an event this far away."""
    touching = np.array([distance < curve.length for curve in vote.curves])
    if not vote.shares or not touching.any():
        return 1.0
    if touching.all():
        return 0.0
    heights = np.array([h[c.index(peak)] for c, h in zip(*vote[1:3], strict=True)])
    left = np.where(touching, np.minimum(heights, _ORDINARY), heights)
    return float(left @ vote.shares / (heights @ vote.shares + 1e-12))


class _Ranking:
    """Peaks wait in a queue, under the best score that they could still get.

    A long window is strange for as long as it touches a fault. So once an event is listed, the
    peaks near it lose what they owed to it, and go back into the queue.
    """

    def __init__(self, survey: Survey, votes: list[Vote]) -> None:
        scores, floor = strongest(votes, survey.signal)
        self._survey, self._votes, self.scores, self.floor = survey, votes, scores, floor
        self._peaks = summits(np.where(survey.signal.missing, floor, scores), floor, _FALL)
        self._outliner = Outliner(survey, scores - floor, [v.strengths for v in votes if v.shares])
        self._taken = np.arange(len(scores)) < survey.signal.offset
        self._listed: list[Event] = []
        self._outlined: dict[int, Outline] = {}

    def first(self, top: int) -> list[Event]:
        peaks, hope = self._peaks, _gain(_SUSTAINED)
        queue = list(zip((-hope * self.scores[peaks]).tolist(), peaks.tolist(), strict=True))
        heapq.heapify(queue)
        while queue and len(self._listed) < top:
            queued, peak = heapq.heappop(queue)
            if self._taken[peak]:
                continue
            vote = max(self._votes, key=lambda vote: vote.strengths[peak])
            distance = min((_distance(e.outline, peak) for e in self._listed), default=np.inf)
            score = self._left(vote, peak, distance)
            if hope * score < -queued:
                if score > 0:
                    heapq.heappush(queue, (-hope * score, peak))
            elif event := self._event(vote, peak, score, distance):
                if event.score < -queued:
                    heapq.heappush(queue, (-event.score, peak))
                    continue
                self._listed.append(event._replace(score=-queued))
                self._taken[event.outline.start : event.outline.end] = True
                report("Ranking findings", len(self._listed) / top)
        return self._listed

    def _left(self, vote: Vote, peak: int, distance: float) -> float:
        """The peak's score without the windows that touch a listed event, or its lasting level."""
        score, longest = float(self.scores[peak]), self._survey.longest
        if any(e.outline.until and abs(e.outline.start - peak) < 3 * longest for e in self._listed):
            around = self.scores[max(0, peak - longest // 4) : peak + longest // 4 + 1]
            score -= max(0, float(np.median(around)) - self.floor)
        return score * share_left(vote, peak, distance)

    def _event(self, vote: Vote, peak: int, score: float, distance: float) -> Event | None:
        """None if the peak belongs to a listed event."""
        seen = sighting(vote, peak, self._survey.base)
        # A short event may be one edge of a faulty cycle, whose other edge is no news.
        if distance <= (max(self._survey.base, seen.curves[0].length) if seen.by_shape else _APART):
            return None
        if peak not in self._outlined:
            self._outlined[peak] = self._outliner.outline(seen)
        if (outline := self._free_part(self._outlined[peak], peak)) is None:
            return None
        if self._taken[
            max(self._survey.signal.offset, outline.start - 1) : outline.end + 1
        ].any():  # its flank
            return None
        if outline.until and any(
            _distance(e.outline, outline.start) <= _APART for e in self._listed
        ):
            return None
        lasts = max(outline.end, outline.until) - outline.start
        return Event(outline, score * (_gain(lasts) if vote.shares else 1), seen.curves)

    def _free_part(self, outline: Outline, peak: int) -> Outline | None:
        """The part nearest to the peak that is clear of listed events and of long gaps."""
        span = slice(outline.start, outline.end)
        walls = self._taken[span].copy()
        if walls.mean() > 0.5:
            return None
        for start, end in zip(*runs(self._survey.signal.missing[span]), strict=True):
            if start == 0 or end == len(walls) or 4 * (end - start) > len(walls):
                walls[start:end] = True
        starts, ends = (outline.start + edges for edges in runs(~walls))
        if len(starts) == 0:
            return None
        nearest = np.maximum(starts - peak, peak - ends).argmin()
        return outline._replace(start=int(starts[nearest]), end=int(ends[nearest]))


def _gain(points: int) -> float:
    return 1 + _GAIN * float(np.log(min(points, _SUSTAINED)))


def _distance(outline: Outline, point: int) -> int:
    """To the event, or to the end of its lasting change."""
    distance = max(outline.start - point, point - outline.end)
    return min(distance, abs(point - outline.until)) if outline.until else distance
