"""Columns of readings that words made look like text."""

from collections import Counter
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from offbeat.arrays import Flags
from offbeat_app.reading.column import Column, as_flags
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.odd_cells import few
from offbeat_app.reading.patterns import CellKind, kind_of
from offbeat_app.reading.text import numbers
from offbeat_app.reading.units import bare

# A word that stands for "no reading" is the same throughout, and has enough readings beside it.
_MOST_CODES, _FEWEST_READINGS = 3, 10


def read_numbers_among_words(draft: Draft) -> None:
    """A column of text may be truth values, measures, or readings among a word for "missing"."""
    for place, column in enumerate(draft.columns):
        if column in draft.numbers or not column.is_text:
            continue
        if (words := _words_in(column, draft.odd)) is None:
            continue
        cleared = replace(column, stored=pc.if_else(words, "", column.cells))
        if found := numbers.parse_measured(cleared, *numbers.marks_of(draft), {}):
            draft.columns[place] = replace(column, unit=found.unit or column.unit)
            draft.numbers[draft.columns[place]] = found.values
            draft.warnings.append(numbers.told_of_words(column, words))
    draft.numbers = {c: draft.numbers[c] for c in draft.columns if c in draft.numbers}


def _words_in(column: Column, odd: int) -> Flags | None:
    """The cells without which the column may be read as numbers."""
    sample = [cell for cell in column.sample() if kind_of(cell) is not CellKind.MISSING]
    units = Counter(cell.replace(bare(cell), "") for cell in sample if bare(cell) != cell)
    if units and (usual := units.most_common(1)[0])[1] > len(sample) / 2:
        unit = pc.replace_substring_regex(column.cells, r"[-+−]?\d(?:[\d.,]*\d)?", "")
        words = as_flags(pc.not_equal(unit, usual[0])) & ~numbers.are_missing(column.cells)
        return words if 0 < words.sum() <= odd else None
    kinds = Counter(cell.lower() for cell in sample if not kind_of(cell).is_reading)
    common = kinds.most_common(_MOST_CODES)
    if not common or kinds.total() - sum(count for _, count in common) > few(len(sample)):
        return None
    distinct = pc.unique(column.cells)
    if common[0][0] in numbers.TRUTH_VALUES:
        known = pc.is_in(pc.utf8_lower(distinct), pa.array(numbers.TRUTH_VALUES))
        fewest = len(column.cells) / 2
    else:
        known = pc.match_substring_regex(distinct, r"^[-+−]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?$")
        fewest = _FEWEST_READINGS
    if not pc.any(known).as_py():
        return None
    readings = as_flags(pc.is_in(column.cells, distinct.filter(known)))
    return ~readings & ~numbers.are_missing(column.cells) if readings.sum() >= fewest else None
