"""From the first lines of a text to its layout: the separator, the header and the first row."""

import io
import re
from dataclasses import dataclass
from itertools import islice
from statistics import mode

from offbeat.errors import InputError
from offbeat_app.data.wording import counted, quoted
from offbeat_app.reading.options import DECIMAL_MARKS, SEPARATORS, Reading
from offbeat_app.reading.patterns import COMMENT, CellKind, is_reading, kind_of
from offbeat_app.reading.text import heading
from offbeat_app.reading.text.separator import (
    SAMPLE_COLUMNS,
    SPACES,
    Row,
    counts_up,
    guess_separator,
    most,
    split,
)

_SAMPLE_LINES = 500
# Of a very wide table, fewer lines tell as much.
_SAMPLE_BYTES = 2**18
_FEWEST_SAMPLE_LINES = 12
_LONGEST_SAMPLE_LINE = 2**21
_UNIT = re.compile(r"|[\[(].*[\])]|\S{1,3}|\S*[/%°]\S*|(?i:units?|[ymdhs:. /-]+)")


@dataclass(frozen=True)
class Dialect:
    separator: str | None
    """None if a line is one cell."""
    names: tuple[str, ...]
    """One a column; empty where the file gives none."""
    first_line: int
    """Where the data begins, counted from 0."""
    header_line: int | None
    first_edition: bool = False
    units: tuple[str, ...] = ()
    rate: float | None = None
    """Readings a second, if the lines above the data state them."""


def sniff(text: bytes, reading: Reading, warnings: list[str]) -> Dialect:
    head = _head(text, reading.skip_rows or 0)
    lines = {
        number: line
        for number, line in head.items()
        if line.strip(" \t,;") and not re.match(COMMENT, line)
    }
    if reading.skip_rows and not lines:
        raise InputError(f"No rows are left after {reading.skip_rows:,} lines. Skip fewer rows.")
    first_edition = reading.first_edition
    lines = lines if first_edition else heading.without_footer(lines)
    if reading.separator:
        separator = SEPARATORS[reading.separator]
    else:
        separator = guess_separator(list(lines.values()), DECIMAL_MARKS.get(reading.decimal))
        if separator == SPACES and not first_edition and heading.is_one_measure(lines):
            separator = None
    rows = {number: split(line, separator) for number, line in lines.items()}
    if first_edition:
        first_line = _first_data_line(rows)
    else:
        plain = heading.as_numbers(rows)
        first_line = heading.after_preamble(plain, _first_data_line(plain))
    width = mode(len(row) for number, row in rows.items() if number >= first_line)
    above = {number: row for number, row in rows.items() if number < first_line}
    header_line = _header_line({number: row for number, row in above.items() if any(row)})
    commented = _commented_rows(head, first_line, width, separator)
    data = [row for number, row in rows.items() if number >= first_line]
    if header_line is not None and not first_edition:
        header_line = heading.names_line(above, header_line, data)

    top = min(rows) if reading.skip_rows is not None else header_line
    if reading.header == "no":
        header_line, commented, first_line = None, {}, first_line if top is None else top
    elif reading.header == "yes" and (above or not commented):
        header_line = first_line if top is None else top
        first_line = max(first_line, header_line + 1)
    data = [row for number, row in rows.items() if number >= first_line]
    if not data:
        raise InputError("The file has a header but no rows of numbers.")

    names: Row = []
    if header_line is not None:
        names = _fitted(rows[header_line], data, width, separator)
        if not names and reading.header == "yes":
            raise InputError(
                f"Line {header_line + 1} does not name {counted(width, 'column')}. "
                "Check the separator and the rows to skip."
            )
    elif commented:
        last = max(commented)
        header_line = last if first_edition else heading.names_line(commented, last, data)
        names = commented[header_line]
    if not names:
        header_line = None
    units: Row = []
    if header_line is not None and not first_edition:
        details = [row for n, row in (commented | rows).items() if header_line < n < first_line]
        names, units = heading.completed(names, details), heading.units_in(details)
    skipped = [n for n, row in rows.items() if n < first_line and n != header_line and any(row)]
    if skipped:
        warnings.append(
            f"Skipped {counted(len(skipped), 'line')} above the data, "
            f"from line {skipped[0] + 1}: {quoted(lines[skipped[0]])}."
        )
    if width == 1 and header_line is not None and max(skipped, default=-1) < header_line:
        # Under the name of a lone column, a blank line is an empty cell.
        first_line = header_line + 1
        if data[0] == ["-"]:
            warnings.append("Read the '-' under the header as a missing value, not as a unit.")
    names += [""] * (width - len(names))
    settings = {n: split(line, separator) for n, line in head.items() if n < first_line}
    rate = None if first_edition else heading.stated_rate(settings)
    return Dialect(
        separator, tuple(names), first_line, header_line, first_edition, tuple(units), rate
    )


