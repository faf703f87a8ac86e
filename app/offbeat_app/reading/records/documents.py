"""From JSON text to Python values, and from lists of those to columns."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import pyarrow as pa

from offbeat.errors import InputError
from offbeat.progress import report
from offbeat_app.data import limits
from offbeat_app.reading.column import Column, as_text
from offbeat_app.reading.formats.typed import typed_columns
from offbeat_app.reading.source import TASK, damaged
from offbeat_app.reading.text.lines import occurrences

Cells = dict[str, list[Any]]

MARKS = ",\n{["
_SPACE = re.compile(r"\s*")


def check_size(counts: Mapping[str, int]) -> None:
    """By how often each of `MARKS` occurs. Each value becomes a Python object."""
    if max(counts[","] + counts["\n"], counts["{"] + counts["["]) > limits.SHEET_CELLS:
        raise InputError(
            f"The file has more than {limits.SHEET_CELLS:,} cells, the limit for JSON. "
            "Open a part of it, or export it as CSV."
        )


@contextmanager
def parsed(content: bytes) -> Iterator[Any]:
    """The document, or the list of them if there are several."""
    check_size({mark: occurrences(content, mark) for mark in MARKS})
    try:
        documents = list(_documents(content.decode()))
        yield documents[0] if len(documents) == 1 else documents
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise _unreadable(error) from None
    except RecursionError:
        raise InputError("The JSON nests too deeply for a table. Export it as CSV.") from None
    except ValueError:
        raise damaged("JSON file") from None


def flat(record: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The fields of a record, and of the records inside it."""
    for name, value in record.items() if isinstance(record, dict) else ():
        if isinstance(value, dict):
            yield from flat(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def by_field(records: list[dict[Any, Any]]) -> dict[Any, list[Any]]:
    names = dict.fromkeys(name for record in records for name in record)
    limits.check_shape(len(records), len(names), workbook=True)
    return {name: [record.get(name) for record in records] for name in names}


def by_index(columns: dict[str, dict[str, Any]]) -> Cells:
    """pandas writes each column as an object, whose keys are the index."""
    index = list(dict.fromkeys(key for column in columns.values() for key in column))
    limits.check_shape(len(index), len(columns), workbook=True)
    return {"time": index} | {name: list(map(own.get, index)) for name, own in columns.items()}


def as_columns(cells: Cells) -> list[Column]:
    limits.check_shape(max(map(len, cells.values()), default=0), len(cells))
    return typed_columns(list(map(text_of, cells)), list(map(_array, cells.values())))


def text_of(value: Any) -> str:
    """JSON can spell half a character, which no page or file could then hold."""
    return str(value).encode(errors="replace").decode()


def _unreadable(error: json.JSONDecodeError) -> InputError:
    place = f"line {error.lineno:,}, character {error.colno:,}"
    before, after = error.doc[: error.pos].rstrip()[-1:], error.doc[error.pos :].lstrip()
    if re.match(r",\s*[\]}]", after) or (before == "," and after.startswith(("]", "}"))):
        return InputError(f"The JSON has a comma before a closing bracket, at {place}. Remove it.")
    if after.startswith(("//", "/*", "#")):
        return InputError(f"The JSON has a comment at {place}. Remove it.")
    return damaged("JSON file", f"from {place}. Copy or export it again")


def _documents(text: str) -> Iterator[Any]:
    decoder, end = json.JSONDecoder(), 0
    while (start := _SPACE.match(text, end).end()) < len(text):  # type: ignore[union-attr]
        document, end = decoder.raw_decode(text, start)
        if start >> 20 != end >> 20:
            report(TASK, 0.5 * end / len(text))
        yield document


def _array(values: list[Any]) -> pa.Array:
    if all(
        value is None or type(value) is float or (type(value) is int and abs(value) < 2**53)
        for value in values
    ):
        return pa.array(values, pa.float64())
    texts = [None if value is None else text_of(value).strip() for value in values]
    return as_text(pa.array(texts, pa.string()))
