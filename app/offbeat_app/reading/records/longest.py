"""JSON as the first two editions read it: the longest list, with any as long beside it."""

from collections.abc import Iterator
from typing import Any

from offbeat.errors import InputError
from offbeat_app.data import limits
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.records import prometheus
from offbeat_app.reading.records.documents import (
    Cells,
    as_columns,
    by_field,
    by_index,
    flat,
    parsed,
)

_Lists = dict[tuple[str, ...], list[Any]]


def read_longest_list(draft: Draft) -> None:
    with parsed(draft.content) as document:
        lists = dict(_lists(document, ()))
        if series := [each for each in lists.values() if all(map(prometheus.is_series, each))]:
            cells, draft.id_column = prometheus.long_table(series[0]), prometheus.ID_COLUMN
        elif lists:
            cells = _longest(lists)
        elif all(isinstance(column, dict) for column in document.values()):
            cells = by_index(document)
        else:
            raise InputError("The JSON has no list of readings.")
        draft.columns = as_columns(cells)


def _longest(lists: _Lists) -> Cells:
    path = max(lists, key=lambda each: (len(lists[each]), isinstance(lists[each][0], list | dict)))
    rows = lists[path]
    siblings = {p[-1]: each for p, each in lists.items() if p and p[:-1] == path[:-1] and p != path}
    if isinstance(rows[0], list):
        names = siblings.get("columns", [])
        records = [dict(enumerate(row)) if isinstance(row, list) else {} for row in rows]
        named = len(names) == len(rows[0]) and all(isinstance(name, str) for name in names)
        cells = {
            names[p] if named and p < len(names) else f"column {p}": column
            for p, column in by_field(records).items()
        }
    elif isinstance(rows[0], dict):
        cells = by_field([{n: v for n, v in flat(row) if not isinstance(v, list)} for row in rows])
    else:
        cells = {path[-1] if path else "": rows}
    cells = {name: each for name, each in siblings.items() if len(each) == len(rows)} | cells
    limits.check_shape(len(rows), len(cells))
    return {p[-1]: cells[p[-1]] for p in lists if p and p[-1] in cells} | cells


def _lists(value: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], list[Any]]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _lists(inner, (*path, name))
    elif isinstance(value, list) and value:
        yield path, value
        if len(value) == 1 and isinstance(value[0], dict):  # a wrapper
            yield from _lists(value[0], path)