def _head(text: bytes, skipped: int) -> dict[int, str]:
    """The first lines after the skipped ones, by their number from 0."""
    head, size = {}, 0
    skipped = min(skipped, len(text))
    for number, line in islice(enumerate(io.BytesIO(text)), skipped, skipped + _SAMPLE_LINES):
        head[number] = line[:_LONGEST_SAMPLE_LINE].decode(errors="ignore").rstrip("\n")
        size += len(line)
        if size > _SAMPLE_BYTES and len(head) >= _FEWEST_SAMPLE_LINES:
            break
    return head


def _first_data_line(rows: dict[int, Row]) -> int:
    body = list(rows.values())[len(rows) // 2 :]
    width = mode(map(len, body)) if body else 0
    filled = [
        column
        for column in range(min(width, SAMPLE_COLUMNS))
        if any(is_reading(row[column]) for row in body if column < len(row))
    ]
    # A column of remarks may hold the odd number, but cannot tell data from a header.
    filled = [
        column
        for column in filled
        if not most([kind_of(row[column]) is CellKind.WORD for row in body if column < len(row)])
    ] or [0]
    for number, row in rows.items():
        no_units = width > 1 and set(row) <= {"", "-"}
        if len(row) < min(width, 2) or no_units or _is_pandas_header(row, rows, number):
            continue
        if _awaits_header(rows, number, filled):
            continue
        kinds = [kind_of(row[column]) for column in filled if column < len(row)]
        present = [kind for kind in kinds if kind is not CellKind.MISSING]
        if kinds and (not present or present[0] is not CellKind.WORD):
            return number - _spoils_first_row(rows.get(number - 2, []), rows.get(number - 1, []))
    if len(rows) == 1:
        raise InputError("The file has a header but no rows of numbers.")
    example = f" Line {max(rows) + 1} is {quoted(' '.join(rows[max(rows)]))}." if rows else ""
    raise InputError(f"No rows of numbers were found.{example} Put one plain number in each cell.")


def _awaits_header(rows: dict[int, Row], number: int, filled: list[int]) -> bool:
    """Whether the columns of readings are empty from this row down to one that names them."""
    for line, row in rows.items():
        if line >= number and (cells := [row[c] for c in filled if c < len(row) and row[c]]):
            return line > number and all(kind_of(cell) is CellKind.WORD for cell in cells)
    return False


def _spoils_first_row(header: Row, row: Row) -> bool:
    """Whether `row`, though it begins with a word, is data: it has numbers, under a full header."""
    named = len(header) == len(row) and all(kind_of(cell) is CellKind.WORD for cell in header)
    return named and any(map(is_reading, row))


def _is_pandas_header(row: Row, rows: dict[int, Row], number: int) -> bool:
    """`,0,1` above an index: what pandas writes for columns that have no names."""
    if len(row) < 2 or row != ["", *map(str, range(len(row) - 1))]:
        return False
    index = [below[0] for line, below in rows.items() if line > number]
    return counts_up(index) or most([kind_of(cell) is CellKind.TIME for cell in index])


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
        stamped = separator == SPACES and all(
            kind_of(cell) is CellKind.TIME for cell in data[0][:2]
        )
        if stamped or (all(row[-1] for row in data) and counts_up([row[0] for row in data])):
            return ["", *header]
    if len(header) != width and (separator == SPACES or len(header) == 1):
        return header if len(header) == 1 and not any(data[0][1:]) else []
    if len(header) < width and any(any(row[len(header) :]) for row in data):
        raise InputError(
            f"The header names {len(header)} columns, but the rows have {width}. "
            f"Name every column, and quote cells that contain {separator!r}."
        )
    return header


def _commented_rows(
    head: dict[int, str], first_line: int, width: int, separator: str | None
) -> dict[int, Row]:
    """The last comments above the data that could name its columns, as `# time,value` does."""
    comments = [n for n, line in head.items() if n < first_line and line.lstrip().startswith("#")]
    rows = {}
    for number in reversed(comments if width > 1 else []):
        row = split(head[number].strip().lstrip("#"), separator)
        if len(row) != width or any(map(is_reading, row)):
            break
        rows[number] = row
    return rows
