"""Series whose faults are known, and how well a detector finds those."""

from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from offbeat.arrays import Flags, Floats, Ints, runs
from offbeat.density.detector import RuleDensity
from offbeat.detector import Detector
from offbeat.errors import InputError
from offbeat.graph.series2graph import Series2Graph
from offbeat.numerics.period import dominant_period, exact_period
from offbeat.results import Anomaly
from offbeat.series import Series
from offbeat.tuning.faults import FAULTS

# Each kind of fault is planted at each of these lengths, in cycles, in either half of the stretch.
_LENGTHS = (1 / 8, 1 / 4, 1 / 2, 1)
_CYCLES_A_FAULT = 3
# Faults are sized by a cycle's deviation, or by so many mean steps if that is more.
_OVER_NOISE = 4
# Of a long stretch, so many cycles are used, within these numbers of points.
_CYCLES, _FEWEST_POINTS, _MOST_POINTS = 300, 20_000, 100_000
# A planted fault's credit grows from none to full between these multiples of the bar, which is the
# mean of a few normal discords: the highest alone is largely luck.
_RAMP, _RIVALS = np.array([0.7, 1.5]), 5
# A marked one earns nothing once so many false alarms rank above it.
_ALARMS = 3
SHORTEST_WINDOW = 6
# Rules need room to repeat: the stretch must hold this many windows end to end.
_FEWEST_WINDOWS = 4


