"""Where points lie along the timeline, and how places and lengths read to a user."""

from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from offbeat.arrays import Floats, Ints
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.times import DAY, duration


class Axis:
    """Coordinates are milliseconds since 1970 if the data has times, and its rows otherwise."""

    def __init__(self, dataset: Dataset) -> None:
        times, rows, points = dataset.times, dataset.rows, len(dataset.values)
        self._times, self.timed = times, times is not None
        if times is None:
            self.x: Floats = (np.arange(points) if rows is None else rows[:-1]).astype(np.float64)
        else:
            self.x = (times - np.datetime64(0, "ms")) / np.timedelta64(1, "ms")
        steps = np.diff(self.x[:200_000])
        steps = steps[steps > 0] if (steps > 0).any() else np.ones(1)
        self.step = float(np.median(steps))
        self.hole = max(4 * self.step, 1.5 * float(np.percentile(steps, 99)))
        """Neighbours further apart than this are not joined by a line."""
        self.left = float(self.x[0] - self.step / 2)
        self.right = float(self.x[-1] + self.step / 2)

    def extent(self, starts: ArrayLike, ends: ArrayLike) -> tuple[Floats, Floats]:
        """The left and right edges of stretches of points."""
        first, last = np.asarray(starts, np.int64), np.asarray(ends, np.int64) - 1
        return self.x[first] - self.step / 2, self.x[last] + self.step / 2

    def points(self, x: ArrayLike) -> Ints:
        """The first point at or after each coordinate."""
        return np.asarray(np.searchsorted(self.x, x), np.int64)

    def place(self, point: int) -> str:
        """A point's time, no finer than the sampling needs, or else its row."""
        if self._times is None:
            return f"{int(self.x[point]):,}"
        time = self._times[point]
        if self.step >= DAY and self.x[point] % DAY == 0:
            return str(time.astype("M8[D]"))
        unit = "m" if self.step >= 60_000 else "s" if self.step >= 1000 else "ms"
        return str(time.astype(f"M8[{unit}]")).replace("T", " ")

    def stretch(self, start: int, end: int) -> str:
        rows = "" if self.timed else "rows "
        return f"{rows}{self.place(start)} to {self.place(end - 1)}"

    def duration(self, points: float) -> str:
        """Such as "1 day" or "2.5 h"; empty without times."""
        return duration(points * self.step) if self.timed else ""


_axes = WeakKeyDictionary[Dataset, Axis]()


def axis_of(dataset: Dataset) -> Axis:
    """Made once, since it is as long as the series."""
    return _axes.get(dataset) or _axes.setdefault(dataset, Axis(dataset))
