"""The one reader of users' files: bytes → text → dialect → cells → numbers and times → roles.

Each step adds to a list of warnings whatever it guessed, skipped or moved.
"""

from pathlib import Path

import numpy as np

from offbeat.errors import InputError
from offbeat_app.files import roles
from offbeat_app.files.cells import Column, read_columns
from offbeat_app.files.dialect import sniff
from offbeat_app.files.numeric import carries_signs, parse_numbers
from offbeat_app.files.options import checked
from offbeat_app.files.spelling import quoted
from offbeat_app.files.table import Table
from offbeat_app.files.text import decode
from offbeat_app.files.times import NEWEST_FIRST, time_order
from offbeat_app.files.timestamps import holds_dates


def read_table(source: Path | bytes, name: str | None = None, **options: object) -> Table:
    """Read a text or CSV file, gzipped or not. Raises `InputError` if it cannot be understood."""
    checked(options)
    name = name or (source.name if isinstance(source, Path) else "The data")
    try:
        return _read(source.read_bytes() if isinstance(source, Path) else source, name)
    except OSError as error:
        raise InputError(f"{source!s} cannot be read: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _read(content: bytes, name: str) -> Table:
    warnings: list[str] = []
    text = decode(content, warnings)
    dialect = sniff(text, warnings)
    columns = read_columns(text, dialect, warnings)
    numbers = {
        column: values
        for column in columns
        if not holds_dates(column)
        and (values := parse_numbers(column, dialect.separator, warnings)) is not None
    }
    if not numbers:
        raise _no_numbers(columns[-1])

    stamps = roles.find_dates(columns, warnings) or roles.take_numeric_times(numbers, warnings)
    order = np.arange(len(columns[0].cells))
    if stamps is not None:
        order = time_order(stamps.times, warnings)
    elif roles.counts_down(numbers):
        order = order[::-1]
        warnings.append(NEWEST_FIRST)
    labels = roles.find_labels(numbers)
    series = roles.find_series(numbers)
    if not roles.is_measurement(numbers[series]):
        # Labels or an index must not stand in for the series that could not be read.
        for column in filter(carries_signs, columns):
            if column not in numbers:
                raise _no_numbers(column)
    return Table(
        name,
        columns={column.name: values[order] for column, values in numbers.items()},
        value_column=series.name,
        times=None if stamps is None else stamps.times[order],
        labels=None if labels is None else labels[order],
        warnings=tuple(warnings),
        utc=stamps is not None and stamps.utc,
        header=tuple(column.name for column in columns),
    )


def _no_numbers(column: Column) -> InputError:
    return InputError(
        f"No column holds a series of numbers. Column {quoted(column.name)} begins with "
        f"{quoted(column.cells[0].as_py())}. Put one plain number in each cell."
    )
