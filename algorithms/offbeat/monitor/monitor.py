"""Alerts on a series as it grows."""

import math
from dataclasses import asdict, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from offbeat.arrays import Floats
from offbeat.auto.constants import CLEAR, QUARTER
from offbeat.auto.recording import MOST_CHANNELS
from offbeat.errors import InputError
from offbeat.monitor import storage
from offbeat.monitor.drift import checked_rows, drift_at
from offbeat.monitor.events import Alert, Event, begun, moved
from offbeat.monitor.expectation import HISTORY, WARM_UP, Model
from offbeat.monitor.memory import AHEAD, DRIFT, ORIGIN, READINGS, SCORERS, Memory
from offbeat.monitor.scores import score_rows
from offbeat.series import real_numbers


class Monitor:
    """Raises one alert for each event, from the past alone, in bounded memory.

    `reference` is history or normal data to start from. It raises no alert, and has no rows.

    >>> monitor = Monitor(reference=[10.0, 10.2, 9.9] * 100)
    >>> [alert.reason for alert in monitor.update([10.0, 10.2, 17.0])]
    ['Jumps to 17.0; 9.9 is expected.']
    """

    def __init__(self, reference: ArrayLike | None = None) -> None:
        self.ended: list[Alert] = []
        """The alerts whose events ended during the latest `update`, each with its `end`."""
        self._memory, self._names = Memory.blank(0), list[str]()
        self._event: Event | None = None
        self._drifting: set[int] = set()
        self._seen = self._offset = self._alerted = 0
        self._next_fit = WARM_UP
        if reference is not None:
            table = self._table(reference)
            self._offset = len(table)
            self._take(table)
            self._refit()

    @property
    def rows(self) -> int:
        """How many readings it has been given."""
        return self._seen - self._offset

    @property
    def is_warming_up(self) -> bool:
        """If so, it has seen too little to raise an alert."""
        return self._seen < WARM_UP

    @property
    def counters(self) -> list[int]:
        """The channels that it reads by their steps. After a hole in time, give NaN for them."""
        return np.flatnonzero(self._memory.models[:, 0]).tolist()

    @property
    def period(self) -> int:
        """The rows of the longest cycle that it follows, or 0."""
        return int(self._memory.models[:, 1].max(initial=0))

    @property
    def open(self) -> Alert | None:
        """The alert whose event goes on."""
        return moved(self._event.alert, -self._offset) if self._event else None

    def update(self, readings: ArrayLike) -> list[Alert]:
        """Take a reading, several, or rows by channels, and give the alerts that they raised.

        NaN is a missing reading. How the readings are batched changes nothing.
        """
        table, self.ended = self._table(readings), []
        return self._take(table)

    def to_bytes(self) -> bytes:
        header = {"names": self._names, "seen": self._seen, "offset": self._offset}
        header |= {"next_fit": self._next_fit, "event": self._event and asdict(self._event)}
        header |= {"drifting": sorted(self._drifting), "alerted": self._alerted}
        return storage.encode(header, self._memory)

    @classmethod
    def from_bytes(cls, content: bytes) -> Self:
        own, (header, memory, event) = cls(), storage.decode(content)
        own._memory, own._names, own._event = memory, header["names"], event
        own._seen, own._offset, own._next_fit = (header[n] for n in ("seen", "offset", "next_fit"))
        own._drifting, own._alerted = set(header["drifting"]), header["alerted"]
        return own

    def _take(self, table: Floats) -> list[Alert]:
        raised = []
        while len(table):
            count = min(len(table), AHEAD, self._next_fit - self._seen)
            ratios = np.zeros((count, table.shape[1], SCORERS))
            score_rows(table[:count], self._seen, *self._memory, ratios)
            if self._names[1:]:
                ratios /= self._tries
            for row in checked_rows(self._seen, self._seen + count):
                ratios[row - self._seen, self._begin_to_drift(row), DRIFT] = CLEAR
            if self._event or ratios.max() >= CLEAR:
                raised += self._follow(ratios)
            table, self._seen = table[count:], self._seen + count
            if self._seen == self._next_fit:
                self._next_fit += min(self._seen // 2, 2 * HISTORY)
                self._refit()
        return raised

    @property
    def _tries(self) -> float:
        """How much higher each bar is: among many channels, chance has many tries."""
        return 1 + QUARTER * math.log(len(self._names))

    def _begin_to_drift(self, row: int) -> list[int]:
        """A drift is told once, and goes on until it is half as strong."""
        channels, bar = [], CLEAR * self._tries
        for channel in range(len(self._names)):
            drift = drift_at(row, channel, self._memory)
            if drift.ratio < bar / 2:
                self._drifting.discard(channel)
            elif drift.ratio >= bar and channel not in self._drifting:
                self._drifting.add(channel)
                channels += [channel] * drift.is_general
        return channels

    def _follow(self, ratios: Floats) -> list[Alert]:
        raised, first = [], max(WARM_UP, self._offset)
        for row, strength in enumerate(ratios.max(axis=(1, 2)).tolist(), self._seen):
            if not self._event and strength < CLEAR:
                continue
            event, later, own = self._event, None, ratios[row - self._seen]
            if event.is_outdone(row, strength) if event else row >= first:
                later = begun(row, own, self._memory, self._names, self._alerted)
            if event and (later or not event.goes_on(row, own, strength, self._memory)):
                end = min(event.end, later.alert.start if later else row)
                alert = replace(event.alert, score=event.peak, end=end)
                self.ended.append(moved(alert, -self._offset))
                self._event = None
            if later:
                self._event, self._alerted = later, row
                raised.append(moved(later.alert, -self._offset))
        return raised

    def _refit(self) -> None:
        """A channel whose model changes goes through its remembered readings again."""
        first = max(0, self._seen - HISTORY)
        for channel in range(len(self._names) if self._seen else 0):
            own = self._memory.of_channel(channel)
            readings = own.recent(0, READINGS, first, self._seen)
            if (model := (old := Model(*own.models[0])).refitted(readings)) == old:
                continue
            own.forget()
            own.models[0], own.usual[0, ORIGIN] = model, first
            score_rows(readings.reshape(-1, 1), first, *own, np.zeros((len(readings), 1, SCORERS)))
            if self._event and self._event.alert.channels[0] == channel:
                self._event.reach = 0

    def _table(self, readings: Any) -> Floats:
        table, count = real_numbers(readings, "readings"), len(self._names)
        if table.ndim < 2:  # of several channels, this is one row
            table = table.reshape((1, -1) if count > 1 and table.size else (-1, 1))
        if not len(table):
            return table
        labels = list(getattr(readings, "columns", ()))
        if (
            table.ndim > 2
            or not 0 < table.shape[1] <= MOST_CHANNELS
            or count not in (0, table.shape[1])
        ):
            wanted = f"{count:,}" if count else f"up to {MOST_CHANNELS:,}"
            raise InputError(
                f"The readings must be rows by {wanted} channels, but their shape is {table.shape}."
            )
        if not count:
            given = labels or range(table.shape[1])
            self._names = [f"channel {name}" if type(name) is int else str(name) for name in given]
            self._memory = Memory.blank(table.shape[1])
        elif (
            labels
            and (names := list(map(str, labels))) != self._names
            and set(names) == set(self._names)
        ):
            table = np.ascontiguousarray(table[:, list(map(names.index, self._names))])
        return table
