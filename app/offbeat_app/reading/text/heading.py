"""What stands above the data: a preamble, the names, and rows of units or other details."""

import re
from collections import Counter
from collections.abc import Iterable

import pyarrow as pa

from offbeat_app.reading.draft import Draft, Row
from offbeat_app.reading.patterns import CellKind, is_reading, kind_of
from offbeat_app.reading.text.dialect import first_data_line
from offbeat_app.reading.text.separator import SAMPLE_COLUMNS, SPACES, most, split
from offbeat_app.reading.units import UNIT, bare, seconds_in, without_units

_INTERVAL = re.compile(r"(delta.?[xt]|dt|x?.?increment|sampl(e|ing).?(interval|period))\b", re.I)
_RATE = re.compile(r"(fs|sr|(sampl(e|ing)|scan).?(rate|freq(uency)?))\b", re.I)
_AMOUNT = re.compile(r"(\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?) ?(\w*)")
_HERTZ = {"": 1, "hz": 1, "sps": 1, "khz": 1e3, "mhz": 1e6}
_TALLEST_HEADING = 12


def set_footer_aside(draft: Draft) -> None:
    """The lines of words after the last that holds a number must mislead no guess."""
    lines = draft.dialect.lines

    def has_reading(line: str) -> bool:
        cells = (cell.strip(' "') for cell in re.split(r"[;,\t|]", line))
        words = [is_reading(word) for word in line.split()]
        return any(is_reading(bare(cell)) for cell in cells) or 2 * sum(words) >= len(words)

    last = next((number for number in reversed(lines) if has_reading(lines[number])), None)
    draft.dialect.lines = {n: line for n, line in lines.items() if last is None or n <= last}


