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
from offbeat_app.reading.column import place_of
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.formats.workbook_size import (
    BLOCK,
    BOOK,
    check_old_excel,
    checked_archive,
    column_number,
)
from offbeat_app.reading.options import DECIMAL_MARKS
from offbeat_app.reading.source import TASK, damaged

_UNCACHED = re.compile(
    rb'<c r="([A-Z]+)\d+"[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_FROM_1904 = re.compile(rb"""date1904=["'](1|true)""")
_ROWS_A_REPORT = 20_000


def read_sheet(draft: Draft) -> None:
    content, reading, archive = draft.content, draft.reading, None
    with _refusing_damage():
        if content.startswith(b"PK"):
            archive = checked_archive(content)
        else:
            check_old_excel(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets]
        if reading.sheet is None:
            shown = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
            name = _likeliest(book, shown or names, draft.warnings)
        else:
            name = names[place_of(reading.sheet, names, "sheet")]
        if archive and BOOK in archive.namelist():
            _note_quirks(archive, book.sheet_names.index(name) + 1, draft)
        mark = DECIMAL_MARKS[reading.decimal or "point"]
        draft.content = _as_text(_sheet(book, name), mark)
    why = "it is the first that is shown, and not far shorter than another"
    draft.settle("sheet", name, why if names[1:] else "it is the only one")
    draft.choices["sheet"] = names
    draft.left_out |= {f"sheet {own}": "can be chosen instead" for own in names if own != name}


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


def _note_quirks(archive: zipfile.ZipFile, sheet: int, draft: Draft) -> None:
    """What calamine does not tell: the first day of the calendar, and formulas with no result."""
    draft.days_from_1904 = bool(_FROM_1904.search(archive.read(BOOK)))
    letters: set[bytes] = set()
    if (part := f"xl/worksheets/sheet{sheet}.xml") in archive.namelist():
        with archive.open(part) as stream:
            letters = set(_UNCACHED.findall(stream.read(BLOCK)))
    if letters:
        names = listed([each.decode() for each in sorted(letters, key=column_number)])
        draft.suspicion = (
            f"The formulas in column {names} have no stored results, so their cells are empty. "
            "Open the workbook in a spreadsheet and save it."
        )
        draft.warnings.append(draft.suspicion)


def _sheet(book: CalamineWorkbook, name: str) -> CalamineSheet:
    return book.get_sheet_by_name(name, load_merged_cells=False)


def _likeliest(book: CalamineWorkbook, names: list[str], warnings: list[str]) -> str:
    """The first sheet that is not, beside the longest, a mere cover or summary."""
    if len(names) == 1:
        return names[0]
    heights = {name: height for name in names if (height := _sheet(book, name).height)}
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
