"""Putting rows in time order."""

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat_app.data.dataset import Times
from offbeat_app.data.times import iso_time, step_and_holes
from offbeat_app.data.wording import counted

_NEWEST_FIRST = "The file runs from newest to oldest. Rows are counted from the oldest."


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
