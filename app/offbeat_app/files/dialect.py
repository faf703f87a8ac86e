"""From the first lines of a text to its layout: the separator, the header and the first row."""

import csv
import re
from dataclasses import dataclass
from itertools import pairwise
from statistics import mode

from offbeat.errors import InputError
from offbeat_app.files.spelling import Kind, counted, is_reading, kind_of, quoted

SPACES = " "
"""The separator that stands for any run of white space."""
COMMENT = r"^\s*#(?:$|[^A-Z#n]|n[^/]|[A-Z][a-z ]|#+ )|^\s*#[A-Z#]+[ :=]|^```|^sep=.$"
"""A # that begins no spreadsheet error such as #N/A; a code fence; Excel's separator hint."""

_SAMPLE_LINES = 500
_SAMPLE_COLUMNS = 50
_UNIT = re.compile(r"|[\[(].*[\])]|\S{1,3}|\S*[/%°]\S*|(?i:units?|[ymdhs:. /-]+)")

Row = list[str]


@dataclass(frozen=True)
class Dialect:
    separator: str | None
    """None if a line is one cell."""
    names: tuple[str, ...]
    """One a column; empty where the file gives none."""
    first_line: int
    """Where the data begins, counted from 0."""


def sniff(text: str, warnings: list[str]) -> Dialect:
    head = text.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]
    lines = {
        number: line
        for number, line in enumerate(head)
        if line.strip(" \t,;") and not re.match(COMMENT, line)
    }
    separator = _separator(list(lines.values()))
    rows = {number: split(line, separator) for number, line in lines.items()}
    first_line = _first_data_line(rows)
    above = {number: row for number, row in rows.items() if number < first_line}
    data = [row for number, row in rows.items() if number >= first_line]
    width = mode(map(len, data))

    header_line = _header_line(above)
    if header_line is not None:
        names = _fitted(above[header_line], data, width, separator)
    else:
        names = _commented_header(head[:first_line], width, separator)
    if skipped := [number for number in above if number != header_line or not names]:
        warnings.append(
            f"Skipped {counted(len(skipped), 'line')} above the data, "
            f"from line {skipped[0] + 1}: {quoted(lines[skipped[0]])}."
        )
    return Dialect(separator, tuple(names + [""] * (width - len(names))), first_line)


