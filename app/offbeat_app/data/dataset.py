"""One series ready for analysis, and the way back from its points to the file's rows."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import ArrayLike

from offbeat.arrays import Flags, Floats, Ints, Times
from offbeat.numerics.hilbert import Box
from offbeat_app.data.times import iso_column, local_times


@dataclass(frozen=True, eq=False)
class Dataset:
    """One series, with what is known about its points."""

    name: str
    column: str
    values: Floats
    """In the file's units; NaN where missing."""
    times: Times | None = None
    """One a point, in order. Local times go back by an hour in autumn."""
    labels: Flags | None = None
    """True at the points that the file marks as anomalous."""
    warnings: tuple[str, ...] = ()
    utc: bool = False
    """Whether the file fixes a time zone. The times are then in UTC."""
    rows: Ints | None = None
    """Point i stands for the file's rows `rows[i]` to `rows[i + 1]`; None if it is row i."""
    beside: dict[str, Floats] = field(default_factory=dict)
    """Other columns to show, on the same points."""
    source: "Dataset | None" = field(default=None, repr=False)
    """The column that this was prepared from; None if nothing was done to it."""
    steps: dict[str, Any] = field(default_factory=dict)
    """The preparation steps that were applied."""
    track: Floats | None = field(default=None, repr=False)
    """Points × 2: latitude and longitude, or NaN. Across the date line, longitudes pass 180."""
    box: Box | None = None
    """The area that the Hilbert curve fills, if the values come from one."""
    seconds: Floats | None = field(default=None, repr=False)
    """The elapsed time of each point, if there are no dates."""
    zone: str | None = None
    """The time zone in which the user wants to see the times."""
    unit: str = ""
    sparse: bool = False
    """Whether each point is one row, and the rows between them hold other columns' readings."""
    channels: dict[str, Floats] = field(default_factory=dict, repr=False)
    """The columns that Auto scans together, prepared alike on the same points; or none."""
    unchecked: tuple[str, ...] = ()
    """The file's other measurements, which Auto does not look at."""
    normal: str = ""
    """The stretch or the file that is learned from as normal, in words."""

    @property
    def is_route(self) -> bool:
        """Whether the values are the track's Hilbert series."""
        return self.box is not None

    @property
    def original(self) -> "Dataset":
        """The column as the file has it, with one point a row."""
        return self.source or self

    def to_pandas(self) -> pd.Series | pd.DataFrame:
        """The values, or the channels, by their local times. Auto takes its calendar from those."""
        index = None if self.times is None else local_times(self.times, self.zone)
        if self.channels:
            return pd.DataFrame(self.channels, index)
        return pd.Series(self.values, index, name=self.column, copy=True)

    def of_channel(self, name: str) -> Self:
        """The same points with the values of one of `channels`."""
        return (
            self
            if name == self.column
            else replace(self, column=name, values=self.channels[name], unit="", box=None)
        )

    def taken(self, points: Ints | slice) -> Self:
        """These points alone. It is for the caller to say which rows they are."""
        names = ("values", "times", "labels", "track", "seconds")
        arrays = {name: own[points] for name in names if (own := getattr(self, name)) is not None}
        return replace(self.with_others(lambda values: values[points]), **arrays)

    def with_others(self, change: Callable[[Floats], Floats]) -> Self:
        """With the change made to each column beside it, and to each channel."""
        beside, channels = (
            {name: change(own) for name, own in group.items()}
            for group in (self.beside, self.channels)
        )
        return replace(self, beside=beside, channels=channels)

    def written(self, times: Times) -> pa.Array:
        """Times like its own in ISO 8601."""
        return iso_column(times, utc=self.utc, zone=self.zone)

    def to_rows(self, starts: ArrayLike, ends: ArrayLike) -> tuple[Ints, Ints]:
        """The file's rows for stretches of points. One inside a hole gets the row after it."""
        points = len(self.values)
        first = np.clip(np.asarray(starts, np.int64), 0, points - 1)
        stop = np.clip(np.asarray(ends, np.int64), 0, points)
        if self.rows is not None:
            after_last = self.rows[np.maximum(stop - 1, 0)] + 1 if self.sparse else self.rows[-1]
            first, stop = self.rows[first], np.minimum(self.rows[stop], after_last)
        return first, np.maximum(stop, first + 1)

    def to_points(self, starts: ArrayLike, ends: ArrayLike) -> tuple[Ints, Ints]:
        """The points for stretches of the file's rows. One outside the range comes back empty."""
        first, stop = np.asarray(starts, np.int64), np.asarray(ends, np.int64)
        if self.rows is not None:
            first = np.searchsorted(self.rows, first, side="right") - 1
            stop = np.searchsorted(self.rows, stop)
        first = np.clip(first, 0, len(self.values))
        return first, np.clip(stop, first, len(self.values))
