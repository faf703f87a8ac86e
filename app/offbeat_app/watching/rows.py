"""New lines, read by the one reader as if they stood under the file's first ones."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from offbeat.arrays import Floats, Times
from offbeat.errors import InputError
from offbeat_app.data.table import Table
from offbeat_app.data.wording import counted, listed, quoted
from offbeat_app.prepare.channels import chosen_channels, measurements
from offbeat_app.prepare.flags import DataFlags
from offbeat_app.reading.options import EDITION, NONE
from offbeat_app.reading.reader import read_table
from offbeat_app.reading.source import GZIP, Format, format_of
from offbeat_app.reading.times.timestamps import CLOSEST

FEWEST_LINES = 20
"""Guesses wait for so many, unless no more will come."""
_HEAD_ROWS = 30
# A line must mean the same whichever lines come with it.
_FIXED = {"edition": EDITION, "totals": "keep", "unroll": "no", "transpose": "no"}


class Rows(NamedTuple):
    values: Floats
    """Rows × columns, in the order of their lines."""
    times: Times | None


@dataclass
class Layout:
    head: str
    """The header and some early lines, with a letter for each byte."""
    above: int
    """How many of them stand above the data."""
    options: dict[str, Any]
    columns: list[str]
    utc: bool
    zone: str | None
    first_ticks: list[int] = field(default_factory=list)
    """The first times, if there are any."""

    @classmethod
    def of(cls, text: bytes, name: str, data: DataFlags, say: Callable[[str], None]) -> "Layout":
        if format_of(text) is not Format.TEXT or text.startswith(GZIP) or b"\0" in text[:99]:
            raise InputError(f"{name} is not plain text in lines, so it cannot be watched.")
        table = read_table(text, name, **_FIXED | data.reading)
        if table.understood.get("id_column", NONE) != NONE:
            raise InputError(
                f"{name} has several series in one column. Give watch a column for each, or the "
                "lines of one of them."
            )
        if table.reasons.get("date_order") == CLOSEST and table.times is not None:
            if np.ptp(table.times) < np.timedelta64(1, "D"):
                raise InputError(
                    f"The dates in {name} do not tell day from month yet. Give --date-order."
                )
            order = table.understood["date_order"].replace("-", " ")
            say(f"Dates are read with the {order}. If that is wrong, give --date-order.")
        columns = _chosen(table, data)
        say(f"Watching {', '.join(map(quoted, columns))}.")
        empty = [quoted(own) for own, why in table.left_out.items() if why == "is empty"]
        if empty and data.together and not data.columns:
            say(f"Not watching {listed(empty)}, with no number so far. Start anew to add that.")
        options = _FIXED | {k: v for k, v in table.understood.items() if v is not None}
        options |= {"holes": data.reading.get("holes", "gaps")}
        first = int(np.min(table.origins.lines))
        above = max(0, first - 1)  # lines of text count from 1, and records from 0
        head = _sound_head(text, above, table, options)
        return cls(
            head.decode("latin-1"),
            above,
            options | {"id_column": NONE},
            columns,
            table.utc,
            table.zone,
            [] if table.times is None else ticks_of(table.times[:_HEAD_ROWS]),
        )

    @property
    def fills_holes(self) -> bool:
        return self.options.get("holes") != "joined"

    def chosen(self, data: DataFlags) -> list[str]:
        """The columns that these flags ask for."""
        return _chosen(self._read(b""), data)

    def rows(self, text: bytes, say: Callable[[str], None]) -> list[Rows]:
        """A line that cannot be read is said, and skipped. A header may come again."""
        heading = {line.rstrip() for line in self._head.splitlines()[: self.above]}
        lines = [
            own
            for own in text.splitlines(keepends=True)
            if own.strip() and own.rstrip() not in heading
        ]
        if not lines:
            return []
        bad: list[bytes] = []
        found = self._rows(lines, int(np.max(self._read(b"").origins.lines)), say, bad)
        if bad:
            what, first = (f"{len(bad):,} lines", "the first is ") if bad[1:] else ("a line", "")
            say(f"Skipped {what} that cannot be read: {first}{_shown(bad[0])}.")
        return found

    @property
    def _head(self) -> bytes:
        return self.head.encode("latin-1")

    def _read(self, text: bytes) -> Table:
        return read_table(self._head + text, **self.options)

    def _rows(
        self, lines: list[bytes], last: int, say: Callable[[str], None], bad: list[bytes]
    ) -> list[Rows]:
        """`last` is the head's last line. If some line is no row, the halves are read apart."""
        table, order = None, np.empty(0, np.int64)
        try:
            table = self._read(b"".join(lines))
            numbers = np.asarray(table.origins.lines)
            order = np.argsort(numbers, kind="stable")[np.count_nonzero(numbers <= last) :]
        except InputError:
            table = None
        is_sound = table and len(order) == len(lines) and set(self.columns) <= table.columns.keys()
        if table and is_sound and not table.guessed_times:
            values = np.column_stack([table.columns[name][order] for name in self.columns])
            if gaps := int(np.isnan(values).any(axis=1).sum()):
                line = lines[int(np.isnan(values).any(axis=1).argmax())]
                say(f"A number is missing on {counted(gaps, 'line')}, as in {_shown(line)}.")
            return [Rows(values, None if table.times is None else table.times[order])]
        if len(lines) == 1:
            self._refuse_another_header(lines[0])
            if not lines[0].startswith(b"#"):
                bad.append(lines[0])
            return []
        half = len(lines) // 2
        return self._rows(lines[:half], last, say, bad) + self._rows(lines[half:], last, say, bad)

    def _refuse_another_header(self, line: bytes) -> None:
        """The lines under it would be read as if their columns stood in the old order."""
        for header in self._head.splitlines()[: self.above][-1:]:
            between = rb"[,;\t|]" if re.search(rb"[,;\t|]", header) else rb"\s+"
            old, new = (
                {cell.strip(b'#" \r\n') for cell in re.split(between, each)} - {b""}
                for each in (header, line)
            )
            if old & new and 2 * len(old & new) >= min(len(old), len(new)):
                raise InputError(
                    f"The header has changed from {_shown(header)} to {_shown(line)}. "
                    "Start anew, without any saved state."
                )


def ticks_of(times: Times) -> list[int]:
    """In microseconds."""
    return list(map(int, times.astype("M8[us]").view(np.int64)))


def _sound_head(text: bytes, above: int, table: Table, options: dict[str, Any]) -> bytes:
    """A bad time among these lines would cast doubt on all that are read under them."""
    lines = text.splitlines(keepends=True)
    for count in (_HEAD_ROWS, _HEAD_ROWS // 3) if table.guessed_times else ():
        for first in range(above, min(len(lines), above + 2 * _HEAD_ROWS)):
            head = b"".join(lines[:above] + lines[first : first + count])
            with suppress(InputError):
                own = read_table(head, **options)
                if not own.guessed_times and np.isin(own.times, table.times).all():  # type: ignore[arg-type]
                    return head
    return b"".join(lines[: above + _HEAD_ROWS])


def _chosen(table: Table, data: DataFlags) -> list[str]:
    """Among all columns is one that is constant so far, as a count of errors may be."""
    if not data.together:
        return [table.dataset(data.column).column]
    if data.columns:
        return chosen_channels(table, data.columns)
    return measurements(table, constants=True) or [table.value_column]


def _shown(line: bytes) -> str:
    return quoted(line.decode(errors="replace").strip())
