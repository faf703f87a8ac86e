"""A file as it was understood."""

from dataclasses import dataclass, field
from typing import Any

from offbeat.arrays import Flags, Floats
from offbeat.errors import InputError
from offbeat.numerics.hilbert import Box
from offbeat_app.data.dataset import Dataset, Times
from offbeat_app.data.wording import listed


@dataclass(frozen=True, eq=False)
class Table:
    """The numeric columns of a file, in time order."""

    name: str
    columns: dict[str, Floats] = field(repr=False)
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

    def dataset(self, column: str | None = None) -> Dataset:
        """The column with this name or, failing that, at this place in the file, from 0."""
        column = column or self.value_column
        if column not in self.columns:
            places = {str(place): name for place, name in enumerate(self.header or self.columns)}
            column = places.get(column, column)
        if column not in self.columns:
            names = listed(list(self.columns))
            raise InputError(f"{self.name} has no numeric column {column!r}. It has: {names}.")
        route = self.track if column == self.route_column else None
        return Dataset(
            self.name,
            column,
            self.columns[column],
            self.times,
            self.labels,
            self.warnings,
            self.utc,
            track=self.track,
            box=None if route is None else Box.around(route),
        )
