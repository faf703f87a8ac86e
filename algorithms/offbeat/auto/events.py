"""From strengths a row to a ranked list of whole events, the clear ones first."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats, runs
from offbeat.auto.calibration import FAMILIES, SPIKE, Source, norm
from offbeat.auto.constants import CLEAR, CLEARLY, ENOUGH, FEWEST, HUNDREDTH, QUARTER, STEP, THIRD
from offbeat.auto.filters import Heights, fading, grown_stretch, prominences
from offbeat.auto.outlines.outline import Change, Outline
from offbeat.auto.outlines.outliner import Outliner
from offbeat.auto.scan import Scan
from offbeat.auto.scorers.curves import BY_SHAPE, Measure
from offbeat.progress import report

# A peak on the flank of a higher one is clear only if it rises by this share of its height.
_OWN = THIRD
# The weight of a clear finding grows with this power of its length, up to so many rows. Over as
# many, the suspicion around an incident fades.
_SUSTAINED, _FADING = 0.2, 200
# So many clear events are outlined even if fewer are asked for, so that no score depends on `top`.
_MOST_CLEAR, _THOROUGH = 64, 500
_ALMOST = CLEAR - HUNDREDTH
# The rows that it takes a sudden lasting change to show.
_SHOWS_WITHIN = dict.fromkeys([Change.STEP, Change.STUCK], 2)
_SHOWS_WITHIN |= dict.fromkeys([Change.ROUGH, Change.CALM, Change.SWING], ENOUGH)


class Peak(NamedTuple):
    score: float
    row: int
    top: Outline
    spike_of: int | None = None
    """The channel's place in the scan, if it is a spike there."""


class Event(NamedTuple):
    start: int
    end: int
    """A sudden lasting change is listed where it begins. Its outline has its whole length."""
    score: float
    outline: Outline
    per_channel: list[int]
    """Places in the scan, the most responsible first."""
    sources: list[Source]
    """Strongest first."""


