"""Putting times in order, and writing them."""

import numpy as np

from offbeat.arrays import Ints
from offbeat_app.files.spelling import counted
from offbeat_app.files.table import Times

NEWEST_FIRST = "The file runs from newest to oldest. Rows are counted from the oldest."

# Months differ in length and clocks jitter; a step this much longer than usual skips a reading.
_HOLE = 1.5


def iso_times(times: Times, *, utc: bool = False) -> list[str]:
    """ISO 8601, all to the second or all as fine as the finest needs; with a Z if `utc`."""
    exact = (unit for unit in ("s", "ms") if (times.astype(f"datetime64[{unit}]") == times).all())
    written = times.astype(f"datetime64[{next(exact, 'us')}]")
    return np.datetime_as_string(written, timezone="UTC" if utc else "naive").tolist()


def iso_time(time: np.datetime64, *, utc: bool = False) -> str:
    return iso_times(np.array([time]), utc=utc)[0]


def time_order(times: Times, warnings: list[str]) -> Ints:
    """The rows from earliest to latest, with a warning for each kind of irregularity."""
    ticks = times.astype(np.int64)
    rows, steps = np.arange(len(ticks)), np.diff(ticks)
    if (steps < 0).sum() > (steps > 0).sum():
        warnings.append(NEWEST_FIRST)
        rows, ticks = rows[::-1], ticks[::-1]
    if late := int((ticks < np.maximum.accumulate(ticks)).sum()):
        warnings.append(f"Moved {counted(late, 'row')} into time order.")
        rows = rows[np.argsort(ticks, kind="stable")]

    ordered = times[rows]
    steps = np.diff(ordered.astype(np.int64))
    if (repeats := steps == 0).any():
        warnings.append(
            f"The time repeats in {counted(int(repeats.sum()), 'row')}, first at "
            f"{iso_time(ordered[repeats.argmax()])}. All rows are kept."
        )
    if not repeats.all() and (holes := steps > _HOLE * np.median(steps[~repeats])).any():
        warnings.append(
            f"The times have {counted(int(holes.sum()), 'hole')}, the first after "
            f"{iso_time(ordered[holes.argmax()])}. Rows are analysed as if evenly spaced."
        )
    return rows
