"""From the evidence to a ranked list of incidents, each with the channels that took part."""

import heapq
from functools import cached_property
from typing import NamedTuple

import numpy as np

from offbeat.arrays import Flags, Floats, runs
from offbeat.auto.channels.relations import Relation
from offbeat.auto.channels.scan import Evidence, Scan
from offbeat.auto.evidence import Change
from offbeat.auto.measures.curves import Heights
from offbeat.auto.measures.filters import grown_stretch, summits
from offbeat.auto.merging import Event, share_left
from offbeat.auto.votes import CLEAR, Vote
from offbeat.progress import report

_FALL = 0.08
# How far from a peak a channel's own may lie, and how far the longest window on values reaches.
_NEAR, _REACH = 8, 256
# From this score on, a channel's own outline of the event is trusted.
_TELLING = 0.6
# A channel is named if it has this share of the first one's part.
_NAMED = 0.6


class Incident(NamedTuple):
    """Positions count in the reference and the series in a row."""

    start: int
    end: int
    score: float
    clear: bool
    channels: list[int]
    """Places in `Scan.channels`, the most responsible first."""
    event: Event | None
    """The first channel's own account, if it has one."""
    relation: Relation | None
    """The relation that broke, if that says the most."""


class Ranking:
    """As for one channel, peaks near a listed incident lose what they owed to it."""

    def __init__(self, scan: Scan) -> None:
        self._scan, rows = scan, scan.rows
        self._taken = rows.missing | (np.arange(rows.count) < rows.offset)
        self.scores = scan.evidence.scores()
        self.floor = float(np.median(self.scores[~self._taken]))
        self.scores[self._taken] = self.floor
        self._taken &= ~_short_gaps(rows.missing) | (np.arange(rows.count) < rows.offset)
        self._lead = float(self.scores.max()) - self.floor
        self._listed: list[Incident] = []
        self._edges: list[tuple[int, int]] = []

    def first(self, top: int) -> list[Incident]:
        clear = self._scan.evidence.clear() & ~self._taken
        # What is clear in one channel of many comes before what is merely high in all.
        peaks = [
            summits(np.where(own, self.scores, self.floor), self.floor, _FALL)
            for own in (clear, ~self._taken)
        ]
        queue = [
            (-(self.scores[peak] + self._lead * clear[peak]), peak)
            for peak in np.union1d(*peaks).tolist()
        ]
        heapq.heapify(queue)
        while queue and len(self._listed) < top:
            queued, peak = heapq.heappop(queue)
            if self._taken[peak]:
                continue
            left = self._left(peak)
            score, is_clear = float(left.scores()[0]), bool(left.clear()[0])
            if (rank := score + self._lead * is_clear) < -queued - 1e-4:
                if score > self.floor:
                    heapq.heappush(queue, (-rank, peak))
            elif incident := self._incident(peak, left, -queued, is_clear):
                self._listed.append(incident)
                self._taken[incident.start : incident.end] = True
                report("Ranking findings", len(self._listed) / top)
        return self._listed

    def _left(self, peak: int) -> Evidence:
        """The evidence at the peak, without the windows that touch a listed incident."""
        scan, left = self._scan, self._scan.evidence.at(peak)
        distance = min(
            (max(start - peak, peak - end) for start, end in self._edges), default=np.inf
        )
        for place, look in enumerate(scan.looks):
            if distance <= max(_REACH, look.survey.base) and left.own[place, 0] > look.floor:
                vote = look.vote_at(peak)
                share = (
                    share_left(vote, peak, distance) if vote.shares else distance > look.survey.base
                )
                left.own[place] *= share
                left.sure[place] *= share
        left.states[:] *= share_left(scan.states, peak, distance)
        far = zip(scan.together.curves, scan.together.heights, strict=True)
        heights = (own[curve.index(peak)] for curve, own in far if curve.length <= distance)
        left.together[:] = min(left.together[0], max(heights, default=0))
        left.broken[:] *= distance > 64
        return left

    def _incident(self, peak: int, left: Evidence, score: float, clear: bool) -> Incident | None:
        scan, event, relation = self._scan, None, None
        near = slice(max(scan.rows.offset, peak - _NEAR), peak + _NEAR + 1)
        lead = int(self._parts(near).argmax())
        if scan.evidence.own[lead, near].max() < _TELLING and left.sure.max() >= CLEAR:
            lead = int(left.sure.argmax())
        own_peak = near.start + int(scan.evidence.own[lead, near].argmax())
        alone = float(scan.evidence.own[lead, own_peak])
        if left.together[0] >= CLEAR > left.sure.max():
            start, end = _bounds(scan.together.strengths, self._common, peak)
        else:
            start, end = _bounds(scan.states.strengths, self._unusual, peak, scan.rows.offset)
            if alone >= _TELLING or len(scan.looks) == 1:
                event = scan.looks[lead].event_at(own_peak)
                # A state that is unusual for far longer is the event, and this only its worst part.
                lasting = left.states[0] >= CLEAR and end - start > event.outline.points + _REACH
                if lasting and (scan.rows.offset or not event.outline.until):
                    event = None
                else:
                    start, end = event.outline.start, event.outline.end
        # An odd shape has loose bounds, and a relation that breaks within them tells more.
        vague = event is not None and event.outline.change is Change.SHAPE
        span = slice(start, end) if vague else slice(peak, peak + 1)
        suspects = [
            each for each in scan.relations if alone < CLEAR or (vague and each.channel == lead)
        ]
        broken = max(suspects, key=lambda each: each.strengths[span].max(), default=None)
        if broken and (left.broken[0] if not vague else broken.strengths[span].max()) >= CLEAR:
            first, stop = _broken_bounds(broken, span)
            if 3 * (stop - first) > end - start:
                start, end, event, relation = first, stop, None, broken
        if not (free := self._free_part(start, end, peak)):
            return None
        start, end = free
        self._edges.append(free)
        if event:
            event = event._replace(outline=event.outline._replace(start=start, end=end))
            self._edges += [(event.outline.until,) * 2] * bool(event.outline.until)
        channels = self._blamed(start, end, relation, lead if event else None)
        return Incident(start, end, float(score), clear, channels, event, relation)

    @cached_property
    def _unusual(self) -> Floats:
        return _sharpest(self._scan.states, 2)

    @cached_property
    def _common(self) -> Floats:
        return _sharpest(self._scan.together, 4)

    def _free_part(self, start: int, end: int, peak: int) -> tuple[int, int] | None:
        """The part nearest to the peak that is clear of gaps; None for an incident's flank."""
        if any(start <= other.end + 4 and other.start - 4 <= end for other in self._listed):
            return None
        starts, ends = (start + edges for edges in runs(~self._taken[start:end]))
        if len(starts) == 0:
            return None
        nearest = np.maximum(starts - peak, peak - ends).argmin()
        return int(starts[nearest]), int(ends[nearest])

    def _parts(self, span: slice) -> Floats:
        """Each look's part in what happens there: its own score, and its share of the common."""
        scan = self._scan
        own = scan.evidence.own[:, span]
        parts = (own.max(axis=1) + own.mean(axis=1)).astype(np.float64) / 2
        together = [
            squares[curve.index(span.start) : curve.index(span.stop - 1) + 1].mean(axis=0)
            for curve, squares in zip(scan.together.curves, scan.parts, strict=True)
            if curve.length <= max(4, span.stop - span.start)
        ]
        weight = 0.03 + 0.5 * min(1, scan.together.strengths[span].max()) ** 2
        return parts + weight * np.max(together, axis=0) if together else parts

    def _blamed(
        self, start: int, end: int, relation: Relation | None, lead: int | None
    ) -> list[int]:
        parts, sure = (
            self._parts(slice(start, end)),
            self._scan.evidence.sure[:, start:end].max(axis=1),
        )
        least = _NAMED * min(parts.max(), 2) if relation is None else np.inf
        named = [
            each
            for each in np.argsort(-parts).tolist()
            if parts[each] >= least or sure[each] >= CLEAR
        ]
        first = (
            [relation.channel, *relation.partners]
            if relation
            else [lead]
            if lead is not None
            else []
        )
        return list(dict.fromkeys(first + named))


