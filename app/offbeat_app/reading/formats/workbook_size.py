"""How far a workbook's sheets reach. calamine allocates memory for every cell before the last."""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from typing import IO
from xml.parsers import expat

import olefile

from offbeat.progress import report
from offbeat_app.data import limits
from offbeat_app.reading.source import TASK, damaged, not_a_table

BOOK, BLOCK = "xl/workbook.xml", 2**22

_OPEN_DOCUMENT = "content.xml"
_COLUMN_LETTERS = re.compile(rb"""\sr=["']([A-Za-z]{1,7})\d""")
_ROW_NUMBER = re.compile(rb"""\sr=["'][A-Za-z]{0,7}(\d{1,12})""")
# The records of an old Excel file that begin a sheet, hold a cell's value, or declare the extent.
_SHEET, _CELLS, _EXTENT = 0x809, {0x6, 0xBD, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E}, 0x200


def checked_archive(content: bytes) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        parts = archive.infolist()
        streams = {p.filename: archive.open(p) for p in parts if p.filename.endswith(".xml")}
    except (RuntimeError, ValueError):
        raise damaged("workbook") from None
    if not {BOOK, _OPEN_DOCUMENT} & set(archive.namelist()):
        raise not_a_table("a zip archive or a binary workbook")
    limits.check_unpacked(sum(part.file_size for part in parts), workbook=True)
    for name, stream in streams.items():
        if name == _OPEN_DOCUMENT:
            _Repeats().check(stream)
        else:
            limits.check_shape(*_extent(stream), workbook=True)
    return archive


def check_old_excel(content: bytes) -> None:
    """All its sheets are loaded at once."""
    try:
        with olefile.OleFileIO(io.BytesIO(content)) as book:
            streams = [book.openstream(n).read() for n in ("Workbook", "Book") if book.exists(n)]
        cells = sum(rows * columns for stream in streams for rows, columns in _extents(stream))
    except (OSError, ValueError, IndexError, struct.error):
        raise damaged("workbook") from None
    limits.check_sheets(cells)


def column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1]))


def _extent(part: IO[bytes]) -> tuple[int, int]:
    rows, columns, tail = 0, 0, b""
    while block := part.read(BLOCK):
        report(TASK, 0.05)
        block, tail = tail + block, block[-32:]
        rows = max([rows, *map(int, set(_ROW_NUMBER.findall(block)))])
        columns = max([columns, *map(column_number, set(_COLUMN_LETTERS.findall(block)))])
    return rows, columns


def _extents(records: bytes) -> Iterator[tuple[int, int]]:
    at = rows = columns = 0
    while at + 8 <= len(records):
        kind, size, row, column = struct.unpack_from("<4H", records, at)
        if kind == 0x2F:  # what follows is encrypted, which calamine reports
            return
        if kind == _SHEET:
            yield rows, columns
            rows = columns = 0
        elif kind in _CELLS:
            rows, columns = (
                max(rows, row + 1),
                max(columns, column + max(1, size // 6 - 1) if kind == 0xBD else column + 1),
            )
        elif kind == _EXTENT and size == 14:
            declared, last = struct.unpack_from("<4xI2xH", records, at + 4)
            limits.check_sheets(declared * last)
        at += 4 + size
    yield rows, columns


class _Repeats:
    """An OpenDocument sheet writes a run of like rows or cells once, with their number."""

    def __init__(self) -> None:
        self._earlier = self._row = self._column = self._rows = self._columns = 0

    def check(self, stream: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        try:
            while block := stream.read(BLOCK):
                report(TASK, 0.05)
                parser.Parse(block)
        except expat.ExpatError:
            raise damaged("workbook") from None

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag.endswith("table-cell"):
            self._column += _count(attributes.get("table:number-columns-repeated"))
            if "office:value-type" in attributes or "table:formula" in attributes:
                self._rows, self._columns = self._row, max(self._columns, self._column)
                limits.check_sheets(self._earlier + self._rows * self._columns)
        elif tag == "table:table-row":
            self._row, self._column = (
                self._row + _count(attributes.get("table:number-rows-repeated")),
                0,
            )
        elif tag == "table:table":
            self._earlier += self._rows * self._columns
            self._row = self._rows = self._columns = 0


def _count(text: str | None) -> int:
    return int(text[:18]) if text and text.isdecimal() else 1
