"""From the first lines of a text to its layout: the separator, the header and the first row."""

import io
import re
from itertools import islice
from statistics import mode

from offbeat.errors import InputError
from offbeat_app.data.wording import counted, quoted
from offbeat_app.reading.draft import Dialect, Draft, Row
from offbeat_app.reading.options import DECIMAL_MARKS, SEPARATORS, word_for
from offbeat_app.reading.patterns import COMMENT, CellKind, is_reading, kind_of
from offbeat_app.reading.source import Format
from offbeat_app.reading.text.separator import (
    SAMPLE_COLUMNS,
    SPACES,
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


def take_first_lines(draft: Draft) -> None:
    dialect, skipped = draft.dialect, draft.reading.skip_rows
    dialect.head = _head(draft.content, skipped or 0)
    dialect.lines = {
        number: line
        for number, line in dialect.head.items()
        if line.strip(" \t,;") and not re.match(COMMENT, line)
    }
    if skipped and not dialect.lines:
        raise InputError(f"No rows are left after {skipped:,} lines. Skip fewer rows.")


def find_separator(draft: Draft) -> None:
    dialect, reading = draft.dialect, draft.reading
    if draft.format is Format.WORKBOOK:
        dialect.separator = "\t"
    elif reading.separator:
        dialect.separator = SEPARATORS[reading.separator]
    else:
        lines, decimal = list(dialect.lines.values()), DECIMAL_MARKS.get(reading.decimal)
        dialect.separator = guess_separator(lines, decimal)


def split_first_lines(draft: Draft) -> None:
    dialect = draft.dialect
    dialect.rows = {n: split(line, dialect.separator) for n, line in dialect.lines.items()}


def find_data(draft: Draft) -> None:
    draft.dialect.first_line = first_data_line(draft.dialect.rows)


def find_header(draft: Draft) -> None:
    """A line above the data or, failing that, a comment."""
    dialect = draft.dialect
    dialect.width = mode(map(len, dialect.data))
    dialect.comments = _commented_rows(dialect)
    line = _header_line({number: row for number, row in dialect.above.items() if any(row)})
    dialect.header_line = max(dialect.comments, default=None) if line is None else line


def obey_header_option(draft: Draft) -> None:
    dialect, reading = draft.dialect, draft.reading
    top = dialect.header_line if dialect.header_line in dialect.rows else dialect.first_line
    top = min(dialect.rows) if reading.skip_rows is not None else top
    if reading.header == "no":
        dialect.header_line, dialect.first_line = None, top
    elif reading.header == "yes" and (dialect.above or not dialect.comments):
        dialect.header_line, dialect.first_line = top, max(dialect.first_line, top + 1)
    if not dialect.data:
        raise InputError("The file has a header but no rows of numbers.")


def fit_names(draft: Draft) -> None:
    dialect = draft.dialect
    if (line := dialect.header_line) is None:
        return
    if line in dialect.rows:
        dialect.names = _fitted(dialect.rows[line], dialect.data, dialect.width, dialect.separator)
    else:
        dialect.names = dialect.comments[line]
    if not dialect.names:
        dialect.header_line = None
        if draft.reading.header == "yes":
            raise InputError(
                f"Line {line + 1} does not name {counted(dialect.width, 'column')}. "
                "Check the separator and the rows to skip."
            )


def tell_layout(draft: Draft) -> None:
    dialect, line = draft.dialect, draft.dialect.header_line
    skipped = [number for number, row in dialect.above.items() if number != line and any(row)]
    if skipped:
        draft.warnings.append(
            f"Skipped {counted(len(skipped), 'line')} above the data, "
            f"from line {skipped[0] + 1}: {quoted(dialect.lines[skipped[0]])}."
        )
    if dialect.width == 1 and line is not None and max(skipped, default=-1) < line:
        if dialect.data[0] == ["-"]:
            draft.warnings.append(
                "Read the '-' under the header as a missing value, not as a unit."
            )
        # Under the name of a lone column, a blank line is an empty cell.
        dialect.first_line = line + 1
    dialect.names = dialect.names + [""] * (dialect.width - len(dialect.names))

    if draft.format is Format.TEXT:
        why = "it parts most lines into cells" if dialect.separator else "most lines are one cell"
        draft.settle("separator", word_for(dialect.separator, SEPARATORS), why)
    top = dialect.first_line if line is None else line
    draft.settle("skip_rows", top, f"the table begins on line {top + 1:,}")
    if line is None:
        draft.settle("header", "no", "no line above the data names its columns")
    else:
        draft.settle("header", "yes", f"line {line + 1:,} has names above the readings")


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


def first_data_line(rows: dict[int, Row]) -> int:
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


def _commented_rows(dialect: Dialect) -> dict[int, Row]:
    """The last comments above the data that could name its columns, as `# time,value` does."""
    head, first_line, width = dialect.head, dialect.first_line, dialect.width
    comments = [n for n, line in head.items() if n < first_line and line.lstrip().startswith("#")]
    rows = {}
    for number in reversed(comments if width > 1 else []):
        row = split(head[number].strip().lstrip("#"), dialect.separator)
        if len(row) != width or any(map(is_reading, row)):
            break
        rows[number] = row
    return rows
