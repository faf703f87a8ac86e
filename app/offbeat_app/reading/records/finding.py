"""Every block of readings in a JSON document, wherever it lies."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import Any

from offbeat_app.data import limits
from offbeat_app.reading.patterns import CellKind, kind_of
from offbeat_app.reading.records import prometheus
from offbeat_app.reading.records.blocks import (
    CLOCK_NAME,
    SAMPLE_CELLS,
    Block,
    are_times,
    follow_each_other,
    of_rows,
    side_by_side,
    under_each_other,
    usual_type,
)
from offbeat_app.reading.records.documents import by_index, flat
from offbeat_app.reading.records.notices import Notices
from offbeat_app.reading.text.separator import most

Path = tuple[str, ...]

FEWEST_ROWS = 4
# With so many keys, an object of records is a table whatever its keys are.
_MANY_KEYS = 32
_TIME_KEY = len("20240131")
_OF_REPLY = re.compile(r"statement|request|page|trace", re.I)
_HEADER = re.compile(r"columns?(_?names)?|fields|headers?|names|cols", re.I)
_SERIES_NAME = re.compile(
    r"((tags|labels|metric|dimensions)\..*|.*(name|label|target|title|sensor|device|tag|key|id))",
    re.I,
)


class Finder:
    def __init__(self) -> None:
        self.notices = Notices()

    def blocks(self, value: Any, path: Path = (), header: list[str] | None = None) -> list[Block]:
        if isinstance(value, dict):
            return self._in_object(value, path)
        if not isinstance(value, list) or not value:
            return []
        if (kind := usual_type(value)) is None:
            return [Block(path, {path[-1] if path else "": value})]
        if kind is list:
            return self._in_lists(value, path, header or [])
        if all(map(prometheus.is_series, value)):
            return [Block(path, prometheus.long_table(value), prometheus.ID_COLUMN)]
        return self._in_holders(value, path) if _are_holders(value) else [of_rows(path, value, [])]

    def _in_object(self, fields: dict[str, Any], path: Path) -> list[Block]:
        if _is_keyed_by_row(fields):
            return [_keyed(fields, path)]
        fields = {k: v for k, v in fields.items() if not self.notices.take(k, v)}
        indexed = {k: v for k, v in fields.items() if _is_column_by_index(v)}
        found = [Block(path, by_index(indexed))] if indexed else []
        header, names = next(filter(_is_header, fields.items()), ("", []))
        if not any(isinstance(v, list) and usual_type(v) is list for v in fields.values()):
            header = ""
        own = defaultdict[int, list[Block]](list)
        for key, inner in fields.items():
            if key not in indexed and (key != header or not header):
                plain = isinstance(inner, list) and usual_type(inner) is None
                for block in self.blocks(inner, (*path, key), names):
                    (own[len(block)] if plain else found).append(block)
        return _joined([*map(side_by_side, own.values()), *found])

    def _in_lists(self, rows: list[Any], path: Path, names: list[str]) -> list[Block]:
        """Rows, perhaps under a row of names; or else a list of pages."""
        first = next(row for row in rows if isinstance(row, list))
        if usual_type(first) is not None and (len(rows) == 1 or len(first) >= FEWEST_ROWS):
            return self._in_holders(rows, path)
        if not names and len(rows) > 2 and _are_words(first) and not _are_words(rows[1]):
            names, rows = first, rows[1:]
        elif path[-1:] == ("datapoints",) and len(first) == 2 and not names:  # Graphite
            names = ["value", "time"]
        return [of_rows(path, rows, names if len(names) == len(first) else [])]

    def _in_holders(self, holders: list[Any], path: Path) -> list[Block]:
        """Each holds a series, which it may name, or a page of one."""
        limits.check_shape(0, len(holders))
        places = defaultdict[Path, list[Block]](list)
        for holder in holders:
            for block in self.blocks(holder, (*path, *_names(holder))):
                places[*block.path, *block.cells].append(block)
        found = []
        for pages in places.values():
            found += [under_each_other(pages)] if pages[1:] and follow_each_other(pages) else pages
        return _joined(found)


def _joined(blocks: list[Block]) -> list[Block]:
    """Those of one length belong together, unless several have times of their own."""
    lengths = defaultdict[int, list[Block]](list)
    for block in blocks:
        lengths[-1 if block.id_column or not block.cells else len(block)].append(block)
    joined = lengths.pop(-1, [])
    for alike in lengths.values():
        timed = [block for block in alike if block.times]
        rest = [block for block in alike if not block.times] if timed[1:] else alike
        joined += timed * bool(timed[1:]) + ([side_by_side(rest)] if rest else [])
    return joined


def _are_holders(records: list[Any]) -> bool:
    """Whether the readings are inside these records, which are then no rows themselves."""
    sample = [record for record in records[:SAMPLE_CELLS] if isinstance(record, dict)]
    lists = [list(_lists_in(record)) for record in sample]
    longest = max((len(own) for each in lists for _, own in each), default=0)
    if len(records) == 1 or longest < FEWEST_ROWS:
        return len(records) == 1
    if longest > len(records):
        return True
    timed = any(
        CLOCK_NAME.match(name) or are_times([value])
        for name, value in flat(sample[0])
        if not isinstance(value, list)
    )
    tables = (CLOCK_NAME.match(name) or usual_type(own) for each in lists for name, own in each)
    return not timed and any(tables)


def _lists_in(record: Any) -> Iterator[tuple[str, list[Any]]]:
    """At any depth. An object whose keys are times counts as one."""
    for name, value in record.items() if isinstance(record, dict) else ():
        if isinstance(value, list):
            yield name, value
            yield from _lists_in(value[0]) if value else ()
        elif isinstance(value, dict) and _is_index(value) and len(next(iter(value))) >= _TIME_KEY:
            yield "time", list(value)
        else:
            yield from _lists_in(value)


def _names(holder: Any) -> Path:
    """The values of the fields that name a series."""
    named = (v for k, v in flat(holder) if _SERIES_NAME.fullmatch(k) and not _OF_REPLY.search(k))
    return tuple(str(value) for value in named if isinstance(value, str | int) and value != "")


def _is_index(keys: dict[str, Any]) -> bool:
    kinds = [kind_of(key) for key in islice(keys, SAMPLE_CELLS)]
    return most([kind in (CellKind.NUMBER, CellKind.TIME) for kind in kinds])


def _is_column_by_index(value: Any) -> bool:
    if not isinstance(value, dict) or not (_is_index(value) or len(value) >= _MANY_KEYS):
        return False
    return not any(isinstance(cell, list | dict) for cell in islice(value.values(), SAMPLE_CELLS))


def _is_keyed_by_row(fields: dict[str, Any]) -> bool:
    """As pandas writes a series, or a frame with `orient="index"`."""
    values = list(islice(fields.values(), SAMPLE_CELLS))
    if len(values) < 2 or (kind := usual_type(values)) is None:
        return len(values) >= 2 and _is_index(fields)
    inner: Any = next(value for value in values if type(value) is kind)
    if kind is list:
        return _is_index(fields) and len(inner) < len(fields) and usual_type(inner) is None
    if any(len(own) >= FEWEST_ROWS for _, own in _lists_in(inner)):
        return False
    if _is_index(inner):
        dated = [are_times(list(islice(keys, SAMPLE_CELLS))) for keys in (fields, inner)]
        return _is_index(fields) and (dated[0], len(fields)) > (dated[1], len(inner))
    return _is_index(fields) or len(fields) >= max(_MANY_KEYS, 2 * len(inner))


def _keyed(fields: dict[str, Any], path: Path) -> Block:
    rows = list(fields.values())
    if usual_type(rows) is None:
        return Block(path, {"time": list(fields), path[-1] if path else "value": rows})
    block = of_rows(path, rows, [])
    own_clock = any(map(CLOCK_NAME.match, block.cells))
    block.cells = {
        "time" if _is_index(fields) and not own_clock else "index": list(fields)
    } | block.cells
    return block


def _is_header(field: tuple[str, Any]) -> bool:
    key, names = field
    listed = isinstance(names, list) and all(isinstance(name, str) for name in names)
    return bool(_HEADER.fullmatch(key)) and listed


def _are_words(row: Any) -> bool:
    return isinstance(row, list) and all(
        isinstance(cell, str) and kind_of(cell) is CellKind.WORD for cell in row
    )
