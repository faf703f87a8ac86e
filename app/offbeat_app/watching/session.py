"""A monitor with all that it takes to go on after a restart."""

import json
from collections.abc import Callable, Iterator
from dataclasses import asdict
from typing import Any, Self

import numpy as np
import pandas as pd

from offbeat.arrays import Flags, Floats, Ints
from offbeat.auto.constants import CLEARLY, FEWEST
from offbeat.errors import InputError
from offbeat.monitor.events import Alert
from offbeat.monitor.monitor import Monitor
from offbeat_app.data.times import duration, iso_time
from offbeat_app.data.wording import counted
from offbeat_app.export.results import Record
from offbeat_app.watching.rows import Layout, Rows
from offbeat_app.watching.tail import Place

_TITLE, _VERSION = b"offbeat watch ", 1
# An alert is told within so many rows of its start, and of its end.
_TIMES_KEPT = 4096
_HOLE = 10


class Session:
    def __init__(self, layout: Layout, monitor: Monitor, place: Place) -> None:
        self.layout, self.monitor, self.place = layout, monitor, place
        self._ticks = np.empty(0, np.int64)
        """The latest rows' times, in microseconds."""
        self._began: str | None = None
        """The open alert's start time."""
        self._alerts, self._has_skipped = 0, False

    @property
    def step(self) -> float:
        """The usual seconds between readings; 0 if that is not known."""
        return float(np.median(np.diff(self._ticks[-100:]))) / 1e6 if self._ticks[1:].size else 0

    def events(self, text: bytes, say: Callable[[str], None]) -> Iterator[Record]:
        for rows in self.layout.rows(text, say):
            values, after_holes = self._in_time(rows, say)
            told = []
            for number, part in enumerate(np.split(values, after_holes)):
                if number:  # a counter has risen through the hole, which is no one step
                    part[0, self.monitor.counters] = np.nan
                told += self.monitor.update(pd.DataFrame(part, columns=self.layout.columns))
                told += self.monitor.ended
            told.sort(key=lambda alert: (alert.raised, alert.end is not None))
            yield from map(self._record, told)
            self._ticks = self._ticks[-_TIMES_KEPT:]

    def to_bytes(self) -> bytes:
        header = {"layout": asdict(self.layout), "place": asdict(self.place)}
        rest = {"ticks": self._ticks.tolist(), "began": self._began, "alerts": self._alerts}
        rest |= {"skipped": self._has_skipped}
        fields = json.dumps(header | rest).encode()
        return b"%b%d\n%b\n%b" % (_TITLE, _VERSION, fields, self.monitor.to_bytes())

    @classmethod
    def from_bytes(cls, content: bytes) -> Self:
        title, _, rest = content.partition(b"\n")
        fields, _, monitor = rest.partition(b"\n")
        if not title.startswith(_TITLE):
            raise InputError("This is not a state that `offbeat watch` saved. Name another file.")
        if title != b"%b%d" % (_TITLE, _VERSION):
            raise InputError("The state is in a later format. Upgrade Offbeat to go on with it.")
        restored = Monitor.from_bytes(monitor)
        try:
            header: dict[str, Any] = json.loads(fields)
            own = cls(Layout(**header["layout"]), restored, Place(**header["place"]))
            own._ticks = np.array(header["ticks"], np.int64)
            own._began, own._alerts = header["began"], int(header["alerts"])
            own._has_skipped = bool(header.get("skipped"))
        except (ValueError, TypeError, KeyError, OverflowError):
            raise InputError("The state is damaged. Delete it to start anew.") from None
        return own

    def _in_time(self, rows: Rows, say: Callable[[str], None]) -> tuple[Floats, Ints]:
        """The rows that are later than all before them, and which of those follow a hole."""
        if rows.times is None:
            return rows.values, np.empty(0, np.int64)
        ticks, last = rows.times.astype("M8[us]").view(np.int64), self._ticks[-1:]
        latest = np.maximum.accumulate(
            np.concatenate([last if len(last) else ticks[:1] - 1, ticks])
        )
        fresh = ticks > latest[:-1]
        if late := int(np.count_nonzero(~fresh)):
            first = self._written(int(ticks[fresh.argmin()]))
            say(f"Skipped {counted(late, 'reading')} with a late or repeated time, from {first}.")
        self._ticks = np.concatenate([self._ticks, ticks[fresh]])
        steps = np.diff(latest)
        if self.step and steps.max() > _HOLE * 1e6 * self.step:
            at = self._written(int(latest[steps.argmax()]))
            say(f"There is no reading for {duration(steps.max() / 1000)} after {at}.")
        return rows.values[fresh], self._after_holes(fresh)

    def _after_holes(self, fresh: Flags) -> Ints:
        """The places among the fresh rows, whose times are the latest kept."""
        count = np.count_nonzero(fresh)
        apart = pd.Series(self._ticks[-count - FEWEST - 1 :]).diff()
        is_hole = (apart > CLEARLY * apart.shift().rolling(FEWEST).median()).to_numpy()
        # A counter has risen through skipped rows too, as in the hour that a clock repeats.
        follows, self._has_skipped = np.r_[self._has_skipped, ~fresh[:-1]], not fresh[-1]
        return np.flatnonzero(follows[fresh] | is_hole[len(apart) - count :])

    def _record(self, alert: Alert) -> Record:
        """The fields of `detect`. An open event reaches to the row that raised it."""
        if alert.end is None:
            self._began, self._alerts = self._time_of(alert.start), self._alerts + 1
        end = alert.end or alert.raised + 1
        return {
            "event": "raised" if alert.end is None else "ended",
            "rank": self._alerts,
            "start": alert.start,
            "end": end,
            "score": alert.score,
            "start_time": self._began,
            "end_time": self._time_of(end - 1),
            "reason": alert.reason,
            "columns": [self.layout.columns[channel] for channel in alert.channels],
            "clear": True,
        }

    def _time_of(self, row: int) -> str | None:
        place = max(0, len(self._ticks) - (self.monitor.rows - row))
        return self._written(int(self._ticks[place])) if len(self._ticks) else None

    def _written(self, tick: int) -> str:
        return iso_time(np.datetime64(tick, "us"), utc=self.layout.utc, zone=self.layout.zone)
