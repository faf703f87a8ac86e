"""From a clear reading to one alert with its reason, and to the end of its event."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from offbeat.arrays import Floats
from offbeat.auto.constants import CLEAR, QUARTER
from offbeat.auto.evidence import about, in_points
from offbeat.auto.filters import median
from offbeat.monitor.drift import drift_at, width_after
from offbeat.monitor.expectation import HISTORY, LEVEL_ROWS, Model
from offbeat.monitor.memory import (
    DRIFT,
    FLAT,
    JUMP,
    LENGTHS,
    PLAIN,
    READINGS,
    STRETCH,
    STUCK,
    VALUES,
    Memory,
)
from offbeat.monitor.routine import is_frequent, is_routine

# An event is over once so many rows have not been clear, and near the level before.
_CALM_ROWS = 8
# What was expected is read from so many windows before the strange one.
_BEFORE = 3
# A level that has lasted so many rows is the norm.
_NEW_NORM = 384
# What is so many times as strange as all of an event so far is another event.
_ESCALATION = 2
_WINDOWS = np.array([*LENGTHS, 1, 1])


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
    """The latest row whose windows were strange."""
    peak: float
    level: float
    """The first channel's plain value before it."""
    reach: float
    """How far from that level it still goes on; 0 if the level says nothing, or has been back."""
    end: int
    """The row after the last that was strange itself. A window stays so while it holds that one."""

    def goes_on(self, row: int, ratios: Floats, strength: float, memory: Memory) -> bool:
        """`ratios` are the row's, channels × scorers, and `strength` is the highest."""
        away = abs(memory.past[self.alert.channels[0], PLAIN, row % HISTORY] - self.level)
        if away <= self.reach or row - self.alert.raised >= _NEW_NORM:
            self.reach = 0
        if strength >= CLEAR or self.reach:
            self.last, self.peak = row, max(self.peak, strength)
            length = 1 if self.reach else int(_WINDOWS[(ratios >= CLEAR).any(axis=0)].min())
            self.end = max(self.end, row + 2 - length)
        return row - self.last <= _CALM_ROWS

    def is_outdone(self, row: int, strength: float) -> bool:
        return strength > _ESCALATION * self.peak and row - self.alert.raised > _CALM_ROWS


def moved(alert: Alert, rows: int) -> Alert:
    end = None if alert.end is None else alert.end + rows
    return replace(alert, start=max(0, alert.start + rows), raised=alert.raised + rows, end=end)


def begun(row: int, ratios: Floats, memory: Memory, names: list[str], alerted: int) -> Event | None:
    """None if all that is strange is routine.

    `ratios` are the row's, channels × scorers, and `alerted` is the row of the last alert.
    """
    ratios = ratios.copy()
    ratios[:, DRIFT] *= row - alerted > width_after(row)  # or that alert has told of the change
    for at in np.flatnonzero(ratios[:, STRETCH] >= CLEAR).tolist():
        _, away = _away(row, at, LENGTHS[STRETCH], memory)
        ratios[at, STRETCH] *= not is_frequent(row, at, away[np.abs(away).argmax()], memory)
    for at in np.flatnonzero(ratios[:, JUMP] >= CLEAR).tolist():
        if not _bends(row, at, memory)[0]:  # it may be a mere corner, and a blip will show again
            ratios[at, JUMP] /= 2
    strengths = ratios.max(axis=1)
    scorers = ratios.argmax(axis=1).tolist()

    def is_news(at: int) -> bool:
        can_be_routine = scorers[at] not in (FLAT, STUCK, DRIFT)
        return not (can_be_routine and is_routine(row, at, LENGTHS[scorers[at]], memory))

    order = np.argsort(-strengths, kind="stable").tolist()
    channels = [at for at in order if strengths[at] >= CLEAR and is_news(at)]
    if not channels:
        return None
    first, scorer = channels[0], scorers[channels[0]]
    level = reach = 0.0
    if scorer == STUCK:
        start, reason = _stuck(row, first, memory)
    elif scorer == FLAT:
        start, reason = _flat(row, first, memory)
    elif scorer == DRIFT:
        start, reason, level, reach = _drift(row, first, memory)
    else:
        start, reason, level, reach = _departure(row, first, scorer, memory)
        # A blip on a slope never returns to the level before it.
        reach *= scorer != JUMP or start == row
    if memory.models[first, 0]:
        reason = about("The rate", reason)
    if names[1:]:
        reason = about(names[first], reason)
    score = float(strengths[first])
    alert = Alert(start, row, score, reason, tuple(channels))
    return Event(alert, row, score, level, reach, row + 1)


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


