"""Rarer spellings of times, rewritten as common ones."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from offbeat_app.reading.column import Column
from offbeat_app.reading.patterns import MONTH, MONTHS, YEAR_LAST

_DAY = r"\d{1,4}[-/.]\w{1,3}[-/.]\d{2,4}"
# In this order. The patterns are valid both for Python's `re` and for Arrow's RE2.
_REWRITES = [
    (r"^['\[](\d.*)['\]]$", r"\1"),
    (r"^(\d{1,2}) (\d{1,2}) (\d{4})\b", r"\1/\2/\3"),
    (r"^(\d{4})[ :_年](\d{1,2})[ :_月](\d{1,2})日?", r"\1-\2-\3"),
    (r"^((?:19|20)\d\d)([01]\d)([0-3]\d)[ _:-](\d\d)", r"\1-\2-\3 \4"),
    (r"^(\d{4})[Mm/](\d\d)$", r"\1-\2"),
    (r"^(\d\d)[/.](\d{4})$", r"\2-\1"),
    (r"^(\d\d)/([A-Za-z]{3})/(\d{4}):", r"\1 \2 \3 "),
    # A span is known by its start.
    (r"^(?:[Ff]rom )?(.{8,}?\d(?:Z| [AP]M)?) (?:to|until|bis|-|–|~) \d.{3,}$", r"\1"),
    (r"^(\d{4}-[^/]+)/\d{4}-.*$", r"\1"),
    (rf"^({_DAY})(?:[ _T]| - | @ )(\d\d?)[.h-](\d\d)[.-](\d\d)", r"\1 \2:\3:\4"),
    (rf"^({_DAY})[ _](\d\d?)[.h](\d\d)$", r"\1 \2:\3"),
    (rf"^({_DAY}) (\d\d)(\d\d)(\d\d)$", r"\1 \2:\3:\4"),
    (rf"^({_DAY}) (\d\d)(\d\d)$", r"\1 \2:\3"),
    (rf"^({_DAY})(?:_| - | @ )(\d\d?:)", r"\1 \2"),
    (r"(\d:\d\d:\d\d)[,:](\d{3,6})$", r"\1.\2"),
]
_DOTTED = r"^([01]?\d|2[0-4])[.h]([0-5]\d)(?:\.([0-5]\d))?$"
_SPAN = r"^(\d\d?:\d\d(?::\d\d)?) ?(?:-|–|to) ?\d\d?:\d\d(?::\d\d)?$"
_PERIOD = rf"({MONTH}|[Qq][1-4])"
_PERIODS = re.compile(rf"([12]\d{{3}})[- /]?{_PERIOD}|{_PERIOD}[- /]?([12]\d{{3}})", re.ASCII)


def respelled(column: Column) -> Column:
    """The column itself, unless some of a sample of its cells need a rewrite."""
    cells, sample = column.stored, column.sample() if column.is_text else []
    for pattern, plain in _REWRITES:
        if any(re.search(pattern, cell, re.ASCII) for cell in sample):
            sample = [re.sub(pattern, plain, cell, flags=re.ASCII) for cell in sample]
            cells = pc.replace_substring_regex(cells, pattern, plain)
    return column if cells is column.stored else replace(column, stored=cells)


def by_first_days(column: Column) -> Column:
    """Months and quarters, such as Jul 1991 and 1974Q1, as ISO 8601."""

    def iso(cell: str) -> str:
        if not (match := _PERIODS.fullmatch(cell)):
            return cell
        name = (match[2] or match[3]).lower()
        month = 3 * int(name[1]) - 2 if name[0] == "q" else 1 + MONTHS.index(name[:3])
        return f"{match[1] or match[4]}-{month:02}"

    if not column.is_text or not any(map(_PERIODS.fullmatch, column.sample())):
        return column
    kinds = pc.unique(column.cells)
    spelled = pa.array([iso(cell) for cell in kinds.to_pylist()], kinds.type)
    return replace(column, stored=spelled.take(pc.index_in(column.cells, kinds)))


def as_clock(column: Column) -> Column:
    """Times of day such as 18.00.00 or 18:00-19:00, with colons and by their start."""
    sample = [cell for cell in column.sample() if cell] if column.is_text else []
    # 18.05.21 could be a date, and 18.05 a number. No month is 00 or over 12.
    dotted = [re.match(_DOTTED, cell) for cell in sample]
    if sample and all(dotted) and any(m and m[3] and not 0 < int(m[2]) <= 12 for m in dotted):
        return replace(column, stored=pc.replace_substring(column.stored, ".", ":"))
    # An offset from UTC is written alike, but does not change from row to row.
    if all(re.match(_SPAN, cell) for cell in sample) and len({c[-5:] for c in sample}) > 2:
        return replace(column, stored=pc.replace_substring_regex(column.stored, _SPAN, r"\1"))
    return column


def first_short_year(cells: pa.Array, order: str) -> int:
    """The least two-digit year that is in the 1900s, such that the years form one run."""
    field = r"\1" if order == "year-first" else r"\3"
    years = pc.unique(pc.replace_substring_regex(cells, YEAR_LAST + ".*", field)).to_pylist()
    short = sorted({int(year) for year in years if year and len(year) == 2 and year.isdecimal()})
    if not short:
        return 100
    gaps = np.diff(short, append=short[0] + 100)
    if gaps.argmax() < len(short) - 1 and gaps[-1] < gaps.max():
        return short[gaps.argmax() + 1]
    return 0 if short[-1] >= 50 else 100
