"""The one reader of users' files: bytes → columns → numbers and times → roles.

Each step adds to a list of warnings whatever it guessed, skipped or moved.
"""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.errors import InputError
from offbeat.numerics.hilbert import hilbert_series
from offbeat.progress import report
from offbeat_app.data.table import Table
from offbeat_app.data.wording import counted, quoted
from offbeat_app.reading import roles
from offbeat_app.reading.column import Column
from offbeat_app.reading.facts import facts_of, preview_of
from offbeat_app.reading.formats.gpx import read_gpx
from offbeat_app.reading.formats.npy import read_numpy
from offbeat_app.reading.formats.parquet import read_parquet
from offbeat_app.reading.formats.workbook import read_sheet
from offbeat_app.reading.options import DECIMAL_MARKS, NONE, SEPARATORS, Reading
from offbeat_app.reading.positions import Positions, find_positions
from offbeat_app.reading.source import GZIP, TASK, Format, format_of, load, unpack
from offbeat_app.reading.text.cells import read_columns
from offbeat_app.reading.text.dialect import sniff
from offbeat_app.reading.text.encoding import decode
from offbeat_app.reading.text.fast_path import read_clean
from offbeat_app.reading.text.numbers import carries_signs, is_empty, parse_numbers
from offbeat_app.reading.times.order import elapsed_order, time_order
from offbeat_app.reading.times.timestamps import holds_dates

_MOST_COLUMN_WARNINGS = 5


@dataclass
class _Notes:
    """What the steps find out on the way."""

    format: str = ""
    warnings: list[str] = field(default_factory=list)
    understood: dict[str, Any] = field(default_factory=dict)
    choices: dict[str, list[str]] = field(default_factory=dict)


def read_table(source: Path | bytes, name: str | None = None, **options: Any) -> Table:
    """Read a file by its path, or an upload by its bytes, with the options of `Reading`.

    Raises `InputError` if it cannot be understood or is past a limit.
    """
    reading, notes = Reading.checked(**options), _Notes()
    name = name or (source.name if isinstance(source, Path) else "The data")
    try:
        report(TASK, 0)
        return _table(name, _columns(source, reading, notes), reading, notes)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except OSError as error:
        shown = source if isinstance(source, Path) else name
        raise InputError(f"{shown} cannot be read: {error.strerror}.") from None


def _columns(source: Path | bytes, reading: Reading, notes: _Notes) -> list[Column]:
    content = load(source)
    if packed := content.startswith(GZIP):
        content = unpack(content)
    kind = format_of(content)
    notes.format = f"{kind}, gzipped" if packed else str(kind)
    if kind is Format.PARQUET:
        return read_parquet(content, notes.warnings)
    if kind is Format.NUMPY:
        return read_numpy(content)
    if kind is Format.GPX:
        return read_gpx(content, notes.warnings)
    if kind is Format.WORKBOOK:
        sheet, sheets, content = read_sheet(content, reading, notes.warnings)
        notes.understood["sheet"], notes.choices["sheet"] = sheet, sheets
        reading.separator = "tab"
    else:
        content, notes.understood["encoding"] = decode(content, reading.encoding, notes.warnings)
    report(TASK, 0.1)
    dialect = sniff(content, reading, notes.warnings)
    if kind is Format.TEXT:
        notes.understood["separator"] = _word_for(dialect.separator, SEPARATORS)
    top = dialect.first_line if dialect.header_line is None else dialect.header_line
    notes.understood |= {"skip_rows": top, "header": "no" if dialect.header_line is None else "yes"}
    return read_clean(content, dialect, reading) or read_columns(content, dialect, notes.warnings)


