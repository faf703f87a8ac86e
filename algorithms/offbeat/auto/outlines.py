"""What happened at a strange place, and exactly from where to where.

Curves tell roughly where to look. Here plain models of a fault are fitted to the values there:
a stuck value, another level, or more or less noise. If none fits, it is the shape that differs.
"""

from functools import cached_property

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.auto.evidence import Change, Outline
from offbeat.auto.levels import Levels
from offbeat.auto.measures.curves import Heights, Measure
from offbeat.auto.measures.filters import grown_stretch
from offbeat.auto.measures.survey import Survey
from offbeat.auto.sightings import Sighting, top_of
from offbeat.auto.votes import CLEAR

_FEWEST_STUCK = 5
# A shorter run than this explains a stretch only if it is half of it.
_PLAINLY_STUCK = 16
_FEWEST_NOISY = 8
_BESIDE = 4
# Every cycle has its own ups and downs. So an odd shape is put down to its level only if the
# votes on values have this much to say about it.
_BACKED = 0.5


class Outliner:
    def __init__(self, survey: Survey, strangeness: Heights, by_value: list[Heights]) -> None:
        self._signal, self._longest, self._by_value = survey.signal, survey.longest, by_value
        self._levels = Levels(survey, strangeness)

    def outline(self, seen: Sighting) -> Outline:
        level = self._levels.outline(*seen.core, (seen.start, seen.end))
        if level and seen.by_shape:
            near = slice(max(0, level.start - _BESIDE), level.end + _BESIDE)
            if not any(strengths[near].max() >= _BACKED for strengths in self._by_value):
                level = None
            elif self._zigzags(level):
                level = self._noise(max(0, level.start - _BESIDE), level.end + _BESIDE) or level
        stuck = self._stuck(*seen.core)
        if stuck and stuck.points >= min(_PLAINLY_STUCK, (seen.end - seen.start) / 2):
            if level is None or seen.curves[0].measure is Measure.STUCK:
                return self._lasting(stuck)
            end = level.until or level.end
            if 2 * (min(stuck.end, end) - max(stuck.start, level.start)) >= end - level.start:
                return self._lasting(stuck)
        return level or self._noise(seen.start, seen.end) or self._shape(seen)

    def _zigzags(self, level: Outline) -> bool:
        values = self._signal.values[level.start : level.end]
        return len(values) > 2 and bool(np.median(np.abs(np.diff(values))) > np.ptp(values) / 2)

    def _shape(self, seen: Sighting) -> Outline:
        """Values are judged in shorter windows than shapes, so where they see it they bound it."""
        for strengths in self._by_value if seen.by_shape else ():
            peak = seen.start + int(strengths[seen.start : seen.end].argmax())
            start, end = top_of(strengths, peak)
            if strengths[peak] >= CLEAR and end - start >= (seen.end - seen.start) / 4:
                return Outline(Change.SHAPE, start, end)
        return Outline(Change.SHAPE, seen.start, seen.end)

    @cached_property
    def _runs(self) -> tuple[Ints, float]:
        """The edges of the runs of one value, and the length from which a run is rare."""
        edges = np.flatnonzero(np.diff(self._signal.values, prepend=np.nan, append=np.nan) != 0)
        return edges, max(_FEWEST_STUCK, 4 * float(np.percentile(np.diff(edges), 90)))

    def _stuck(self, first: int, last: int) -> Outline | None:
        edges, rare = self._runs
        near = edges[np.searchsorted(edges[1:], first) : np.searchsorted(edges, last, "right") + 1]
        longest = np.diff(near).argmax()
        start, end = near[longest : longest + 2].tolist()
        if end - start < rare or self._signal.missing[start:end].mean() > 0.5:
            return None
        return Outline(Change.STUCK, start, end)

    def _lasting(self, stuck: Outline) -> Outline:
        """A run that is too long for an event is listed where it begins, or else where it ends."""
        if stuck.points <= self._longest:
            return stuck
        if stuck.start > self._signal.offset or stuck.end == len(self._signal):
            return Outline(Change.STUCK, stuck.start, stuck.start + 2, until=stuck.end)
        return Outline(Change.STEP, stuck.end - 1, stuck.end + 1, until=len(self._signal))

    def _steps(self, order: int) -> Floats:
        steps = np.pad(np.diff(self._signal.values, order), (order - 1, 1), "edge")
        return np.abs(steps, out=steps) + 1e-6 * self._signal.range

    def _noise(self, start: int, end: int) -> Outline | None:
        length = end - start
        if not _FEWEST_NOISY <= length <= len(self._signal) // 4:
            return None
        # Noise shows best in second differences, and calm in first ones.
        for change, order in ((Change.ROUGH, 2), (Change.CALM, 1)):
            steps = self._steps(order)
            blocks = len(steps) // length
            real = ~self._signal.missing[: blocks * length : length]
            means = steps[: blocks * length].reshape(blocks, length).mean(axis=1)
            low, usual, high = np.percentile(means[real] if real.any() else means, [20, 50, 80])
            own, other = steps[start:end].mean(), high if change is Change.ROUGH else low
            if own > 2 * other if change is Change.ROUGH else own < other / 3:
                first = max(0, start - self._longest)
                near = steps[first : end + self._longest]
                # The logarithm of the ratio of two Laplace densities.
                gains = (np.log(other / own) + near * (1 / other - 1 / own)).clip(-4, 12)
                _, start, end = grown_stretch(gains, start - first, end - first)
                if end - start < max(_FEWEST_NOISY, length / 2):
                    return None
                ratio = float(near[start:end].mean() / usual)
                return Outline(change, first + start, first + end, ratio=ratio)
        return None
