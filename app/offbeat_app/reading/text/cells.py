"""From a text and its dialect to columns of cells, each row with the line that it came from."""

import csv
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from offbeat.arrays import Ints
from offbeat.errors import InputError
from offbeat.progress import chunks, report
from offbeat_app.data import limits
from offbeat_app.data.wording import counted
from offbeat_app.reading.column import Column, matches, named_columns
from offbeat_app.reading.draft import Dialect
from offbeat_app.reading.source import TASK
from offbeat_app.reading.text.lines import Footer, data_lines, joined, occurrences
from offbeat_app.reading.text.separator import SPACES

_BLOCK = 2**24
# A headerless table this wide holds a trace in each row, and traces may differ in length.
_TRACE_WIDTH = 16


def read_columns(
    text: bytes, dialect: Dialect, footer: Footer, warnings: list[str]
) -> list[Column]:
    lines, numbers = data_lines(text, dialect, footer, warnings)
    names, separator = dialect.names, dialect.separator
    one_line = len(lines) == 1 and not any(names)
    most_cells = len(lines) + (occurrences(joined(lines), separator) if separator else 0)
    if one_line:
        limits.check_shape(most_cells - 1, 1)
    else:
        limits.check_shape(len(lines), max(len(names), most_cells // len(lines) - 1))
    report(TASK, 0.2)
    if not one_line and (regular := _regular_columns(lines, len(names), separator, b'"' in text)):
        return named_columns(names, regular, numbers)

    if dialect.free_text:
        rows = pc.ascii_split_whitespace(pc.utf8_trim_whitespace(lines), max_splits=len(names) - 1)
    else:
        rows, numbers = _split_rows(lines, numbers, separator)
    report(TASK, 0.4)
    cells, offsets = pc.utf8_trim_whitespace(rows.flatten()), rows.offsets.to_numpy()
    if one_line:
        # A separator after the last value adds none.
        cells = cells if cells[-1].as_py() or len(cells) == 1 else cells[:-1]
        return named_columns([""], [cells], numbers.repeat(len(cells)))
    ragged = not any(names) and len(names) >= _TRACE_WIDTH
    if ragged:
        names = [""] * int(np.diff(offsets).max())
        limits.check_shape(len(rows), len(names))
    # Between spaces an empty cell leaves no trace, so nothing tells which one is absent.
    may_be_short = ragged or separator != SPACES
    may_be_short |= dialect.free_text and np.diff(offsets).min() == len(names) - 1
    _check_widths(cells, offsets, numbers, len(names), may_be_short, warnings)
    return named_columns(names, _transposed(cells, offsets, len(names)), numbers)


def _regular_columns(
    lines: pa.Array, width: int, separator: str | None, has_quotes: bool
) -> list[pa.Array] | None:
    """The quick way, for lines that each have `width` cells and quote whole cells only."""
    if separator is None or separator == SPACES:
        return None
    cell = f'(?:"(?:[^"]|"")*"|[^"{separator}]*)'
    if has_quotes and not matches(lines, rf"^{cell}(?:[{separator}]{cell})*\n?$").all():
        return None
    names = [str(place) for place in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            joined(lines),
            pyarrow.csv.ReadOptions(column_names=names, block_size=_BLOCK),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.large_string()), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None
    columns, pieces = [], table.columns[::-1]
    del table  # so that each column's pieces are freed as soon as they are joined
    while pieces:
        report(TASK, 0.4)
        columns.append(pc.utf8_trim_whitespace(pieces.pop()).combine_chunks())
    return columns


def _split_rows(lines: pa.Array, numbers: Ints, separator: str | None) -> tuple[pa.Array, Ints]:
    """A list of cells for each row, and the line on which each row starts."""
    if separator is None:
        cells = pc.utf8_trim(pc.utf8_trim_whitespace(lines), '"')
        return pa.ListArray.from_arrays(np.arange(len(lines) + 1), cells), numbers
    if separator == SPACES:
        lines = pc.utf8_trim_whitespace(lines)
    if matches(lines, '"').any():
        return _split_quoted(lines, numbers, separator)
    if separator == SPACES:
        return pc.ascii_split_whitespace(lines), numbers
    return pc.split_pattern(lines, separator), numbers


def _split_quoted(lines: pa.Array, numbers: Ints, separator: str) -> tuple[pa.Array, Ints]:
    padding = re.compile(rf'(?<=") +(?=[{separator}])' if separator != SPACES else r"\t")
    gap = " " if separator == SPACES else ""
    source = (
        padding.sub(gap, line.rstrip(" \n")) + "\n"
        for start, end in chunks(len(lines), 50_000)
        for line in _reported(lines[start:end])
    )
    # Strict, because a stray quote would otherwise swallow the rows after it.
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True, strict=True)
    rows, starts = [], [0]
    try:
        for row in reader:
            rows.append(row or [""])
            starts.append(reader.line_num)
    except csv.Error:
        raise InputError(
            f"A quotation mark on line {numbers[starts[-1]]:,} is not closed where its cell ends. "
            "Close it or remove it."
        ) from None
    return pa.array(rows, pa.list_(pa.large_string())), numbers[starts[:-1]]


def _reported(lines: pa.Array) -> list[str]:
    report(TASK, 0.3)
    return lines.to_pylist()


def _check_widths(
    cells: pa.Array,
    offsets: Ints,
    numbers: Ints,
    width: int,
    may_be_short: bool,
    warnings: list[str],
) -> None:
    widths = np.diff(offsets)
    short = widths < width
    wrong = short & (not may_be_short)
    for row in np.flatnonzero(widths > width):
        if any(cells[offsets[row] + width : offsets[row + 1]].to_pylist()):
            wrong[row] = True
            break
    if wrong.any():
        row = wrong.argmax()
        raise InputError(
            f"Line {numbers[row]:,} has {counted(widths[row], 'cell')}, but the table has "
            f"{counted(width, 'column')}. Give every line one cell for each column."
        )
    if short.any() and not short.all():
        warnings.append(
            f"Found too few cells on {counted(int(short.sum()), 'line')}, from line "
            f"{numbers[short.argmax()]:,}. The last columns count as missing there."
        )


def _transposed(cells: pa.Array, offsets: Ints, width: int) -> list[pa.Array]:
    """The columns of `cells`, in which row r runs from `offsets[r]` to `offsets[r + 1]`."""
    widths, empty = np.diff(offsets), pa.scalar("", cells.type)
    if width == 1 and (widths == 1).all():
        return [cells]
    places = (pa.array(offsets[:-1] + column, mask=widths <= column) for column in range(width))
    return [cells.take(place).fill_null(empty) for place in places]
