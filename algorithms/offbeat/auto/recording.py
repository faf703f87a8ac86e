"""Rows by channels, checked. One series is a recording of one channel."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from offbeat.arrays import Flags, Floats
from offbeat.detector import missing_values
from offbeat.errors import InputError
from offbeat.series import Series, real_numbers, times_of

MOST_CELLS = 10_000_000
MOST_CHANNELS = 1000


@dataclass(frozen=True, eq=False)
class Recording:
    columns: Sequence[Series | None]
    """None for one that has no reading, or none in the reference."""
    names: Sequence[str]
    rows: int

    @classmethod
    def of(cls, table: Any, reference: Any = None) -> "Recording":
        """From a series, a 2-D array or a DataFrame. DataFrames are matched by their columns."""
        if isinstance(table, Recording):
            return table
        if not _is_table(table):
            one = table if isinstance(table, Series) else Series.of(table, reference)
            return cls([one], ["the series"], len(one))
        rows, count = np.shape(table)
        check_size(rows + (0 if reference is None else len(reference)), count)
        if not rows * count:
            raise InputError("The series is empty.")
        labels, known = list(getattr(table, "columns", ())), [None] * count
        names = [f"channel {n}" if type(n) is int else str(n) for n in labels or range(count)]
        if reference is not None:
            if labels and (theirs := list(getattr(reference, "columns", ()))) and theirs != labels:
                if absent := [label for label in labels if label not in theirs]:
                    raise InputError(f"The reference has no column {absent[0]!r}.")
                reference = reference[labels]
            if len(known := _columns(reference, "reference")) != count:
                raise InputError(
                    f"The series has {count:,} channels, but the reference's shape is "
                    f"{np.shape(reference)}. Give it the same channels."
                )
        times = times_of(table), times_of(reference)
        columns = [
            Series.of(*pair).timed(*times) if count == 1 or all(map(has_readings, pair)) else None
            for pair in zip(_columns(table, "series"), known, strict=True)
        ]
        return cls(columns, names, rows)

    @property
    def only(self) -> Series | None:
        """The series, if there is no other column."""
        return self.columns[0] if len(self.columns) == 1 else None

    def readings(self, column: int) -> Floats:
        series = self.columns[column]
        return series.readings if series else np.full(self.rows, np.nan)

    def missing(self) -> Flags:
        """Rows × channels."""
        none = np.ones(self.rows, bool)
        return np.array([each.missing if each else none for each in self.columns]).T

    def gappy(self) -> list[str]:
        """The channels that lack some readings."""
        pairs = zip(self.names, self.columns, strict=True)
        return [name for name, each in pairs if each and missing_values(each)]


def has_readings(values: Floats | None) -> bool:
    return values is None or bool(np.isfinite(values).any())


def check_size(rows: int, channels: int) -> None:
    if channels > MOST_CHANNELS or (channels > 1 and rows * channels > MOST_CELLS):
        advice = " Is it transposed? Rows are times." if channels > rows else ""
        raise InputError(
            f"There are {channels:,} channels of {rows:,} rows. The limits are {MOST_CHANNELS:,} "
            f"channels, and {MOST_CELLS:,} channels × rows. Leave some out, or resample.{advice}"
        )


def _is_table(values: Any) -> bool:
    try:
        return not isinstance(values, Series) and np.ndim(values) == 2
    except ValueError:  # rows of different lengths, which are refused later
        return False


def _columns(table: Any, what: str) -> list[Any]:
    if not hasattr(table, "columns"):
        values = real_numbers(table, what)
        return list(values.reshape(len(values), -1).T if values.size else [values.ravel()])
    return [
        real_numbers(
            table.iloc[:, place] if hasattr(table, "iloc") else table[label],
            f"{what}'s column {label!r}",
        )
        for place, label in enumerate(table.columns)
    ]
