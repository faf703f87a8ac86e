"""Repeated runs of one cycle, from tables in any of the usual layouts.

Whatever is guessed or left out is stated among the warnings.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from offbeat.arrays import Floats
from offbeat.errors import InputError
from offbeat_app.data.table import Table
from offbeat_app.data.times import step_and_holes, usual_step
from offbeat_app.data.wording import counted, listed
from offbeat_app.prepare.preparation import Preparation, prepare
from offbeat_app.reading.options import NONE
from offbeat_app.reading.times.order import EVENLY_SPACED
from offbeat_app.traces.clock import Clock
from offbeat_app.traces.options import Cutting as Cutting
from offbeat_app.traces.options import checked
from offbeat_app.traces.roles import guess_layout
from offbeat_app.traces.series import runs_in_series
from offbeat_app.traces.tables import (
    Notes,
    Run,
    runs_by_id,
    runs_in_columns,
    runs_in_rows,
    value_column,
)

_LAYOUTS = {
    "rows": "one trace a row",
    "columns": "one trace a column",
    "long": "a long table with a run id",
    "series": "one series",
}
_MOST_FILE_WARNINGS = 5


@dataclass(frozen=True, eq=False)
class TraceSet:
    """Runs of one cycle, ready to be compared."""

    name: str
    traces: list[Floats] = field(repr=False)
    """Perhaps of unequal length; NaN where a point is missing."""
    names: list[str] = field(repr=False)
    """One a trace: its id, column, file, date or rows."""
    understood: dict[str, Any] = field(default_factory=dict)
    """Each `Cutting` option that applies, with the value that was used."""
    warnings: tuple[str, ...] = ()
    """Those of reading the files, then those of cutting."""
    clock: Clock = field(default_factory=Clock, repr=False)


def cut_traces(
    tables: Sequence[Table],
    column: str | None = None,
    preparation: Mapping[str, Any] | None = None,
    **cutting: Any,
) -> TraceSet:
    """The traces in one table or several, with the options of `Cutting`.

    Several tables give a trace each, unless an option says how to cut every one of them.
    The `Preparation` steps apply to a series before it is cut, and otherwise to each trace.
    """
    plan, notes = checked(cutting), Notes()
    steps = Preparation.checked(**(preparation or {})).changed()
    if not tables:
        raise InputError("There is no file to take traces from. Choose one or more.")
    if len(tables) == 1:
        name, runs = tables[0].name, _runs_in_table(tables[0], column, steps, plan, notes)
    else:
        name = counted(len(tables), "file")
        runs = _runs_in_files(tables, column, steps, plan, notes)

    if empty := [run.name for run in runs if _is_empty(run)]:
        notes.warnings.append(
            f"Left out {counted(len(empty), 'trace')} with under two readings: {listed(empty, 5)}."
        )
        runs = [run for run in runs if not _is_empty(run)]
    if len(runs) < 2:
        how = _LAYOUTS.get(notes.understood.get("layout", ""), "one trace a file")
        raise InputError(
            f"Read as {how}, {name} gives {counted(len(runs), 'whole trace')}, too few to compare. "
            "Choose another layout or a shorter period, or add runs."
        )
    traces = [np.array(run.values, np.float64) for run in runs]
    names = [run.name for run in runs]
    return TraceSet(name, traces, names, notes.understood, tuple(notes.warnings), notes.clock)


def _runs_in_table(
    table: Table, column: str | None, steps: dict[str, Any], plan: Cutting, notes: Notes
) -> list[Run]:
    layout = plan.layout or guess_layout(table, column, plan.id_column)
    notes.understood["layout"] = layout
    notes.warnings += (
        text.removesuffix(EVENLY_SPACED) if layout == "series" else text for text in table.warnings
    )
    if plan.layout is None and layout != "series":
        notes.warnings.append(f"Read the table as {_LAYOUTS[layout]}. Set the layout if it is not.")
    if column is not None and layout in ("rows", "columns"):
        raise InputError(f"With {_LAYOUTS[layout]}, all columns are used. Leave the column out.")
    if plan.id_column not in (None, NONE) and layout in ("columns", "series"):
        raise InputError(f"A table read as {_LAYOUTS[layout]} has no run id column. Leave it out.")

    if layout == "series":
        dataset = prepare(table, value_column(table, column, notes), **steps)
        notes.warnings += (text for text in dataset.warnings if text not in table.warnings)
        return runs_in_series(dataset, plan, notes)
    if layout == "rows":
        runs = runs_in_rows(table, plan.id_column, notes)
    elif layout == "columns":
        runs = runs_in_columns(table, notes)
    else:
        runs = runs_by_id(table, column, plan.id_column, notes)
        # The reader takes the pauses between runs for holes too.
        notes.warnings = [text for text in notes.warnings if not text.endswith(EVENLY_SPACED)]
        timed = ((run.name, run.times) for run in runs if run.times is not None)
        if holed := [name for name, times in timed if len(step_and_holes(times)[1])]:
            notes.warnings.append(f"The times have holes in {listed(holed, 5)}.{EVENLY_SPACED}")
    prepared = [_prepared(run, steps, utc=table.utc) for run in runs]
    if runs and runs[0].times is not None:
        notes.clock = Clock(usual_step(prepared[0].times) or 0)
    elif layout == "columns" and "resample" not in steps:
        notes.clock = Clock.of(table.dataset())
    return prepared


def _runs_in_files(
    tables: Sequence[Table], column: str | None, steps: dict[str, Any], plan: Cutting, notes: Notes
) -> list[Run]:
    runs: list[Run] = []
    files_by_warning: dict[str, list[str]] = {}
    for place, table in enumerate(sorted(tables, key=lambda table: _natural(table.name))):
        own = Notes(understood=notes.understood)
        if plan.layout or plan.id_column:
            parts = _runs_in_table(table, column, steps, plan, own)
            runs += (replace(run, name=f"{table.name}: {run.name}") for run in parts)
        else:
            # One choice serves all files, so that no trace comes from another sensor.
            if column not in table.columns and (column is None or len(table.columns) > 1):
                column = value_column(table, column, notes)
            dataset = prepare(table, column if len(table.columns) > 1 else None, **steps)
            own.warnings += dataset.warnings
            own.clock = Clock.of(dataset)
            runs.append(Run(table.name, dataset.values))
        # Files that differ in their steps have no time in common.
        is_alike = not place or np.isclose(own.clock.step, notes.clock.step, rtol=0.05)
        notes.clock = own.clock if is_alike else Clock()
        for warning in own.warnings:
            files_by_warning.setdefault(warning, []).append(table.name)
    warnings = [f"{listed(files, 3)}: {text}" for text, files in files_by_warning.items()]
    notes.warnings += warnings[:_MOST_FILE_WARNINGS]
    if more := len(warnings[_MOST_FILE_WARNINGS:]):
        notes.warnings.append(f"The files gave {counted(more, 'more warning')}.")
    return runs


def _prepared(run: Run, steps: dict[str, Any], *, utc: bool) -> Run:
    if not steps or _is_empty(run):
        return run
    table = Table(f"Trace {run.name}", {"value": run.values}, "value", run.times, utc=utc)
    dataset = prepare(table, **steps)
    return Run(run.name, dataset.values, dataset.times)


def _is_empty(run: Run) -> bool:
    return int(np.count_nonzero(~np.isnan(run.values))) < 2


def _natural(name: str) -> list[str | int]:
    """A key by which run2 comes before run10."""
    parts = re.split(r"(\d+)", name.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]