def _table(name: str, columns: list[Column], reading: Reading, notes: _Notes) -> Table:
    numbers = _numbers(columns, reading, notes)
    if not numbers:
        raise _no_numbers(columns[-1])
    clock, stamps = roles.find_times(columns, numbers, reading, notes.warnings)
    report(TASK, 0.8)
    order = None
    if clock and stamps:
        numbers.pop(clock, None)
        order = time_order(stamps.times, notes.warnings)
    elif clock:
        order = elapsed_order(numbers[clock], notes.warnings)
        notes.warnings.append(
            f"Column {quoted(clock.name)} orders the rows but gives no dates. "
            "For a time axis, set the time unit."
        )
    if not numbers:
        raise InputError("The time column is the only one with numbers. Set it to none.")
    labels = roles.find_labels(columns, numbers, reading.label_column)
    series = _series(columns, numbers, {clock, labels})
    positions = _positions(columns, numbers, {clock, labels}, reading, notes)
    texts = [c for c in columns if c not in numbers and c is not clock and not is_empty(c)]

    notes.understood |= {
        "time_column": clock.name if clock else NONE,
        "date_order": stamps.date_order if stamps else None,
        "time_unit": stamps.unit if stamps else None,
        "time_format": reading.time_format,
        "label_column": labels.name if labels else NONE,
    }
    flags = [column.name for column, values in numbers.items() if roles.is_binary(values)]
    notes.choices["time_column"] = [NONE, *(column.name for column in columns)]
    notes.choices["label_column"] = [NONE, *flags]
    report(TASK, 0.9)
    table = Table(
        name,
        columns={column.name: _ordered(values, order) for column, values in numbers.items()},
        value_column=series.name,
        times=_ordered(stamps.times, order) if stamps else None,
        labels=_ordered(numbers[labels] == 1, order) if labels else None,
        warnings=tuple(notes.warnings),
        utc=stamps is not None and stamps.utc,
        header=tuple(column.name for column in columns),
        texts={column.name: _ordered(column.cells, order) for column in texts},
        understood={key: notes.understood[key] for key in Reading.param if key in notes.understood},
        choices=notes.choices,
        preview=preview_of(columns),
    )
    if positions:
        table = _with_route(table, _ordered(positions.track, order))
    return replace(table, facts=facts_of(table, notes.format))


def _numbers(columns: list[Column], reading: Reading, notes: _Notes) -> roles.Numbers:
    separator = SEPARATORS.get(notes.understood.get("separator", NONE))
    decimal = DECIMAL_MARKS.get(reading.decimal)
    numbers, marks = {}, set()
    warnings: list[str] = []
    for place, column in enumerate(columns):
        report(TASK, 0.5 + 0.2 * place / len(columns))
        if not holds_dates(column) and (
            found := parse_numbers(column, separator, decimal, warnings)
        ):
            numbers[column] = found.values
            marks |= {found.decimal} - {None}
    notes.warnings += warnings[:_MOST_COLUMN_WARNINGS]
    if more := len(warnings[_MOST_COLUMN_WARNINGS:]):
        notes.warnings.append(f"Other columns gave {counted(more, 'more such warning')}.")
    if any(column.is_text or column.lines is not None for column in columns):
        # Where columns differ in their mark, only a guess for each reads them all.
        used = _word_for(next(iter(marks), decimal or "."), DECIMAL_MARKS)
        notes.understood["decimal"] = used if len(marks) < 2 else None
    return numbers


def _series(columns: list[Column], numbers: roles.Numbers, taken: set[Column | None]) -> Column:
    free = {column: values for column, values in numbers.items() if column not in taken}
    series = roles.find_series(free or numbers)
    if not roles.is_measurement(numbers[series]):
        # Labels or an index must not stand in for the series that could not be read.
        for column in columns:
            if column not in numbers and column not in taken and carries_signs(column):
                raise _no_numbers(column)
    return series


def _positions(
    columns: list[Column],
    numbers: roles.Numbers,
    taken: set[Column | None],
    reading: Reading,
    notes: _Notes,
) -> Positions | None:
    free = {column: values for column, values in numbers.items() if column not in taken}
    found = find_positions(columns, free, reading, notes.warnings)
    if len(free) > 1:
        notes.understood["latitude_column"] = found.latitude.name if found else NONE
        notes.understood["longitude_column"] = found.longitude.name if found else NONE
        names = [NONE, *(column.name for column in free)]
        notes.choices |= {"latitude_column": names, "longitude_column": names}
    return found


def _with_route(table: Table, track: Floats) -> Table:
    name = "route"
    while name in table.header:
        name += " (Hilbert)"
    columns = {name: hilbert_series(track), **table.columns}
    return replace(table, columns=columns, value_column=name, track=track, route_column=name)


def _ordered(values: Any, order: Ints | None) -> Any:
    """A NumPy or Arrow array in time order."""
    if order is None:
        return values
    return values[order] if isinstance(values, np.ndarray) else values.take(order)


def _word_for(mark: str | None, words: dict[str, Any]) -> str:
    return next(word for word in words if words[word] == mark)


def _no_numbers(column: Column) -> InputError:
    return InputError(
        f"No column holds a series of numbers. Column {quoted(column.name)} begins with "
        f"{quoted(column.cells[0].as_py())}. Put one plain number in each cell, or check the "
        "separator and the decimal mark."
    )
