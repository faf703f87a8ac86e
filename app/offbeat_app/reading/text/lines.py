"""Which of a text's lines are rows of the table."""

import re
from collections.abc import Callable, Iterator
from itertools import islice, takewhile

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from offbeat.arrays import Flags, Ints
from offbeat.errors import InputError
from offbeat.progress import chunks
from offbeat_app.data import limits
from offbeat_app.data.wording import counted, quoted
from offbeat_app.reading.column import matches
from offbeat_app.reading.draft import Dialect, Row
from offbeat_app.reading.patterns import COMMENT, CellKind, is_reading, kind_of
from offbeat_app.reading.text.separator import SPACES, split
from offbeat_app.reading.units import bare

_TOTALS = re.compile(r"(grand )?(totals?|sum|summe|gesamt|average|mean|count|min|max)\b", re.I)
_SHORT_FOOTER, _LONG_FOOTER = 5, 200
_LONGEST_FOOTER_LINE = 2**16
_BLOCK = 2**18
_BEGINS_NUMBER = np.isin(np.arange(256), list(b"0123456789+-."))

Footer = Callable[[Row, Iterator[Row], int], int]
"""From the first row, the others from the last one up, and the width: the footer's length."""


def short_footer(_: Row, upwards: Iterator[Row], width: int) -> int:
    rows = islice(upwards, _SHORT_FOOTER)
    return len(list(takewhile(lambda row: _is_footer(row, width), rows)))


def long_footer(first: Row, upwards: Iterator[Row], width: int) -> int:
    """Its numbers may carry units, and under a column of times any word is a caption."""
    dated = kind_of(first[0]) is CellKind.TIME

    def belongs(row: Row) -> bool:
        captioned = dated and not re.search(r"\d", row[0]) and kind_of(row[0]) is CellKind.WORD
        return captioned or _is_footer(list(map(bare, row)), width)

    return len(list(takewhile(belongs, islice(upwards, _LONG_FOOTER))))


def data_lines(
    text: bytes, dialect: Dialect, footer: Footer, warnings: list[str]
) -> tuple[pa.Array, Ints]:
    """The rows, each with its line end, and their line numbers. Clean text is not copied."""
    limits.check_shape(occurrences(text, "\n") - dialect.first_line, 1)
    codes = np.frombuffer(text, np.uint8)
    ends = [
        np.flatnonzero(codes[start:end] == ord("\n")) + (start + 1)
        for start, end in chunks(len(codes), _BLOCK)
    ]
    last = np.array([] if text.endswith(b"\n") else [len(text)], np.int64)
    offsets = np.concatenate([[0], *ends, last])[dialect.first_line :]
    lines = pa.LargeStringArray.from_buffers(
        len(offsets) - 1, pa.py_buffer(offsets), pa.py_buffer(text)
    )
    numbers = np.arange(len(lines)) + (dialect.first_line + 1)
    kept = _rows(lines, ~_BEGINS_NUMBER[codes[offsets[:-1]]], dialect, footer, warnings)
    count = int(kept.sum())
    if kept[:count].all():
        return lines[:count], numbers[:count]
    return lines.filter(kept), numbers[kept]


def occurrences(text: bytes | pa.Buffer, character: str) -> int:
    """As `bytes.count`, but several times quicker. A run of white space is one `SPACES`."""
    codes, count = np.frombuffer(text, np.uint8), 0
    for start, end in chunks(len(codes), _BLOCK):
        if character == SPACES:
            blank = codes[start : end + 1] <= ord(" ")
            count += int(np.count_nonzero(blank[1:] > blank[:-1]))
        else:
            count += int(np.count_nonzero(codes[start:end] == ord(character)))
    return count


def joined(lines: pa.Array) -> pa.Buffer:
    """The lines as one text, with no copy."""
    _, offsets, text = lines.buffers()
    start, end = np.frombuffer(offsets, np.int64)[[lines.offset, lines.offset + len(lines)]]
    return text.slice(start, end - start)


def _rows(
    lines: pa.Array, doubtful: Flags, dialect: Dialect, rule: Footer, warnings: list[str]
) -> Flags:
    """Which lines are not comments, blank or a footer. The first two are among `doubtful`."""
    blank, kept = np.zeros(len(lines), bool), np.ones(len(lines), bool)
    suspects = pc.utf8_rtrim(lines.filter(doubtful), "\n")
    blank[doubtful] = matches(suspects, r'^[\s,;|"]*$' if len(dialect.names) > 1 else r"^\s*$")
    kept[doubtful] = ~blank[doubtful] & ~matches(suspects, COMMENT)
    if not kept.any():
        raise InputError("The file has a header but no rows of numbers.")
    filled = np.flatnonzero(kept)
    if footer := _footer(lines, filled, dialect, rule):
        kept[footer] = False
        number, line = footer[-1] + dialect.first_line + 1, lines[footer[-1]].as_py().rstrip("\n")
        which = f"{len(footer):,} lines below the data, from line {number:,}"
        which = which if footer[1:] else f"line {number:,} below the data"
        warnings.append(f"Skipped {which}: {quoted(line)}.")

    filled = np.flatnonzero(kept)
    blank[filled[-1] :] = False
    double_spaced = len(filled) > 2 and bool((np.diff(filled) > 1).all())
    if blank.any() and not double_spaced:
        where = f"from line {blank.argmax() + dialect.first_line + 1:,}"
        blanks = counted(int(blank.sum()), "blank line")
        if len(dialect.names) == 1:
            # This is how a spreadsheet writes an empty cell, and later rows must not shift.
            warnings.append(f"Read {blanks} as missing values, {where}.")
            return kept | blank
        warnings.append(f"Skipped {blanks}, {where}.")
    return kept


def _footer(lines: pa.Array, filled: Ints, dialect: Dialect, rule: Footer) -> list[int]:
    """Its lines, from the last one up."""

    def row(line: int) -> list[str]:
        return split(lines[line].as_py()[:_LONGEST_FOOTER_LINE].rstrip("\n"), dialect.separator)

    upwards = filled[:0:-1]
    return upwards[: rule(row(filled[0]), map(row, upwards), len(dialect.names))].tolist()


def _is_footer(row: list[str], width: int) -> bool:
    words = [cell for cell in row if kind_of(cell) is CellKind.WORD]
    if words and not any(map(is_reading, row)):
        return width > 1 or " " in words[0]
    return any(map(_TOTALS.match, words)) and next(filter(None, row)) in words and _is_bare(words)


def _is_bare(words: list[str]) -> bool:
    """Whether a row's only word is its caption, and that is no sensor's name like `max_1`."""
    return len(words) == 1 and not re.search(r"\d", words[0])
