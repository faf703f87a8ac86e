"""Traces that a table already keeps apart: in its rows, in its columns, or by a run id."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from offbeat.arrays import Floats, Times
from offbeat.errors import InputError
from offbeat_app.data.table import Table
from offbeat_app.data.wording import counted, listed, quoted
from offbeat_app.reading.options import NONE
from offbeat_app.traces import roles as roles
from offbeat_app.traces.clock import Clock


@dataclass
class Notes:
    """What cutting finds out on the way."""

    warnings: list[str] = field(default_factory=list)
    understood: dict[str, Any] = field(default_factory=dict)
    clock: Clock = field(default_factory=Clock)


@dataclass(frozen=True, eq=False)
class Run:
    name: str
    values: Floats
    times: Times | None = None


def runs_in_rows(table: Table, id_column: str | None, notes: Notes) -> list[Run]:
    points = roles.row_points(table, id_column)
    if len(points) < 2:
        raise InputError(f"A row of {table.name} is too short for a trace. Choose another layout.")
    cells = np.column_stack([table.columns[name] for name in points])
    names = [f"row {row}" for row in range(len(cells))]
    clock = table.understood.get("time_column")
    tags = [
        name
        for name in table.header
        if name not in points and (name in table.columns or name in table.texts or name == clock)
    ]
    if id_column is None:
        id_column = max(tags, key=lambda tag: len(roles.run_ids(table, tag)[1]), default=NONE)
    elif id_column != NONE:
        id_column = roles.named(table, id_column)
    notes.understood["id_column"] = id_column
    if left_out := [tag for tag in tags if tag in table.columns]:
        notes.warnings.append(
            f"Took {_quoted(left_out)} for an id or a class, and not for points of the traces."
        )
    if id_column != NONE:
        runs, ids = roles.run_ids(table, id_column)
        shared = len(ids) < len(runs)
        names = [
            name if run < 0 else f"{name} ({ids[run]})" if shared else ids[run]
            for name, run in zip(names, runs, strict=True)
        ]
    first = _numbering_rows(cells, notes)
    return [Run(name, _unpadded(row)) for name, row in zip(names, cells, strict=True)][first:]


def runs_in_columns(table: Table, notes: Notes) -> list[Run]:
    names = roles.reading_columns(table)
    if not names:
        raise InputError(
            f"{table.name} has only times, counters and labels. Choose another layout."
        )
    if left_out := [name for name in table.columns if name not in set(names)]:
        notes.warnings.append(f"Took {_quoted(left_out)} for a time, an index or labels.")
    first = _numbering_rows(np.column_stack([table.columns[name][:2] for name in names]), notes)
    runs = []
    for name in names:
        values = _unpadded(table.columns[name][first:])
        times = None if table.times is None else table.times[first : first + len(values)]
        runs.append(Run(name, values, times))
    return runs


def runs_by_id(table: Table, column: str | None, id_column: str | None, notes: Notes) -> list[Run]:
    name = roles.guess_run_ids(table) if id_column is None else id_column
    if name is None or name == NONE:
        raise InputError(
            f"No column of {table.name} was found to name the runs. "
            f"Set the run id column to one of: {listed(table.header)}."
        )
    notes.understood["id_column"] = name = roles.named(table, name)
    if id_column is None:
        notes.warnings.append(f"Took column {quoted(name)} for the run id.")
    values = table.columns[value_column(table, column, notes, besides=name)]
    runs, ids = roles.run_ids(table, name)
    if nameless := int((runs < 0).sum()):
        notes.warnings.append(f"Left out {counted(nameless, 'row')} with no run id.")
    order = np.argsort(runs, kind="stable")
    groups = np.split(order, np.searchsorted(runs[order], np.arange(len(ids))))[1:]
    timed = table.times is not None and name != table.understood.get("time_column")
    return [
        Run(run, values[rows], table.times[rows] if timed and table.times is not None else None)
        for run, rows in zip(ids, groups, strict=True)
    ]


def value_column(table: Table, column: str | None, notes: Notes, besides: str = "") -> str:
    """The chosen column or the likeliest, which is stated if there was a choice."""
    if column is not None:
        return table.dataset(column).column
    others = {name: values for name, values in table.columns.items() if name != besides}
    readings = roles.reading_columns(replace(table, columns=others)) or list(others)
    if not readings:
        raise InputError(f"{table.name} has no numbers other than the run id. Choose another id.")
    column = table.value_column if table.value_column in readings else readings[0]
    if len(readings) > 1:
        notes.warnings.append(f"Took the readings from column {quoted(column)}.")
    return column


def _numbering_rows(cells: Floats, notes: Notes) -> int:
    """1 if the first row is a header of 0, 1, 2, …, which the reader cannot tell from data."""
    counts = [row[0] in (0, 1) and (np.diff(row) == 1).all() for row in cells[:2]]
    if cells.shape[1] < 3 or counts != [True, False]:
        return 0
    notes.warnings.append("Took the first row for a header, as it only numbers the columns.")
    return 1


def _unpadded(values: Floats) -> Floats:
    """Without the empty cells that fill a short trace up to the table's size."""
    known = np.flatnonzero(~np.isnan(values))
    return values[: known[-1] + 1 if len(known) else 0]


def _quoted(names: list[str]) -> str:
    return listed([quoted(name) for name in names])
