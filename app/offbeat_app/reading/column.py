"""One column of a file, before anything is known about what it holds."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from offbeat.arrays import Flags, Floats, Ints
from offbeat.errors import InputError
from offbeat_app.data.wording import listed, quoted

_TRIAL = 20
_SAMPLE_RUNS, _SAMPLE_RUN = 20, 10
_EMPTY = pa.scalar("", pa.large_string())


class UnknownColumnError(InputError):
    """An option names a column that the file does not have, as this edition reads it."""


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    """Unique in the file."""
    named: bool
    """False if the name is made up, because the file gives none."""
    stored: pa.Array
    """Trimmed strings, empty where a row has none; or numbers or times that need no guess."""
    lines: Ints | range | None = None
    """Each cell's line in a text file or sheet, counted from 1 as editors do."""
    written: pa.Array | None = None
    """The first cells as a text file has them, if `stored` no longer shows that."""
    unit: str = ""

    @property
    def is_text(self) -> bool:
        return pa.types.is_large_string(self.stored.type) or pa.types.is_string(self.stored.type)

    @cached_property
    def cells(self) -> pa.Array:
        return self.stored if self.is_text else as_text(self.stored)

    @cached_property
    def floats(self) -> Floats | None:
        """The values if all are numbers as a program writes them, which needs no guess."""
        if pa.types.is_temporal(self.stored.type):
            return None
        values = cast_whole(self.stored, pa.float64())
        return None if values is None else values.to_numpy(zero_copy_only=False)

    def sample(self) -> list[str]:
        """Short runs of cells from all along the column."""
        count = len(self.stored)
        if count <= _SAMPLE_RUNS * _SAMPLE_RUN:
            return self.cells.to_pylist()
        firsts = np.linspace(0, count - _SAMPLE_RUN, _SAMPLE_RUNS).astype(np.int64)
        rows = (firsts[:, np.newaxis] + np.arange(_SAMPLE_RUN)).ravel()
        return as_text(self.stored.take(rows)).to_pylist()

    def taken(self, kept: Flags) -> "Column":
        lines = np.arange(len(kept)) if self.lines is None else np.asarray(self.lines)
        written = self.written and self.written.filter(kept[: len(self.written)])
        return replace(self, stored=self.stored.filter(kept), lines=lines[kept], written=written)

    def matches(self, pattern: str) -> Flags:
        return matches(self.cells, pattern)

    def first(self, chosen: Flags) -> str:
        """The first chosen cell and its place, for a message."""
        row = int(chosen.argmax())
        line = "" if self.lines is None else f" (line {self.lines[row]:,})"
        return f"{quoted(self.cells[row].as_py())} in row {row:,}{line}"


Numbers = dict[Column, Floats]
"""A file's numeric columns, in its order."""


def named_columns(
    names: Sequence[str], arrays: Sequence[pa.Array], lines: Ints | None = None
) -> list[Column]:
    """Columns with unique names, made up where `names` has an empty one."""
    columns: dict[str, Column] = {}
    for index, (given, array) in enumerate(zip(names, arrays, strict=True)):
        name = given or ("value" if len(names) == 1 else f"column {index}")
        while name in columns:
            name += f" ({index})"
        columns[name] = Column(name, bool(given), array, lines)
    return list(columns.values())


def place_of(choice: str, names: Sequence[str], noun: str) -> int:
    """Where the user's choice, a name or else a place from 0, stands among `names`."""
    for spellings in (list(names), [str(place) for place in range(len(names))]):
        if choice in spellings:
            return spellings.index(choice)
    error = UnknownColumnError if noun == "column" else InputError
    raise error(f"There is no {noun} {quoted(choice)}. Choose from: {listed(names)}.")


def chosen(choice: str, columns: list[Column]) -> Column:
    return columns[place_of(choice, [column.name for column in columns], "column")]


def matches(cells: pa.Array, pattern: str) -> Flags:
    return as_flags(pc.match_substring_regex(cells, pattern))


def as_flags(truths: pa.Array) -> Flags:
    return np.asarray(truths.to_numpy(zero_copy_only=False))


def as_text(stored: pa.Array) -> pa.Array:
    return stored.cast(pa.large_string()).fill_null(_EMPTY)


def cast_whole(cells: pa.Array, to: pa.DataType) -> pa.Array | None:
    """The cells as this type, or None unless every one is so written."""
    with suppress(pa.ArrowInvalid):
        # A cast pays dearly for each cell that fails, so a few go ahead.
        cells[:_TRIAL].cast(to, safe=False)
        return cells.cast(to, safe=False)
    return None