class Ranking:
    def __init__(self, scan: Scan, top: int, *, thorough: bool = False) -> None:
        """If `thorough`, it goes on past `top` to the last clear event, and some candidates."""
        self._scan, (self.sure, self._scores) = scan, scan.strengths()
        self.blames = np.array([scoring.blame().astype(np.float16) for scoring in scan.per_channel])
        sure = self.sure  # with `self` in it, the cache would keep a whole scan from being freed
        self._outliner = lru_cache(1)(lambda place: Outliner(scan.per_channel[place], sure))
        self._taken = np.zeros(len(scan.rows), bool)
        events: list[Event] = []
        most, clear = max(top, _THOROUGH + 1 if thorough else _MOST_CLEAR), 0
        for peak in self._peaks():
            if len(events) >= (
                max(top, thorough * (clear + ENOUGH)) if peak.score < CLEAR else most
            ):
                break
            if not self._taken[peak.row] and (event := self._event(peak)):
                events.append(event)
                clear += event.score >= CLEAR
                self._taken[event.start : event.end] = True
                report("Ranking findings", min(1, len(events) / top))
        self._outliner.cache_clear()
        self.events = events if thorough else events[:top]
        self.clear = [event for event in events[:_MOST_CLEAR] if event.score >= CLEAR]

    def row_scores(self) -> Floats:
        """Only the rows of a clear event may reach `CLEAR`."""
        scores = self._scores * _ALMOST / norm(self._scores, CLEAR)
        for event in self.clear:
            scores[event.outline.span] = self._scores[event.outline.span]
        # The more channels agree on where an incident ends, the less is left to suspect around it.
        halo = fading(scores.clip(0, CLEAR) ** 2, _FADING) / np.sqrt(len(self._scan.per_channel))
        return np.maximum(scores, (scores + halo) / 2)

    def _peaks(self) -> Iterator[Peak]:
        """A long window is strange while it touches a fault. So a peak on the flank of a higher
        one counts for less, by the height of the saddle between them."""
        sure, rises, clear = self.sure, prominences(self.sure), []
        for row in np.flatnonzero((sure + rises >= 2 * CLEAR) & (rises >= _OWN * sure)).tolist():
            top = _top(sure, row, rises[row])
            best = top.start + int(self._scores[top.span].argmax())
            lasts = min(_top(self._scores, best, self._scores[best]).rows, _FADING)
            clear.append(Peak(CLEAR + float(self._scores[best]) * lasts**_SUSTAINED, row, top))
        for place, scoring in enumerate(self._scan.per_channel):
            for row in scoring.spikes:  # which a long window joins to a fault nearby
                top = Outline(Change.SHAPE, row, row + 1)
                clear.append(Peak(CLEAR + float(self._scores[row]), row, top, place))
        yield from sorted(clear, key=lambda peak: -peak.score)
        rises = prominences(self._scores)
        rows = np.flatnonzero(rises > 0)
        for row in rows[np.argsort(-rises[rows], kind="stable")].tolist():
            yield Peak(min(_ALMOST, float(rises[row])), row, _top(self._scores, row, rises[row]))

    def _event(self, peak: Peak) -> Event | None:
        """None if the peak belongs to a listed event."""
        scan, (score, row, top, _), (places, sources) = self._scan, peak, self._responsible(peak)
        scoring, (measure, length) = scan.per_channel[places[0]], sources[0]
        # A short event may be one edge of a faulty cycle, whose other edge is no news.
        reach = max(FEWEST // 2, scoring.base if measure in BY_SHAPE and length > 1 else 0)
        reach = reach if measure in FAMILIES["values"].measures else max(reach, length)
        if self._taken[max(0, row - reach) : row + reach + 1].any():
            return None
        if measure in BY_SHAPE:  # windows that only touch a fault make its peak wider
            lacking = max(min(length, scoring.base) - top.rows, -length)
            start, end = top.start - lacking // 2, top.end + (lacking + 1) // 2
            top = top._replace(start=max(0, start), end=min(len(scan.rows), end))
        outliner = self._outliner(places[0])
        options = list(outliner.outlines(top, row, measure))
        if peak.spike_of is not None and (options or [top])[0].rows > 1:
            return None  # it is the edge of something longer
        if places[1:] and 2 * scoring.vote.strengths[row] < scan.vote.strengths[row]:
            options = [each for each in options if 2 * each.rows > top.rows]  # or it is chance
        if measure is Measure.RELATION or (not options and sources[-1].measure is Measure.RELATION):
            options = [self._broken(places[0], top)]
            first = self._culprit(places[0], options[0])
            places = [first, *scan.relations.partners(first)]
        for outline in options or [top]:
            _, start, end, *_ = outline
            lasts = outline.change in _SHOWS_WITHIN and outliner.lasting.lasts(outline)
            end = min(end, start + _SHOWS_WITHIN[outline.change]) if lasts else end
            is_apart = not (options and self._taken[max(0, start - 1) : end + 1].any())
            if is_apart and (free := self._free_part(start, end, row)):
                whole = outline if lasts else outline._replace(start=free[0], end=free[1])
                return Event(*free, score, whole, places, sources)
            # The expectation takes a few turns to follow another swing, and meanwhile is off.
            if outline.change is Change.SWING or outline.rows <= outliner.lasting.longest:
                break  # only a lasting change may hold another fault
        return None

    def _responsible(self, peak: Peak) -> tuple[list[int], list[Source]]:
        if peak.spike_of is not None:
            return [peak.spike_of], [SPIKE]
        scan, row = self._scan, peak.row
        own = np.array([scoring.vote.strengths[row] for scoring in scan.per_channel])
        blames = self.blames[:, peak.top.span].mean(axis=1, dtype=np.float64)
        if is_joint := scan.vote.strengths[row] > own.max():
            first, involved = int(blames.argmax()), 2 * blames >= blames.max()
        else:
            first = int(own.argmax())
            involved = (own >= CLEAR) | (blames >= (1 - QUARTER) * blames[first])
        order = [first, *(place for place in np.argsort(-blames).tolist() if involved[place])]
        lead, other = [scan.per_channel[first].vote, scan.vote][:: -1 if is_joint else 1]
        agrees = other.sources and 2 * other.strengths[row] >= lead.strengths[row]
        seeing = [lead, other] if agrees else [lead]
        return list(dict.fromkeys(order)), [vote.sources[vote.leads[row]] for vote in seeing]

    def _broken(self, place: int, top: Outline) -> Outline:
        sizes = np.abs(np.nan_to_num(self._scan.relations.misfits(self._scan.signals, place)))
        depth = np.quantile(sizes[top.span], 1 - QUARTER)
        start, end = grown_stretch(sizes, 1.0, depth / 2, depth, top.start, top.end)
        return Outline(Change.RELATION, start, end)

    def _culprit(self, place: int, broken: Outline) -> int:
        """A relation breaks both ways. To blame is the channel that is more off its own band."""

        def off(place: int) -> float:
            expected = self._scan.per_channel[place].expected
            noise = expected.noise + expected.signal.resolution
            return float(abs(expected.residuals[broken.span].mean()) / noise)

        relations = self._scan.relations
        scored = range(len(self._scan.per_channel))  # which flags are not
        partners = (k for k in relations.partners(place) if k in relations.related and k in scored)
        other = max(partners, key=off, default=place)
        return other if off(other) > CLEARLY * max(1, off(place)) else place

    def _free_part(self, start: int, end: int, row: int) -> tuple[int, int] | None:
        """The part nearest to `row` that is clear of listed events and of long gaps."""
        start = max(start, self._scan.rows.offset)
        walls = self._taken[start:end].copy()
        is_new = 2 * walls.sum() < end - start
        for first, last in zip(*runs(self._scan.rows.missing[start:end]), strict=True):
            walls[first:last] |= not 0 < first < last < len(walls)
            walls[first:last] |= last - first > QUARTER * len(walls)
        starts, ends = (start + edges for edges in runs(~walls))
        if not (is_new and len(starts)):
            return None
        nearest = np.maximum(starts - row, row - ends).argmin()
        return int(starts[nearest]), int(ends[nearest])


def _top(heights: Heights, row: int, rise: float, reach: int = ENOUGH) -> Outline:
    """The rows around a peak that keep half of its rise."""
    first = max(0, row - reach)
    starts, ends = runs(heights[first : row + reach] >= heights[row] - rise / 2)
    own = np.searchsorted(ends, row - first, side="right")
    top = Outline(Change.SHAPE, first + int(starts[own]), first + int(ends[own]))
    return top if top.rows < reach else _top(heights, row, rise, STEP * reach)
