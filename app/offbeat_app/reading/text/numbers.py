"""From a column's cells to numbers."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from offbeat.arrays import Flags, Floats
from offbeat.progress import report
from offbeat_app.data.wording import counted, listed, quoted
from offbeat_app.reading.column import Column, as_flags, cast_whole
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.options import DECIMAL_MARKS, word_for
from offbeat_app.reading.patterns import GROUPING_SPACES, MISSING, CellKind, kind_of, number_pattern
from offbeat_app.reading.source import TASK, Format
from offbeat_app.reading.times.timestamps import holds_dates
from offbeat_app.reading.units import bare, without_units

_EITHER_WAY = r"^[-+−]?(?:[1-9]\d{0,2}[.,]\d{3}|\d{1,3})$"
_WITH_UNIT = r"^[^\pL\d]{0,3}\d[\d.,]* ?\D{1,6}$|^[^\pL\d]{1,3}\d[\d.,]*$"
# How ledgers write a negative number.
_LEDGER = r"^\((\d[\d.,]*)\)$|^(\d[\d.,]*)-$"
# Digits, signs and marks as East Asian keyboards type them.
_FULL_WIDTH = r"^[-+.,\d\x{FF0B}-\x{FF0E}\x{FF10}-\x{FF19}]+$"
TRUTH_VALUES = ["false", "true"]
_SAMPLE = 20


class Parsed(NamedTuple):
    values: Floats
    """NaN where missing."""
    decimal: str | None
    """The decimal mark that the column depends on, if any."""
    unit: str = ""


Doubts = dict[str, str]
"""A column's warnings, by their cause."""


def narrow_digits(draft: Draft) -> None:
    for place, column in enumerate(draft.columns):
        is_ascii = not column.is_text or as_flags(pc.string_is_ascii(column.cells)).all()
        if not is_ascii and (wide := column.matches(_FULL_WIDTH)).any():
            cells = pc.if_else(wide, pc.utf8_normalize(column.cells, "NFKC"), column.cells)
            draft.columns[place] = replace(column, stored=cells)


def read_numbers(draft: Draft, parse: Callable[..., Parsed | None]) -> None:
    """Columns also gain any unit that their cells carry."""
    columns, (separator, decimal), marks = draft.columns, marks_of(draft), set()
    by_cause = defaultdict[str, dict[str, str]](dict)
    for place, column in enumerate(columns):
        report(TASK, 0.5 + 0.2 * place / len(columns))
        doubts: Doubts = {}
        if not holds_dates(column) and (found := parse(column, separator, decimal, doubts)):
            columns[place] = replace(column, unit=found.unit) if found.unit else column
            draft.numbers[columns[place]] = found.values
            marks |= {found.decimal} - {None}
        for cause, warning in doubts.items():
            by_cause[cause][quoted(column.name)] = warning
    for warnings in by_cause.values():
        first, *others = warnings
        more = f" Likewise in {counted(len(others), 'more column')}: {listed(others, 5)}."
        draft.warnings.append(warnings[first] + more * bool(others))
    if any(column.is_text or column.lines is not None for column in columns):
        # Where columns differ in their mark, only a guess for each reads them all.
        used = word_for(next(iter(marks), decimal or "."), DECIMAL_MARKS)
        why = "it reads the most cells as numbers" if used == "comma" else "no number has another"
        draft.settle("decimal", used if len(marks) < 2 else None, why)


def marks_of(draft: Draft) -> tuple[str | None, str | None]:
    """A text's separator, and the decimal mark if the user set it."""
    separator = draft.dialect.separator if draft.format is Format.TEXT else None
    return separator, DECIMAL_MARKS.get(draft.reading.decimal)


def parse_measured(
    column: Column, separator: str | None, decimal: str | None, warnings: Doubts
) -> Parsed | None:
    """As `parse_numbers`, but the cells may carry a unit, and prefixes are multiplied out."""
    plain = not column.is_text or column.floats is not None or _is_words(column)
    if (
        plain
        or not column.matches(r"[^-+\d.,eE]").any()
        or not (found := without_units(column.cells))
    ):
        return parse_numbers(column, separator, decimal, warnings)
    parsed = parse_numbers(replace(column, stored=found.cells), separator, decimal, warnings)
    if parsed and found.in_doubt:
        meaning = "a unit, such as kelvin, and not as thousands"
        warnings["K"] = (
            f"In column {quoted(column.name)}, the K of {column.first(column.matches('K'))} was "
            f"read as {meaning if found.unit == 'K' else 'thousands, and not as kelvin'}."
        )
    return parsed and Parsed(parsed.values * found.factors, parsed.decimal, found.unit)