class Normal(NamedTuple):
    """The part of a normal stretch that is tuned on."""

    series: Series
    period: int | None
    longest_window: int

    @classmethod
    def of(cls, series: Series) -> "Normal":
        """The first part with the fewest missing values."""
        if exact_period(series) == 1:
            raise InputError(
                "The normal stretch is constant. Choose one that shows the usual cycle."
            )
        period = dominant_period(series)
        size = min(max(_CYCLES * (period or 0), _FEWEST_POINTS), _MOST_POINTS, len(series))
        counts = np.append(0, np.cumsum(~series.missing))
        start = int(np.argmax(counts[size:] - counts[:-size]))
        part = Series(series.values[start : start + size], series.centre, series.scale, None)
        known = int(np.count_nonzero(~part.missing))
        longest = min(known // _FEWEST_WINDOWS, part.longest_stretch)
        if longest < SHORTEST_WINDOW:
            raise InputError(
                f"The normal stretch has {known:,} values, at most {part.longest_stretch:,} in a "
                f"row. Tuning needs {_FEWEST_WINDOWS * SHORTEST_WINDOW}, and {SHORTEST_WINDOW} in "
                "a row. Choose a stretch of several cycles."
            )
        return cls(part, period, longest)

    @property
    def middle(self) -> int:
        """With as many values before as after."""
        known = np.flatnonzero(~self.series.missing)
        return int(known[len(known) // 2])

    @property
    def cycle(self) -> int:
        """The period, or with none a length that leaves room for many."""
        usual = self.period or min(100, self.longest_window // 2)
        return max(SHORTEST_WINDOW // 2, min(usual, self.longest_window))


class Planted(NamedTuple):
    """Half of the normal stretch, with the other half as its reference."""

    clean: Series
    faulty: Series
    """Pieces of it, a gap apart, each with one fault."""
    starts: Ints
    ends: Ints

    def credits(self, detector: Detector[Any], slack: int) -> Floats:
        """For each fault: from 0 if the clean half scores higher, to 1 if it stands out."""
        found = _anomalies(detector, self.faulty, len(self.starts) + _ALARMS)
        rivals = [rival.score for rival in _anomalies(detector, self.clean, _RIVALS)] or [0]
        scores = np.zeros(len(self.starts))
        for anomaly in found[::-1]:
            scores[_hit(anomaly, self.starts, self.ends, slack)] = anomaly.score
        if isinstance(detector, RuleDensity | Series2Graph):  # whose scores end at 1
            return (scores > rivals[0] + 1e-9).astype(float)
        return np.interp(scores, _RAMP * (np.mean(rivals) + 1e-12), [0, 1])


class Marked(NamedTuple):
    """The user's own series, with the faults that they know of."""

    series: Series
    starts: Ints
    ends: Ints
    false: Flags
    """Where a finding is known to be a false alarm."""

    @classmethod
    def of(cls, series: Series, faults: Flags, false: Flags) -> "Marked | None":
        """None if no fault lies among the points that are searched."""
        starts, ends = runs(faults & ~series.missing)
        return cls(series, starts, ends, false) if len(starts) else None

    def credits(self, detector: Detector[Any], slack: int) -> Floats:
        """For each fault: 1 if it ranks above all false alarms, ½ below one, ⅓ below two, or 0."""
        credits, alarms = np.zeros(len(self.starts)), 0.0
        for anomaly in _anomalies(detector, self.series, len(credits) + 2 * _ALARMS):
            if len(hit := _hit(anomaly, self.starts, self.ends, slack)):
                credits[hit] = np.maximum(credits[hit], 1 / (1 + alarms))
            # What the user has not judged may be a fault as well.
            elif (alarms := alarms + (1 if self.false[_centre(anomaly)] else 0.5)) >= _ALARMS:
                break
        return credits


@dataclass(frozen=True, eq=False)
class Exam:
    normal: Normal
    planted: list[Planted]
    marked: Marked | None

    @classmethod
    def of(cls, normal: Normal, marked: Marked | None = None) -> "Exam":
        early, late = np.split(normal.series.values, [normal.middle])
        random = np.random.default_rng(0)
        planted = [_planted(normal, early, late, random), _planted(normal, late, early, random)]
        return cls(normal, planted, marked)

    @property
    def weights(self) -> Floats:
        """Of each fault, planted ones first. The user's own count as much as all of those."""
        sizes = [sum(len(half.starts) for half in self.planted)]
        sizes += [len(self.marked.starts)] if self.marked else []
        return np.repeat(1 / (len(sizes) * np.array(sizes)), sizes)

    def credits(self, detector: Detector[Any]) -> Floats:
        """For each fault, from 0 to 1."""
        parts: list[Planted | Marked] = [*self.planted, *([self.marked] if self.marked else [])]
        return np.concatenate([part.credits(detector, self.normal.cycle) for part in parts])

    def grade(self, detector: Detector[Any]) -> float:
        """From 0 to 1."""
        return float(self.credits(detector) @ self.weights)


def _anomalies(detector: Detector[Any], series: Series, top: int) -> list[Anomaly]:
    try:
        return detector.detect(series.uncached(), top=top).anomalies  # so that no stage is kept
    except InputError:  # the window does not fit
        return []


def _centre(anomaly: Anomaly) -> int:
    return (anomaly.start + anomaly.end) // 2


def _hit(anomaly: Anomaly, starts: Ints, ends: Ints, slack: int) -> Ints:
    """The first fault, if any, that it overlaps with its centre within `slack`."""
    over, centre = (starts < anomaly.end) & (anomaly.start < ends), _centre(anomaly)
    return np.flatnonzero(over & (starts - slack <= centre) & (centre < ends + slack))[:1]


def _planted(normal: Normal, reference: Floats, values: Floats, random: Generator) -> Planted:
    gaps = np.append(0, np.cumsum(np.isnan(values)))
    cycle = min(normal.cycle, len(values))
    # Faults start where a whole cycle follows, so that none touches a gap.
    while len(places := np.flatnonzero(gaps[cycle:] == gaps[:-cycle])) == 0:
        cycle //= 2
    spread = float(np.percentile([values[i : i + cycle].std() for i in places[::cycle]], 75))
    # A fault that is lost in the noise tests nothing.
    spread = max(spread, _OVER_NOISE * float(np.nanmean(np.abs(np.diff(values)))))
    spread = spread or float(np.nanstd(normal.series.values))
    wanted = list(product(_LENGTHS, FAULTS))
    size = min(_CYCLES_A_FAULT * cycle, len(values))
    pieces, spans = np.full((len(wanted), size + 1), np.nan), []
    for row, (share, fault) in enumerate(wanted):
        start, other = random.choice(places, 2)
        length = min(cycle, max(3, round(share * cycle)))
        first = np.clip(start - (size - length) // 2, 0, len(values) - size)
        pieces[row, :size] = values[first : first + size]
        piece = pieces[row, start - first :][:length]
        piece[:] = fault(piece, values[other : other + length], spread, random)
        spans.append(row * (size + 1) + start - first + np.array([0, length]))
    units = normal.series.centre, normal.series.scale
    learned = Series(reference, *units, None)
    starts, ends = np.array(spans).T
    return Planted(
        Series(values, *units, learned), Series(pieces.ravel(), *units, learned), starts, ends
    )
