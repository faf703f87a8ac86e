"""Columns from JSON: records, JSON Lines, columns, or the reply to a Prometheus range query."""

import json
import re
from collections.abc import Iterator
from typing import Any

import pyarrow as pa

from offbeat.errors import InputError
from offbeat.progress import report
from offbeat_app.data import limits
from offbeat_app.reading.column import Column, Notes, as_text
from offbeat_app.reading.formats.typed import typed_columns
from offbeat_app.reading.source import TASK, damaged

JSON = re.compile(rb'\s*(\{\s*"|\[\s*([{\["]|-?[\d.]+([eE][-+]?\d+)?\s*[,\]]|null|NaN))')
_SPACE = re.compile(r"\s*")

Cells = dict[str, list[Any]]


def read_json(text: bytes, notes: Notes) -> list[Column]:
    # Each value becomes a Python object, as a sheet's cells do.
    if (values := text.count(b",") + text.count(b"\n")) > limits.SHEET_CELLS:
        raise InputError(
            f"The file has {values:,} cells, and the limit is {limits.SHEET_CELLS:,} for JSON. "
            "Open a part of it, or export it as CSV."
        )
    try:
        documents = list(_documents(text.decode()))
        cells = _table(documents[0] if len(documents) == 1 else documents, notes)
        limits.check_shape(max(map(len, cells.values()), default=0), len(cells))
        return typed_columns(list(map(_text, cells)), list(map(_array, cells.values())))
    except InputError:
        raise
    except (ValueError, RecursionError):
        raise damaged("JSON file") from None


def _documents(text: str) -> Iterator[Any]:
    decoder, end = json.JSONDecoder(), 0
    while (start := _SPACE.match(text, end).end()) < len(text):  # type: ignore[union-attr]
        document, end = decoder.raw_decode(text, start)
        if start >> 20 != end >> 20:
            report(TASK, 0.5 * end / len(text))
        yield document


def _table(document: Any, notes: Notes) -> Cells:
    """The longest list in the document, wherever it lies, with any as long beside it."""
    lists = dict(_lists(document, ()))
    if series := next((each for each in lists.values() if all(map(_is_series, each))), None):
        return _long(series, notes)
    if not lists:
        # pandas writes each column as an object, by the index.
        if not all(isinstance(column, dict) for column in document.values()):
            raise InputError("The JSON has no list of readings.")
        index = list(dict.fromkeys(key for column in document.values() for key in column))
        limits.check_shape(len(index), len(document))
        return {"time": index} | {name: list(map(c.get, index)) for name, c in document.items()}
    path = max(lists, key=lambda each: (len(lists[each]), isinstance(lists[each][0], list | dict)))
    rows = lists[path]
    siblings = {p[-1]: each for p, each in lists.items() if p and p[:-1] == path[:-1] and p != path}
    if isinstance(rows[0], list):
        names = siblings.get("columns", [])
        records = [dict(enumerate(row)) if isinstance(row, list) else {} for row in rows]
        named = len(names) == len(rows[0]) and all(isinstance(name, str) for name in names)
        cells = {
            names[p] if named and p < len(names) else f"column {p}": column
            for p, column in _columns(records).items()
        }
    elif isinstance(rows[0], dict):
        cells = _columns([dict(_flat(row, "")) for row in rows])
    else:
        cells = {path[-1] if path else "": rows}
    beside = {name: each for name, each in siblings.items() if len(each) == len(rows)}
    order = [p[-1] for p in lists if p]
    return dict(
        sorted(
            (beside | cells).items(),
            key=lambda c: order.index(c[0]) if c[0] in order else len(order),
        )
    )


def _lists(value: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], list[Any]]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _lists(inner, (*path, name))
    elif isinstance(value, list) and value:
        yield path, value
        if len(value) == 1 and isinstance(value[0], dict):  # a wrapper
            yield from _lists(value[0], path)


def _is_series(value: Any) -> bool:
    return (
        isinstance(value, dict)
        and isinstance(value.get("metric"), dict)
        and isinstance(value.get("values"), list)
        and all(isinstance(pair, list) and len(pair) == 2 for pair in value["values"])
    )


def _long(series: list[dict[str, Any]], notes: Notes) -> Cells:
    """Each series is named as Prometheus does, by the labels in which they differ."""
    metrics = [each["metric"] for each in series]
    cells: Cells = {"time": [], "value": [], "series": []}
    for metric, each in zip(metrics, series, strict=True):
        labels = [
            f"{key}={value}"
            for key, value in metric.items()
            if key != "__name__" and any(other.get(key) != value for other in metrics)
        ]
        name = f"{metric.get('__name__', '')}{'{' + ' '.join(labels) + '}' if labels else ''}"
        cells["time"] += [time for time, _ in each["values"]]
        cells["value"] += [value for _, value in each["values"]]
        cells["series"] += [name or "value"] * len(each["values"])
    notes.id_column = "series"
    return cells


def _flat(record: Any, prefix: str) -> Iterator[tuple[str, Any]]:
    for name, value in record.items() if isinstance(record, dict) else ():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{name}.")
        elif not isinstance(value, list):
            yield prefix + name, value


def _columns(records: list[dict[Any, Any]]) -> dict[Any, list[Any]]:
    names = dict.fromkeys(name for record in records for name in record)
    limits.check_shape(len(records), len(names), workbook=True)
    return {name: [record.get(name) for record in records] for name in names}


def _array(values: list[Any]) -> pa.Array:
    if all(
        value is None or type(value) is float or (type(value) is int and abs(value) < 2**53)
        for value in values
    ):
        return pa.array(values, pa.float64())
    return as_text(pa.array([None if v is None else _text(v).strip() for v in values], pa.string()))


def _text(value: Any) -> str:
    """JSON can spell half a character, which no page or file could then hold."""
    return str(value).encode(errors="replace").decode()