def parse_numbers(
    column: Column, separator: str | None, decimal: str | None, warnings: Doubts
) -> Parsed | None:
    """The column's numbers, or None if it holds mostly words or nothing."""
    if not column.is_text:
        return None if column.floats is None else _finite(column.floats, ".")
    if _is_words(column):
        return None
    if not _has_marks(column):
        if column.floats is not None:
            return _finite(column.floats, None)
    elif column.floats is None or separator != ",":
        decimal = decimal or _doubtful_decimal_mark(column, separator, warnings)
    if decimal != "," and column.floats is not None:
        return _finite(column.floats, ".")

    lowered = pc.utf8_lower(column.cells)
    missing = _among(lowered, MISSING)
    if (_among(lowered, TRUTH_VALUES) | missing).all():
        return _finite(_as_floats(pc.index_in(lowered, pa.array(TRUTH_VALUES))), None)
    if decimal != ",":
        present = cast_whole(pc.if_else(missing, None, column.cells), pa.float64())
        if present is not None:
            return _finite(_as_floats(present), "." if _has_marks(column) else None)

    readable = {mark: column.matches(number_pattern(mark)) for mark in decimal or ".,"}
    decimal = max(readable, key=lambda mark: readable[mark].sum())
    words = ~readable[decimal] & ~missing
    if readable[decimal].any() and (words & column.matches(_LEDGER)).any():
        signed = pc.replace_substring_regex(column.cells, _LEDGER, r"-\1\2")
        return parse_numbers(replace(column, stored=signed), separator, decimal, warnings)
    if words.sum() >= readable[decimal].sum():
        return None
    if words.any():
        warnings["words"] = told_of_words(column, words)
    values = _as_floats(_plain(pc.if_else(readable[decimal], column.cells, None), decimal))
    return _finite(values, decimal if _has_marks(column) else None)


def told_of_words(column: Column, words: Flags) -> str:
    return (
        f"Column {quoted(column.name)} has {counted(int(words.sum()), 'cell')} with no number, "
        f"read as missing. The first is {column.first(words)}."
    )


def are_missing(cells: pa.Array) -> Flags:
    return _among(pc.utf8_lower(cells), MISSING)


def is_empty(column: Column) -> bool:
    return all(are_missing(cells).all() for cells in (column.cells[:_SAMPLE], column.cells))


def carries_signs(column: Column) -> bool:
    """Whether most cells are numbers with a unit, a currency or brackets."""
    likely = any(re.search(r"^\W{0,3}\d", cell) for cell in column.sample())
    return likely and bool(column.matches(_WITH_UNIT).mean() > 0.5)


def with_signs(column: Column) -> str:
    return column.first(column.matches(_WITH_UNIT))


def shows_its_mark(column: Column) -> bool:
    """Whether one of the first cells has a mark that cannot be read both ways."""
    head = column.cells[:_SAMPLE].to_pylist()
    return any(re.search(r"[.,]\d", cell) and not re.match(_EITHER_WAY, cell) for cell in head)


def _is_words(column: Column) -> bool:
    """Spares a long column of names every further test."""
    return all(
        kind_of(bare(cell)) is CellKind.WORD
        and cell.lower() not in TRUTH_VALUES
        and not re.match(r"\W*\d", cell)
        for cell in column.sample()
    )


def _has_marks(column: Column) -> bool:
    head = "".join(column.cells[:_SAMPLE].to_pylist())
    return "." in head or "," in head or bool(column.matches("[.,]").any())


def _doubtful_decimal_mark(column: Column, separator: str | None, warnings: Doubts) -> str | None:
    """The likelier decimal mark, if every number reads both ways as 1,250 and 1.250 do."""
    if shows_its_mark(column):
        return None
    marked = column.matches(r"\d[.,]\d")
    if not marked.any() or (marked & ~column.matches(_EITHER_WAY)).any():
        return None
    mark, other = ".," if "." in column.cells[int(marked.argmax())].as_py() else ",."
    # Beside a bare 950, 1.250 is a thousand and more.
    groups = column.matches(r"^[-+−]?\d{3}$").any() or mark == separator
    if mark == "." and separator == ",":
        return mark
    if groups or mark == "," or separator == ";":
        warnings["mark"] = (
            f"In column {quoted(column.name)}, the {mark!r} of {column.first(marked)} was read as "
            f"{'a thousands separator' if groups else 'a decimal mark'}. "
            "If that is wrong, set the decimal mark."
        )
    return other if groups else mark


def _plain(cells: pa.Array, decimal: str) -> pa.Array:
    grouping = GROUPING_SPACES + ("," if decimal == "." else ".")
    cells = pc.replace_substring_regex(cells, f"[{grouping}]", "")
    return pc.replace_substring(pc.replace_substring(cells, ",", "."), "−", "-")


def _among(cells: pa.Array, words: list[str]) -> Flags:
    return as_flags(pc.is_in(cells, pa.array(words)))


def _as_floats(cells: pa.Array) -> Floats:
    return cells.cast(pa.float64()).to_numpy(zero_copy_only=False)


def _finite(values: Floats, decimal: str | None) -> Parsed | None:
    finite = np.isfinite(values)
    if finite.all():
        return Parsed(values.copy(), decimal)
    return Parsed(np.where(finite, values, np.nan), decimal) if finite.any() else None
