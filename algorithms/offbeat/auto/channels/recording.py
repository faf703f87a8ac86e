"""Rows by channels, checked, and sorted by what each channel is good for."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from offbeat.arrays import Floats
from offbeat.errors import InputError
from offbeat.series import Series, real_numbers

MOST_CELLS = 10_000_000
MOST_CHANNELS = 1000
_FEWEST_READINGS = 12
# A counter rises in this share of its steps or more, and is reset in no more than that.
_RISING, _RESETS = 0.25, 0.005


@dataclass(eq=False)
class Channel:
    places: list[int]
    """Its column, then those that only repeat it."""
    name: str
    series: Series
    is_flag: bool
    """Whether it is only ever 0 or 1."""


@dataclass(frozen=True, eq=False)
class Recording:
    values: Floats
    """Rows × channels, NaN where missing."""
    names: Sequence[str]
    reference: Floats | None = None
    withheld: slice = field(default_factory=lambda: slice(0, 0))
    """The rows that were blanked because they are the reference."""

    @classmethod
    def of(cls, table: Any, reference: Any = None, names: Sequence[str] = ()) -> Self:
        """From a 2-D array or a DataFrame. Two DataFrames are matched by their columns' names."""
        check_size(*np.shape(table))
        values, labels = _table(table, "series"), list(getattr(table, "columns", ()))
        names = names or [
            f"channel {n}" if type(n) is int else str(n) for n in labels or range(values.shape[1])
        ]
        if reference is None:
            return cls(values, names)
        if labels and len(theirs := list(getattr(reference, "columns", ()))) and theirs != labels:
            if absent := [label for label in labels if label not in theirs]:
                raise InputError(f"The reference has no column {absent[0]!r}.")
            reference = reference[labels]
        known = _table(reference, "reference")
        if known.shape[1:] != values.shape[1:]:
            raise InputError(
                f"The series has {values.shape[1]:,} channels, but the reference's shape is "
                f"{known.shape}. Give it the same channels."
            )
        check_size(len(values) + len(known), values.shape[1])
        return cls(values, names, known)

    def with_normal_stretch(self, start: int, end: int) -> Self:
        """The rows `start` to `end` become the reference, and the others keep their places."""
        values = self.values.copy()
        values[start:end] = np.nan
        return type(self)(values, self.names, self.values[start:end], slice(start, end))

    def series(self) -> Series:
        """The first channel."""
        series = Series.of(
            self.values[:, 0], None if self.reference is None else self.reference[:, 0]
        )
        series.withheld = self.withheld
        return series

    def channels(self, warnings: list[str]) -> list[Channel]:
        """Those that have something to tell. A counter tells by its steps."""
        found: dict[bytes, Channel] = {}
        left: dict[str, list[str]] = {}
        for place, name in enumerate(self.names):
            parts = [part[:, place] for part in (self.values, self.reference) if part is not None]
            if min(np.count_nonzero(~np.isnan(part)) for part in parts) < _FEWEST_READINGS:
                left.setdefault("Left out, with too few readings", []).append(name)
                continue
            if counts := _is_counter(parts):
                parts = list(map(_increments, parts))
            whole = np.concatenate(parts)
            low, high = np.nanmin(whole), np.nanmax(whole)
            if low == high or (counts and high - low < 1e-6 * high):
                left.setdefault("Left out as constant or a plain count", []).append(name)
                continue
            shape = ((whole / 2 - low / 2) / (high / 2 - low / 2)).round(9).astype(np.float32)
            if (key := shape.tobytes()) in found:
                found[key].places.append(place)
                continue
            if counts:
                left.setdefault("Analysed by their steps, as counters", []).append(name)
            series = Series.of(*parts)
            series.withheld = self.withheld
            is_flag = bool(np.isin(whole[~np.isnan(whole)], (0, 1)).all())
            found[key] = Channel([place], f"{name}'s step" if counts else name, series, is_flag)
        warnings += (f"{why}: {some(names)}." for why, names in left.items())
        return list(found.values())


def some(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if names[most:] else "")


def is_table(values: object) -> bool:
    try:
        return not isinstance(values, Series) and np.ndim(values) == 2  # type: ignore[arg-type]
    except ValueError:  # rows of different lengths, which are refused later
        return False


def check_size(rows: int, channels: int) -> None:
    if channels > MOST_CHANNELS or (channels > 1 and rows * channels > MOST_CELLS):
        advice = " Is it transposed? Rows are times." if channels > rows else ""
        raise InputError(
            f"There are {channels:,} channels of {rows:,} rows. The limits are {MOST_CHANNELS:,} "
            f"channels, and {MOST_CELLS:,} channels × rows. Leave some out, or resample.{advice}"
        )


def _table(table: Any, what: str) -> Floats:
    if not hasattr(table, "columns"):
        values = real_numbers(table, what)
    else:
        values = np.empty(table.shape)
        for place, label in enumerate(table.columns):
            column = table.iloc[:, place] if hasattr(table, "iloc") else table[label]
            values[:, place] = real_numbers(column, f"{what}'s column {label!r}")
    if values.size == 0:
        raise InputError(f"The {what} is empty.")
    return values.reshape(len(values), -1)


def _is_counter(parts: list[Floats]) -> bool:
    steps = np.concatenate([np.diff(part[~np.isnan(part)] / 2) for part in parts])
    return bool((steps > 0).mean() >= _RISING and (steps < 0).mean() <= _RESETS)


def _increments(counts: Floats) -> Floats:
    """Each reading's rise a row since the one before. A reset has none."""
    rows, steps = np.flatnonzero(~np.isnan(counts)), np.full(len(counts), np.nan)
    rises = np.diff(counts[rows] / 2) / np.diff(rows) * 2
    steps[rows[1:]] = np.where(rises < 0, np.nan, rises)
    return steps
