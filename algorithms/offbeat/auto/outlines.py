"""What happened at a strange place, and exactly from where to where.

Scorers tell roughly where to look. Here plain models of a fault are fitted to one channel there: a
stuck value, another level, or more or less noise. If none fits, it is the shape that differs.
"""

from collections.abc import Iterator
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.auto.constants import (
    CLEARLY,
    ENOUGH,
    FEWEST,
    HUNDREDTH,
    QUARTER,
    SIGNIFICANT,
    SMALL_SAMPLE,
    STEP,
    TENTH,
)
from offbeat.auto.filters import Heights, grown_stretch, median, medians_of, running_level
from offbeat.auto.scan import ChannelScores
from offbeat.auto.scorers.curves import Measure, ladder
from offbeat.auto.scorers.stuck import runs_of
from offbeat.auto.signal import Signal

BY_SHAPE = Measure.SHAPE, Measure.TEXTURE, Measure.RARITY, Measure.POINT
# A stretch is compared with these quantiles of the others of its length.
_MOST, _NEARLY_ALL = 0.7, 0.995


class Change(Enum):
    LEVEL = auto()
    """Higher or lower for a while."""
    STEP = auto()
    """Higher or lower for good."""
    DRIFT = auto()
    """Ever higher or lower."""
    STUCK = auto()
    ROUGH = auto()
    CALM = auto()
    RELATION = auto()
    """Not what the other channels predict."""
    SHAPE = auto()
    """Odd in none of those plain ways."""


class Outline(NamedTuple):
    change: Change
    start: int
    end: int
    baseline: Floats | None = None
    """For a change of level, the plain value that each row of the channel would have had."""
    ratio: float = 1
    """Of the noise to the usual."""

    @property
    def span(self) -> slice:
        return slice(self.start, self.end)

    @property
    def rows(self) -> int:
        return self.end - self.start


class _Trend:
    """One guess at the plain values without any fault, and what it leaves."""

    def __init__(self, plain: Floats, baseline: Floats, signal: Signal) -> None:
        self.baseline, self.away = baseline, plain - baseline
        self._noise = SIGNIFICANT * median(np.abs(self.away[signal.some]))
        self.sums, self._least = np.append(0, np.cumsum(self.away)), signal.resolution / 2
        self.away[: signal.offset] = 0

    def level(self, start: int, end: int) -> Outline | None:
        """Grown from the row between `start` and `end` that is furthest from the baseline."""
        start += int(np.abs(self.away[start:end]).argmax())
        end, sign, extreme = start + 1, np.sign(self.away[start]), abs(self.away[start])
        for _ in range(3):  # the depth is read again from the grown stretch
            depth = max(extreme / 2, sign * median(self.away[start:end]))
            foot = min(depth / 2, max(QUARTER * depth, self._noise))
            start, end = grown_stretch(self.away, sign, foot, foot, start, end)
        return Outline(Change.LEVEL, start, end, self.baseline) if extreme > self._least else None


