"""Putting times in order, and writing them."""

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.progress import chunks
from offbeat_app.files.spelling import counted
from offbeat_app.files.table import Times

_NEWEST_FIRST = "The file runs from newest to oldest. Rows are counted from the oldest."

# Months differ in length and clocks jitter; a step this much longer than usual skips a reading.
_HOLE = 1.5
_CHUNK = 2**15


def iso_times(times: Times, *, utc: bool = False) -> list[str]:
    """ISO 8601, all to the second or all as fine as the finest needs; with a Z if `utc`."""
    exact = (unit for unit in ("s", "ms") if (times.astype(f"datetime64[{unit}]") == times).all())
    written = times.astype(f"datetime64[{next(exact, 'us')}]")
    return np.datetime_as_string(written, timezone="UTC" if utc else "naive").tolist()


def iso_time(time: np.datetime64, *, utc: bool = False) -> str:
    return iso_times(np.array([time]), utc=utc)[0]


def step_and_holes(times: Times) -> tuple[np.timedelta64 | None, Ints]:
    """The usual step of ordered times, and the rows after which a reading is skipped."""
    no_holes = np.empty(0, np.int64)
    if (step := _only_step(times)) is not None:
        return step, no_holes
    steps = np.diff(times.view(np.int64))
    if not len(moving := steps[steps > 0]):
        return None, no_holes
    moving.partition(middle := (len(moving) - 1) // 2)
    return np.timedelta64(moving[middle], "us"), np.flatnonzero(steps > moving[middle] * _HOLE)


def _only_step(times: Times) -> np.timedelta64 | None:
    """The step of times that rise perfectly evenly, found without a copy of their length."""
    ticks = times.view(np.int64)
    if len(ticks) < 2 or (step := ticks[1] - ticks[0]) <= 0:
        return None
    parts = (ticks[start : end + 1] for start, end in chunks(len(ticks), _CHUNK))
    even = all((np.diff(part) == step).all() for part in parts)
    return np.timedelta64(step, "us") if even else None


def elapsed_order(elapsed: Floats, warnings: list[str]) -> Ints | None:
    """The rows by a column of numbers. One with no number stays after the row before it."""
    known = np.where(np.isnan(elapsed), np.isnan(elapsed).argmin(), np.arange(len(elapsed)))
    return _sorted_rows(elapsed[np.maximum.accumulate(known)], warnings)


def time_order(times: Times, warnings: list[str]) -> Ints | None:
    """The rows from earliest to latest, with a warning for each kind of irregularity."""
    rows = _sorted_rows(times.view(np.int64), warnings)
    ordered = times if rows is None else times[rows]
    if (repeats := ordered[1:].view(np.int64) == ordered[:-1].view(np.int64)).any():
        warnings.append(
            f"The time repeats in {counted(int(repeats.sum()), 'row')}, first at "
            f"{iso_time(ordered[repeats.argmax()])}. All rows are kept."
        )
    if len(holes := step_and_holes(ordered)[1]):
        warnings.append(
            f"The times have {counted(len(holes), 'hole')}, the first after "
            f"{iso_time(ordered[holes[0]])}. Rows are analysed as if evenly spaced."
        )
    return rows


def _sorted_rows(ticks: Ints | Floats, warnings: list[str]) -> Ints | None:
    """The rows in order, or None if they are in order already."""
    if not (ticks[1:] < ticks[:-1]).any():
        return None
    rows = np.arange(len(ticks))
    if (ticks[1:] < ticks[:-1]).sum() > (ticks[1:] > ticks[:-1]).sum():
        warnings.append(_NEWEST_FIRST)
        rows, ticks = rows[::-1], ticks[::-1]
    if late := int((ticks < np.maximum.accumulate(ticks)).sum()):
        warnings.append(f"Moved {counted(late, 'row')} into time order.")
        rows = rows[np.argsort(ticks, kind="stable")]
    return rows
