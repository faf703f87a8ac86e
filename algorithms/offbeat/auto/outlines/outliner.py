"""The plain models of a fault, tried in turn at one peak."""

from collections.abc import Iterator
from functools import cached_property
from operator import attrgetter

import numpy as np

from offbeat.auto.calibration import FAMILIES
from offbeat.auto.constants import (
    CLEAR,
    CLEARLY,
    FEWEST,
    QUARTER,
    SIGNIFICANT,
    SMALL_SAMPLE,
    STEP,
    THIRD,
    WIDEST_SPIKE,
)
from offbeat.auto.filters import Heights, median, medians_of, running_level
from offbeat.auto.outlines.lasting import Lasting
from offbeat.auto.outlines.outline import MOST, Change, Outline, Trend, means_elsewhere, sides
from offbeat.auto.outlines.swing import Swing
from offbeat.auto.outlines.texture import Texture
from offbeat.auto.scan import ChannelScores
from offbeat.auto.scorers.curves import BY_SHAPE, Measure, ladder

_NEARLY_ALL = 0.995


class _Site:
    """Where to look: the few rows of the `core` around the peak, and `wide`, with all its top."""

    def __init__(self, top: Outline, peak: int, measure: Measure, first: int) -> None:
        self.top, self.peak, self.measure, self.by_shape = top, peak, measure, measure in BY_SHAPE
        self.core = start, end = max(first, peak - FEWEST // 2), peak + FEWEST // 2 + 1
        self.wide = max(first, min(top.start, start)), max(top.end, end)


class Outliner:
    def __init__(self, scoring: ChannelScores, sure: Heights) -> None:
        self._sure, self._signal = sure, scoring.signal
        self._expected = expected = scoring.expected
        self._repeats = scoring.kind.regularity > 0
        self._plain = plain = expected.plain
        self._some = scoring.signal.some[:: 1 + len(scoring.signal.some) // SMALL_SAMPLE]
        self.lasting = Lasting(scoring, plain, self._some)
        self._texture = Texture(scoring.signal, plain, self._some, self.lasting.longest)
        # Ever stiffer ones, each of which leaves a longer fault whole.
        windows = ladder(expected.model.window, len(plain))
        stiffer = [running_level(plain, window) for window in windows[1:]]
        level = np.full(len(plain), median(plain[scoring.signal.normal]))
        baselines = expected.trend.astype(np.float64), *stiffer, level
        self._trends = [Trend(plain, baseline, scoring.signal) for baseline in baselines]
        self._swings = Swing.all_of(expected)

    def outlines(self, top: Outline, peak: int, measure: Measure) -> Iterator[Outline]:
        """What may have made a peak with this top, the likeliest first."""
        if measure in FAMILIES["lasting"].measures and (lasting := self.lasting.break_):
            # A stuck value breaks a trend, and so does the reading that catches up with it.
            stuck = self._texture.stuck(lasting.start - 2, lasting.start + 2)
            yield from [stuck] if stuck and self._sure[stuck.start] >= CLEAR else []
            yield lasting
            return
        site = _Site(top, peak, measure, self._signal.offset)
        levels = sorted(self._levels(site), key=lambda level: -level.rows)
        by_values = measure is Measure.EXTREME or measure in FAMILIES["values"].measures
        spike = self._spike(site) if by_values else None
        if spike and not any(each.start < spike.end and spike.start < each.end for each in levels):
            levels = [spike]
        yield from self._at_rest(site, levels)
        yield from self._both_ways(site, levels)
        yield from self._one_way(site, levels)

    def _levels(self, site: _Site) -> Iterator[Outline]:
        """The stretch that is off each trend, where that tells the peak."""
        for trend in self._trends + ([self._neighbours] if site.measure is Measure.POINT else []):
            if (
                (level := trend.level(*(site.wide if site.by_shape else site.core)))
                and self._differs(trend, level, site.by_shape and self._repeats)
                and self._explains(trend, level, site)
                and (site.measure is not Measure.NOISE or FEWEST * level.rows > site.top.rows)
            ):
                yield level

    def _spike(self, site: _Site) -> Outline | None:
        """The row or few that make a window's values odd. A logarithm would hide them."""
        (first, _), span, expected = site.wide, slice(*site.wide), self._expected
        usual = expected.model.scale.undo(self._trends[0].baseline[span] + expected.pattern[span])
        squares = (self._signal.values[span] - usual) ** 2
        rows = np.flatnonzero(squares >= QUARTER * squares.max())
        if np.ptp(rows) >= WIDEST_SPIKE or squares[rows].sum() <= (1 - QUARTER) * squares.sum():
            return None
        start, end = first + int(rows[0]), first + int(rows[-1]) + 1
        return Outline(Change.LEVEL, start, end, self._trends[0].baseline)

    def _at_rest(self, site: _Site, levels: list[Outline]) -> Iterator[Outline]:
        """A stuck value, or else a flat stretch, unless a level is much more than that."""
        widest, stuck = _widest(levels), self._texture.stuck(*site.core)
        by_rest = site.measure in FAMILIES["stuck"].measures
        if stuck and levels and not by_rest:  # such as a lull after a burst
            stuck = stuck if levels[0].start < stuck.end and stuck.start < levels[0].end else None
        if stuck and (by_rest or 2 * stuck.rows >= max(widest, site.top.rows)):
            yield stuck._replace(baseline=levels[0].baseline if 2 * widest > stuck.rows else None)
        if not stuck and (flat := self._texture.flat(site.peak)):
            is_wider = flat.rows > CLEARLY * widest
            if by_rest or (is_wider and self._texture.is_odd(flat, self._trends[0].away)):
                yield flat

    def _both_ways(self, site: _Site, levels: list[Outline]) -> Iterator[Outline]:
        """Another swing or another noise, of which each level would be a small part."""
        swings = filter(None, (each.around(site.core) for each in self._swings))
        swing = max(swings, key=attrgetter("rows"), default=None)
        if swing and self._is_more(swing, levels):
            yield swing
        noise = self._texture.noise(*site.wide)
        if noise and (self._is_more(noise, levels) or all(map(self._zigzags, levels))):
            yield noise

    def _one_way(self, site: _Site, levels: list[Outline]) -> Iterator[Outline]:
        """Another level, for a while or for good."""
        step, options = self.lasting.step(*site.wide), list(map(self.lasting.named, levels))
        # Any trend rounds a step off, and what it leaves there would pass for a brief fault.
        if step and step.change is Change.STEP and self._outdoes(step, site.core):
            yield step
        if site.by_shape or 0 < _widest(levels) <= self.lasting.longest:
            yield from options or filter(None, [self._furthest(site.top, site.peak)])
            return
        lasting = self.lasting.break_  # one of the noise has no baseline, and explains no level
        if lasting and lasting.baseline is not None and lasting.start < site.core[1]:
            options.insert(0, lasting)
        yield from filter(None, [*options, step])

    def _outdoes(self, step: Outline, core: tuple[int, int]) -> bool:
        """Whether it jumps among these rows, and none of them is further off the trend."""
        if step.start <= self._signal.parts[0].start + self.lasting.longest:
            return False  # it is the start that is odd
        jump = np.ptp(sides(self._plain, step.start, step.start, STEP))
        most = np.abs(self._trends[0].away[slice(*core)]).max()
        return bool(core[0] - STEP <= step.start < core[1] + STEP and jump > most)

    def _differs(self, trend: Trend, level: Outline, by_shape: bool) -> bool:
        """Every cycle has its ups and downs, so an odd shape must also outdo nearly all others."""
        others = np.abs(means_elsewhere(trend.sums, level, self._some))
        most, nearly_all = np.quantile(others, [MOST, _NEARLY_ALL])
        depth = (trend.sums[level.end] - trend.sums[level.start]) / level.rows
        # Beside a step, a stiff trend leaves a stretch that differs from one neighbour only.
        beside = sides(self._plain, level.start, level.end, max(FEWEST, level.rows // 2))
        rises = (median(self._plain[level.span]) - np.array(beside)) / depth
        is_great = abs(depth) > max(SIGNIFICANT * most, by_shape * CLEARLY * nearly_all)
        return is_great and bool(np.all(rises > QUARTER * rises.max(initial=1)))

    def _explains(self, trend: Trend, level: Outline, site: _Site) -> bool:
        """A level that is much longer than the peak must be strange throughout, or jump there."""
        top, at, half = site.top, site.peak, abs(median(trend.away[level.span])) / 2
        others = np.abs(np.r_[trend.away[top.start : level.start], trend.away[level.end : top.end]])
        if site.by_shape and np.count_nonzero(others > half) >= max(2, level.rows / 2):
            return False
        is_strange = median(self._sure[level.span]) >= min(CLEAR, THIRD * self._sure[at])
        edge = min(level.start, level.end, key=lambda row: abs(row - at))
        is_near = abs(edge - at) <= top.rows + FEWEST
        jumps = is_near and np.ptp(sides(self._plain, edge, edge, FEWEST)) > half
        return bool(level.rows <= 2 * top.rows + FEWEST or is_strange or jumps)

    def _is_more(self, other: Outline, levels: list[Outline]) -> bool:
        """Whether it is much longer than any level, and holds more than the widest one's edges."""
        if other.rows <= 2 * _widest(levels) + 2:
            return False
        if _widest(levels) < STEP or other.change is Change.CALM:
            return True
        squares = self.lasting.misfits(levels[0]) ** 2
        return bool(squares[levels[0].span].sum() <= (1 - QUARTER) * squares[other.span].sum())

    def _zigzags(self, level: Outline) -> bool:
        values = self._signal.values[level.span]
        return len(values) > 2 and bool(CLEARLY * median(np.abs(np.diff(values))) > np.ptp(values))

    @cached_property
    def _neighbours(self) -> Trend:
        """It follows a cycle that keeps no time, and leaves a spike on it."""
        near = medians_of(self._plain, np.arange(len(self._plain)) - 2, 1 + STEP, 1)
        return Trend(self._plain, near, self._signal)

    def _furthest(self, top: Outline, peak: int) -> Outline | None:
        """The part of an odd shape that is further from the expected than other rows get."""
        sizes, at = np.abs(self._trends[0].away[top.span]), self._some
        others = self._trends[0].away[at[(at < top.start) | (at >= top.end)]]
        rows = top.start + np.flatnonzero(sizes > 2 * np.abs(others).max(initial=0))
        if not len(rows):
            return None
        # A supple expectation follows the fault, and may leave a misfit only where that ends.
        return top._replace(start=min(peak, int(rows[0])), end=max(peak, int(rows[-1])) + 1)


def _widest(levels: list[Outline]) -> int:
    return levels[0].rows if levels else 0
