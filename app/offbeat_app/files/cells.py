"""From a text and its dialect to columns of cells, each row with the line that it came from."""

import csv
import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from offbeat.arrays import Flags, Ints
from offbeat.errors import InputError
from offbeat_app.files.dialect import COMMENT, SPACES, Dialect, split
from offbeat_app.files.spelling import Kind, counted, is_reading, kind_of, quoted

_TOTALS = re.compile(r"(grand )?(totals?|sum|summe|gesamt|average|mean|count|min|max)\b", re.I)
_LONGEST_FOOTER = 5


@dataclass(frozen=True, eq=False)
class Column:
    """One column as text."""

    name: str
    """Unique in the file."""
    named: bool
    """False if the name is made up, because the file gives none."""
    cells: pa.Array
    """Trimmed strings, empty where a row has none."""
    lines: Ints
    """Each cell's line in the file, counted from 1 as editors do."""

    def matches(self, pattern: str) -> Flags:
        return _matches(self.cells, pattern)

    def first(self, chosen: Flags) -> str:
        """The first chosen cell and its place, for a message."""
        row = int(chosen.argmax())
        return f"{quoted(self.cells[row].as_py())} in row {row:,} (line {self.lines[row]:,})"


def read_columns(text: str, dialect: Dialect, warnings: list[str]) -> list[Column]:
    lines = pa.array(text.split("\n")[dialect.first_line :], pa.large_string())
    numbers = np.arange(len(lines)) + dialect.first_line + 1
    kept = _data_lines(lines, dialect, warnings)
    rows, numbers = _split_rows(lines.filter(kept), numbers[kept], dialect.separator)

    cells = pc.utf8_trim_whitespace(rows.flatten())
    if len(rows) == 1 and not any(dialect.names):
        # All the values on one line; a separator after the last adds none.
        cells = cells if cells[-1].as_py() else cells[:-1]
        return [Column("value", False, cells, numbers.repeat(len(cells)))]
    columns = _transposed(cells, rows.offsets.to_numpy(), numbers, dialect, warnings)
    return [
        Column(name, bool(given), column, numbers)
        for name, given, column in zip(_unique(dialect.names), dialect.names, columns, strict=True)
    ]


def _matches(cells: pa.Array, pattern: str) -> Flags:
    return pc.match_substring_regex(cells, pattern).to_numpy(zero_copy_only=False)


def _data_lines(lines: pa.Array, dialect: Dialect, warnings: list[str]) -> Flags:
    """Which lines are rows: not comments, blank lines or a footer."""
    blank = _matches(lines, r'^[\s,;|"]*$' if len(dialect.names) > 1 else r"^\s*$")
    kept = ~blank & ~_matches(lines, COMMENT)
    filled = np.flatnonzero(kept)
    for last in filled[:0:-1][:_LONGEST_FOOTER]:
        line = lines[last].as_py()
        if not _is_footer(split(line, dialect.separator), len(dialect.names)):
            break
        kept[last] = False
        warnings.append(
            f"Skipped line {last + dialect.first_line + 1:,} below the data: {quoted(line)}."
        )

    filled = np.flatnonzero(kept)
    blank[filled[-1] :] = False
    double_spaced = len(filled) > 2 and bool((np.diff(filled) > 1).all())
    if blank.any() and not double_spaced:
        where = f"from line {blank.argmax() + dialect.first_line + 1:,}"
        blanks = counted(int(blank.sum()), "blank line")
        if len(dialect.names) == 1:
            # This is how a spreadsheet writes an empty cell, and later rows must not shift.
            warnings.append(f"Read {blanks} as missing values, {where}.")
            return kept | blank
        warnings.append(f"Skipped {blanks}, {where}.")
    return kept


def _is_footer(row: list[str], width: int) -> bool:
    words = [cell for cell in row if kind_of(cell) is Kind.WORD]
    if words and not any(map(is_reading, row)):
        return width > 1 or " " in words[0]
    return any(map(_TOTALS.match, words)) and next(filter(None, row)) in words and _is_bare(words)


def _is_bare(words: list[str]) -> bool:
    """Whether a row's only word is its caption, and that is no sensor's name like `max_1`."""
    return len(words) == 1 and not re.search(r"\d", words[0])


def _split_rows(lines: pa.Array, numbers: Ints, separator: str | None) -> tuple[pa.Array, Ints]:
    """A list of cells for each row, and the line on which each row starts."""
    if separator is None:
        cells = pc.utf8_trim(pc.utf8_trim_whitespace(lines), '"')
        return pa.ListArray.from_arrays(np.arange(len(lines) + 1), cells), numbers
    if separator == SPACES:
        lines = pc.utf8_trim_whitespace(lines)
    if _matches(lines, '"').any():
        return _split_quoted(lines, numbers, separator)
    if separator == SPACES:
        return pc.ascii_split_whitespace(lines), numbers
    return pc.split_pattern(lines, separator), numbers


def _split_quoted(lines: pa.Array, numbers: Ints, separator: str) -> tuple[pa.Array, Ints]:
    # Strict, because a stray quote would otherwise swallow the rows after it.
    source = (line.rstrip(" ") for line in lines.to_pylist())
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True, strict=True)
    rows, starts = [], [0]
    try:
        for row in reader:
            rows.append(row)
            starts.append(reader.line_num)
    except csv.Error:
        raise InputError(
            f"A quotation mark on line {numbers[starts[-1]]:,} is not closed where its cell ends. "
            "Close it or remove it."
        ) from None
    return pa.array(rows, pa.list_(pa.large_string())), numbers[starts[:-1]]


def _transposed(
    cells: pa.Array, offsets: Ints, numbers: Ints, dialect: Dialect, warnings: list[str]
) -> list[pa.Array]:
    """The columns of `cells`, in which row r runs from `offsets[r]` to `offsets[r + 1]`."""
    width, widths = len(dialect.names), np.diff(offsets)
    short = widths < width
    for row in np.flatnonzero(widths != width):
        surplus = cells[offsets[row] + width : offsets[row + 1]].to_pylist()
        # Between spaces an empty cell leaves no trace, so nothing tells which one is absent.
        if any(surplus) or (short[row] and dialect.separator == SPACES):
            raise InputError(
                f"Line {numbers[row]:,} has {counted(widths[row], 'cell')}, but the table has "
                f"{counted(width, 'column')}. Give every line one cell for each column."
            )
    if short.any() and not short.all():
        warnings.append(
            f"Found too few cells on {counted(int(short.sum()), 'line')}, from line "
            f"{numbers[short.argmax()]:,}. The last columns count as missing there."
        )
    places = (pa.array(offsets[:-1] + column, mask=widths <= column) for column in range(width))
    return [cells.take(place).fill_null("") for place in places]


def _unique(names: tuple[str, ...]) -> list[str]:
    unique: dict[str, None] = {}
    for index, name in enumerate(names):
        name = name or ("value" if len(names) == 1 else f"column {index}")
        while name in unique:
            name += f" ({index})"
        unique[name] = None
    return list(unique)
