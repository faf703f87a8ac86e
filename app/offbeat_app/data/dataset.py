"""One series ready for analysis, and the way back from its points to the file's rows."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from offbeat.arrays import Flags, Floats, Ints
from offbeat.numerics.hilbert import Box

Times = NDArray[np.datetime64]


@dataclass(frozen=True, eq=False)
class Dataset:
    """One series, with what is known about its points."""

    name: str
    column: str
    values: Floats
    """In the file's units; NaN where missing."""
    times: Times | None = None
    """One a point, never decreasing."""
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

    @property
    def is_route(self) -> bool:
        """Whether the values are the track's Hilbert series."""
        return self.box is not None

    @property
    def original(self) -> "Dataset":
        """The column as the file has it, with one point a row."""
        return self.source or self

    def to_rows(self, starts: ArrayLike, ends: ArrayLike) -> tuple[Ints, Ints]:
        """The file's rows for stretches of points. One inside a hole gets the row after it."""
        points = len(self.values)
        first = np.clip(np.asarray(starts, np.int64), 0, points - 1)
        stop = np.clip(np.asarray(ends, np.int64), 0, points)
        if self.rows is not None:
            first, stop = self.rows[first], self.rows[stop]
        return first, np.maximum(stop, first + 1)

    def to_points(self, starts: ArrayLike, ends: ArrayLike) -> tuple[Ints, Ints]:
        """The points for stretches of the file's rows. One outside the range comes back empty."""
        first, stop = np.asarray(starts, np.int64), np.asarray(ends, np.int64)
        if self.rows is not None:
            first = np.searchsorted(self.rows, first, side="right") - 1
            stop = np.searchsorted(self.rows, stop)
        first = np.clip(first, 0, len(self.values))
        return first, np.clip(stop, first, len(self.values))