def keep_measures_whole(draft: Draft) -> None:
    """Lines such as `1.6 kW` are one number each."""
    dialect = draft.dialect
    if dialect.separator == SPACES and not draft.reading.separator:
        body = [line.strip() for line in list(dialect.lines.values())[len(dialect.lines) // 2 :]]
        if without_units(pa.array(body, pa.large_string())) is not None:
            dialect.separator = None


def find_data_under_preamble(draft: Draft) -> None:
    rows = as_numbers(draft.dialect.rows)
    draft.dialect.first_line = _after_preamble(rows, first_data_line(rows))


def prefer_line_of_names(draft: Draft) -> None:
    dialect = draft.dialect
    if (line := dialect.header_line) is not None:
        above = dialect.above if line in dialect.rows else dialect.comments
        dialect.header_line = _names_line(above, line, dialect.data)


def read_units(draft: Draft) -> None:
    """From the rows between the names and the data."""
    dialect = draft.dialect
    if (line := dialect.header_line) is not None:
        details = [row for n, row in (dialect.comments | dialect.above).items() if n > line]
        dialect.names, dialect.units = _completed(dialect.names, details), _units_in(details)


def read_rate(draft: Draft) -> None:
    dialect = draft.dialect
    above = {n: line for n, line in dialect.head.items() if n < dialect.first_line}
    draft.rate = _stated_rate({n: split(line, dialect.separator) for n, line in above.items()})


def as_numbers(rows: dict[int, Row]) -> dict[int, Row]:
    """With the units taken off in the columns whose cells mostly carry one."""
    body = list(rows.values())[len(rows) // 2 :]
    measured = {
        column
        for column in range(min(SAMPLE_COLUMNS, max(map(len, body), default=0)))
        if most([column < len(row) and bare(row[column]) != row[column] for row in body])
    }
    return {
        number: [bare(cell) if column in measured else cell for column, cell in enumerate(row)]
        for number, row in rows.items()
    }


def _after_preamble(rows: dict[int, Row], first: int) -> int:
    """The first row of data, if what looks like it is a setting above a line of names."""
    numbers = [number for number in rows if number >= first]
    body = [rows[number] for number in numbers[len(numbers) // 2 :]]
    kinds = [
        Counter(_kind(row, column) for row in body).most_common(1)[0][0]
        for column in range(min(SAMPLE_COLUMNS, max(map(len, body))))
    ]
    filled = [column for column, kind in enumerate(kinds) if kind.is_reading]

    def is_data(row: Row) -> bool:
        own = [_kind(row, column) for column in range(len(kinds))]
        alike = all(
            ours in (usual, CellKind.MISSING) for ours, usual in zip(own, kinds, strict=True)
        )
        return alike and most([own[column].is_reading for column in filled])

    # Under a column of times, rows with no reading at all are still part of the heading.
    named, bare_so_far = False, CellKind.TIME in kinds
    for number in numbers[: len(numbers) // 2 + 1] if len(kinds) > 1 and filled else ():
        if is_data(row := rows[number]):
            return number if named or bare_so_far else first
        words = {row[column] for column in filled if _kind(row, column) is CellKind.WORD}
        bare_so_far &= not any(map(is_reading, row))
        named |= number > first and len(words) == len(filled)
    return first


def _names_line(above: dict[int, Row], usual: int, data: list[Row]) -> int:
    """The line that names the columns best. `usual` is the last, or the one above its units."""
    filled = {column for row in data for column, cell in enumerate(row) if cell}

    def naming(number: int) -> int:
        cells = [cell for column, cell in enumerate(above[number]) if column in filled]
        names = {cell for cell in cells if cell and not UNIT.fullmatch(cell)}
        return len(names) - 3 * sum(map(is_reading, names))

    own = [cell for column, cell in enumerate(above[usual]) if column in filled]
    if len(filled) < 2 or (len(set(own) - {""}) == len(filled) and 2 * naming(usual) > len(filled)):
        return usual
    block = [usual]
    while (higher := block[-1] - 1) in above and len(block) < _TALLEST_HEADING:
        if len(above[higher]) <= max(filled) or sum(map(bool, above[higher])) < 2:
            break
        block.append(higher)
    return max(block, key=naming)


def _completed(names: Row, details: list[Row]) -> Row:
    """A row under the names that has only its first cell names the index."""
    index = next((row[0] for row in details if row[0] and not any(row[1:])), names[0])
    return [name.strip("'") for name in (index, *names[1:])]


def _units_in(details: Iterable[Row]) -> Row:
    """From the first row under the names that holds mostly units."""
    for row in details:
        cells = [cell.strip("'") for cell in row]
        words = [cell for cell in cells if cell and not is_reading(cell)]
        if words and 2 * sum(bool(UNIT.fullmatch(word)) for word in words) >= len(words):
            return ["" if is_reading(cell) else cell.strip("[]()-") for cell in cells]
    return []


def _stated_rate(rows: dict[int, Row]) -> float | None:
    """Readings a second, from a setting whose value stands after its name or under it."""
    for number, row in rows.items():
        for column, cell in enumerate(row[:SAMPLE_COLUMNS]):
            name = cell.lstrip("#% ")
            if not (setting := _INTERVAL.match(name) or _RATE.match(name)):
                continue
            unit = re.search(r"[\[(](\w+)[\])]", name)
            places = [name[setting.end() :].rpartition(":")[2].rpartition("=")[2].strip()]
            places += row[column + 1 : column + 2] + rows.get(number + 1, [])[column : column + 1]
            if amount := next(filter(None, map(_AMOUNT.fullmatch, places)), None):
                size, word = float(amount[1].replace(",", ".")), amount[2] or (unit and unit[1])
                if setting.re is _RATE:
                    return size * _HERTZ.get((word or "").lower(), 0) or None
                seconds = size * (seconds_in(word or "s") or 0)
                return 1 / seconds if seconds else None
    return None


def _kind(row: Row, column: int) -> CellKind:
    return kind_of(row[column]) if column < len(row) else CellKind.MISSING
