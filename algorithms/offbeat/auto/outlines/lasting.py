"""Changes that any trend follows: a step, a drift, or another noise."""

from functools import cached_property

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.auto.constants import CLEARLY, ENOUGH, FEWEST, QUARTER, SIGNIFICANT, STEP, TENTH
from offbeat.auto.filters import median
from offbeat.auto.outlines.outline import MOST, Change, Outline, Trend, sides
from offbeat.auto.scan import ChannelScores
from offbeat.auto.scorers.curves import Measure


class Lasting:
    def __init__(self, scoring: ChannelScores, plain: Floats, some: Ints) -> None:
        self._scoring, self._signal, self._plain, self._some = scoring, scoring.signal, plain, some
        self._sums, self._block = np.append(0, np.cumsum(plain)), max(1, len(plain) // ENOUGH)
        self.longest = max(FEWEST, int(TENTH * scoring.signal.known))
        """The rows of the longest event that is still brief."""

    def lasts(self, outline: Outline) -> bool:
        """Whether it is too long for an event: most of the series, or a good part at an end."""
        first, own = self._signal.parts[0], self._signal.parts[-1]
        at_an_end = outline.start <= first.start or outline.end >= own.stop - FEWEST
        return outline.rows > (self.longest if at_an_end else (own.stop - own.start) / CLEARLY)

    def named(self, level: Outline) -> Outline:
        """As a step or a drift, if it lasts."""
        plain, rows = self._plain, len(self._plain)
        if not self.lasts(level) or level.baseline is None:
            return level
        if level.start <= self._signal.parts[0].start and level.end < rows - FEWEST:
            first = median(plain[level.span])
            jump = np.ptp(sides(plain, level.end, level.end, min(ENOUGH, level.rows)))
            if STEP * jump < abs(first - level.baseline[level.end]):
                return level  # it settles, as after a start
            return self._as_step(Outline(Change.LEVEL, level.end, rows, np.full(rows, first)))
        if drift := self._drift(level):  # the first line may have taken in the drift's start
            return self._drift(drift) or drift
        return self._as_step(level)

    def _as_step(self, level: Outline) -> Outline:
        """Unless it comes back, both to the baseline and to where it was."""
        assert level.baseline is not None
        own, line = self._plain[level.span], level.baseline[level.span]
        part = 1 + level.rows // FEWEST
        jump = median((own - line)[: 2 * part])
        stays = any(2 * median((own - was)[-part:]) * jump > jump**2 for was in (line, line[0]))
        return level._replace(change=Change.STEP) if stays else level

    def misfits(self, level: Outline) -> Floats:
        """How far each reading is off the baseline, to the side that the stretch is on."""
        assert level.baseline is not None
        undo = self._scoring.expected.model.scale.undo
        away: Floats = undo(self._plain) - undo(level.baseline)
        return away * np.sign(median(away[level.span]))

    def _drift(self, level: Outline) -> Outline | None:
        """From the foot of the ramp that fits best, unless a step fits better. O(rows)."""
        first = max(self._signal.parts[-1].start + 2, level.start - 2 * level.rows)
        away = self.misfits(level)
        most = 2 * np.quantile(away[level.span], 1 - TENTH)
        sums = np.cumsum(away[first : level.end][::-1].clip(-most, most))
        rows = np.arange(1.0, 1 + len(sums))
        ramps = np.cumsum(sums) / np.sqrt(np.cumsum(rows**2))
        if ramps.max(initial=0) <= (sums / np.sqrt(rows)).max(initial=0):
            return None
        start = level.end - 1 - int(ramps.argmax())
        return Outline(Change.DRIFT, start, level.end, self._line_until(start).baseline)

    @cached_property
    def break_(self) -> Outline | None:
        """The change that the scorer of breaks found. It knows only in which block that begins."""
        if not self._scoring.break_at:
            return None
        measure, at = self._scoring.break_at
        if step := self.step(at - self._block, at + self._block):
            return step  # among several steps, one line through the earlier ones fits none
        return self._new_noise(at) if measure is Measure.LASTING_NOISE else self._off_the_line(at)

    def step(self, start: int, end: int) -> Outline | None:
        """The level that a jump between these rows begins, or ends by going back."""
        plain, sums, side = self._plain, self._sums, min(ENOUGH, max(STEP, self._block))
        if not len(own := np.arange(max(side, start - side), min(end + side, len(plain) - side))):
            return None
        places = own, self._some.clip(side, len(plain) - side)
        jumps, others = (np.abs(sums[at + side] - 2 * sums[at] + sums[at - side]) for at in places)
        edge = int(own[jumps.argmax()])
        before, after = sides(plain, edge, edge, side)
        # On a ramp, the levels go on changing beyond the jump.
        ramp = np.abs(np.subtract(sides(plain, edge, edge, 2 * side), [before, after])).max()
        if abs(after - before) <= max(SIGNIFICANT * np.quantile(others, MOST) / side, STEP * ramp):
            return None
        trend = self._line_until(edge, side)
        trend.away[:edge] = 0
        level = trend.level(edge, edge + 2)
        level = level and level._replace(start=edge)  # a greater step further on would take over
        ended = Trend(plain, np.full(len(plain), after), self._signal).level(edge - 2, edge)
        if ended and ended.start > self._signal.parts[-1].start:
            was, became = sides(plain, ended.start, ended.start, side)
            was_there = 2 * abs(was - after) < abs(before - after)
            if 2 * (became - was) / (before - after) > 1:
                level = ended if was_there and not (level and level.rows < ended.rows) else level
            elif leak := self._leak(ended, after, before - after):
                return leak
        if not level or level.rows <= side / 2:
            return None
        return self._as_step(level) if self.lasts(level) else level

    def _leak(self, rise: Outline, level: float, jump: float) -> Outline | None:
        """From where it left a level that it had long rested at, if the jump goes back to that."""
        shares = (self._plain[: rise.start] - level) / jump
        start = 1 + int(np.flatnonzero(shares <= 0).max(initial=0))
        rest = np.abs(shares[:start][-max(ENOUGH, rise.rows) :])
        has_rested = STEP * len(rest) > rise.end - start and median(rest) < TENTH
        return rise._replace(start=start) if has_rested else None

    def _off_the_line(self, at: int) -> Outline:
        """Against the line that led up to the break."""
        rows = len(self._plain)
        trend, middle = self._line_until(max(2, at - self._block)), (at + rows) // 2
        typical = middle + int(np.argsort(trend.away[middle:])[(rows - middle) // 2])
        level = trend.level(typical, typical + 1)
        if level is None or abs(level.start - at) > (rows - at) // 2:
            level = trend.level(at, at + self._block)  # a deep fault may pass for a break
            if not level or abs(median(trend.away[level.span])) < 2 * abs(trend.away[typical]):
                level = Outline(Change.LEVEL, at, rows, self._line_until(at).baseline)
        return self.named(level)

    def _line_until(self, end: int, last: int = 0) -> Trend:
        """From the level of the `last` rows before `end`, with the slope that led there."""
        plain = self._plain
        recent = plain[:end][-max(ENOUGH, int(QUARTER * len(plain))) :]
        past = plain[self._signal.parts[-1].start : end]
        # An earlier step passes for a slope over long lags, noise does over short ones, and a
        # swing does over the recent rows. So it takes the least on which they agree.
        views = (recent, len(recent) // 2), (recent, len(recent) // FEWEST), (past, len(past) // 2)
        slopes = [median(own[lag:] - own[:-lag]) / lag if lag else 0 for own, lag in views]
        slope = np.clip(0, min(slopes), max(slopes))
        line = slope * np.arange(len(plain))
        level = median((plain - line)[:end][-max(FEWEST, last or len(recent) // STEP) :])
        return Trend(plain, line + level, self._signal)

    def _new_noise(self, near: int) -> Outline:
        """From where two Laplace densities, one on each side, fit the second differences best."""
        own = self._signal.parts[-1]
        sums = np.append(0, np.cumsum(self._signal.roughness() + self._signal.resolution))
        at = np.arange(max(own.start + 1, near - self._block), min(own.stop, near + self._block))
        rows = np.array([at - own.start, own.stop - at])
        sizes = np.array([sums[at] - sums[own.start], sums[own.stop] - sums[at]]) / rows
        best = (rows * np.log(sizes)).sum(axis=0).argmin()
        ratio = float(sizes[1, best] / sizes[0, best])
        change = Change.ROUGH if ratio > 1 else Change.CALM
        return Outline(change, int(at[best]), own.stop, ratio=ratio)
