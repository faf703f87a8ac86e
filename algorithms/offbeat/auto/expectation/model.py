"""The model of what is ordinary in one channel, and what it expects at each row."""

from typing import NamedTuple, Self

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.auto.constants import CLEARLY, SAMPLE, SMALL_SAMPLE, STEP
from offbeat.auto.expectation.clocks import Clock
from offbeat.auto.expectation.curve import Bend, smooth_curve, steep_start
from offbeat.auto.expectation.cycles import Cycle, chosen_cycles, seasons
from offbeat.auto.expectation.scale import Fit, Scale, without_strays
from offbeat.auto.expectation.states import MOST_STATES, fitted_levels, state_levels
from offbeat.auto.expectation.timing import mistimed_beats, mistimed_hours
from offbeat.auto.filters import BLOCKS, Heights, centred_average, median, medians_of, running_level
from offbeat.auto.signal import Signal


class Expectation(NamedTuple):
    """One entry a row. All but the signal are on the model's scale."""

    signal: Signal
    model: "Model"
    pattern: Heights
    """What the cycles, the states and the bends add."""
    trend: Heights
    spread: Heights
    """How many times noisier than usual this time of the cycle, or of a steep start, is."""
    residuals: Heights
    """What is left, divided by the spread."""

    @property
    def noise(self) -> float:
        """The median size of a residual."""
        return median(np.abs(self.residuals[self.signal.some]))

    @property
    def doubt(self) -> float:
        """How far off the pattern may be for want of turns, whose own noise it has taken in."""
        turn = max((cycle.clock.length for cycle in self.model.cycles), default=0)
        return float(self.pattern[self.signal.some].std()) * turn / self.signal.known

    @property
    def plain(self) -> Floats:
        """The values without their pattern."""
        return np.add(self.trend, self.residuals, dtype=np.float64)

    def in_units(self, plain: Floats, span: slice = slice(None)) -> Floats:
        """The readings that the rows of `span` would have, if they had these plain values."""
        values = self.model.scale.undo(plain + self.pattern[span])
        return self.signal.in_units(values).clip(*self.signal.bounds)


