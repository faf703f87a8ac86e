"""What parts a line's cells."""

import csv
import re
from itertools import pairwise

from offbeat.errors import InputError
from offbeat_app.data.wording import quoted
from offbeat_app.reading.draft import Row
from offbeat_app.reading.patterns import CellKind, is_reading, kind_of

SPACES = " "
"""The separator that stands for any run of white space."""
SAMPLE_COLUMNS = 50

_COMPACT_DATE = r"(19|20)\d\d[01]\d[0-3]\d(\d{4}|\d{6})?"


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


def guess_separator(lines: list[str], decimal: str | None) -> str | None:
    # Titles come first, so the later lines are the surer evidence.
    body = lines[len(lines) // 2 :]

    def splits(separator: str) -> bool:
        rows = [split(line, separator) for line in body]
        return most([len(row) > 1 and any(map(is_reading, row)) for row in rows])

    for separator in "\t;|":
        if splits(separator):
            return separator
    if most(
        [kind_of(split(line, None)[0]) in (CellKind.NUMBER, CellKind.MISSING) for line in body]
    ):
        marks = [mark for mark in ("," + SPACES) if mark != decimal]
        return next((mark for mark in marks if _parts_numbers(mark, lines, decimal)), None)
    cells = [cell for line in body for cell in split(line, SPACES)[:SAMPLE_COLUMNS]]
    # In `1,5 2,5` the commas are decimal marks.
    if splits(SPACES) and all(map(_stands_alone, cells)):
        return SPACES
    # In `"1,5" "2,5"` quoted cells stand between spaces, not between commas.
    spaced = most([bool(re.search(r'[^\s,"]" +[^\s,]|[^\s,] +"[^\s,"]', line)) for line in body])
    marks = [SPACES, ","] if spaced else [",", SPACES]
    return next((separator for separator in marks if splits(separator)), None)


def _stands_alone(cell: str) -> bool:
    kind = kind_of(cell)
    return kind in (CellKind.NUMBER, CellKind.MISSING) or (
        kind is CellKind.TIME and "," not in cell
    )


def _parts_numbers(mark: str, lines: list[str], decimal: str | None) -> bool:
    """Whether lines such as `12,5` or `1 250`, each one number on its face, hold several."""
    numbers = [line for line in lines if is_reading(line.strip())]
    rows = [split(line, mark) for line in numbers]
    if not rows or not most([len(row) > 1 for row in rows]):
        return False
    if len(lines) == 1:
        return True
    above = lines[: lines.index(numbers[0])]
    if any(len(row) == 1 for row in rows):
        return mark == "," and any(len(split(line, mark)) > 1 for line in above[-1:])
    if (above and len(split(above[-1], mark)) > 1) or counts_up([row[0] for row in rows]):
        return True
    if all(row[-1] in ("0", "1") for row in rows):
        return True
    if above or any(row[0] == "-0" or re.match(r"0\d", row[1]) for row in rows):
        return False
    if mark == SPACES or decimal or all(re.fullmatch(_COMPACT_DATE, row[0]) for row in rows):
        return True
    raise InputError(
        f"{quoted(numbers[0])} may be one number or {len(rows[0])} columns. "
        "Set the separator or the decimal mark, or add a line of names."
    )


def counts_up(cells: list[str]) -> bool:
    if len(cells) < 3 or not all(re.fullmatch("[0-9]{1,18}", cell) for cell in cells):
        return False
    return all(int(after) == int(before) + 1 for before, after in pairwise(cells))


def most(flags: list[bool]) -> bool:
    return 2 * sum(flags) > len(flags)
