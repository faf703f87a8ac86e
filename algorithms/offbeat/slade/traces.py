"""The traces seen so far: checked, brought to one length, and scaled."""

import sys
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from offbeat.arrays import Flags, Floats
from offbeat.errors import InputError
from offbeat.series import as_numbers

# Scaled values are held within this, so that sums of their squares stay finite.
_LARGEST = 1e60


def checked_trace(trace: ArrayLike, number: int) -> Floats:
    numbers = as_numbers(trace, f"trace numbered {number:,}")
    if len(numbers) < 2:
        raise InputError(f"Trace {number:,} has only one point. Remove it.")
    return numbers


def checked_traces(traces: Iterable[ArrayLike]) -> list[Floats]:
    if hasattr(traces, "columns"):  # a data frame iterates over its names
        traces = np.asarray(traces)
    rows = list(traces) if np.iterable(traces) else [traces]
    if any(np.isscalar(row) or row is None for row in rows):
        raise InputError(
            "The traces must be a table with one trace a row, or a list of sequences. "
            "Cut a single series into its cycles first."
        )
    return [checked_trace(row, number) for number, row in enumerate(rows)]


class Traces:
    """A table that grows by rows. Only the first `len(self)` rows of its arrays are in use."""

    def __init__(self, length: int, room: int):
        self.length = length
        self.own_lengths: list[int] = []
        self.given: Floats = np.empty((room, length))
        """In the user's units."""
        self.values: Floats = np.empty((room, length))
        """Scaled so that a typical trace spans 0 to 1."""
        self.missing: Flags = np.empty((room, length), np.bool_)
        self._missing_values = 0
        self._low, self._range = 0.0, 1.0

    def __len__(self) -> int:
        return len(self.own_lengths)

    def append(self, trace: Floats) -> None:
        row = len(self)
        if row == len(self.given):
            self.given = np.concatenate([self.given, self.given])
            self.values = np.concatenate([self.values, self.values])
            self.missing = np.concatenate([self.missing, self.missing])
        missing = np.isnan(trace)
        if len(trace) == self.length and not missing.any():
            self.given[row], self.missing[row] = trace, False
        else:
            places, known = np.linspace(0, len(trace) - 1, self.length), np.flatnonzero(~missing)
            self.given[row] = np.interp(places, known, trace[known])
            self.missing[row] = missing[np.rint(places).astype(np.int64)]
        self.own_lengths.append(len(trace))
        self._missing_values += int(missing.sum())
        self._scale(slice(row, row + 1))

    def rescale(self) -> None:
        """Take the range from a typical trace, so that wild values do not set it."""
        lows, highs = self.given[: len(self)].min(axis=1), self.given[: len(self)].max(axis=1)
        low, high = np.sort(lows)[len(self) // 2], np.sort(highs)[len(self) // 2]
        if low == high:
            low, high = lows.min(), highs.max()
        self._low, self._range = low, min(float(high) - float(low), sys.float_info.max) or 1.0
        self._scale(slice(0, len(self)))

    def _scale(self, rows: slice) -> None:
        values = self.values[rows]
        with np.errstate(over="ignore"):
            np.subtract(self.given[rows], self._low, out=values)
            values /= self._range
        np.clip(values, -_LARGEST, _LARGEST, out=values)

    def warnings(self) -> list[str]:
        warnings = []
        if resampled := len(self) - self.own_lengths.count(self.length):
            warnings.append(
                f"The traces have {min(self.own_lengths):,} to {max(self.own_lengths):,} points, "
                f"so {resampled:,} {'was' if resampled == 1 else 'were'} resampled "
                f"to {self.length:,}."
            )
        if missing := self._missing_values:
            values = "1 value is" if missing == 1 else f"{missing:,} values are"
            warnings.append(f"{values} missing. Gaps are bridged by lines, and are not scored.")
        if len(self) > 1 and all(
            np.array_equal(self.given[0], trace) for trace in self.given[1 : len(self)]
        ):
            warnings.append("The traces are all the same, so none of them can stand out.")
        return warnings
