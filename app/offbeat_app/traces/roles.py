"""Which columns of a table name its runs, which hold readings, and how the runs are laid out."""

import re

import numpy as np
import pandas as pd

from offbeat.arrays import Floats, Ints
from offbeat.errors import InputError
from offbeat_app.data.table import Table
from offbeat_app.data.times import iso_times
from offbeat_app.data.wording import quoted
from offbeat_app.reading.column import place_of
from offbeat_app.reading.options import NONE
from offbeat_app.reading.roles import is_binary

FEWEST_TRACES = 3
_SHORTEST_RUN = 8
# Fewer columns than this are more likely sensors than the points of a trace.
_WIDE = 16
_RUN_NAME = re.compile(
    r"(run|trace|batch|lot|wafer|cycle|series|trial|unit|part|shot|id)"
    r"([ _-]?(id|no|nr|number|name))?|.*[ _]id",
    re.I,
)
_CLASS_NAME = re.compile(r"class|label|target|kind|type|index|unnamed: 0", re.I)
_AXIS_NAME = re.compile(
    r"(t|time|timestamp|elapsed|seconds?|minutes?|hours?)([ _]?[(\[].*|_[a-z]+)?"
    r"|index|idx|row|sample|step|unnamed: 0",
    re.I,
)


def guess_layout(table: Table, column: str | None, id_column: str | None) -> str:
    readings = reading_columns(table)
    if column is None and len(readings) >= _WIDE:
        has_ids = id_column not in (None, NONE)
        down, across = _shared_shape(table, row_points(table, id_column))
        return "rows" if has_ids or across > down else "columns"
    if id_column != NONE and (id_column or guess_run_ids(table)):
        return "long"
    if column is None and len(readings) >= FEWEST_TRACES:
        down, _ = _shared_shape(table, readings)
        return "columns" if down > 0.5 else "series"
    return "series"


def _shared_shape(table: Table, columns: list[str]) -> tuple[float, float]:
    """The share of the variance that lies in the mean column, and in the mean row.

    Runs of one cycle have a shape in common, so their mean varies nearly as much as they do.
    """
    # The first row may be a header of numbers, which would outweigh the rest.
    rows = slice(len(table.columns[columns[0]]) > 2, None)
    cells = pd.DataFrame(np.column_stack([table.columns[name][rows] for name in columns]))
    cells /= cells.abs().max(axis=None) or 1
    total = float(np.nanvar(cells.to_numpy())) or 1
    return cells.mean(axis=1).var(ddof=0) / total, cells.mean(axis=0).var(ddof=0) / total


def reading_columns(table: Table) -> list[str]:
    """The numeric columns other than clocks, counters and labels."""
    return [
        name
        for place, (name, values) in enumerate(table.columns.items())
        if name != table.understood.get("label_column")
        and not _AXIS_NAME.fullmatch(name)
        and not (place == 0 and table.times is None and _ticks(values))
    ]


def row_points(table: Table, id_column: str | None) -> list[str]:
    """The columns that hold a row's points, without ids in front or a label behind."""
    names = list(table.columns)
    if id_column is None:
        while len(names) > 3 and _is_tag(table, names):
            names.pop(0)
    elif id_column != NONE:
        chosen = named(table, id_column)
        names = [name for name in names if name != chosen]
        while len(names) > 3 and _CLASS_NAME.fullmatch(names[0]):
            names.pop(0)
    label = table.understood.get("label_column")
    if label in names and len(names) > 1:
        # The reader takes any last column of 0 and 1 for labels, but traces may end that way.
        names_a_label = not label.startswith("column ")
        if names_a_label or _is_tag(table, names[::-1]):
            names.remove(label)
    return names


def _is_tag(table: Table, names: list[str]) -> bool:
    """Whether the first of these columns is an id or a class, and no point of the traces."""
    if _RUN_NAME.fullmatch(names[0]) or _CLASS_NAME.fullmatch(names[0]):
        return True
    first, *rest = (table.columns[name] for name in names[:_WIDE])
    if len(rest) < 2 or not _is_whole(first) or np.isnan(first).any():
        return False
    if _ticks(first) and not _ticks(rest[0]):
        return True
    if np.ptp(first) > 0 and not _is_whole(rest[0]):
        return True
    steps = pd.DataFrame(np.abs(np.diff([first, *rest], axis=0))).mean(axis=1)
    return bool(steps[0] > 3 * steps[1:].max()) and not is_binary(rest[0])


def guess_run_ids(table: Table) -> str | None:
    """A column whose values each span many rows: named like a run id, or else in unbroken runs."""
    candidates = [
        name
        for name in table.header
        if name in table.texts
        or (name in table.columns and name != table.value_column and _is_whole(table.columns[name]))
        or (name in table.columns and _RUN_NAME.fullmatch(name))
    ]
    for name in sorted(candidates, key=lambda name: not _RUN_NAME.fullmatch(name)):
        runs, ids = run_ids(table, name)
        unbroken = np.count_nonzero(np.diff(runs)) == len(ids) - 1
        if FEWEST_TRACES <= len(ids) <= len(runs) / _SHORTEST_RUN and (
            unbroken or _RUN_NAME.fullmatch(name)
        ):
            return name
    return None


def run_ids(table: Table, name: str) -> tuple[Ints, list[str]]:
    """Each row's run, or -1 if it has no id; and the ids, in the order of their first rows."""
    if name in table.texts:
        cells = table.texts[name].to_pandas()
        runs, ids = pd.factorize(cells.mask(cells == ""))
        return runs, list(ids)
    if name in table.columns:
        runs, numbers = pd.factorize(table.columns[name])
        return runs, [f"{number:.16g}" for number in numbers]
    if name == table.understood.get("time_column") and table.times is not None:
        times, runs = np.unique(table.times, return_inverse=True)
        return runs, [time.removesuffix("T00:00:00") for time in iso_times(times, utc=table.utc)]
    raise InputError(f"Column {quoted(name)} is empty. Choose another as the run id column.")


def named(table: Table, choice: str) -> str:
    header = table.header or tuple(table.columns)
    return header[place_of(choice, header, "column")]


def _is_whole(values: Floats) -> bool:
    return bool((np.isnan(values) | (values == np.round(values))).all())


def _ticks(values: Floats) -> bool:
    """Whether the values rise by one step throughout, give or take rounding."""
    steps = np.diff(values)
    return len(steps) > 1 and steps[0] > 0 and np.allclose(steps, steps[0], rtol=0.05, atol=0)
