"""From a clear reading to one alert with its reason, and to the end of its event."""

from dataclasses import dataclass, replace

import numpy as np

from offbeat.arrays import Floats
from offbeat.auto.constants import CLEAR
from offbeat.auto.evidence import about, in_points
from offbeat.monitor.expectation import HISTORY, LEVEL_ROWS, Model
from offbeat.monitor.routine import is_routine
from offbeat.monitor.scores import LENGTHS, PLAIN, READINGS, STUCK, VALUES, Memory

# An event is over once so many rows have stayed under this strength, and near the level before.
_CALM_ROWS, _CALM = 20, 0.7
# A level that has lasted so many rows is the norm.
_NEW_NORM = 384
# What is so many times as strange as all of an event so far is another event.
_ESCALATION = 2


@dataclass(frozen=True)
class Alert:
    """Rows count from the first reading ever.

    >>> import offbeat
    >>> [alert] = offbeat.Monitor().update([10.0, 10.2, 9.9] * 100 + [17.0])
    >>> alert.raised, alert.channels, alert.end
    (300, (0,), None)
    """

    start: int
    raised: int
    """The row that raised it."""
    score: float
    """1 or more. Once the event has ended, its highest."""
    reason: str
    channels: tuple[int, ...]
    """The columns responsible, from 0, with the most responsible first."""
    end: int | None = None
    """The row after its last, once it has ended."""


@dataclass
class Event:
    """An alert that has not ended. Rows count as the memory's do, with any reference."""

    alert: Alert
    last: int
    """The latest row that was strange."""
    peak: float
    level: float
    """The first channel's plain value before it."""
    reach: float
    """How far from that level it still goes on; 0 if the level says nothing, or has been back."""

    def goes_on(self, row: int, strength: float, memory: Memory) -> bool:
        away = abs(memory.past[self.alert.channels[0], PLAIN, row % HISTORY] - self.level)
        if away <= self.reach or row - self.alert.raised >= _NEW_NORM:
            self.reach = 0
        if strength >= _CALM or self.reach:
            self.last, self.peak = row, max(self.peak, strength)
        return row - self.last <= _CALM_ROWS

    def is_outdone(self, row: int, strength: float) -> bool:
        return strength > _ESCALATION * self.peak and row - self.alert.raised > _CALM_ROWS


def moved(alert: Alert, rows: int) -> Alert:
    end = None if alert.end is None else alert.end + rows
    return replace(alert, start=max(0, alert.start + rows), raised=alert.raised + rows, end=end)


def begun(row: int, ratios: Floats, memory: Memory, names: list[str]) -> Event | None:
    """`ratios` are the row's, channels × views. None if all that is strange is routine."""
    strengths = ratios.max(axis=1)
    views = ratios.argmax(axis=1).tolist()
    channels = [
        at
        for at in np.argsort(-strengths, kind="stable").tolist()
        if strengths[at] >= CLEAR
        and (views[at] == STUCK or not is_routine(row, at, LENGTHS[views[at]], memory))
    ]
    if not channels:
        return None
    first, view = channels[0], views[channels[0]]
    level = reach = 0.0
    if view == STUCK:
        start, reason = _stuck(row, first, memory)
    else:
        start, reason, level, reach = _departure(row, first, LENGTHS[view], memory)
    if memory.models[first, 0]:
        reason = about("The rate", reason)
    if names[1:]:
        reason = about(names[first], reason)
    score = float(strengths[first])
    return Event(Alert(start, row, score, reason, tuple(channels)), row, score, level, reach)


def _stuck(row: int, channel: int, memory: Memory) -> tuple[int, str]:
    values = memory.recent(channel, VALUES, max(0, row + 1 - HISTORY // 2), row + 1)
    rows = int(np.append(values[::-1] != values[-1], True).argmax())
    model = Model(*memory.models[channel])
    value = values[-1] * model.unit + model.centre
    value = value if model.counter else memory.recent(channel, READINGS, row, row + 1)[0]
    return (
        row + 1 - rows,
        f"The value has been stuck at {round(value, 9):,.7g} for {in_points(rows)}.",
    )


def _departure(
    row: int, channel: int, length: int, memory: Memory
) -> tuple[int, str, float, float]:
    """Where it began, its reason, the level before it, and half of its distance from that."""
    model, first = Model(*memory.models[channel]), row + 1 - length
    level = float(np.median(memory.recent(channel, PLAIN, first - LEVEL_ROWS, first)))
    away = memory.recent(channel, PLAIN, first, row + 1) - level
    values = memory.recent(channel, VALUES, first, row + 1) * model.unit + model.centre
    farthest = int(np.abs(away).argmax())
    began = int((np.abs(away) >= abs(away[farthest]) / 2).argmax())
    departure = away[farthest] * model.unit
    places = max(0, 1 - int(np.floor(np.log10(abs(departure) or model.unit))))

    def told(value: float) -> str:
        return (
            f"{value:.6g}"
            if places > 9 or abs(value) > 1e12
            else f"{round(value, places) + 0.0:,.{places}f}"
        )

    if (away[began:] * away[farthest] > 0).all():
        verbs = ("Jumps", "Drops") if row - first - began < 3 else ("Rises", "Falls")
        expected = told(values[farthest] - departure)
        reason = f"{verbs[int(departure < 0)]} to {told(values[farthest])}; {expected} is expected."
        return first + began, reason, level, abs(float(away[farthest])) / 2
    low, high = told(values.min()), told(values.max())
    where = f"Stays at {low}" if low == high else f"Moves between {low} and {high}"
    return first + began, f"{where}, in a way that is new for this series.", level, 0.0