def split(line: str, separator: str | None) -> Row:
    if separator is None:
        return [line.strip().strip('"').strip()]
    if separator == SPACES:
        line = " ".join(line.split())
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def _separator(lines: list[str]) -> str | None:
    # Titles come first, so the later lines are the surer evidence.
    body = lines[len(lines) // 2 :]

    def splits(separator: str) -> bool:
        rows = [split(line, separator) for line in body]
        return _most([len(row) > 1 and any(map(is_reading, row)) for row in rows])

    for separator in "\t;|":
        if splits(separator):
            return separator
    if _most([kind_of(split(line, None)[0]) in (Kind.NUMBER, Kind.MISSING) for line in body]):
        return next((mark for mark in ("," + SPACES) if _parts_numbers(mark, lines)), None)
    cells = [cell for line in body for cell in split(line, SPACES)[:_SAMPLE_COLUMNS]]
    # In `1,5 2,5` the commas are decimal marks.
    if splits(SPACES) and all(map(_stands_alone, cells)):
        return SPACES
    return next((separator for separator in ("," + SPACES) if splits(separator)), None)


def _stands_alone(cell: str) -> bool:
    kind = kind_of(cell)
    return kind in (Kind.NUMBER, Kind.MISSING) or (kind is Kind.TIME and "," not in cell)


def _parts_numbers(mark: str, lines: list[str]) -> bool:
    """Whether lines such as `12,5` or `1 250`, each one number on its face, hold several."""
    numbers = [line for line in lines if is_reading(line.strip())]
    rows = [split(line, mark) for line in numbers]
    if not rows or not _most([len(row) > 1 for row in rows]):
        return False
    if len(lines) == 1:
        return True
    above = lines[: lines.index(numbers[0])]
    if any(len(row) == 1 for row in rows):
        return mark == "," and any(len(split(line, mark)) > 1 for line in above[-1:])
    if (above and len(split(above[-1], mark)) > 1) or _counts_up([row[0] for row in rows]):
        return True
    if all(row[-1] in ("0", "1") for row in rows):
        return True
    if above or any(row[0] == "-0" or re.match(r"0\d", row[1]) for row in rows):
        return False
    if mark == SPACES:
        return True
    raise InputError(
        f"{quoted(numbers[0])} may be one number or {len(rows[0])} columns. "
        "Add a first line that names the column or columns."
    )


def _first_data_line(rows: dict[int, Row]) -> int:
    body = list(rows.values())[len(rows) // 2 :]
    width = mode(map(len, body)) if body else 0
    filled = [
        column
        for column in range(min(width, _SAMPLE_COLUMNS))
        if any(is_reading(row[column]) for row in body if column < len(row))
    ]
    # A column of remarks may hold the odd number, but cannot tell data from a header.
    filled = [
        column
        for column in filled
        if not _most([kind_of(row[column]) is Kind.WORD for row in body if column < len(row)])
    ] or [0]
    for number, row in rows.items():
        no_units = width > 1 and set(row) <= {"", "-"}
        if len(row) < min(width, 2) or no_units or _is_pandas_header(row, rows, number):
            continue
        kinds = [kind_of(row[column]) for column in filled if column < len(row)]
        present = [kind for kind in kinds if kind is not Kind.MISSING]
        if kinds and (not present or present[0] is not Kind.WORD):
            return number - _spoils_first_row(rows.get(number - 2, []), rows.get(number - 1, []))
    if len(rows) == 1:
        raise InputError("The file has a header but no rows of numbers.")
    example = f" Line {max(rows) + 1} is {quoted(' '.join(rows[max(rows)]))}." if rows else ""
    raise InputError(f"No rows of numbers were found.{example} Put one plain number in each cell.")


def _spoils_first_row(header: Row, row: Row) -> bool:
    """Whether `row`, though it begins with a word, is data: it has numbers, under a full header."""
    named = len(header) == len(row) and all(kind_of(cell) is Kind.WORD for cell in header)
    return named and any(map(is_reading, row))


def _is_pandas_header(row: Row, rows: dict[int, Row], number: int) -> bool:
    """`,0,1` above an index: what pandas writes for columns that have no names."""
    if len(row) < 2 or row != ["", *map(str, range(len(row) - 1))]:
        return False
    index = [below[0] for line, below in rows.items() if line > number]
    return _counts_up(index) or _most([kind_of(cell) is Kind.TIME for cell in index])


def _header_line(above: dict[int, Row]) -> int | None:
    """The last line above the data, or the one before if the last holds units."""
    numbers = list(above)
    if len(numbers) > 1:
        names, last = above[numbers[-2]], above[numbers[-1]]
        fills_as_many = len(names) == len(last) and sum(map(bool, names)) >= sum(map(bool, last))
        if fills_as_many and all(map(_UNIT.fullmatch, last)) and not any(map(is_reading, names)):
            return numbers[-2]
    return numbers[-1] if numbers else None


def _fitted(header: Row, data: list[Row], width: int, separator: str | None) -> Row:
    """The header's names, one a column, or none if the line turns out to be a title."""
    if len(header) == width - 1:
        # R names no index, and spaces part a timestamp's date from its time of day.
        stamped = separator == SPACES and all(kind_of(cell) is Kind.TIME for cell in data[0][:2])
        if stamped or (all(row[-1] for row in data) and _counts_up([row[0] for row in data])):
            return ["", *header]
    if len(header) != width and (separator == SPACES or len(header) == 1):
        return header if len(header) == 1 and not any(data[0][1:]) else []
    if len(header) < width and any(any(row[len(header) :]) for row in data):
        raise InputError(
            f"The header names {len(header)} columns, but the rows have {width}. "
            f"Name every column, and quote cells that contain {separator!r}."
        )
    return header


def _commented_header(above: list[str], width: int, separator: str | None) -> Row:
    """The names in `# time,value`, as NumPy writes them."""
    comments = [line.strip().lstrip("#") for line in above if line.lstrip().startswith("#")]
    names = split(comments[-1], separator) if comments and width > 1 else []
    return names if len(names) == width and not any(map(is_reading, names)) else []


def _counts_up(cells: list[str]) -> bool:
    if len(cells) < 3 or not all(re.fullmatch("[0-9]{1,18}", cell) for cell in cells):
        return False
    return all(int(after) == int(before) + 1 for before, after in pairwise(cells))


def _most(flags: list[bool]) -> bool:
    return 2 * sum(flags) > len(flags)
