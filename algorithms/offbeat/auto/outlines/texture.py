"""Changes in how much a series moves: a stuck value, a flat stretch, more or less noise."""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from offbeat.arrays import Floats, Ints
from offbeat.auto.constants import CLEARLY, FEWEST, HUNDREDTH, QUARTER, SIGNIFICANT, STEP, TENTH
from offbeat.auto.filters import grown_stretch, median
from offbeat.auto.outlines.outline import Change, Outline, means_elsewhere, sides
from offbeat.auto.scorers.stuck import runs_of
from offbeat.auto.signal import Signal


class Texture:
    def __init__(self, signal: Signal, plain: Floats, some: Ints, longest: int) -> None:
        """`longest` is the rows of the longest event that is still brief."""
        self._signal, self._plain, self._some, self._longest = signal, plain, some, longest

    @cached_property
    def _rare_runs(self) -> tuple[Ints, Ints]:
        starts, ends = runs_of(self._signal)
        rare = ends - starts >= max(FEWEST, SIGNIFICANT * np.quantile(ends - starts, 1 - TENTH))
        starts, ends = starts[rare], ends[rare]
        # A standby pump rests at one value for most of the time, before and after each run.
        rests = self._signal.values[starts] == median(self._signal.values[self._signal.some])
        is_usual = rests.sum() > 1 and 2 * (ends - starts)[rests].sum() > self._signal.known
        return starts[~(rests & is_usual)], ends[~(rests & is_usual)]

    def stuck(self, start: int, end: int) -> Outline | None:
        starts, ends = self._rare_runs
        near = np.flatnonzero((starts < end) & (start < ends))
        runs = (Outline(Change.STUCK, int(starts[each]), int(ends[each])) for each in near)
        return max(runs, key=lambda run: run.rows, default=None)

    @cached_property
    def _moments(self) -> list[Floats]:
        return [np.append(0, np.cumsum(self._signal.values**power)) for power in (1, 2)]

    def flat(self, peak: int) -> Outline | None:
        """The stretch at the peak that keeps to the level of its calmest few rows."""
        values, first = self._signal.values, max(self._signal.offset, peak - FEWEST)
        if len(near := values[first : peak + FEWEST + 1]) < FEWEST:
            return None
        first += int(sliding_window_view(near, FEWEST).std(axis=1).argmin())
        own = values[first:][:FEWEST]
        foot = SIGNIFICANT * own.std() + self._signal.resolution
        if self._signal.room(median(own)) < foot:
            return None
        away = np.abs(values - median(own))
        start, end = grown_stretch(away, -1.0, -foot, foot, first, first + FEWEST)
        holds = end - start >= FEWEST and start - 2 <= peak < end + 2
        return Outline(Change.CALM, start, end) if holds else None

    def is_odd(self, flat: Outline, residuals: Floats) -> bool:
        """Whether nearly all other stretches as long move more, and it was not expected to rest,
        as it is between pulses and jobs."""
        own = STEP * (self._signal.values[flat.span].std() + self._signal.resolution)
        means, squares = (means_elsewhere(sums, flat, self._some) for sums in self._moments)
        is_rare = np.quantile(squares - means**2, TENTH) > own**2
        return bool(is_rare and median(np.abs(residuals[flat.span])) > own)

    @cached_property
    def _roughness(self) -> tuple[Floats, Floats]:
        steps = self._signal.roughness() + HUNDREDTH * self._signal.resolution
        return steps, np.append(0, np.cumsum(steps))

    def noise(self, start: int, end: int) -> Outline | None:
        steps, sums = self._roughness
        rough = Outline(Change.ROUGH, start, min(end, len(steps)))
        others, own = means_elsewhere(sums, rough, self._some), steps[start:end].mean()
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
        if is_spiky or not FEWEST <= end - start <= SIGNIFICANT * rough.rows + self._longest:
            return None
        moved = np.ptp(sides(self._plain, start, end, FEWEST) or 0)  # a crash is rough too
        if own > high and STEP * moved > np.abs(np.diff(self._plain[start:end])).sum():
            return None
        return Outline(change, start, end, ratio=float(steps[start:end].mean() / usual))
