"""Putting times in order, and writing them."""

import numpy as np

from offbeat.arrays import Flags, Floats, Ints
from offbeat_app.files.spelling import counted
from offbeat_app.files.table import Times

_NEWEST_FIRST = "The file runs from newest to oldest. Rows are counted from the oldest."

# Months differ in length and clocks jitter; a step this much longer than usual skips a reading.
_HOLE = 1.5


def iso_times(times: Times, *, utc: bool = False) -> list[str]:
    """ISO 8601, all to the second or all as fine as the finest needs; with a Z if `utc`."""
    exact = (unit for unit in ("s", "ms") if (times.astype(f"datetime64[{unit}]") == times).all())
    written = times.astype(f"datetime64[{next(exact, 'us')}]")
    return np.datetime_as_string(written, timezone="UTC" if utc else "naive").tolist()


def iso_time(time: np.datetime64, *, utc: bool = False) -> str:
    return iso_times(np.array([time]), utc=utc)[0]


def steps_and_holes(times: Times) -> tuple[np.timedelta64 | None, Flags]:
    """The usual step of ordered times, and which steps are so much longer that they skip one."""
    steps = np.diff(times)
    moving = steps[steps > np.timedelta64(0, "us")]
    if not len(moving):
        return None, np.zeros(len(steps), bool)
    middle = (len(moving) - 1) // 2
    usual = np.partition(moving.view(np.int64), middle).view(moving.dtype)[middle]
    return usual, steps > usual * _HOLE


def elapsed_order(elapsed: Floats, warnings: list[str]) -> Ints:
    """The rows by a column of numbers. One with no number stays after the row before it."""
    known = np.where(np.isnan(elapsed), np.isnan(elapsed).argmin(), np.arange(len(elapsed)))
    return _sorted_rows(elapsed[np.maximum.accumulate(known)], warnings)


def time_order(times: Times, warnings: list[str]) -> Ints:
    """The rows from earliest to latest, with a warning for each kind of irregularity."""
    rows = _sorted_rows(times.view(np.int64), warnings)
    ordered = times[rows]
    if (repeats := ordered[1:] == ordered[:-1]).any():
        warnings.append(
            f"The time repeats in {counted(int(repeats.sum()), 'row')}, first at "
            f"{iso_time(ordered[repeats.argmax()])}. All rows are kept."
        )
    if (holes := steps_and_holes(ordered)[1]).any():
        warnings.append(
            f"The times have {counted(int(holes.sum()), 'hole')}, the first after "
            f"{iso_time(ordered[holes.argmax()])}. Rows are analysed as if evenly spaced."
        )
    return rows


def _sorted_rows(ticks: Ints | Floats, warnings: list[str]) -> Ints:
    rows = np.arange(len(ticks))
    if (ticks[1:] < ticks[:-1]).sum() > (ticks[1:] > ticks[:-1]).sum():
        warnings.append(_NEWEST_FIRST)
        rows, ticks = rows[::-1], ticks[::-1]
    if late := int((ticks < np.maximum.accumulate(ticks)).sum()):
        warnings.append(f"Moved {counted(late, 'row')} into time order.")
        rows = rows[np.argsort(ticks, kind="stable")]
    return rows
