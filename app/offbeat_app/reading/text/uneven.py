"""Texts whose lines do not simply have one cell under each name."""

import re
from collections import Counter
from itertools import zip_longest
from statistics import mode

from offbeat.errors import InputError
from offbeat_app.data import limits
from offbeat_app.data.wording import counted
from offbeat_app.reading.draft import Dialect, Draft, Row
from offbeat_app.reading.formats.typed import runs_along_rows
from offbeat_app.reading.patterns import COMMENT, CellKind, is_reading, kind_of
from offbeat_app.reading.roles import TIME_NAME
from offbeat_app.reading.text import dialect as layout
from offbeat_app.reading.text.heading import as_numbers
from offbeat_app.reading.text.lines import occurrences
from offbeat_app.reading.text.separator import SAMPLE_COLUMNS, SPACES, counts_up, most, split

_CLOCK_NAME = re.compile(rf"{TIME_NAME.pattern}|(year|yyyy|yr|day|when|index|step|sample)\b", re.I)


def transpose(draft: Draft) -> None:
    """A few long lines hold a series each. They are written out again as columns."""
    dialect, choice = draft.dialect, draft.reading.transpose
    separator, rows = dialect.separator, list(dialect.rows.values())
    if choice == "no" or separator is None or not (choice or _are_series(draft, rows)):
        if rows and runs_along_rows(1, len(rows[-1])):
            draft.settle("transpose", "no", "the rows are many, or stand under names")
        return
    limits.check_shape(occurrences(draft.content, separator), 1, workbook=True)
    lines = draft.content.decode().split("\n")[draft.reading.skip_rows or 0 :]
    rows = [
        split(line, separator) for line in lines if line.strip() and not re.match(COMMENT, line)
    ]
    limits.check_shape(max(map(len, rows)), len(rows), workbook=True)
    cells = (map(_in_quotes, row) for row in zip_longest(*rows, fillvalue="NA"))
    # Empty lines stand for those that the user skips, so that the option means the same again.
    skipped = "\n" * (draft.reading.skip_rows or 0)
    draft.content = (skipped + "\n".join(map(separator.join, cells))).encode()
    layout.take_first_lines(draft)
    layout.split_first_lines(draft)
    draft.settle("transpose", "yes", "there are a few rows of very many numbers")
    if not choice:
        draft.warnings.append(
            f"Took each of the {len(rows):,} lines for a series. If they are not, set transpose "
            "to no."
        )


