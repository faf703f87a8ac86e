"""An exam of everyday series: each is ordinary, or has one fault that anyone sees on a plot.

A background turns standard noise into readings. The fault is put into that noise, so that it is as
gross among counts or under growth as on a level line.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from offbeat import Auto
from offbeat.arrays import Floats, Ints

LENGTHS = (36, 120, 500, 2500, 8000)
FAULTS = ("spike", "last row", "surge", "dip", "noise", "step", "leak")
_ORDINARY = ("none",) * 3


class Draw(NamedTuple):
    """What a background is made from."""

    rows: Ints
    times: pd.DatetimeIndex
    noise: Floats
    random: np.random.Generator

    @property
    def share(self) -> Floats:
        return self.rows / len(self.rows)

    def wave(self, period: float) -> Floats:
        return np.sin(2 * np.pi * self.rows / period)

    def weekly(self, weekend: float) -> Floats:
        return np.where(self.times.day_of_week < 5, 1, weekend)

    def counts(self, mean: Floats | float) -> Floats:
        return np.round((np.sqrt(mean) + self.noise / 2).clip(0) ** 2)

    def states(self, count: int, shortest: int, longest: int) -> Ints:
        order = self.random.integers(1, count, len(self.rows)).cumsum() % count
        return order.repeat(self.random.integers(shortest, longest, len(order)))[: len(order)]

    def walk(self, reach: float) -> Floats:
        return self.random.normal(size=len(self.rows)).cumsum() * reach / np.sqrt(len(self.rows))


class Background(NamedTuple):
    fewest: int
    step: str
    readings: Callable[[Draw], Floats]


def _working(d: Draw) -> Floats:
    return d.weekly(0) * (d.times.hour >= 8) * (d.times.hour < 18)


DEVELOPED_ON = {
    "random walk": Background(500, "min", lambda d: 100 + d.walk(3) + d.noise),
    "office hours": Background(500, "h", lambda d: 20 + 40 * _working(d) + d.noise),
    "nightly job": Background(
        2500, "15min", lambda d: 30 + 4 * d.wave(96) + 25 * (d.rows % 96 == 8) + d.noise
    ),
    "month end": Background(500, "D", lambda d: 300 + 150 * d.times.is_month_end + 10 * d.noise),
    "saturating": Background(36, "D", lambda d: 100 * (1 - np.exp(-3 * d.share)) + 2 * d.noise),
    "three speeds": Background(2500, "s", lambda d: 10 + 40 * d.states(3, 30, 90) + d.noise),
    "odd period": Background(500, "s", lambda d: 20 * d.wave(37.3) + 8 * d.wave(18.65) + d.noise),
    "low counts": Background(120, "h", lambda d: d.counts(12)),
    "summers": Background(
        2500, "D", lambda d: (1000 + 500 * d.wave(365.25)) * d.weekly(0.6) * np.exp(d.noise / 25)
    ),
    "seasonal growth": Background(
        120, "MS", lambda d: 100 * (4 + d.wave(12)) * np.exp(2 * d.share + d.noise / 30)
    ),
    "wrapping counter": Background(
        500, "5min", lambda d: d.counts(200 + 100 * d.wave(288)).cumsum() % 60_000
    ),
    "noisy by day": Background(
        2500, "h", lambda d: 200 + 100 * d.wave(24) + (6 + 4 * d.wave(24)) * d.noise
    ),
}
# Auto was designed without these.
SET_ASIDE = {
    "weekly sales": Background(
        36, "W", lambda d: 5000 - 900 * d.share + 60 * d.wave(52.18) + 80 * d.noise
    ),
    "adoption": Background(120, "D", lambda d: 60 / (1 + np.exp(4 - 8 * d.share)) + d.noise),
    "weather": Background(500, "h", lambda d: 12 + 8 * d.wave(24) + d.walk(2) + d.noise),
    "tides": Background(2500, "h", lambda d: 9 * d.wave(12.42) + 3 * d.wave(12) + d.noise),
    "thermostat": Background(500, "min", lambda d: 3 + 900 * d.states(2, 8, 25) + 20 * d.noise),
    "memory": Background(500, "min", lambda d: 500 + d.rows % 45 + d.noise),
    "payday": Background(
        500, "D", lambda d: (80 + 60 * (d.times.day == 25)) * d.weekly(1.3) + 3 * d.noise
    ),
    "file sizes": Background(120, "min", lambda d: 1e6 * np.exp(d.noise / 2 + d.wave(60) / 4)),
    "success rate": Background(120, "5min", lambda d: 100 - np.exp(d.noise / 4)),
    "odometer": Background(36, "D", lambda d: 80_000 + d.counts(50 * d.weekly(1.5)).cumsum()),
    "quarterly": Background(36, "QS", lambda d: 70 + d.rows / 3 + 9 * (d.rows % 4 == 3) + d.noise),
    "shop visits": Background(500, "h", lambda d: d.counts(25 + 200 * _working(d))),
}


class Case(NamedTuple):
    background: str
    fault: str
    series: pd.Series
    start: int
    end: int

    def is_answered(self) -> bool:
        """A fault must be first, clear and not far too wide. Without one, nothing may be clear."""
        found = Auto().detect(self.series, top=1)
        if not any(finding.clear for finding in found.evidence.findings):
            return self.fault == "none"
        first, widest = found.anomalies[0], 3 * (self.end - self.start) + 12
        touches = first.start < self.end + 2 and self.start - 2 < first.end
        return self.fault != "none" and touches and first.end - first.start <= widest


def cases(
    backgrounds: Mapping[str, Background], seed: int = 0, lengths: tuple[int, ...] = LENGTHS
) -> Iterator[Case]:
    for name, (fewest, step, readings) in backgrounds.items():
        for length in lengths:
            if length < fewest or (step in ("W", "MS", "QS") and length > 500):
                continue
            times = pd.date_range("2001-03-07", periods=length, freq=step)
            for number, fault in enumerate(FAULTS + _ORDINARY):
                random = np.random.default_rng([seed, length, number, *name.encode()])
                noise = random.normal(size=length)
                start, end = _plant(noise, fault, random)
                values = readings(Draw(np.arange(length), times, noise, random))
                yield Case(name, fault, pd.Series(np.asarray(values), times), start, end)


def _plant(noise: Floats, fault: str, random: np.random.Generator) -> tuple[int, int]:
    """Change the noise in place, and give the fault's rows."""
    rows = len(noise)
    start, late = (int(rows * random.uniform(earliest, 0.77)) for earliest in (0.15, 0.6))
    length = max(3, rows // 60)
    start, change = {
        "none": (0, []),
        "spike": (start, [14]),
        "last row": (rows - 1, [14]),
        "surge": (start, [9] * length),
        "dip": (start, [-9] * length),
        "noise": (start, 8 * random.normal(size=max(8, length))),
        "step": (late, [9] * (rows - late)),
        "leak": (late, np.linspace(0, 20, rows - late)),
    }[fault]
    noise[start : start + len(change)] += change
    return start, start + len(change)


def exam(backgrounds: Mapping[str, Background], **arguments: object) -> pd.DataFrame:
    """A row a case, with whether Auto's answer is right."""
    rows = [
        (case.background, case.fault, len(case.series), case.is_answered())
        for case in cases(backgrounds, **arguments)
    ]
    return pd.DataFrame(rows, columns=["background", "fault", "rows", "right"])
