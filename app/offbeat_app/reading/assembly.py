"""From a file's columns to a table in the file's own order: numbers, times and roles."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from offbeat.errors import InputError
from offbeat.progress import report
from offbeat_app.data.holes import Holes
from offbeat_app.data.origins import Origins
from offbeat_app.data.table import Table
from offbeat_app.data.wording import counted, listed, quoted
from offbeat_app.reading import roles
from offbeat_app.reading.column import Column, Notes
from offbeat_app.reading.facts import preview_of
from offbeat_app.reading.layouts.totals import without_repeated_headers, without_totals
from offbeat_app.reading.options import DECIMAL_MARKS, NONE, SEPARATORS, Reading, word_for
from offbeat_app.reading.positions import Positions, find_positions
from offbeat_app.reading.source import TASK
from offbeat_app.reading.text import numbers as parsing
from offbeat_app.reading.times import elapsed
from offbeat_app.reading.times.clock import Clock, find_clock
from offbeat_app.reading.times.timestamps import holds_dates

_DAYS_1900_TO_1904 = np.timedelta64(1462, "D")


def assembled(name: str, columns: list[Column], reading: Reading, notes: Notes) -> Table:
    preview = preview_of(columns)
    if not reading.first_edition:
        columns = without_repeated_headers(columns, notes.warnings)
    columns, numbers = _numbers(columns, reading, notes)
    if not numbers:
        raise _no_numbers(columns[-1])
    if not reading.first_edition and reading.totals != "keep":
        count = len(columns[0].stored)
        columns, numbers = without_totals(columns, numbers, notes.warnings)
        if len(columns[0].stored) < count:
            notes.understood["totals"] = "skip"
    clock = _clock(columns, numbers, reading, notes)
    report(TASK, 0.8)
    used = {clock.column, *clock.parts}
    if clock.stamps:
        numbers = {column: values for column, values in numbers.items() if column not in used}
    if not numbers:
        raise InputError("The time column is the only one with numbers. Set it to none.")
    labels = roles.find_labels(columns, numbers, reading.label_column)
    free = {column: values for column, values in numbers.items() if column not in {*used, labels}}
    series = _series([c for c in columns if c not in used], free or numbers, numbers, reading)
    positions = _positions(columns, free, reading, notes)
    texts = [c for c in columns if c not in numbers and c not in used and not parsing.is_empty(c)]

    notes.understood["label_column"] = labels.name if labels else NONE
    flags = [column.name for column, values in numbers.items() if roles.is_binary(values)]
    notes.choices["label_column"] = [NONE, *flags]
    report(TASK, 0.9)
    lines, restarts = series.lines, np.array(notes.restarts, np.int64)
    if lines is None or lines[0] == lines[-1]:
        lines = range(len(series.stored))
    # Nothing tells how long a recorder was off, so the gap is one that no window bridges.
    seam = np.clip(len(lines) // 10 // max(1, len(restarts)), 4, 256)
    return Table(
        name,
        columns={column.name: values for column, values in numbers.items()},
        value_column=series.name,
        times=clock.stamps.times if clock.stamps else None,
        labels=numbers[labels] == 1 if labels else None,
        utc=clock.stamps is not None and clock.stamps.utc,
        header=tuple(column.name for column in columns),
        texts={column.name: column.cells for column in texts},
        understood=notes.understood,
        choices=notes.choices,
        preview=preview,
        track=positions.track if positions else None,
        seconds=clock.seconds,
        units={column.name: column.unit for column in numbers if column.unit},
        sparse=frozenset(notes.sparse),
        spare=frozenset(column.name for column in numbers if column in used),
        holes=Holes(restarts, np.full(len(restarts), seam)),
        origins=Origins(lines),
    )


def _numbers(
    columns: list[Column], reading: Reading, notes: Notes
) -> tuple[list[Column], roles.Numbers]:
    """The columns, with any unit that their cells carry, and the numbers in them."""
    separator = SEPARATORS.get(notes.understood.get("separator", NONE))
    decimal = DECIMAL_MARKS.get(reading.decimal)
    parse = parsing.parse_numbers if reading.first_edition else parsing.parse_measured
    columns, numbers, marks = list(columns), {}, set()
    by_cause = defaultdict[str, dict[str, str]](dict)
    for place, column in enumerate(columns):
        report(TASK, 0.5 + 0.2 * place / len(columns))
        doubts: parsing.Doubts = {}
        if not holds_dates(column) and (found := parse(column, separator, decimal, doubts)):
            columns[place] = replace(column, unit=found.unit) if found.unit else column
            numbers[columns[place]] = found.values
            marks |= {found.decimal} - {None}
        for cause, warning in doubts.items():
            by_cause[cause][quoted(column.name)] = warning
    for warnings in by_cause.values():
        first, *others = warnings
        more = f" Likewise in {counted(len(others), 'more column')}: {listed(others, 5)}."
        notes.warnings.append(warnings[first] + more * bool(others))
    if not numbers and elapsed.is_clock(columns[-1]):  # a series of durations
        columns[-1] = replace(columns[-1], unit="s")
        numbers[columns[-1]] = elapsed.clock_seconds(columns[-1])
    if any(column.is_text or column.lines is not None for column in columns):
        # Where columns differ in their mark, only a guess for each reads them all.
        used = word_for(next(iter(marks), decimal or "."), DECIMAL_MARKS)
        notes.understood["decimal"] = used if len(marks) < 2 else None
    return columns, numbers


def _clock(columns: list[Column], numbers: roles.Numbers, reading: Reading, notes: Notes) -> Clock:
    clock = find_clock(columns, numbers, reading, notes.warnings)
    stamps = clock.stamps
    if stamps and stamps.unit == "days" and notes.days_from_1904 and not reading.first_edition:
        clock = clock._replace(stamps=stamps._replace(times=stamps.times + _DAYS_1900_TO_1904))
    notes.understood |= {
        "time_column": clock.column.name if clock.column else NONE,
        "date_order": stamps.date_order if stamps else None,
        "time_unit": stamps.unit if stamps else None,
        "time_format": reading.time_format,
    }
    notes.choices["time_column"] = [NONE, *(column.name for column in columns)]
    return clock


def _series(
    columns: list[Column], free: roles.Numbers, numbers: roles.Numbers, reading: Reading
) -> Column:
    series = roles.find_series(free, reading)
    if not roles.is_measurement(numbers[series]):
        # Labels or an index must not stand in for the series that could not be read.
        for column in columns:
            if column not in numbers and parsing.carries_signs(column):
                raise _no_numbers(column)
    return series


def _positions(
    columns: list[Column], free: roles.Numbers, reading: Reading, notes: Notes
) -> Positions | None:
    found = find_positions(columns, free, reading, notes.warnings)
    if len(free) > 1:
        notes.understood["latitude_column"] = found.latitude.name if found else NONE
        notes.understood["longitude_column"] = found.longitude.name if found else NONE
        names = [NONE, *(column.name for column in free)]
        notes.choices |= {"latitude_column": names, "longitude_column": names}
    return found


def _no_numbers(column: Column) -> InputError:
    return InputError(
        f"No column holds a series of numbers. Column {quoted(column.name)} begins with "
        f"{quoted(column.cells[0].as_py())}. Put one plain number in each cell, or check the "
        "separator and the decimal mark."
    )
