"""Alerts on the rows that a followed file gains while a slow frame is being analysed."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from offbeat.auto.evidence import about
from offbeat.errors import InputError
from offbeat.monitor.expectation import HISTORY
from offbeat.monitor.monitor import Monitor
from offbeat_app.analysis.rereading import resolved
from offbeat_app.data.table import Table
from offbeat_app.export.verdict import when
from offbeat_app.reading.growing import read_whole_lines, stamp_of
from offbeat_app.state.jobs import Job, Post
from offbeat_app.state.subject import Subject


class EarlyAlert(NamedTuple):
    row: int
    """The one that raised it."""
    when: str
    what: str


class EarlyAlerts:
    """A `Monitor` answers in a moment. Its alert stands until Auto has seen that row."""

    def __init__(self, post: Post) -> None:
        self.job = Job(post)
        self._watcher: _Watcher | None = None

    def check(self, shown: Subject) -> None:
        path = shown.recipe.source
        if isinstance(path, Path) and not self.job.busy and "end" not in shown.recipe.preparation:
            self._watcher = self._watcher or _Watcher(path, shown)
            self.job.submit(stamp_of(path), self._watcher.read)

    def after(self, shown: Subject) -> EarlyAlert | None:
        """The latest alert, if the page has yet to show its row."""
        alert: EarlyAlert | None = self.job.result
        return alert if alert and alert.row >= len(shown.table) else None

    def clear(self) -> None:
        self._watcher = None
        self.job.clear()


class _Watcher:
    """It takes the columns that Auto scans, as they stand in the file."""

    def __init__(self, path: Path, shown: Subject) -> None:
        self._path, self._name, self._options = path, shown.recipe.name, resolved(shown.table)
        self._columns = list(shown.dataset.channels) or [shown.dataset.column]
        self._first_row = len(shown.table)
        self._monitor: Monitor | None = None
        self._latest: EarlyAlert | None = None

    def read(self) -> EarlyAlert | None:
        first = self._first_row
        table, _ = read_whole_lines(self._path, self._name, self._options)
        if not set(self._columns) <= table.columns.keys():
            raise InputError(f"{self._name} has other columns now.")
        if self._monitor is None:
            self._monitor = Monitor(self._rows(table, max(0, first - HISTORY), first))
        for alert in self._monitor.update(self._rows(table, first + self._monitor.rows))[-1:]:
            dataset = table.dataset(self._columns[alert.channels[0]])
            what = alert.reason if self._columns[1:] else about(dataset.column, alert.reason)
            began = when(dataset, first + alert.start)
            self._latest = EarlyAlert(first + alert.raised, began, what)
        return self._latest

    def _rows(self, table: Table, start: int, end: int | None = None) -> pd.DataFrame:
        return pd.DataFrame({name: table.columns[name][start:end] for name in self._columns})
