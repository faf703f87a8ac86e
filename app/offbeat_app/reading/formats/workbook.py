"""From a workbook to one of its sheets as tab-separated text.

Sheets have the titles, units and totals that text exports have, so the same steps read both.
"""

import csv
import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, NamedTuple

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from offbeat.errors import InputError
from offbeat.progress import report
from offbeat_app.data import limits
from offbeat_app.data.wording import listed, quoted
from offbeat_app.reading.column import Notes, place_of
from offbeat_app.reading.options import DECIMAL_MARKS, Reading
from offbeat_app.reading.source import TASK, damaged, not_a_table

_COLUMN_LETTERS = re.compile(rb"""\sr=["']([A-Za-z]{1,7})\d""")
_ROW_NUMBER = re.compile(rb"""\sr=["'][A-Za-z]{0,7}(\d{1,12})""")
_UNCACHED = re.compile(
    rb'<c r="([A-Z]+)\d+"[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_FROM_1904 = re.compile(rb"""date1904=["'](1|true)""")
_BOOK = "xl/workbook.xml"
_BLOCK = 2**22
_ROWS_A_REPORT = 20_000


class Sheet(NamedTuple):
    name: str
    choices: list[str]
    text: bytes


def read_sheet(content: bytes, reading: Reading, notes: Notes) -> Sheet:
    with _refusing_damage():
        archive = _checked_archive(content) if content.startswith(b"PK") else None
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets]
        if reading.sheet is None:
            shown = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
            name = _likeliest(book, shown or names, notes.warnings)
        else:
            name = names[place_of(reading.sheet, names, "sheet")]
        if archive and _BOOK in archive.namelist():
            _note_quirks(archive, book.sheet_names.index(name) + 1, notes)
        mark = DECIMAL_MARKS[reading.decimal or "point"]
        return Sheet(name, names, _as_text(book.get_sheet_by_name(name), mark))


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except PasswordError:
        raise InputError("The workbook has a password. Save a copy without one.") from None
    except BaseException as error:
        # A panic in calamine arrives as a class that cannot be imported.
        unreadable = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError)
        if isinstance(error, unreadable) or type(error).__name__ == "PanicException":
            raise damaged("workbook") from None
        raise


def _checked_archive(content: bytes) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        parts = archive.infolist()
        streams = [archive.open(part) for part in parts if part.filename.endswith(".xml")]
    except (RuntimeError, ValueError):
        raise damaged("workbook") from None
    if not {_BOOK, "content.xml"} & set(archive.namelist()):
        raise not_a_table("a zip archive or a binary workbook")
    limits.check_unpacked(sum(part.file_size for part in parts), workbook=True)
    for stream in streams:
        limits.check_shape(*_extent(stream), workbook=True)
    return archive


def _note_quirks(archive: zipfile.ZipFile, sheet: int, notes: Notes) -> None:
    """What calamine does not tell: the first day of the calendar, and formulas with no result."""
    notes.days_from_1904 = bool(_FROM_1904.search(archive.read(_BOOK)))
    letters: set[bytes] = set()
    if (part := f"xl/worksheets/sheet{sheet}.xml") in archive.namelist():
        with archive.open(part) as stream:
            letters = set(_UNCACHED.findall(stream.read(_BLOCK)))
    if letters:
        names = listed([each.decode() for each in sorted(letters, key=_column_number)])
        notes.suspicion = (
            f"The formulas in column {names} have no stored results, so their cells are empty. "
            "Open the workbook in a spreadsheet and save it."
        )
        notes.warnings.append(notes.suspicion)


def _extent(part: IO[bytes]) -> tuple[int, int]:
    """The last row and column that a part names. calamine allots memory for all before them."""
    rows, columns, tail = 0, 0, b""
    while block := part.read(_BLOCK):
        report(TASK, 0.05)
        block, tail = tail + block, block[-32:]
        rows = max([rows, *map(int, set(_ROW_NUMBER.findall(block)))])
        columns = max([columns, *map(_column_number, set(_COLUMN_LETTERS.findall(block)))])
    return rows, columns


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1]))


def _likeliest(book: CalamineWorkbook, names: list[str], warnings: list[str]) -> str:
    """The first sheet that is not, beside the longest, a mere cover or summary."""
    if len(names) == 1:
        return names[0]
    heights = {name: height for name in names if (height := book.get_sheet_by_name(name).height)}
    if not heights:
        raise InputError("The workbook is empty.")
    chosen = next(name for name in heights if heights[name] * 4 > max(heights.values()))
    if others := [quoted(name) for name in heights if name != chosen]:
        warnings.append(f"Read sheet {quoted(chosen)}. The sheet can also be {listed(others)}.")
    return chosen


def _as_text(sheet: CalamineSheet, mark: str) -> bytes:
    if sheet.start is None:
        raise InputError(f"Sheet {quoted(sheet.name)} is empty. Choose another sheet.")
    limits.check_shape(sheet.height, sheet.width, workbook=True)
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    # Empty rows above the table are kept, so that lines are numbered as the sheet's rows are.
    for number, row in enumerate(sheet.to_python(skip_empty_area=False)):
        cells = [_written(cell, mark) for cell in row[sheet.start[1] :]]
        writer.writerow(cells if any(cells) else [])
        if number % _ROWS_A_REPORT == 0:
            report(TASK, 0.1)
    return text.getvalue().encode()


def _written(cell: object, mark: str) -> str:
    if isinstance(cell, datetime.timedelta):
        cell = cell.total_seconds()
    if not isinstance(cell, float):
        return " ".join(str(cell).splitlines()).replace("\t", " ")
    written = repr(cell).removesuffix(".0")
    # With a fourth decimal, 1.125 cannot be taken for a thousand and more.
    return (written + "0" if written[-4:-3] == "." else written).replace(".", mark)
