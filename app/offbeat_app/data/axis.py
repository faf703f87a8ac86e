"""Where points lie along the timeline, and how places and lengths read to a user."""

from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from offbeat.arrays import Flags, Floats, Ints
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.times import DAY, MONTH, duration, local_times, steady_ticks

_ENOUGH_STEPS = 200_000
_ENOUGH_WINDOWS = 1001
# Counting usual steps may miss the time that has passed by this share.
_UNEVEN = 0.2
_LENGTHS = {"years": 12 * MONTH, "days": DAY, "hours": 3.6e6, "minutes": 6e4, "seconds": 1e3}
_LENGTHS |= {"milliseconds": 1}


class Axis:
    """Coordinates are the clock's milliseconds since 1970, or elapsed seconds, or else rows."""

    def __init__(self, dataset: Dataset) -> None:
        self._times, self._zone, self._seconds = dataset.times, dataset.zone, dataset.seconds
        self._rows, self._count = dataset.rows, len(dataset.values)
        self.timed = dataset.times is not None
        self.elapsed = not self.timed and dataset.seconds is not None
        self.clock = (
            "times in seconds" * self.elapsed or f"times in {self._zone or 'UTC'}" * dataset.utc
        )
        """What the coordinates are, where that is not plain to see."""
        self._milliseconds = 1 if self.timed else 1000 if self.elapsed else 0
        steps = np.diff(self._coordinates(min(self._count, _ENOUGH_STEPS)))
        # The points in a long gap lie further apart than readings do.
        if (read := ~np.isnan(dataset.values[1 : len(steps) + 1])).any() and self._rows is not None:
            steps = steps[read]
        steps = steps[steps > 0] if (steps > 0).any() else np.ones(1)
        self.step = float(np.median(steps))
        months = round(self.step / MONTH) if self.timed else 0
        self._monthly = months > 0 and abs(self.step - months * MONTH) < 1.5 * DAY
        self.step = months * MONTH if self._monthly else self.step
        self.hole = max(4 * self.step, 1.5 * float(np.percentile(steps, 99)))
        """Neighbours further apart than this are not joined by a line."""

    @cached_property
    def x(self) -> Floats:
        return self._coordinates(self._count)

    @cached_property
    def has_dates_only(self) -> bool:
        """Whether every time is a midnight, so that the time of day says nothing."""
        return self.timed and self.step >= DAY and not (self.x % DAY).any()

    @property
    def left(self) -> float:
        return float(self.x[0] - self.step / 2)

    @property
    def right(self) -> float:
        return float(self.x[-1] + self.step / 2)

    def extent(self, starts: ArrayLike, ends: ArrayLike) -> tuple[Floats, Floats]:
        """The left and right edges of stretches of points."""
        first, last = np.asarray(starts, np.int64), np.asarray(ends, np.int64) - 1
        return self.x[first] - self.step / 2, self.x[last] + self.step / 2

    def points(self, x: ArrayLike) -> Ints:
        """The first point at or after each coordinate."""
        return np.asarray(np.searchsorted(self.x, x), np.int64)

    def place(self, point: int) -> str:
        """A point's time, no finer than the sampling needs, or else its row."""
        if self.elapsed:
            return f"{self.x[point]:,.{max(0, int(np.ceil(-np.log10(self.step) - 1e-6)))}f} s"
        if self._times is None:
            return f"{int(self.x[point]):,}"
        time = local_times(self._times[[point]], self._zone)[0]
        if self.step >= DAY and self.x[point] % DAY == 0:
            return str(time.astype("M8[D]"))
        unit = "m" if self.step >= 60_000 else "s" if self.step >= 1000 else "ms"
        return str(time.astype(f"M8[{unit}]")).replace("T", " ")

    def stretch(self, start: int, end: int) -> str:
        places = dict.fromkeys([self.place(start), self.place(end - 1)])
        rows = "" if self._milliseconds else "rows " if len(places) > 1 else "row "
        return rows + " to ".join(places)

    def duration(self, points: float) -> str:
        """Of so many usual steps, such as "1 day" or "2.5 h"; empty without times."""
        return self._worded(points * self.step)

    def window(self, points: int) -> str:
        """As `duration`, but on an uneven clock what a window of so many points usually spans."""
        if not self._milliseconds or points >= self._count:
            return self.duration(points)
        starts = np.linspace(0, self._count - points - 1, _ENOUGH_WINDOWS).astype(np.int64)
        usual = float(np.median(self.x[starts + points] - self.x[starts]))
        return self.duration(points) if self._is_even(points, usual) else self._worded(usual)

    def lasts(self, start: int, end: int) -> str:
        """From the first of these points to a step after the last; empty without times."""
        if not self._milliseconds:
            return ""
        end = min(end, self._count)
        if self._times is None:
            near = self.x[max(0, end - 2) : end + 1]
            span = self.x[end - 1] - self.x[start]
        else:
            near = self._times[max(0, end - 2) : end + 1].astype("M8[us]").view(np.int64) / 1000
            span = (self._times[end - 1] - self._times[start]) / np.timedelta64(1, "ms")
        steps = np.diff(near)
        return self._worded(max(0, span) + min(steps[steps > 0], default=self.step))

    def total(self, points: Flags) -> str:
        """How long these points last together. Those of a long hole stand for many steps each."""
        if self._times is None:
            return self.duration(int(points.sum()))
        steps = np.append(np.diff(self._times) / np.timedelta64(1, "ms"), self.step)
        return self._worded(float(steps[points].sum()))

    def unit_for(self, start: int, points: int) -> tuple[float, str]:
        """A handy unit for so many points from there: how much of it a point is, and its name.

        It is no unit of time where the clock is so uneven that counting steps would mislead.
        """
        x = self.x[start : start + points]
        if not self._milliseconds or not self._is_even(len(x) - 1, x[-1] - x[0]):
            return 1.0, "points"
        step = self.step * self._milliseconds
        fitting = (unit for unit in _LENGTHS.items() if points * step >= 3 * unit[1])
        name, size = next(fitting, ("microseconds", 1e-3))
        return step / size, name

    def _is_even(self, steps: int, span: float) -> bool:
        return bool(abs(span - steps * self.step) <= _UNEVEN * steps * self.step)

    def _worded(self, span: float) -> str:
        scale = self._milliseconds
        return duration(span * scale, monthly=self._monthly) if scale else ""

    def _coordinates(self, count: int) -> Floats:
        if self._times is not None:
            ticks = steady_ticks(local_times(self._times[:count], self._zone))
            return np.maximum.accumulate(ticks) / 1000
        if self._seconds is not None:
            return self._seconds[:count]
        return (np.arange(count) if self._rows is None else self._rows[:count]).astype(np.float64)


_axes = WeakKeyDictionary[Dataset, Axis]()


def axis_of(dataset: Dataset) -> Axis:
    """Made once, since it is as long as the series."""
    return _axes.get(dataset) or _axes.setdefault(dataset, Axis(dataset))
