"""When in a trace a point lies, for files that have times."""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Ints
from offbeat_app.data.axis import axis_of
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.times import DAY

_WEEKDAYS = "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"
_UNITS = {"days": DAY, "h": 3.6e6, "min": 6e4, "s": 1e3, "ms": 1.0}


class Clock(NamedTuple):
    step: float = 0
    """In milliseconds; 0 without times."""
    calendar: str | None = None
    slots: Ints | None = None
    """By the calendar: each point's steps since midnight, or since Monday's."""

    @classmethod
    def of(cls, dataset: Dataset) -> "Clock":
        axis = axis_of(dataset)
        return cls(axis.step * (1 if axis.timed else 1000 * axis.elapsed))

    def span(self, start: int, end: int) -> str:
        """Such as "Tue 08:00–17:45", "12.5–14 min", or the points "144–155"."""
        if not self.step:
            return f"{start:,}–{end:,}"
        if self.slots is None:
            return f"{self._elapsed(start, end)[0]}–{' '.join(self._elapsed(end, end))}"
        first, last = self.place(start), self.place(end - 1)
        return f"{first}–{last[4:] if self.calendar == 'week' and first[:3] == last[:3] else last}"

    def place(self, point: int, length: int = 0) -> str:
        """Elapsed time is in a unit that suits so many points."""
        if self.slots is None:
            return " ".join(self._elapsed(point, length or point)) if self.step else f"{point:,}"
        minutes = round(self.slots[min(point, len(self.slots) - 1)] * self.step / 6e4)
        day = f"{_WEEKDAYS[minutes // 1440 % 7]} " * (self.calendar == "week")
        return f"{day}{minutes // 60 % 24:02}:{minutes % 60:02}"

    def ticks(self, length: int) -> dict[float, str]:
        """For an axis of so many points; none without times."""
        if self.slots is not None:
            marks = self.slots * self.step // (DAY if self.calendar == "week" else DAY / 8)
            return {at: self.place(at) for at in np.unique(marks, return_index=True)[1].tolist()}
        if not self.step:
            return {}
        name, size = self._unit(length)
        whole = length * self.step / size
        decade = 10 ** np.floor(np.log10(whole / 8))
        stride = next(each * decade for each in (1, 2, 5, 10) if whole <= 8 * each * decade)
        return {
            at * size / self.step: f"{at:g} {name}" for at in np.arange(0, whole, stride).tolist()
        }

    def _unit(self, points: int) -> tuple[str, float]:
        return next((u for u in _UNITS.items() if points * self.step >= 3 * u[1]), ("ms", 1.0))

    def _elapsed(self, point: int, length: int) -> tuple[str, str]:
        name, size = self._unit(length)
        places = max(0, int(np.ceil(-np.log10(self.step / size) - 1e-9)))
        return f"{point * self.step / size:,.{places}f}", name