def join_free_text(draft: Draft) -> None:
    """Between spaces, words at the ends of the lines are one cell under the last name."""
    dialect = draft.dialect
    body = list(dialect.rows.values())[len(dialect.rows) // 2 :]
    if dialect.separator != SPACES or not body:
        return
    # The words begin after the last column that is mostly readings.
    filled = [
        column
        for column in range(max(map(len, body)) if len(body[0]) < 20 * SAMPLE_COLUMNS else 0)
        if most([column < len(row) and is_reading(row[column]) for row in body])
    ]
    last = 1 + max(filled, default=len(body[0]))
    if not any(len(row) > last + 1 and kind_of(row[last]) is CellKind.WORD for row in body):
        return
    headings = (line.strip().lstrip("#").split() for line in dialect.head.values())
    names = [len(row) for row in headings if len(row) > last and not any(map(is_reading, row))]
    width = min(names, default=last + 1)
    if any(len(row) > width for row in body):
        dialect.free_text = True
        for number, line in dialect.lines.items():
            row = line.split(maxsplit=width - 1)
            dialect.rows[number] = [*row, ""] if len(row) == width - 1 == last else row


def keep_odd_first_rows(draft: Draft) -> None:
    """A row above the data is data if it is like the rows below in all but an odd cell."""
    dialect = draft.dialect
    rows = as_numbers(dialect.rows)
    body = [row for number, row in rows.items() if number >= dialect.first_line]
    usual = [_Usual(cells) for cells in list(zip(*body, strict=False))[:SAMPLE_COLUMNS]]
    for number in reversed(dialect.above):
        row = rows[number]
        if len(row) != len(body[0]) or len(body) < 10 or number + 1 != dialect.first_line:
            return
        votes = [own.vote(cell) for own, cell in zip(usual, row, strict=False)]
        odd = [cell for cell, vote in zip(row, votes, strict=False) if vote < 0]
        named = _are_names(rows.get(number - 1, []), len(row))
        if sum(votes) < 0 or 1 not in votes or (not named and any(map(_CLOCK_NAME.match, odd))):
            return
        dialect.first_line = number


def prefer_commented_names(draft: Draft) -> None:
    """To a title that stands above them."""
    dialect, line = draft.dialect, draft.dialect.header_line
    title = dialect.rows[line] if line in dialect.rows and dialect.comments else []
    if title and (len(title) != dialect.width or any(map(is_reading, title))):
        dialect.header_line = max(line or 0, *dialect.comments)


def number_extra_columns(draft: Draft) -> None:
    """Every row may have more numbers than the header has names."""
    dialect, line = draft.dialect, draft.dialect.header_line
    if line is None or line not in dialect.rows:
        return
    header, data, spaced = dialect.rows[line], dialect.data, dialect.separator == SPACES
    wide = re.split(r"\s{2,}", dialect.lines[line].strip())
    if spaced and len(header) > dialect.width == len(wide):
        dialect.rows[line] = wide  # names that have spaces of their own
        return
    names = list(header[: max((n + 1 for n, name in enumerate(header) if name), default=0)])
    width = mode(max((n + 1 for n, cell in enumerate(row) if cell), default=0) for row in data)
    extra, timed = width - len(names), bool(names and _CLOCK_NAME.match(names[0]))
    if len(names) < 2 or len(header) >= width or (spaced and not timed):
        return
    if extra == 1 and _has_index(dialect):
        return
    _check_no_number_is_parted(draft, names, width)
    if extra == 1 and not timed and most([kind_of(row[0]) is CellKind.TIME for row in data]):
        dialect.rows[line], where = ["", *header], "first column has"
    elif most([all(map(is_reading, row[len(names) - 1 : width])) for row in data]):
        dialect.rows[line] = names + [""] * (dialect.width - len(names))
        where = "last column has" if extra == 1 else f"last {extra} columns have"
    else:
        return
    draft.warnings.append(
        f"The header has {counted(len(names), 'name')} for {width} columns, so the {where} a "
        "number for a name. Check that the other names stand over the right columns."
    )


class _Usual:
    """What the cells of a column are like."""

    def __init__(self, cells: tuple[str, ...]) -> None:
        self._kind = Counter(map(kind_of, cells)).most_common(1)[0][0]
        self._cell = mode(cells)
        numbers = sorted(filter(None, map(_number, cells))) or [0]
        low, high = numbers[len(numbers) // 20], numbers[-1 - len(numbers) // 20]
        self._range = 2 * low - high, 2 * high - low

    def vote(self, cell: str) -> int:
        """1 if the cell belongs in the column, -1 if it does not, and 0 if it could be a name."""
        kind = kind_of(cell)
        if kind is CellKind.MISSING or self._kind is CellKind.MISSING:
            return 0
        if kind is not self._kind:
            return -1
        if kind is CellKind.NUMBER:
            number = _number(cell) or 0
            return int(bool(number % 1)) if self._range[0] <= number <= self._range[1] else -1
        return 1 if kind is CellKind.TIME or cell == self._cell else -1


def _number(cell: str) -> float | None:
    try:
        return float(cell.replace(",", ".")) if kind_of(cell) is CellKind.NUMBER else None
    except ValueError:
        return None


def _are_names(row: Row, width: int) -> bool:
    return len(row) == width and not any(map(is_reading, row))


def _are_series(draft: Draft, rows: list[Row]) -> bool:
    """Each may begin with its name. Times or classes down the first column make ordinary rows."""
    if len(rows) < 2 or not runs_along_rows(len(rows), min(map(len, rows))):
        return False
    heads = [row[1:SAMPLE_COLUMNS] for row in rows]
    times = [most([kind_of(cell) is CellKind.TIME for cell in head]) for head in heads]
    numeric = all(most(list(map(is_reading, head))) for head in heads)
    dated = most([kind_of(row[0]) is CellKind.TIME for row in rows])
    firsts = {_number(row[0]) for row in rows}
    classed = None not in firsts and 2 * len(firsts) <= len(rows) < 2 * len(
        {row[1] for row in rows}
    )
    lines = occurrences(draft.content, "\n")
    return (
        numeric
        and not classed
        and not dated
        and not any(times[1:])
        and runs_along_rows(lines, len(rows[0]))
    )


def _in_quotes(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if re.search(r'[\s",;|]', cell) else cell


def _has_index(dialect: Dialect) -> bool:
    """As R writes it, or a date that a space parts from its time of day."""
    data = dialect.data
    stamped = dialect.separator == SPACES and all(kind_of(c) is CellKind.TIME for c in data[0][:2])
    return stamped or counts_up([row[0] for row in data])


def _check_no_number_is_parted(draft: Draft, names: Row, width: int) -> None:
    """Decimal commas that nobody quoted also give each row more cells."""
    extra, data = width - len(names), draft.dialect.data

    def may_be_parted(row: Row) -> bool:
        whole = [bool(re.fullmatch(r"[-+]?\d+", cell)) for cell in row[:width]]
        pointed = any(kind_of(cell) is CellKind.NUMBER and "." in cell for cell in row)
        joined = kind_of(",".join(row[len(names) - 1 : width])) is CellKind.NUMBER
        return joined or (not pointed and sum(whole) >= 2 * extra)

    if draft.dialect.separator == "," and most(list(map(may_be_parted, data))):
        raise InputError(
            f"The header names {len(names)} columns, but the rows have {width}. "
            "Name every column, and quote cells that contain ','."
        )
