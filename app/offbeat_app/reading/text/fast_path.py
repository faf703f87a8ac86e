"""The quickest way through a text: straight to numbers and times, if nothing needs a guess.

The first rows are read the careful way and give each column a type. Any later cell that does
not fit its type sends the whole file the careful way, so both ways give the same table.
"""

import io
from dataclasses import replace
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from offbeat.errors import InputError
from offbeat.progress import report
from offbeat_app.data import limits
from offbeat_app.reading.column import Column
from offbeat_app.reading.draft import Dialect
from offbeat_app.reading.options import Reading
from offbeat_app.reading.source import TASK
from offbeat_app.reading.text.cells import read_columns
from offbeat_app.reading.text.lines import Footer, occurrences
from offbeat_app.reading.text.numbers import shows_its_mark
from offbeat_app.reading.text.separator import SPACES
from offbeat_app.reading.times.timestamps import clean_times, holds_dates

_SAMPLE_LINES = 100
# Typing each of thousands of short columns costs more than it saves.
_WIDEST = 500
_MISSING = ["", "NA", "N/A", "#N/A", "null", "NULL"]


def read_clean(
    text: bytes, dialect: Dialect, footer: Footer, reading: Reading
) -> list[Column] | None:
    """The columns, or None if the text is not clean enough."""
    if dialect.separator == SPACES or len(dialect.names) > _WIDEST or reading.time_format:
        return None
    stream = io.BytesIO(text)
    start = sum(map(len, islice(stream, dialect.first_line)))
    head = list(islice(stream, _SAMPLE_LINES))
    if reading.decimal == "comma" or len(head) < 2 or text.find(b'"', start) >= 0:
        return None
    tail = text[-_SAMPLE_LINES:]
    body = pa.py_buffer(text)[start : len(text) - len(tail) + len(tail.rstrip(b"\n"))]
    limits.check_shape(occurrences(body, "\n") + 1, len(dialect.names))
    doubts: list[str] = []
    try:
        sample = read_columns(b"".join(head), replace(dialect, first_line=0), footer, doubts)
    except InputError:
        return None
    dates = next(filter(holds_dates, sample), None)
    if dates and reading.time_column not in (None, dates.name):
        dates = None
    types = {c.name: _type_of(c, dialect.separator, is_time=c is dates) for c in sample}
    # A first column of numbers or times, with none missing, rules out comments, blanks and totals.
    # So do times further on, if no line begins as a comment does.
    if doubts or (
        types[sample[0].name] == pa.large_string()
        and (not any(map(pa.types.is_timestamp, types.values())) or text.find(b"#", start) >= 0)
    ):
        return None
    table = _parsed(body, dialect.separator, types)
    if table is None or any(
        cells.null_count and (place == 0 or pa.types.is_timestamp(cells.type))
        for place, cells in enumerate(table.columns)
    ):
        return None
    report(TASK, 0.4)
    lines = range(dialect.first_line + 1, dialect.first_line + 1 + len(table))
    return [
        replace(column, stored=_whole(cells), lines=lines, written=column.cells)
        for column, cells in zip(sample, table.columns, strict=True)
    ]


def _type_of(sample: Column, separator: str | None, *, is_time: bool) -> pa.DataType:
    if sample.floats is None:
        times = clean_times(sample) if is_time else None
        return pa.large_string() if times is None else times.type
    return pa.float64() if separator == "," or shows_its_mark(sample) else pa.large_string()


def _parsed(
    text: pa.Buffer, separator: str | None, types: dict[str, pa.DataType]
) -> pa.Table | None:
    try:
        return pyarrow.csv.read_csv(
            text,
            pyarrow.csv.ReadOptions(column_names=list(types)),
            pyarrow.csv.ParseOptions(delimiter=separator or "\t", ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(check_utf8=False, column_types=types, null_values=_MISSING),
        )
    except pa.ArrowInvalid:
        return None


def _whole(cells: pa.ChunkedArray) -> pa.Array:
    is_text = cells.type == pa.large_string()
    return (pc.utf8_trim_whitespace(cells) if is_text else cells).combine_chunks()