def _sharpest(vote: Vote, count: int) -> Floats:
    """The sum of its shortest curves, at each point."""
    points = np.arange(len(vote.strengths))
    pairs = zip(vote.curves[:count], vote.heights, strict=False)
    return sum((curve.spread(heights, points) for curve, heights in pairs), np.zeros(len(points)))


def _bounds(strengths: Heights, sharp: Heights, peak: int, offset: int = 0) -> tuple[int, int]:
    """Long windows tell roughly where the incident is, and `sharp` ones tell its edges."""
    normal = slice(0, offset or None, 1 + (offset or len(sharp)) // 2000)
    floor = min(float(np.median(strengths[normal])), strengths[peak])
    starts, ends = runs(strengths - floor >= 0.7 * (strengths[peak] - floor))
    own = np.searchsorted(ends, peak, side="right")
    start, end = int(starts[own]), int(ends[own])
    usual, high = np.percentile(sharp[normal], [50, 95])
    inside = float(np.percentile(sharp[start:end], 75))
    between = min((usual + max(inside, high)) / 2, usual + 3 * (high - usual))
    _, start, end = grown_stretch(
        np.minimum(sharp - between, between, dtype=np.float64), start, end
    )
    return start, end


def _broken_bounds(relation: Relation, span: slice) -> tuple[int, int]:
    """From the first gross misfit to the last, since a channel that is stuck is right at times."""
    starts, ends = runs(relation.strengths >= CLEAR)
    touching = (starts < span.stop) & (ends > span.start)
    first = max(0, int(starts[touching][0]) - _NEAR)
    sizes = np.abs(relation.misfits[first : ends[touching][-1] + _NEAR])
    gross = np.flatnonzero(sizes >= np.percentile(sizes, 90) / 2)
    return first + int(gross[0]), first + int(gross[-1]) + 1


def _short_gaps(missing: Flags) -> Flags:
    short = np.zeros(len(missing), bool)
    for start, end in zip(*runs(missing), strict=True):
        short[start:end] = start > 0 and end - start <= _NEAR and end < len(missing)
    return short
