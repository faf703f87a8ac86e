"""A file on its way to a table: what the reader's steps have found out so far."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from offbeat.arrays import Flags, Floats, Times
from offbeat_app.data.table import Table
from offbeat_app.reading.column import Column, Numbers
from offbeat_app.reading.options import Reading
from offbeat_app.reading.source import Format

Row = list[str]


@dataclass
class Dialect:
    """The layout of a text. Lines are numbered from 0."""

    head: dict[int, str] = field(default_factory=dict)
    """The first lines."""
    lines: dict[int, str] = field(default_factory=dict)
    """Those of them that are neither blank nor comments."""
    separator: str | None = None
    """None if a line is one cell."""
    rows: dict[int, Row] = field(default_factory=dict)
    """The cells of `lines`."""
    comments: dict[int, Row] = field(default_factory=dict)
    """The comments above the data that could name its columns."""
    first_line: int = 0
    """Where the data begins."""
    header_line: int | None = None
    width: int = 0
    names: Row = field(default_factory=list)
    """One a column; empty where the file gives none."""
    units: Row = field(default_factory=list)
    free_text: bool = False
    """Whether the last column takes the rest of the line, spaces and all."""

    @property
    def above(self) -> dict[int, Row]:
        return {number: row for number, row in self.rows.items() if number < self.first_line}

    @property
    def data(self) -> list[Row]:
        return [row for number, row in self.rows.items() if number >= self.first_line]


class Timestamps(NamedTuple):
    times: Times
    utc: bool
    """Whether the file fixes the zone. The times are then in UTC."""
    unread: Flags | None = None
    """The rows that have no readable time, and took a neighbour's."""


@dataclass
class Clock:
    """Where the rows' times come from."""

    spelled: dict[Column, Column] = field(default_factory=dict)
    """Each column that holds no numbers, rewritten as far as is needed to read it as times."""
    column: Column | None = None
    parts: list[Column] = field(default_factory=list)
    """Further columns that the times were taken from."""
    stamps: Timestamps | None = None
    seconds: Floats | None = None
    """Elapsed, if there are no dates."""
    yearless: Column | None = None
    """A column whose dates have no year, and were given one to parse them."""

    @property
    def is_read(self) -> bool:
        return self.stamps is not None or self.seconds is not None

    @property
    def used(self) -> list[Column]:
        return [self.column, *self.parts] if self.column else []


@dataclass
class Draft:
    name: str
    content: bytes
    reading: Reading
    format: Format = Format.TEXT
    gzipped: bool = False

    # What the user is told. `Table` describes these.
    warnings: list[str] = field(default_factory=list)
    understood: dict[str, Any] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)
    choices: dict[str, list[str]] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)
    preview: tuple[tuple[str, ...], ...] = ()
    suspicion: str = ""
    """A likely cause, should the file turn out to hold no series."""

    # What a format states besides its columns.
    rate: float | None = None
    """Readings a second."""
    seconds: Floats | None = None
    """Each row's elapsed time, if the recording has pauses."""
    signals: dict[str, tuple[Floats, str]] = field(default_factory=dict)
    """Every signal with its unit, if some have fewer readings than the table has rows."""
    sparse: set[str] = field(default_factory=set)
    id_column: str | None = None
    restarts: list[int] = field(default_factory=list)
    """The rows after which the recorder began again elsewhere."""
    days_from_1904: bool = False

    dialect: Dialect = field(default_factory=Dialect)
    columns: list[Column] = field(default_factory=list)
    numbers: Numbers = field(default_factory=dict)
    odd: int = 0
    """How many cells of a column may be odd, and change no guess about it."""
    tidied: Numbers = field(default_factory=dict)
    """The columns that follow a plain pattern but for such cells, with those put in line."""
    clock: Clock = field(default_factory=Clock)
    labels: Column | None = None
    counters: list[Column] = field(default_factory=list)
    """The columns that only count the hours of a day, or the like."""
    series: Column = field(init=False)
    track: Floats | None = None
    table: Table = field(init=False)
    widened: bool = False
    """Whether several series in one column were put side by side, in time order."""

    @property
    def typical(self) -> Numbers:
        """The numbers that guesses rest on."""
        return {column: self.tidied.get(column, own) for column, own in self.numbers.items()}

    def settle(self, option: str, value: Any, why: str) -> None:
        """Record how a `Reading` option came out, and why unless the user set it."""
        self.understood[option] = value
        if getattr(self.reading, option) is None:
            self.reasons[option] = why
