"""The plain models of a fault, tried in turn at one peak."""

from collections.abc import Iterator
from functools import cached_property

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
)
from offbeat.auto.filters import Heights, median, medians_of, running_level
from offbeat.auto.outlines.lasting import Lasting
from offbeat.auto.outlines.outline import MOST, Change, Outline, Trend, means_elsewhere, sides
from offbeat.auto.outlines.texture import Texture
from offbeat.auto.scan import ChannelScores
from offbeat.auto.scorers.curves import BY_SHAPE, Measure, ladder

_NEARLY_ALL = 0.995


class Outliner:
    def __init__(self, scoring: ChannelScores, sure: Heights) -> None:
        self._scoring, self._sure, self._signal = scoring, sure, scoring.signal
        self._plain = plain = scoring.expected.plain
        self._some = scoring.signal.some[:: 1 + len(scoring.signal.some) // SMALL_SAMPLE]
        self.lasting = Lasting(scoring, plain, self._some)
        self._texture = Texture(scoring.signal, plain, self._some, self.lasting.longest)
        # Ever stiffer ones, each of which leaves a longer fault whole.
        windows = ladder(scoring.expected.model.window, len(plain))
        stiffer = [running_level(plain, window) for window in windows[1:]]
        level = np.full(len(plain), median(plain[scoring.signal.normal]))
        baselines = scoring.expected.trend.astype(np.float64), *stiffer, level
        self._trends = [Trend(plain, baseline, scoring.signal) for baseline in baselines]

    def outlines(self, top: Outline, peak: int, measure: Measure) -> Iterator[Outline]:
        """What may have made a peak with this top, the likeliest first."""
        by_shape, offset = measure in BY_SHAPE, self._signal.offset
        if measure in (Measure.LASTING, Measure.LASTING_NOISE) and (lasting := self.lasting.break_):
            # A stuck value breaks a trend, and so does the reading that catches up with it.
            stuck = self._texture.stuck(lasting.start - 2, lasting.start + 2)
            if stuck and self._sure[stuck.start] >= CLEAR:
                yield stuck
            yield lasting
            return
        core = max(offset, peak - FEWEST // 2), peak + FEWEST // 2 + 1
        wide = max(offset, min(top.start, core[0])), max(top.end, core[1])
        levels = [
            level
            for trend in self._trends + ([self._neighbours] if measure is Measure.POINT else [])
            if (level := trend.level(*(wide if by_shape else core)))
            and self._differs(trend, level, by_shape)
            and self._explains(trend, level, top, peak, by_shape)
            and (measure is not Measure.NOISE or FEWEST * level.rows > top.rows)
        ]
        levels.sort(key=lambda level: -level.rows)
        widest, stuck = levels[0].rows if levels else 0, self._texture.stuck(*core)
        by_rest = measure in FAMILIES["stuck"].measures
        if stuck and levels and not by_rest:  # such as a lull after a burst
            stuck = stuck if levels[0].start < stuck.end and stuck.start < levels[0].end else None
        if stuck and (by_rest or 2 * stuck.rows >= max(widest, top.rows)):
            yield stuck._replace(baseline=levels[0].baseline if 2 * widest > stuck.rows else None)
        if not stuck and (flat := self._texture.flat(peak)):
            is_wider = flat.rows > CLEARLY * widest
            if by_rest or (is_wider and self._texture.is_odd(flat, self._trends[0].away)):
                yield flat
        step, noise = self.lasting.step(*wide), self._texture.noise(*wide)
        is_more = noise and noise.rows > 2 * widest + 2 and not self._fills(levels, noise)
        if noise and (is_more or all(map(self._zigzags, levels))):
            yield noise
        options = list(map(self.lasting.named, levels))
        # Any trend rounds a step off, and what it leaves there would pass for a brief fault.
        if step and step.change is Change.STEP and self._outdoes(step, core):
            yield step
        if by_shape or 0 < widest <= self.lasting.longest:
            yield from options or filter(None, [self._misfit(top, peak)])
            return
        lasting = self.lasting.break_  # one of the noise has no baseline, and explains no level
        if lasting and lasting.baseline is not None and lasting.start < core[1]:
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

    def _explains(
        self, trend: Trend, level: Outline, top: Outline, at: int, by_shape: bool
    ) -> bool:
        """A level that is much longer than the peak must be strange throughout, or jump there."""
        half = abs(median(trend.away[level.span])) / 2
        others = np.abs(np.r_[trend.away[top.start : level.start], trend.away[level.end : top.end]])
        if by_shape and np.count_nonzero(others > half) >= max(2, level.rows / 2):
            return False
        is_strange = median(self._sure[level.span]) >= min(CLEAR, self._sure[at] / 3)
        edge = min(level.start, level.end, key=lambda row: abs(row - at))
        is_near = abs(edge - at) <= top.rows + FEWEST
        jumps = is_near and np.ptp(sides(self._plain, edge, edge, FEWEST)) > half
        return bool(level.rows <= 2 * top.rows + FEWEST or is_strange or jumps)

    def _fills(self, levels: list[Outline], noise: Outline) -> bool:
        """Whether the first level is nearly all that is off there. Its edges are rough too."""
        if not levels or levels[0].rows < STEP or noise.change is Change.CALM:
            return False
        squares = self.lasting.away(levels[0]) ** 2
        return bool(squares[levels[0].span].sum() > (1 - QUARTER) * squares[noise.span].sum())

    def _zigzags(self, level: Outline) -> bool:
        values = self._signal.values[level.span]
        return len(values) > 2 and bool(CLEARLY * median(np.abs(np.diff(values))) > np.ptp(values))

    @cached_property
    def _neighbours(self) -> Trend:
        """It follows a cycle that keeps no time, and leaves a spike on it."""
        near = medians_of(self._plain, np.arange(len(self._plain)) - 2, 1 + STEP, 1)
        return Trend(self._plain, near, self._signal)

    def _misfit(self, top: Outline, peak: int) -> Outline | None:
        """The part of an odd shape that is further from the expected than other rows get."""
        sizes, at = np.abs(self._trends[0].away[top.span]), self._some
        others = self._trends[0].away[at[(at < top.start) | (at >= top.end)]]
        rows = top.start + np.flatnonzero(sizes > 2 * np.abs(others).max(initial=0))
        if not len(rows):
            return None
        # A supple expectation follows the fault, and may leave a misfit only where that ends.
        return top._replace(start=min(peak, int(rows[0])), end=max(peak, int(rows[-1])) + 1)
