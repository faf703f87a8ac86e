"""The one reader of users' files: bytes → columns → numbers and times → a table in time order.

Each step adds to a list of warnings whatever it guessed, skipped or moved.
"""

from contextlib import suppress
from dataclasses import replace
from itertools import chain, repeat
from pathlib import Path
from typing import Any

from offbeat.errors import InputError
from offbeat.progress import report
from offbeat_app.data.table import Table
from offbeat_app.reading.arranging import arranged
from offbeat_app.reading.assembly import assembled
from offbeat_app.reading.column import Column, Notes
from offbeat_app.reading.formats.edf import read_edf
from offbeat_app.reading.formats.gpx import read_gpx
from offbeat_app.reading.formats.matlab import read_matlab
from offbeat_app.reading.formats.npy import read_numpy
from offbeat_app.reading.formats.parquet import read_parquet
from offbeat_app.reading.formats.records import JSON, read_json
from offbeat_app.reading.formats.sound import read_wav
from offbeat_app.reading.formats.workbook import read_sheet
from offbeat_app.reading.options import SEPARATORS, Reading, word_for
from offbeat_app.reading.source import GZIP, TASK, Format, format_of, load, unpack
from offbeat_app.reading.text.cells import read_columns
from offbeat_app.reading.text.dialect import sniff
from offbeat_app.reading.text.encoding import decode
from offbeat_app.reading.text.fast_path import read_clean

_READERS = {
    Format.GPX: read_gpx,
    Format.MATLAB: read_matlab,
    Format.SOUND: read_wav,
    Format.EDF: read_edf,
}


def read_table(
    source: Path | bytes, name: str | None = None, wanted: str | None = None, **options: Any
) -> Table:
    """Read a file by its path, or an upload by its bytes, with the options of `Reading`.

    `wanted` is a column that the user named. Names that the first edition gave keep working.
    Raises `InputError` if the file cannot be understood or is past a limit.
    """
    reading = Reading.checked(**options)
    name = name or (source.name if isinstance(source, Path) else "The data")
    try:
        report(TASK, 0)
        return _with_column(load(source), name, wanted, reading)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except OSError as error:
        shown = source if isinstance(source, Path) else name
        raise InputError(f"{shown} cannot be read: {error.strerror}.") from None


def _with_column(content: bytes, name: str, wanted: str | None, reading: Reading) -> Table:
    def read(**changes: str) -> Table:
        options = {each: getattr(reading, each) for each in Reading.parameter_names()}
        return _table(content, name, Reading(**options | changes))

    try:
        table = read()
    except InputError as error:
        if reading.edition is None and str(error).startswith("There is no column"):
            with suppress(InputError):
                return read(edition="1")
        raise
    if wanted is None or reading.edition:
        return table
    if (found := table.find(wanted)) in table.spare & table.sparse and reading.unroll is None:
        return read(unroll="no")
    if found is None:
        with suppress(InputError):
            first = read(edition="1")
            then = first.dataset(wanted).column
            now = table.find(dict(zip(first.header, table.header, strict=False)).get(then, then))
            return replace(table, aliases=table.aliases | {wanted: now}) if now else first
    return table


def _table(content: bytes, name: str, reading: Reading) -> Table:
    notes = Notes()
    try:
        columns = _columns(content, reading, notes)
        return arranged(assembled(name, columns, reading, notes), reading, notes)
    except InputError as error:
        raise InputError(f"{error} {notes.suspicion}".strip()) from None


def _columns(content: bytes, reading: Reading, notes: Notes) -> list[Column]:
    if packed := content.startswith(GZIP):
        content = unpack(content)
    kind = format_of(content)
    if kind is Format.TEXT:
        content, notes.understood["encoding"] = decode(content, reading.encoding, notes.warnings)
        kind = Format.JSON if JSON.match(content) else kind
    notes.format = f"{kind}, gzipped" if packed else str(kind)
    if kind in _READERS:
        return _READERS[kind](content, notes)
    if kind is Format.JSON:
        return read_json(content, notes)
    if kind is Format.PARQUET:
        return read_parquet(content, reading, notes.warnings)
    if kind is Format.NUMPY:
        return read_numpy(content)
    if kind is Format.WORKBOOK:
        sheet, sheets, content = read_sheet(content, reading, notes)
        notes.understood["sheet"], notes.choices["sheet"] = sheet, sheets
        reading.separator = "tab"
    report(TASK, 0.1)
    dialect = sniff(content, reading, notes.warnings)
    if kind is Format.TEXT:
        notes.understood["separator"] = word_for(dialect.separator, SEPARATORS)
    top = dialect.first_line if dialect.header_line is None else dialect.header_line
    notes.understood |= {"skip_rows": top, "header": "no" if dialect.header_line is None else "yes"}
    notes.rate = dialect.rate
    columns = read_clean(content, dialect, reading) or read_columns(
        content, dialect, notes.warnings
    )
    units = zip(columns, chain(dialect.units, repeat("")), strict=False)
    return [replace(column, unit=unit) if unit else column for column, unit in units]
