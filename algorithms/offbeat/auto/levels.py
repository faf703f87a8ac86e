"""Fitting another level to the values around a strange place: for a while, or for good."""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.auto.evidence import Change, Outline
from offbeat.auto.measures.curves import Heights
from offbeat.auto.measures.filters import grown_stretch
from offbeat.auto.measures.survey import Survey

# A change of level counts from this many times the usual change over as many points.
_SIGNIFICANT = 4
_FEWEST_BESIDE = 8
# A stretch is strange if its points have this share of the height of its peak.
_STRANGE = 0.3

Bounds = tuple[int, int]


class _Seed(NamedTuple):
    """A stretch whose mean differs from its neighbours', in units of the usual difference."""

    contrast: float
    start: int
    length: int


class Levels:
    def __init__(self, survey: Survey, strangeness: Heights) -> None:
        self._values, self._plain = survey.signal.values, survey.plain
        self._longest, self._strangeness = survey.longest, strangeness
        self._sums = np.concatenate([[0.0], np.cumsum(self._plain)])
        self._strange_sums = np.concatenate([[0.0], np.cumsum(strangeness)])
        self._middle = float(np.median(self._plain[:: 1 + len(self._plain) // 10_000]))
        ladder = np.geomspace(1, self._longest, 2 * self._longest.bit_length()).round()
        self._usual = {
            length: self._usual_change(length) + 1e-3 * survey.signal.range
            for length in sorted(set(map(int, ladder)))
        }

    def outline(self, first: int, last: int, rough: Bounds) -> Outline | None:
        """The level that touches the points `first` to `last`, if it explains the rough stretch."""
        box, step = self._seeds(first, last)
        if max(box.contrast, step.contrast) < _SIGNIFICANT:
            return None
        found = None
        if step.contrast <= 1.5 * box.contrast:
            start, end = self._grown(box.start, box.start + box.length, None, self._longest)
            if start > 0 and end - start <= self._longest:
                found = Outline(Change.LEVEL, start, end)
        if found is None and step.contrast >= _SIGNIFICANT:
            found = self._from_step(step.start, step.length)
        return found if found and (found.until or self._explains(found, *rough)) else None

    def _seeds(self, first: int, last: int) -> tuple[_Seed, _Seed]:
        """The best stretch that differs from both its neighbours, and from the earlier one."""
        box = step = _Seed(0, 0, 0)
        for length, usual in self._usual.items():
            stride = 1 + length // 16
            at = np.arange(max(0, first - length), min(last, len(self._plain) - length) + 1, stride)
            if len(at) == 0:
                continue
            own = self._mean(at, length)
            rise, fall = (own - self._mean(at + side, length) for side in (-length, length))
            boxes = np.where(rise * fall < 0, 0, np.fmin(np.abs(rise), np.abs(fall))) / usual
            # The sound stretch between two faults differs from both, but is not strange itself.
            strange = (self._strange_sums[at + length] - self._strange_sums[at]) / length
            boxes[strange < _STRANGE * self._strangeness[max(0, first) : last + 1].max()] = 0
            steps = np.where(at > max(first - stride, length // 2), np.abs(rise), 0) / usual
            seed = _Seed(boxes.max(), int(at[boxes.argmax()]), length)
            if seed > box and self._holds(seed, -length) and self._holds(seed, length):
                box = seed
            seed = _Seed(steps.max(), int(at[steps.argmax()]), length)
            if seed > step and self._holds(seed, -length):
                step = seed
        return box, step

    def _holds(self, seed: _Seed, side: int) -> bool:
        """Whether the medians differ too. The means also do for a shorter event inside."""
        own, other = (self._level(at, at + seed.length) for at in (seed.start, seed.start + side))
        return not abs(own - other) < 0.6 * seed.contrast * self._usual[seed.length]

    def _from_step(self, edge: int, length: int) -> Outline | None:
        """A step is one edge of the event, which lies on the side that is unusual or soon over."""
        sides = [(edge, edge + length), (max(0, edge - length), edge)]
        new, old = (self._level(*side) for side in sides)
        after = self._grown(*sides[0], old, len(self._plain))
        before = self._grown(*sides[1], new, len(self._plain))

        def oddness(bounds: Bounds) -> float:
            start, end = bounds
            return abs(self._plain[start:end].mean() - self._middle) / np.sqrt(end - start)

        start, end = chosen = max(after, before, key=oddness)
        edges = chosen if chosen is after else chosen[::-1]
        # The way back must be as steep, seen both from near and from afar.
        sudden = all(
            self._jump(edges[1], side) > 0.6 * self._jump(edges[0], side)
            for side in (min(4 * length, end - start), max(length, (end - start) // 8))
        )
        # A level that fades and is usual elsewhere was news only when it came.
        inside = np.percentile(self._strangeness[start:end], 25)
        strange = inside > _STRANGE * self._strangeness[max(0, edge - 2) : edge + 2].max()
        if end - start <= self._longest and (sudden or strange):
            return Outline(Change.LEVEL, start, end)
        start, end = chosen if sudden else after
        if not sudden and abs(start - edge) > length:  # nothing began here
            return None
        return Outline(Change.STEP, max(0, start - 1), start + 1, until=end)

    def _grown(self, start: int, end: int, outside: float | None, reach: int) -> Bounds:
        """The stretch whose points are nearer to its own level than to the level outside.

        Its own is either a constant, as in an outage, or the season raised or lowered.
        """
        near = slice(max(0, start - reach), end + reach)
        plain, values = self._plain[near], self._values[near]
        if outside is None:
            own = self._level(start, end)
            outside = min(self._beside(start, end), key=lambda level: abs(level - own))
        away, gains = np.abs(plain - outside), np.empty(len(plain))

        def fitted(model: Floats) -> tuple[float, int, int]:
            first, last = start - near.start, end - near.start
            for _ in range(2):  # the level is read again from the grown stretch
                # In place, since a lasting change may reach over the whole series.
                np.subtract(model, np.median(model[first:last]), out=gains)
                np.subtract(away, np.abs(gains, out=gains), out=gains)
                gain, first, last = grown_stretch(gains, first, last)
            return gain, first, last

        _, first, last = max(fitted(plain), fitted(values))
        return near.start + first, near.start + last

    def _explains(self, level: Outline, start: int, end: int) -> bool:
        """Whether little else happens between `start` and `end`."""
        beside = self._beside(level.start, level.end)
        depth = min(abs(self._level(level.start, level.end) - side) for side in beside)
        before = self._plain[min(start, level.start) : level.start] - beside[0]
        after = self._plain[level.end : max(end, level.end)] - beside[-1]
        others = np.count_nonzero(np.abs(np.concatenate([before, after])) > depth / 2)
        return bool(others < max(2, level.points / 2))

    def _jump(self, at: int, side: int) -> float:
        return abs(self._level(at, at + side) - self._level(at - side, at))

    def _beside(self, start: int, end: int) -> list[float]:
        length = max(end - start, _FEWEST_BESIDE)
        levels = self._level(start - length, start), self._level(end, end + length)
        return [level for level in levels if not np.isnan(level)] or [self._middle]

    def _level(self, start: int, end: int) -> float:
        """NaN outside the signal."""
        inside = self._plain[max(0, start) : max(0, end)]
        return float(np.median(inside)) if len(inside) else np.nan

    def _mean(self, starts: Ints, length: int) -> Floats:
        """Of the stretches' parts inside the signal; NaN for one that is wholly outside."""
        first, last = (np.clip(at, 0, len(self._plain)) for at in (starts, starts + length))
        with np.errstate(invalid="ignore"):
            return (self._sums[last] - self._sums[first]) / (last - first)

    def _usual_change(self, length: int) -> float:
        at = np.linspace(length, len(self._plain) - length, 1000).astype(np.int64)
        changes = np.abs(self._mean(at, length) - self._mean(at - length, length))
        return float(np.percentile(changes, 70))
