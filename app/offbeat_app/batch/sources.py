"""Which files a batch reads, and which of their columns."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from offbeat.errors import InputError
from offbeat_app.batch.store import JOURNAL
from offbeat_app.data.origins import Origins
from offbeat_app.data.table import Table
from offbeat_app.prepare.channels import OTHER_ROLES
from offbeat_app.prepare.flags import DataFlags
from offbeat_app.reading.roles import is_measurement
from offbeat_app.reading.samples import located

TOGETHER = "(together)"
"""Stands for the columns of a file that are scanned at once."""


def find_files(paths: Iterable[Path], out: Path) -> list[Path]:
    """Each file once, in a fixed order. What cannot be read stays in, to be listed as a failure."""
    files: dict[Path, Path] = {}
    out_folder = Path(os.path.realpath(out))
    for path in map(located, paths):
        if Path(os.path.realpath(path)).is_relative_to(out_folder):
            raise InputError(f"--out {out} holds the input {path}. Name another folder.")
        for file in _walk(path) if os.path.isdir(path) else [path]:  # noqa: PTH112 (never raises)
            real = Path(os.path.realpath(file))
            if not real.is_relative_to(out_folder):
                files.setdefault(real, file)
    if not files:
        raise InputError("There is no file to analyse. Name a file, or a folder that holds some.")
    return list(files.values())


def _walk(top: Path) -> Iterator[Path]:
    """The files under a folder, without hidden ones and without any batch's output."""
    closed: list[OSError] = []
    for folder, folders, names in os.walk(top, onerror=closed.append):
        if JOURNAL in names:
            folders.clear()
            continue
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (Path(folder, name) for name in sorted(names) if not name.startswith("."))
    yield from (Path(error.filename) for error in closed)


def chosen_columns(table: Table, data: DataFlags) -> list[str]:
    """The one asked for, or else the one that `detect` takes and every other measurement."""
    if data.together:
        return [TOGETHER]
    if data.column is not None:
        return [table.dataset(data.column).column]
    taken = {table.understood.get(role) for role in OTHER_ROLES} | table.redundant
    return [
        name
        for name in table.columns
        if name == table.value_column
        or (name not in taken and is_measurement(table.readings(name)))
    ]


def narrowed(table: Table, column: str) -> Table:
    """Only what the analysis of one column needs, since it may be sent to another machine."""
    if column not in table.columns:
        return replace(table, texts={}, preview=(), origins=Origins())
    columns = {column: table.columns[column]}
    own_times = {name: times for name, times in table.own_times.items() if name == column}
    bare: dict[str, Any] = {
        "header": (),
        "texts": {},
        "choices": {},
        "preview": (),
        "origins": Origins(),
    }
    return replace(table, columns=columns, value_column=column, own_times=own_times, **bare)