class Model(NamedTuple):
    scale: Scale
    cycles: list[Cycle]
    levels: Floats | None
    """Of the states, if there are any. They take the place of cycles."""
    window: int
    """Of the trend's running median."""
    start: Bend | None
    curve: Bend | None
    """Smooth bends of the trend: as it settles from a steep start, and over all its length."""

    @property
    def turn(self) -> int:
        """The rows of the shortest cycle, or 0."""
        return round(self.cycles[0].clock.length) if self.cycles else 0

    @classmethod
    def learn(cls, signal: Signal, clocks: list[Clock], shortest: int) -> Self:
        """The trend follows nothing that is over within `shortest` rows."""
        fewer = np.arange(0, len(signal.some), 1 + len(signal.some) // SMALL_SAMPLE)
        fewer = fewer[without_strays(signal.values[signal.some[fewer]])]
        model, middle = cls._fitted(signal, Scale(), clocks, shortest)
        fit = Fit(signal.values[signal.some[fewer]], middle[fewer], signal.resolution)
        clocks, least = [cycle.clock for cycle in model.cycles], fit.cost(Scale(), middle[fewer])
        # With few cycles, only a fit on another scale shows that their swings grow with the level.
        for scale in fit.ranked(middle[fewer])[: 1 + bool(clocks) * SAMPLE // (2 * signal.known)]:
            if signal.known > STEP * SAMPLE and model.levels is None:
                return model._replace(scale=scale)  # so many rows leave no doubt
            if scale.bend:
                other, middle = cls._fitted(signal, scale, clocks, shortest)
                if (cost := fit.cost(scale, middle[fewer])) < least:
                    model, least = other, cost
        return model

    @classmethod
    def _fitted(
        cls, signal: Signal, scale: Scale, clocks: list[Clock], shortest: int
    ) -> tuple[Self, Floats]:
        """The model, and what its most supple form expects of the sampled rows."""
        values, at, longest = scale.apply(signal.values), signal.some, signal.known // STEP
        (cycles, pattern), levels = chosen_cycles(values, signal, clocks), None
        if start := steep_start(values - pattern, signal):
            pattern = pattern + start(np.arange(len(values)))
        if curve := None if scale.bend else smooth_curve(values - pattern, signal):
            pattern = pattern + curve(np.arange(len(values)))

        def errors(pattern: Floats, window: int) -> Floats:
            plain = values - pattern
            return plain[at] - _level(plain, signal, max(BLOCKS, window), at)

        # To say which state each row is in must at least halve what is left to explain.
        # A rhythm that drifts is no rival, since it follows any switch in part.
        drifts = any(cycle.clock.drifts for cycle in cycles)
        least = np.abs(errors(pattern * (not drifts), longest)).mean() / 2
        early = values[~signal.missing][: STEP * SAMPLE]
        for count in range(2, MOST_STATES + 1):
            if (found := fitted_levels(early, count)) is not None:
                steps = state_levels(values, found)
                if (cost := count * np.abs(errors(steps, longest)).mean()) < least:
                    least, cycles, pattern, levels = cost, [], steps, found
                    start = curve = None
        window = max(BLOCKS, shortest, *(round(cycle.clock.length) for cycle in cycles))
        # A stiffer trend absorbs less of a fault, so it is taken while it fits nearly as well.
        most = CLEARLY * np.abs(supple := errors(pattern, window)).mean()
        while window < longest and np.abs(errors(pattern, STEP * window)).mean() <= most:
            window *= STEP
        return cls(scale, cycles, levels, window, start, curve), scale.undo(values[at] - supple)

    def expect(self, signal: Signal) -> Expectation:
        values, rows = self.scale.apply(signal.values), np.arange(len(signal))
        swings = seasons(values, signal, self.cycles)
        pattern = sum(
            swings + [bend(rows) for bend in (self.start, self.curve) if bend], 0.0 * rows
        )
        pattern = pattern if self.levels is None else state_levels(values, self.levels)
        if signal.known < len(signal):  # a gap is bridged along the pattern, or it bends the trend
            known = rows[~signal.missing]
            values = pattern + np.interp(rows, known, (values - pattern)[known])
        trend, spread = _trend(values - pattern, signal, self.window), np.ones(len(signal))
        for cycle, season in zip(self.cycles, swings, strict=True):
            left, clock = values - pattern - trend, cycle.clock
            # Within its doubt a cycle gives way to the readings, though never to a spike.
            at = np.flatnonzero(doubt := cycle.doubt(season, left, signal))
            pattern[at] += medians_of(left, at - 2, 1 + STEP, 1).clip(-doubt[at], doubt[at])
            if not clock.calendar:
                pattern += mistimed_beats(clock, season + left, values - pattern - trend, signal)
        if day := max((cycle.clock.day for cycle in self.cycles), default=0):
            usual = self.scale.undo(trend + pattern)
            usual += mistimed_hours(self.scale.undo(values), usual, day, signal)
            pattern = self.scale.apply(usual) - trend
        for clock, *_ in self.cycles:
            sizes = centred_average(np.abs(values - pattern - trend), clock.blur)
            # From cycles that lie far apart, so that a long fault is not its own measure.
            usual = Cycle(clock.sparse()).swing(np.where(signal.missing, np.nan, sizes), rows)
            spread = np.maximum(spread, usual / (CLEARLY * usual.mean() + signal.resolution))
        if self.start:  # it is fitted to few rows, which are often noisier than the rest
            spread = np.maximum(spread, 1 + STEP * np.abs(self.start(rows)) / np.ptp(values))
        parts = np.array([pattern, trend, (values - pattern - trend) / spread], np.float32)
        return Expectation(signal, self, parts[0], parts[1], spread.astype(np.float16), parts[2])


def _level(values: Floats, signal: Signal, window: int, at: Ints) -> Floats:
    """At some rows of the reference and of the series, each of which has its own."""
    levels = np.zeros(len(at))
    for part in signal.parts:
        own = (part.start <= at) & (at < part.stop)
        levels[own] = running_level(values[part], window, at[own] - part.start)
    return levels


def _trend(values: Floats, signal: Signal, window: int) -> Floats:
    trend = _level(values, signal, window, np.arange(len(values)))
    # A stiff trend cannot tell how it bends at an end, so there it gives way to a more supple one.
    for part in signal.parts if window >= STEP * BLOCKS else ():
        for way in (1, -1):
            supple = running_level(values[part][::way][:window].copy(), window // STEP)
            end = trend[part][::way][: window // 2]
            end += (supple[: len(end)] - end) * np.linspace(1, 0, len(end))
    return trend
