"""A large file is measured block by block, and refused if need be, before it is held whole."""

import gzip
import io
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from typing import IO

from offbeat.errors import InputError
from offbeat.progress import report
from offbeat_app.data import limits
from offbeat_app.reading import source
from offbeat_app.reading.formats import edf, gpx, matlab_size, npy, parquet, sound
from offbeat_app.reading.options import Reading
from offbeat_app.reading.records import documents
from offbeat_app.reading.source import BLOCK, TASK, Format
from offbeat_app.reading.text.encoding import check_is_text
from offbeat_app.reading.text.lines import occurrences

KEPT_UNMEASURED = 2**26
"""What unpacks to less is left to the checks of its format's own steps."""

_BY_HEADER: dict[Format, Callable[[bytes, int], object]] = {
    Format.SOUND: sound.check_size,
    Format.EDF: edf.check_size,
    Format.NUMPY: npy.check_size,
}
# Lines above and below the data are no rows.
_SPARE_LINES = 1000
_HEAD = 2**20


def check_path(path: Path, reading: Reading) -> None:
    limits.check_file(size := path.stat().st_size)
    # A file that could be uploaded is held whole, as an upload is, and measured by the steps.
    if size > limits.UPLOAD_BYTES and path.is_file():
        with path.open("rb") as stream:
            gzipped = stream.peek(2).startswith(source.GZIP)
            if gzipped:
                _check_packed(stream, reading)
            else:
                _check(stream, size, reading)


def unpacked(packed: bytes, reading: Reading) -> bytes:
    content = io.BytesIO()
    with source.refusing_bad_gzip(), gzip.open(io.BytesIO(packed)) as stream:
        for block in _blocks(stream):
            if content.tell() <= KEPT_UNMEASURED < content.tell() + len(block):
                _check_packed(io.BytesIO(packed), reading)
            content.write(block)
    return content.getvalue()


def _check_packed(packed: IO[bytes], reading: Reading) -> None:
    with source.refusing_bad_gzip(), gzip.open(packed) as stream:
        size = sum(map(len, _blocks(stream)))
        stream.seek(0)
        _check(stream, size, reading)


def _check(stream: IO[bytes] | gzip.GzipFile, size: int, reading: Reading) -> None:
    head = stream.read(BLOCK)
    kind, blocks = source.format_of(head), chain([head], _blocks(stream))
    if kind in _BY_HEADER:
        _BY_HEADER[kind](head, size)
    elif kind is Format.WORKBOOK:
        limits.check_unpacked(size, workbook=True)
    elif kind is Format.PARQUET:
        parquet.checked_metadata(stream)
    elif kind is Format.MATLAB:
        stream.seek(0)
        matlab_size.check(stream)
    elif kind is Format.GPX:
        for counts in _counted(blocks, "<trkpt", "<rtept"):
            gpx.check_points(counts["<trkpt"] or counts["<rtept"])
    elif source.JSON.match(check_is_text(head, reading.encoding)):
        for counts in _counted(blocks, *documents.MARKS):
            documents.check_size(counts)
    else:
        _check_text(head, blocks, reading.skip_rows or 0)


def _check_text(head: bytes, blocks: Iterator[bytes], skipped: int) -> None:
    """Counts the line end and the separator that the head has most of."""
    head = head[:_HEAD]
    end = "\n" if b"\n" in head or b"\r" not in head else "\r"
    separator = max(",;\t|", key=lambda mark: occurrences(head, mark))
    separator = separator if occurrences(head, separator) else " "
    for counts in _counted(blocks, end, separator):
        rows, cells = counts[end] - skipped - _SPARE_LINES, counts[separator]
        for count, most, noun in [(rows, limits.POINTS, "rows"), (cells, limits.CELLS, "cells")]:
            if count > most:
                raise InputError(f"There are more than {most:,} {noun}, the limit. Open a part.")


def _counted(blocks: Iterator[bytes], *marks: str) -> Iterator[Counter[str]]:
    """The running count of each mark."""
    counts = Counter[str]()
    for block in blocks:
        for mark in marks:
            counts[mark] += (
                occurrences(block, mark) if len(mark) == 1 else block.count(mark.encode())
            )
        yield counts


def _blocks(stream: IO[bytes] | gzip.GzipFile) -> Iterator[bytes]:
    while block := stream.read(BLOCK):
        limits.check_unpacked(stream.tell())
        report(TASK, 0.05)
        yield block