def _flat(row: int, channel: int, memory: Memory) -> tuple[int, str]:
    model, start = Model(*memory.models[channel]), row + 1 - LENGTHS[FLAT]
    values = memory.recent(channel, VALUES, start, row + 1) * model.unit + model.centre
    low, high = (_told(value, np.ptp(values)) for value in (values.min(), values.max()))
    return start, f"Stays between {low} and {high}, much calmer than usual."


def _drift(row: int, channel: int, memory: Memory) -> tuple[int, str, float, float]:
    """As `_departure`."""
    model, drift = Model(*memory.models[channel]), drift_at(row, channel, memory)
    start, excess = row - drift.lag, drift.excess * model.unit
    level = drift.level * model.unit + model.centre
    reason = (
        f"The level drifts {'up' if excess > 0 else 'down'} to {_told(level, excess)}; "
        f"{_told(level - excess, excess)} is expected."
    )
    before, now = (_away(at, channel, 1, memory)[0] for at in (start, row))
    return start, reason, before, abs(now - before) / 2


def _told(value: float, departure: float) -> str:
    """With the digits that show two of the departure's."""
    places = max(0, 1 - int(np.floor(np.log10(abs(departure)))))
    if places > 9 or abs(value) > 1e12:
        return f"{value:.6g}"
    return f"{round(value, places) + 0.0:,.{places}f}"


def _away(row: int, channel: int, length: int, memory: Memory) -> tuple[float, Floats]:
    """The level before the window that ends at this row, and each row's distance from it."""
    first = row + 1 - length
    level = median(memory.recent(channel, PLAIN, first - _BEFORE * max(length, LEVEL_ROWS), first))
    return level, memory.recent(channel, PLAIN, first, row + 1) - level


def _bends(row: int, channel: int, memory: Memory) -> tuple[bool, float]:
    """Whether the row returns from a blip in the row before, and that blip or else its own bend."""
    before, own = np.diff(memory.recent(channel, VALUES, row - 3, row + 1), 2)
    is_return = bool(before * own < -QUARTER * own**2)
    return is_return, before if is_return else own


def _departure(
    row: int, channel: int, scorer: int, memory: Memory
) -> tuple[int, str, float, float]:
    """Where it began, its reason, the level before it, and half of its distance from that."""
    model, first = Model(*memory.models[channel]), row + 1 - LENGTHS[scorer]
    level, away = _away(row, channel, LENGTHS[scorer], memory)
    if scorer == JUMP:  # against the slope that led here
        is_return, bend = _bends(row, channel, memory)
        first, away = row - is_return, np.array([bend])
    values = memory.recent(channel, VALUES, first, first + len(away)) * model.unit + model.centre
    farthest = int(np.abs(away).argmax())
    began = int((np.abs(away) >= abs(away[farthest]) / 2).argmax())
    departure = away[farthest] * model.unit
    told = partial(_told, departure=departure or model.unit)
    if (away[began:] * away[farthest] > 0).all():
        verbs = ("Jumps", "Drops") if row - first - began < 3 else ("Rises", "Falls")
        expected = told(values[farthest] - departure)
        reason = f"{verbs[int(departure < 0)]} to {told(values[farthest])}; {expected} is expected."
        return first + began, reason, level, abs(float(away[farthest])) / 2
    low, high = told(values.min()), told(values.max())
    where = f"Stays at {low}" if low == high else f"Moves between {low} and {high}"
    return first + began, f"{where}, in a way that is new for this series.", level, 0.0
