"""A monitor with all that it takes to go on after a restart."""

import json
from collections.abc import Callable, Iterator
from dataclasses import asdict
from typing import Any, Self

import numpy as np
import pandas as pd

from offbeat.arrays import Floats
from offbeat.auto.constants import CLEARLY
from offbeat.envelope import unwrapped, wrapped
from offbeat.errors import InputError
from offbeat.monitor.events import Alert
from offbeat.monitor.monitor import Monitor
from offbeat_app.data.table import Table
from offbeat_app.data.times import duration, iso_time
from offbeat_app.export.results import Record
from offbeat_app.watching.clock import Clock
from offbeat_app.watching.rows import Layout, ticks_of
from offbeat_app.watching.tail import Place

_TITLE, _VERSION = b"offbeat watch", 1


class Session:
    def __init__(self, layout: Layout, monitor: Monitor, place: Place) -> None:
        self.layout, self.monitor, self.place, self.clock = layout, monitor, place, Clock()
        self._began: str | None = None
        """The open alert's start time."""
        self._alerts = 0

    @classmethod
    def started(cls, layout: Layout, reference: Table | None, place: Place) -> Self:
        """If a reference has times, its cycle is carried on to where the readings begin."""
        if reference is None:
            return cls(layout, Monitor(), place)
        known = np.column_stack([reference.dataset(name).values for name in layout.columns])
        after, counts, _ = reference.holes
        known = np.insert(known, np.repeat(after + 1, counts), np.nan, axis=0)
        own = cls(layout, Monitor(pd.DataFrame(known, columns=layout.columns)), place)
        if reference.times is not None and layout.first_ticks:
            clock = Clock(ticks_of(reference.times))
            _check_steps(reference.name, clock.ticks, layout.first_ticks)
            own._pass(clock.absent(layout.first_ticks[0]))
            own.clock.has_skipped = True
        return own

    def events(self, text: bytes, say: Callable[[str], None]) -> Iterator[Record]:
        for values, times in self.layout.rows(text, say):
            breaks: dict[int, int] = {}
            if times is not None:
                fresh, breaks = self.clock.take(ticks_of(times), self._written, say)
                values = values[fresh]
            first, *others = np.split(values, list(breaks))
            told = self._update(first)
            for part, count in zip(others, breaks.values(), strict=True):
                part[0, self.monitor.counters] = np.nan  # its rise through a hole is no one step
                told += self._pass(count) + self._update(part)
            told.sort(key=lambda alert: (alert.raised, alert.end is not None))
            yield from map(self._record, told)
            self.clock.forget(self.monitor.open.start if self.monitor.open else self.monitor.rows)

    def to_bytes(self) -> bytes:
        header = {"layout": asdict(self.layout), "place": asdict(self.place)}
        rest = {"clock": vars(self.clock), "began": self._began, "alerts": self._alerts}
        return wrapped(_TITLE, _VERSION, header | rest, self.monitor.to_bytes())

    @classmethod
    def from_bytes(cls, content: bytes) -> Self:
        if (parts := unwrapped(content, _TITLE, "state", _VERSION)) is None:
            raise InputError("This is not a state that `offbeat watch` saved. Name another file.")
        _, fields, monitor = parts
        restored = Monitor.from_bytes(monitor)
        try:
            header: dict[str, Any] = json.loads(fields)
            own = cls(Layout(**header["layout"]), restored, Place(**header["place"]))
            own.clock = Clock(**header.get("clock") or {"ticks": header["ticks"]})
            own._began, own._alerts = header["began"], int(header["alerts"])
        except (ValueError, TypeError, KeyError, OverflowError):
            raise InputError("The state is damaged. Delete it to start anew.") from None
        return own

    def _pass(self, rows: int) -> list[Alert]:
        """Move the cycle on by so many rows. Whole turns would only push out what is known."""
        period = self.monitor.period if self.layout.fills_holes else 0
        if not (count := period and rows % period):
            return []
        self.clock.fillers.append([self.monitor.rows, count])
        return self._update(np.full((count, len(self.layout.columns)), np.nan))

    def _update(self, values: Floats) -> list[Alert]:
        raised = self.monitor.update(pd.DataFrame(values, columns=self.layout.columns))
        return raised + self.monitor.ended

    def _record(self, alert: Alert) -> Record:
        """The fields of `detect`. An open event reaches to the row that raised it."""
        start, end = map(self.clock.readings_before, (alert.start, alert.end or alert.raised + 1))
        if alert.end is None:
            self._began, self._alerts = self._time_of(start), self._alerts + 1
        return {
            "event": "raised" if alert.end is None else "ended",
            "rank": self._alerts,
            "start": start,
            "end": end,
            "score": alert.score,
            "start_time": self._began,
            "end_time": self._time_of(end - 1),
            "reason": alert.reason,
            "columns": [self.layout.columns[channel] for channel in alert.channels],
            "clear": True,
        }

    def _time_of(self, reading: int) -> str | None:
        ticks, since = self.clock.ticks, self.clock.readings_before(self.monitor.rows) - reading
        return self._written(ticks[max(0, len(ticks) - since)]) if ticks else None

    def _written(self, tick: int) -> str:
        return iso_time(np.datetime64(tick, "us"), utc=self.layout.utc, zone=self.layout.zone)


def _check_steps(name: str, known: list[int], own: list[int]) -> None:
    theirs, ours = (float(np.median(np.diff(each))) if each[1:] else 0 for each in (known, own))
    if 0 < CLEARLY * min(theirs, ours) < max(theirs, ours):
        raise InputError(
            f"{name} has a reading every {duration(theirs / 1000)}, but the input has one every "
            f"{duration(ours / 1000)}. Give a reference with the same step."
        )
