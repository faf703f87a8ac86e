"""From a column's cells to numbers."""

import re
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from offbeat.arrays import Flags, Floats
from offbeat_app.files.cells import Column
from offbeat_app.files.spelling import GROUPING_SPACES, MISSING, counted, number_pattern, quoted

_EITHER_WAY = r"^[-+−]?(?:[1-9]\d{0,2}[.,]\d{3}|\d{1,3})$"
_WITH_UNIT = r"^[^\pL\d]{0,3}\d[\d.,]* ?\D{1,6}$|^[^\pL\d]{1,3}\d[\d.,]*$"
_TRUTH_VALUES = ["false", "true"]
_SAMPLE = 200


def parse_numbers(column: Column, separator: str | None, warnings: list[str]) -> Floats | None:
    """The column's values, NaN where missing, or None if it holds mostly words or nothing."""
    decimal = _doubtful_decimal_mark(column, separator, warnings)
    if decimal != ",":
        with suppress(pa.ArrowInvalid):
            return _finite(_as_floats(column.cells))

    lowered = pc.utf8_lower(column.cells)
    missing = _among(lowered, MISSING)
    if (_among(lowered, _TRUTH_VALUES) | missing).all():
        return _finite(_as_floats(pc.index_in(lowered, pa.array(_TRUTH_VALUES))))

    readable = {mark: column.matches(number_pattern(mark)) for mark in decimal or ".,"}
    decimal = max(readable, key=lambda mark: readable[mark].sum())
    words = ~readable[decimal] & ~missing
    if words.sum() >= readable[decimal].sum():
        if carries_signs(column):
            example = column.first(column.matches(_WITH_UNIT))
            warnings.append(
                f"Column {quoted(column.name)} was left out, because its numbers carry other "
                f"signs, as in {example}. Remove them to analyse it."
            )
        return None
    if words.any():
        warnings.append(
            f"Column {quoted(column.name)} has {counted(int(words.sum()), 'cell')} with no number, "
            f"read as missing. The first is {column.first(words)}."
        )
    return _finite(_as_floats(_plain(pc.if_else(readable[decimal], column.cells, None), decimal)))


def carries_signs(column: Column) -> bool:
    """Whether most cells are numbers with a unit, a currency or brackets."""
    return bool(column.matches(_WITH_UNIT).mean() > 0.5)


def _doubtful_decimal_mark(
    column: Column, separator: str | None, warnings: list[str]
) -> str | None:
    """The likelier decimal mark, if every number reads both ways as 1,250 and 1.250 do."""
    head = column.cells[:_SAMPLE].to_pylist()
    if any(re.search(r"[.,]\d", cell) and not re.match(_EITHER_WAY, cell) for cell in head):
        return None
    marked = column.matches(r"\d[.,]\d")
    if not marked.any() or (marked & ~column.matches(_EITHER_WAY)).any():
        return None
    mark, other = ".," if "." in column.cells[int(marked.argmax())].as_py() else ",."
    # Beside a bare 950, 1.250 is a thousand and more.
    groups = column.matches(r"^[-+−]?\d{3}$").any() or mark == separator
    if groups or mark == "," or separator == ";":
        warnings.append(
            f"In column {quoted(column.name)}, the {mark!r} of {column.first(marked)} was read as "
            f"{'a thousands separator' if groups else 'a decimal mark'}. "
            "If that is wrong, export the numbers without thousands separators."
        )
    return other if groups else mark


def _plain(cells: pa.Array, decimal: str) -> pa.Array:
    grouping = GROUPING_SPACES + ("," if decimal == "." else ".")
    cells = pc.replace_substring_regex(cells, f"[{grouping}]", "")
    return pc.replace_substring(pc.replace_substring(cells, ",", "."), "−", "-")


def _among(cells: pa.Array, words: list[str]) -> Flags:
    return pc.is_in(cells, pa.array(words)).to_numpy(zero_copy_only=False)


def _as_floats(cells: pa.Array) -> Floats:
    return cells.cast(pa.float64()).to_numpy(zero_copy_only=False)


def _finite(values: Floats) -> Floats | None:
    finite = np.isfinite(values)
    return np.where(finite, values, np.nan) if finite.any() else None
