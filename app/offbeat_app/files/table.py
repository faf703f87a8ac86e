"""A file as it was understood, and one column of it ready for analysis."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from offbeat.arrays import Flags, Floats
from offbeat.errors import InputError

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

    def dataset(self, column: str | None = None) -> Dataset:
        column = column or self.value_column
        if column not in self.columns:
            raise InputError(
                f"{self.name} has no numeric column {column!r}. It has: {', '.join(self.columns)}."
            )
        values = self.columns[column]
        return Dataset(self.name, column, values, self.times, self.labels, self.warnings)