class Outliner:
    def __init__(self, scoring: ChannelScores, sure: Heights) -> None:
        self._scoring, self._sure, self._signal = scoring, sure, scoring.signal
        self._plain = plain = scoring.expected.plain
        self._some = scoring.signal.some[:: 1 + len(scoring.signal.some) // SMALL_SAMPLE]
        self.longest = max(FEWEST, int(TENTH * scoring.signal.known))
        # Ever stiffer ones, each of which leaves a longer fault whole.
        windows = ladder(scoring.expected.model.window, len(plain))
        stiffer = [running_level(plain, window) for window in windows[1:]]
        level = np.full(len(plain), median(plain[scoring.signal.normal]))
        baselines = scoring.expected.trend.astype(np.float64), *stiffer, level
        self._trends = [_Trend(plain, baseline, scoring.signal) for baseline in baselines]

    def outlines(self, top: Outline, peak: int, measure: Measure) -> Iterator[Outline]:
        """What may have made a peak with this top, the likeliest first."""
        by_shape, offset = measure in BY_SHAPE, self._signal.offset
        if measure is Measure.LASTING and self._break:
            yield self._break
            return
        core = max(offset, peak - FEWEST // 2), peak + FEWEST // 2 + 1
        wide = max(offset, min(top.start, core[0])), max(top.end, core[1])
        levels = [
            level
            for trend in self._trends + ([self._neighbours] if measure is Measure.POINT else [])
            if (level := trend.level(*(wide if by_shape else core)))
            and self._differs(trend, level, by_shape)
            and self._explains(trend, level, top, peak, by_shape)
        ]
        levels.sort(key=lambda level: -level.rows)
        widest, stuck = levels[0].rows if levels else 0, self._stuck(*core)
        if stuck and (measure is Measure.STUCK or 2 * stuck.rows >= max(widest, top.rows)):
            yield stuck._replace(baseline=levels[0].baseline if 2 * widest > stuck.rows else None)
        noise = self._noise(*wide)
        if noise and (noise.rows > 2 * widest + 2 or all(map(self._zigzags, levels))):
            yield noise
        is_brief = by_shape or 0 < widest <= self.longest
        if not is_brief and self._break and self._break.start < core[1]:
            yield self._break
        yield from map(self._named, levels)
        if not levels and (other := self._misfit(top) if by_shape else self._step(*core)):
            yield other

    def lasts(self, outline: Outline) -> bool:
        """Whether it is too long for an event: most of the series, or a good part at an end."""
        first, own = self._signal.parts[0], self._signal.parts[-1]
        at_an_end = outline.start <= first.start or outline.end >= own.stop - FEWEST
        return outline.rows > (self.longest if at_an_end else (own.stop - own.start) / CLEARLY)

    def _differs(self, trend: _Trend, level: Outline, by_shape: bool) -> bool:
        """Every cycle has its ups and downs, so an odd shape must also outdo nearly all others."""
        others = np.abs(self._others(trend.sums, level))
        most, nearly_all = np.quantile(others, [_MOST, _NEARLY_ALL])
        depth = (trend.sums[level.end] - trend.sums[level.start]) / level.rows
        # Beside a step, a stiff trend leaves a stretch that differs from one neighbour only.
        sides = self._sides(level.start, level.end, max(FEWEST, level.rows // 2))
        rises = (median(self._plain[level.span]) - side for side in sides)
        is_great = abs(depth) > max(SIGNIFICANT * most, by_shape * CLEARLY * nearly_all)
        return is_great and all(rise / depth > QUARTER for rise in rises)

    def _explains(
        self, trend: _Trend, level: Outline, top: Outline, at: int, by_shape: bool
    ) -> bool:
        """A level that is much longer than the peak must be strange throughout, or jump there."""
        half = abs(median(trend.away[level.span])) / 2
        others = np.abs(np.r_[trend.away[top.start : level.start], trend.away[level.end : top.end]])
        if by_shape and np.count_nonzero(others > half) >= max(2, level.rows / 2):
            return False
        is_strange = 3 * median(self._sure[level.span]) >= self._sure[at]
        edge = min(level.start, level.end, key=lambda row: abs(row - at))
        is_near = abs(edge - at) <= top.rows + FEWEST
        jumps = is_near and np.ptp(self._sides(edge, edge, FEWEST)) > half
        return bool(level.rows <= 2 * top.rows + FEWEST or is_strange or jumps)

    def _sides(self, start: int, end: int, rows: int) -> list[float]:
        sides = self._plain[max(0, start - rows) : start], self._plain[end:][:rows]
        return [median(side) for side in sides if len(side)]

    def _zigzags(self, level: Outline) -> bool:
        values = self._signal.values[level.span]
        return len(values) > 2 and bool(CLEARLY * median(np.abs(np.diff(values))) > np.ptp(values))

    def _named(self, level: Outline) -> Outline:
        plain, rows = self._plain, len(self._plain)
        if not self.lasts(level) or level.baseline is None:
            return level
        if level.start <= self._signal.parts[0].start and level.end < rows - FEWEST:
            return Outline(Change.STEP, level.end, rows, np.full(rows, median(plain[level.span])))
        away, part = (plain - level.baseline)[level.span], int(QUARTER * level.rows)
        away *= np.sign(median(away))  # what rises first and then falls does not stay higher
        first, last = (CLEARLY * median(each) for each in (away[: min(ENOUGH, part)], away[-part:]))
        change = Change.STEP if first > median(away) else Change.DRIFT
        return level._replace(change=change) if max(first, last) > median(away) else level

    @cached_property
    def _neighbours(self) -> _Trend:
        """It follows a cycle that keeps no time, and leaves a spike on it."""
        near = medians_of(self._plain, np.arange(len(self._plain)) - 2, 1 + STEP, 1)
        return _Trend(self._plain, near, self._signal)

    @cached_property
    def _break(self) -> Outline | None:
        """The lasting change, against the line that led up to it."""
        if (at := self._scoring.break_at) is None:
            return None
        rows = len(self._plain)
        trend, middle = self._line_until(max(2, at - max(1, rows // ENOUGH))), (at + rows) // 2
        typical = middle + int(np.argsort(trend.away[middle:])[(rows - middle) // 2])
        level = trend.level(typical, typical + 1)
        if level is None or abs(level.start - at) > (rows - at) // 2:
            level = Outline(Change.LEVEL, at, rows, self._line_until(at).baseline)
        return self._named(level)

    def _line_until(self, end: int) -> _Trend:
        """From the level of the last rows before `end`, with the slope that led there."""
        plain = self._plain
        recent = plain[:end][-max(ENOUGH, int(QUARTER * len(plain))) :]
        lag = len(recent) // 2
        line = median(recent[lag:] - recent[:-lag]) / lag * np.arange(len(plain))
        level = median((plain - line)[:end][-max(FEWEST, lag // 2) :])
        return _Trend(plain, line + level, self._signal)

    def _misfit(self, top: Outline) -> Outline | None:
        """The part of an odd shape that is further from the expected than other rows get."""
        sizes, at = np.abs(self._trends[0].away[top.span]), self._some
        others = self._trends[0].away[at[(at < top.start) | (at >= top.end)]]
        rows = top.start + np.flatnonzero(sizes > 2 * np.abs(others).max(initial=0))
        return top._replace(start=int(rows[0]), end=int(rows[-1]) + 1) if len(rows) else None

    def _step(self, start: int, end: int) -> Outline | None:
        """One that every trend follows."""
        sums, side = self._trends[-1].sums, min(ENOUGH, self._signal.known // FEWEST)
        if not 0 < side <= start < end <= len(self._plain) - side:
            return None
        places = np.arange(start, end), self._some.clip(side, len(self._plain) - side)
        own, others = (np.abs(sums[at + side] - 2 * sums[at] + sums[at - side]) for at in places)
        edge = start + int(own.argmax())
        before, after = self._sides(edge, edge, side)
        if abs(after - before) * side <= SIGNIFICANT * np.quantile(others, _MOST):
            return None
        trend = _Trend(self._plain, np.full(len(self._plain), before), self._signal)
        level = trend.level(edge, edge + 2)
        return self._named(level) if level and level.rows > side / 2 else None

    @cached_property
    def _rare_runs(self) -> tuple[Ints, Ints]:
        starts, ends = runs_of(self._signal)
        rare = ends - starts >= max(FEWEST, SIGNIFICANT * np.quantile(ends - starts, 1 - TENTH))
        return starts[rare], ends[rare]

    def _stuck(self, start: int, end: int) -> Outline | None:
        starts, ends = self._rare_runs
        near = np.flatnonzero((starts < end) & (start < ends))
        runs = (Outline(Change.STUCK, int(starts[each]), int(ends[each])) for each in near)
        return max(runs, key=lambda run: run.rows, default=None)

    @cached_property
    def _roughness(self) -> tuple[Floats, Floats]:
        steps = self._signal.roughness() + HUNDREDTH * self._signal.resolution
        return steps, np.append(0, np.cumsum(steps))

    def _noise(self, start: int, end: int) -> Outline | None:
        steps, sums = self._roughness
        rough = Outline(Change.ROUGH, start, min(end, len(steps)))
        others, own = self._others(sums, rough), steps[start:end].mean()
        (low, high), usual = np.quantile(others, [QUARTER, 1 - QUARTER]), median(others)
        if low / 3 <= own <= 2 * high:
            return None
        # A row gains the logarithm of the ratio of two Laplace densities.
        other, change = (high, Change.ROUGH) if own > high else (low, Change.CALM)
        weight, foot = 1 / other - 1 / own, np.log(own / other)
        start, end = grown_stretch(steps, weight, foot, float(FEWEST), rough.start, rough.end)
        # One wild reading makes three second differences.
        is_one = np.sort(steps[start:end])[-3:].sum() > (1 - QUARTER) * steps[start:end].sum()
        is_spiky = own > high and (is_one or median(steps[start:end]) < CLEARLY * usual)
        if is_spiky or not FEWEST <= end - start <= SIGNIFICANT * rough.rows + self.longest:
            return None
        return Outline(change, start, end, ratio=float(steps[start:end].mean() / usual))

    def _others(self, sums: Floats, outline: Outline) -> Floats:
        """The means of stretches elsewhere that are as long, or as long as there are many of."""
        length, at = max(1, min(outline.rows, len(sums) // FEWEST)), self._some
        at = at[(at + length < len(sums)) & ((at + length <= outline.start) | (at >= outline.end))]
        return (sums[at + length] - sums[at]) / length if len(at) else sums[-1:] / len(sums)
