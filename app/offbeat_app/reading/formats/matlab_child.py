"""A script that turns a MATLAB file on standard input into plain arrays on standard output."""

import io
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.io import loadmat

Found = Iterator[tuple[str, np.ndarray, bool]]
"""Each variable's name and array, and whether it was gathered from cells or records."""


def _arrays(name: str, value: Any, gathered: bool = False) -> Found:
    if isinstance(value, dict):
        for field, inner in value.items():
            if not field.startswith("__"):
                yield from _arrays(f"{name}.{field}" if name else field, inner, gathered)
    elif isinstance(value, list):
        yield from _of_records(name, value) or _of_entries(name, value, gathered)
    elif not isinstance(value, np.ndarray | np.generic | str | int | float | complex):
        yield name, np.empty(0), gathered  # a sparse matrix or an object
    elif (array := np.asarray(value)).dtype.kind in "biufcU":
        yield name, array, gathered
    elif array.dtype.kind != "O" or not array.size:
        yield name, np.empty(0), gathered
    elif (single := _of_singles(list(array.flat))) is not None:
        yield name, single.reshape(array.shape), True
    else:
        yield from _of_entries(name, list(array.flat), True)


def _of_entries(name: str, entries: list[Any], gathered: bool) -> Found:
    for place, inner in enumerate(entries):
        yield from _arrays(f"{name} {place + 1}", inner, gathered)


def _of_records(name: str, records: list[Any]) -> list[tuple[str, np.ndarray, bool]]:
    """A structure array with one reading in each entry."""
    if not records or not all(isinstance(record, dict) for record in records):
        return []
    fields = {field: _of_singles([each.get(field) for each in records]) for field in records[0]}
    found = [(f"{name}.{field}", own, True) for field, own in fields.items() if own is not None]
    return found if len(found) == len(fields) else []


def _of_singles(entries: list[Any]) -> np.ndarray | None:
    """One array, if all entries are numbers or all are texts. An empty one is missing."""
    filled = [entry for entry in entries if not isinstance(entry, np.ndarray) or entry.size]
    for kinds, missing in ((int | float | np.number, np.nan), (str, "")):
        if filled and all(isinstance(entry, kinds) for entry in filled):
            return np.array([entry if isinstance(entry, kinds) else missing for entry in entries])
    return None


if __name__ == "__main__":
    variables = loadmat(io.BytesIO(sys.stdin.buffer.read()), simplify_cells=True)
    names, arrays, gathered = list(zip(*_arrays("", variables), strict=True)) or [(), (), ()]
    np.savez(packed := io.BytesIO(), *arrays, names=np.array(names, str), gathered=gathered)
    sys.stdout.buffer.write(packed.getvalue())
