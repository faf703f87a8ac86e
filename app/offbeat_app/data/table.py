"""A file as it was understood."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from offbeat.arrays import Flags, Floats, Ints, Times
from offbeat.errors import InputError
from offbeat.numerics.hilbert import Box
from offbeat.numerics.holes import NO_HOLES, Holes
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.origins import Origins
from offbeat_app.data.signals import Signals
from offbeat_app.data.wording import listed


@dataclass(frozen=True, eq=False)
class Table:
    """The numeric columns of a file, in time order."""

    name: str
    columns: Mapping[str, Floats] = field(repr=False)
    value_column: str
    """The column most likely to be the series."""
    times: Times | None = field(default=None, repr=False)
    labels: Flags | None = field(default=None, repr=False)
    warnings: tuple[str, ...] = ()
    utc: bool = False
    """Whether the file fixes a time zone. The times are then in UTC."""
    header: tuple[str, ...] = field(default=(), repr=False)
    """The names of all the file's columns, numeric or not."""
    texts: dict[str, Any] = field(default_factory=dict, repr=False)
    """The columns that hold neither numbers nor the times, as Arrow strings in the same order."""
    understood: dict[str, Any] = field(default_factory=dict, repr=False)
    """Each `Reading` option that applies to this file, with the value that was used."""
    reasons: dict[str, str] = field(default_factory=dict, repr=False)
    """Why each of those came out so, unless the user set it; and under "column", why that one."""
    left_out: dict[str, str] = field(default_factory=dict, repr=False)
    """Each column, variable, signal, list or sheet that is not among `columns`, with the reason."""
    choices: dict[str, list[str]] = field(default_factory=dict, repr=False)
    """What the options whose values depend on the file can be set to."""
    facts: tuple[tuple[str, str], ...] = field(default=(), repr=False)
    """A summary for the user, as (label, text)."""
    preview: tuple[tuple[str, ...], ...] = field(default=(), repr=False)
    """The file's first data rows as text, with a cell for each name in `header`."""
    track: Floats | None = field(default=None, repr=False)
    """Rows × 2, as `Dataset.track`, if the file has latitudes and longitudes."""
    route_column: str | None = None
    """The one of `columns` that is not in the file: the track's Hilbert series."""
    seconds: Floats | None = field(default=None, repr=False)
    """Each row's elapsed time, if there are no dates."""
    zone: str | None = None
    """The time zone in which the user wants to see the times."""
    units: dict[str, str] = field(default_factory=dict, repr=False)
    aliases: dict[str, str] = field(default_factory=dict, repr=False)
    """Other names by which a column can be asked for."""
    sparse: frozenset[str] = frozenset()
    """The columns that are read less often than the table has rows."""
    redundant: frozenset[str] = frozenset()
    """The columns that can be chosen, but say nothing new: a clock, or an unrolled slot."""
    strides: dict[str, float] = field(default_factory=dict, repr=False)
    """The rows from one reading to the next, for the sparse columns that are sampled evenly."""
    own_times: dict[str, Times] = field(default_factory=dict, repr=False)
    """For columns whose readings were moved to the nearest row."""
    guessed_times: bool = False
    """Whether some row's time was unreadable or wild, and was taken from its neighbours."""
    holes: Holes = field(default=NO_HOLES, repr=False)
    origins: Origins = field(default=Origins(), repr=False)

    def __len__(self) -> int:
        return len(self.columns[self.value_column])

    def readings(self, column: str) -> Floats:
        """A column's values, perhaps without the empty rows between them."""
        held = self.columns.readings if isinstance(self.columns, Signals) else self.columns
        return held[column]

    def taken(self, rows: Ints) -> Self:
        """With its rows in this order."""
        names = ("times", "labels", "track", "seconds")
        return replace(
            self,
            **{name: own[rows] for name in names if (own := getattr(self, name)) is not None},
            columns={name: values[rows] for name, values in self.columns.items()},
            texts={name: cells.take(rows) for name, cells in self.texts.items()},
            holes=NO_HOLES,
            origins=self.origins.taken(rows),
        )

    def same_as(self, other: Self) -> bool:
        """Whether two readings of one file give the same series."""
        return (
            self.value_column == other.value_column
            and self.origins.same_as(other.origins)
            and np.array_equal(self.holes.after, other.holes.after)
            and (other.times is None or np.array_equal(self.times, other.times))  # type: ignore[arg-type]
            and self.sparse == other.sparse
            and all(
                name in self.columns and np.array_equal(self.columns[name], values, equal_nan=True)
                for name, values in other.columns.items()
            )
        )

    def find(self, column: str) -> str | None:
        """The column with this name or, failing that, at this place in the file, from 0."""
        places = {str(place): name for place, name in enumerate(self.header or self.columns)}
        for name in (column, places.get(column, column)):
            if name in self.columns or name in self.aliases:
                return name if name in self.columns else self.aliases[name]
        return None

    def dataset(self, choice: str | None = None) -> Dataset:
        if (column := self.find(choice or self.value_column)) is None:
            asked = (
                dict(enumerate(self.header)).get(int(choice))
                if choice and choice.isdecimal() and len(choice) < 9
                else None
            )
            names = listed(list(self.columns))
            raise InputError(
                f"{self.name} has no numeric column {asked or choice!r}. It has: {names}."
            )
        route = self.track if column == self.route_column else None
        return Dataset(
            self.name,
            column,
            self.columns[column],
            self.own_times.get(column, self.times),
            self.labels,
            self.warnings,
            self.utc,
            track=self.track,
            box=None if route is None else Box.around(route),
            seconds=self.seconds,
            zone=self.zone,
            unit=self.units.get(column, ""),
        )


Source = Path | bytes | Table
"""Where a table comes from: a file, an upload, or a program that gave it as it is."""
