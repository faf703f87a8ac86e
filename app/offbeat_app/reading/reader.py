"""The one reader of users' files. `steps.py` lists what it does."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from offbeat.errors import InputError
from offbeat.progress import report
from offbeat_app.data.files import reading_file
from offbeat_app.data.table import Table
from offbeat_app.reading import sizing
from offbeat_app.reading.column import UnknownColumnError
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.options import EDITIONS, Reading
from offbeat_app.reading.source import TASK, load
from offbeat_app.reading.steps import run_steps

_Read = Callable[..., Table]


def read_table(
    source: Path | bytes, name: str | None = None, wanted: str | None = None, **options: Any
) -> Table:
    """Read a file by its path, or an upload by its bytes, with the options of `Reading`.

    `wanted` is a column that the user named. Names that an earlier edition gave keep working.
    Raises `InputError` if the file cannot be understood or is past a limit.
    """
    reading = Reading.checked(**options)
    name = name or (source.name if isinstance(source, Path) else "The data")

    def read(**changes: str) -> Table:
        return _table(Draft(name, content, Reading.checked(**options | changes)))

    with reading_file(source if isinstance(source, Path) else name, name):
        report(TASK, 0)
        if isinstance(source, Path):
            sizing.check_path(source, reading)
        content = load(source)
        return read() if reading.edition else _with_column(read, wanted, reading)


def _table(draft: Draft) -> Table:
    try:
        run_steps(draft)
    except InputError as error:
        raise type(error)(f"{error} {draft.suspicion}".strip()) from None
    return draft.table


def _with_column(read: _Read, wanted: str | None, reading: Reading) -> Table:
    try:
        table = read()
    except UnknownColumnError:
        for earlier in _earlier_tables(read):
            return earlier
        raise
    if wanted is None:
        return table
    if (found := table.find(wanted)) in table.redundant & table.sparse and reading.unroll is None:
        return read(unroll="no")
    if found is not None:
        return table
    for earlier in _earlier_tables(read):
        if then := earlier.find(wanted):
            names = zip(earlier.header, table.header, strict=False)
            now = table.find(dict(names).get(then, then))
            if now is None or len(earlier.header) != len(table.header):
                return earlier
            return replace(table, aliases=table.aliases | {wanted: now})
    if wanted in table.choices.get("sheet", ()) and reading.sheet is None:
        part = read(sheet=wanted)
        return replace(part, aliases={wanted: part.value_column} | part.aliases)
    return table


def _earlier_tables(read: _Read) -> Iterator[Table]:
    for edition in reversed(EDITIONS[:-1]):
        with suppress(InputError):
            yield read(edition=edition)
