"""A day or a year a row, and a slot a column: unrolled into one series."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from offbeat.arrays import Times
from offbeat.errors import InputError
from offbeat_app.data import limits
from offbeat_app.data.table import Table
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.patterns import MONTHS

_CLOCK = re.compile(r"\D{0,12}?(\d{1,2}):(\d\d)(?::00)? ?([ap]m)?(?:\W.*)?", re.I)
_NUMBERED = re.compile(r"([^\d]{0,12})(\d{1,3})\D{0,3}")
SLOTS_A_DAY = (24, 48, 96, 144, 288)
_MINUTES = 1440


def unroll(draft: Draft) -> None:
    choice, before = draft.reading.unroll, draft.table.columns
    slots = {} if choice == "no" else _slots_of(draft.table)
    if slots or choice == "yes":
        draft.settle("unroll", "yes", "the columns are named by the time of day or the month")
        draft.table = _unrolled(draft.table, slots, draft.warnings)
        draft.reasons["column"] = "it holds the readings of all slots in their order"
        for name in (name for name in before if name not in draft.table.columns):
            draft.left_out[name] = "is unrolled" if name in slots else "needs unroll set to no"


def _slots_of(table: Table) -> dict[str, np.timedelta64]:
    """The columns that part each row's day or year, with the time at which each begins."""
    if table.times is None or len(table.columns) < 4:
        return {}
    if (table.times == table.times.astype("M8[Y]")).all():
        months = {name: name[:3].lower() for name in table.columns}
        found = {name: MONTHS.index(month) for name, month in months.items() if month in MONTHS}
        if sorted(found.values()) == list(range(12)):
            return {name: np.timedelta64(month, "M") for name, month in found.items()}
    minutes = _by_clock(list(table.columns)) or _by_number(list(table.columns))
    if not minutes or (table.times != table.times.astype("M8[D]")).any():
        return {}
    return {name: np.timedelta64(minute, "m") for name, minute in minutes.items()}


def _unrolled(table: Table, slots: dict[str, np.timedelta64], warnings: list[str]) -> Table:
    """The slots and any other columns stay, each with a reading in every so many rows."""
    if not slots or table.times is None:
        raise InputError(
            "There is nothing to unroll. That needs a date or a year in each row, and columns "
            "named by the time of day or the month."
        )
    offsets, count = np.array(list(slots.values())), len(slots)
    limits.check_shape(len(table) * count, 1)
    yearly = offsets.dtype == "m8[M]"
    starts = table.times.astype("M8[M]" if yearly else "M8[m]")
    times: Times = (starts[:, np.newaxis] + offsets).ravel().astype("M8[us]")
    name = "value"
    while name in table.header:
        name += " (unrolled)"
    columns = {name: np.column_stack([table.columns[slot] for slot in slots]).ravel()}
    places = {slot: place for place, slot in enumerate(slots)}
    for other, values in table.columns.items() if len(times) * count < limits.CELLS // 4 else ():
        columns[other] = np.full(len(times), np.nan)
        columns[other][places.get(other, 0) :: count] = values
    warnings.append(
        f"Each row holds a {'year' if yearly else 'day'} in {count} columns, which were unrolled "
        f"into the series {name!r}. If they are not one series, set unroll to no."
    )
    rows = np.arange(len(table)).repeat(count)
    return replace(
        table,
        columns=columns,
        value_column=name,
        times=times,
        labels=None if table.labels is None else table.labels[rows],
        texts={title: cells.take(pa.array(rows)) for title, cells in table.texts.items()},
        origins=table.origins.taken(rows),
        sparse=frozenset(columns) - {name},
        redundant=frozenset(columns) - {name},
    )


def _by_clock(names: list[str]) -> dict[str, int]:
    minutes: dict[str, int] = {}
    for name in names:
        if found := _CLOCK.fullmatch(name):
            hour = int(found[1]) % 12 + 12 * (found[3].lower() == "pm") if found[3] else found[1]
            minute = 60 * int(hour) + int(found[2])
            # The last slot may be named by its end, which is midnight again.
            minutes[name] = minute + _MINUTES * (minute < max(minutes.values(), default=0))
    steps = set(np.diff(list(minutes.values())).tolist())
    even = len(minutes) >= 4 and len(steps) == 1 and 0 < min(steps) * len(minutes) <= _MINUTES
    return minutes if even else {}


def _by_number(names: list[str]) -> dict[str, int]:
    """Such as "1" to "24" or "HH01" to "HH48". Twenty-four sensors are not named like hours."""
    found = [match for name in names if (match := _NUMBERED.fullmatch(name))]
    prefix = r"\W*(h|hh|he|hr|hour|heure|hora|stunde|interval|period|slot|kwh)?[\W_]*"
    numbers = {m[0]: int(m[2]) for m in found if re.fullmatch(prefix, m[1], re.I)}
    first, count = min(numbers.values(), default=0), len(numbers)
    if count not in SLOTS_A_DAY or first > 1 or list(numbers.values())[-1] != first + count - 1:
        return {}
    return {name: (number - first) * _MINUTES // count for name, number in numbers.items()}
