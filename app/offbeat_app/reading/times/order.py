"""Putting rows in time order, and telling what is irregular about it."""

from dataclasses import replace

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.numerics.holes import BRIDGED, NO_HOLES, Holes, holes_in
from offbeat_app.data.table import Table
from offbeat_app.data.times import (
    duration,
    iso_time,
    only_step,
    steady_ticks,
    step_and_holes,
)
from offbeat_app.data.wording import counted, quoted
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.odd_cells import tidied
from offbeat_app.reading.options import NONE
from offbeat_app.reading.times.elapsed import known

EVENLY_SPACED = " Rows are analysed as if evenly spaced."
_NEWEST_FIRST = "The file runs from newest to oldest. Rows are counted from the oldest."


def keep_runs_apart(draft: Draft) -> None:
    """Elapsed time may begin again with each run, and sorting would shuffle the runs."""
    if (keys := _keys(draft)) is None or draft.reading.time_column:
        return
    steps = np.diff(tidied(keys, draft.odd))
    if (steps < 0).any() and (steps > 0).any():
        name = quoted(draft.understood["time_column"])
        draft.warnings.append(f"The time in {name} starts over, so rows stay as they are.")
        draft.settle("time_column", NONE, f"the time in {name} starts over")
        draft.table = replace(draft.table, seconds=None)


def put_in_order(draft: Draft, *, repeated_hour: bool = True) -> None:
    """With `repeated_hour`, the hour that comes twice in autumn keeps the file's order."""
    if draft.widened:
        return
    keys = _keys(draft)
    draft.table = _in_order(draft.table, keys, draft.warnings, repeated_hour)
    if keys is not None and draft.table.seconds is None:
        draft.warnings.append(
            f"Column {quoted(draft.understood['time_column'])} orders the rows but gives no dates. "
            "For a time axis, set the time unit or the sampling rate."
        )


def _keys(draft: Draft) -> Floats | None:
    """What orders rows that have no dates."""
    table = draft.table
    if draft.widened:
        return None
    return (
        table.columns.get(draft.understood["time_column"])
        if table.seconds is None
        else table.seconds
    )


def _in_order(table: Table, keys: Floats | None, warnings: list[str], repeated_hour: bool) -> Table:
    ticks: Ints | Floats
    if table.times is not None:
        ticks = table.times.view(np.int64)
    elif keys is not None:
        ticks = known(keys)
    else:
        return table
    if (ticks[1:] > ticks[:-1]).all():
        return table
    rows = np.arange(len(ticks))
    if (ticks[1:] < ticks[:-1]).sum() > (ticks[1:] > ticks[:-1]).sum():
        warnings.append(_NEWEST_FIRST)
        rows, ticks = rows[::-1], ticks[::-1]
    if table.times is not None and not table.utc and repeated_hour:
        written, ticks = ticks, steady_ticks(table.times[rows])
        if (twice := written != ticks).any():
            day = table.times[rows[twice.argmax()]].astype("M8[D]")
            warnings.append(f"The clock goes back on {day}. The hour that repeats keeps its order.")
    if late := int((ticks < np.maximum.accumulate(ticks)).sum()):
        warnings.append(f"Moved {counted(late, 'row')} into time order.")
        order = np.argsort(ticks, kind="stable")
        rows, ticks = rows[order], ticks[order]
    if table.times is not None and (repeats := ticks[1:] == ticks[:-1]).any():
        warnings.append(
            f"The time repeats in {counted(int(repeats.sum()), 'row')}, first at "
            f"{iso_time(table.times[rows[repeats.argmax()]])}. All rows are kept."
        )
    return table.taken(rows) if late or rows[0] else table


def join_holes(draft: Draft) -> None:
    times = draft.table.times
    if times is not None and only_step(times) is not None:
        return
    if times is not None and len(after := step_and_holes(times)[1]):
        first = iso_time(times[after[0]])
        draft.warnings.append(
            f"The times have {counted(len(after), 'hole')}, the first after {first}.{EVENLY_SPACED}"
        )
    draft.table = replace(draft.table, holes=NO_HOLES)


def find_holes(draft: Draft) -> None:
    if draft.reading.holes == "joined":
        join_holes(draft)
    # A stated rate leaves no holes, unless the format states pauses too.
    elif not draft.understood.get("rate") or draft.table.seconds is draft.seconds:
        draft.table = _with_holes(draft.table, draft.warnings)
    if len(draft.table.holes.after):
        draft.settle("holes", "gaps", "the calendar does not explain them")


def _with_holes(table: Table, warnings: list[str]) -> Table:
    """`table.holes` may hold a recorder's restarts already."""
    times, seconds = table.times, table.seconds
    if times is not None and only_step(times) is not None:
        return table
    if table.columns.keys() <= table.sparse | table.redundant:  # each series has holes of its own
        return table
    if times is not None:
        ticks = np.maximum.accumulate(times.view(np.int64))
        holes = holes_in(ticks, dated=True, local=not table.utc)
    elif seconds is not None:
        ticks = seconds * 1e6
        holes = holes_in(ticks, dated=False)
    else:
        return table
    warnings += _told(table, holes, ticks)
    restarts = ~np.isin(table.holes.after, holes.after)
    after, readings = (
        np.append(new, old[restarts]) for new, old in zip(holes[:2], table.holes[:2], strict=True)
    )
    return replace(table, holes=Holes(after, readings, holes.joined))


def _told(table: Table, holes: Holes, ticks: Ints | Floats) -> list[str]:
    told = []
    if count := len(holes.after):
        longest = np.argmax(ticks[holes.after + 1] - ticks[holes.after])
        row = holes.after[longest]
        step = np.median(np.diff(ticks[max(0, row - 5) : row + 7]))
        if table.times is None:
            start = f"{(ticks[row] + step) / 1e6:.6g} s"
        else:
            time = np.datetime64(int(ticks[row] + step), "us")
            start = iso_time(time, utc=table.utc, zone=table.zone)
        length = duration(float(ticks[row + 1] - ticks[row] - step) / 1000)
        short = int((holes.readings <= BRIDGED).sum())
        fates = ["left as gaps" if count > 1 else "left as a gap"] * (short < count)
        fates += [f"bridged with a line{' where short' * (short < count)}"] * (short > 0)
        told.append(
            f"The times have {counted(count, 'hole')} with no rows{', the longest' * (count > 1)} "
            f"from {start} for {length}: {', or '.join(fates)}."
        )
    if holes.joined:
        told.append(
            f"Joined the rows across {counted(holes.joined, 'hole')} that the calendar or an "
            f"irregular clock explains.{EVENLY_SPACED}"
        )
    steps = np.diff(ticks[:: 1 + len(ticks) // 20])
    if not told and len(ticks) > 60 and steps.max() > 3 * np.quantile(steps, 0.2) > 0:
        told.append(f"The step between rows varies.{EVENLY_SPACED} Resample to even it out.")
    return told
