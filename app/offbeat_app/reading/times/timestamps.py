"""From a column's cells to times."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pandas.tseries.api import guess_datetime_format

from offbeat.arrays import Times
from offbeat.errors import InputError
from offbeat.progress import chunks, report
from offbeat_app.data.wording import counted, quoted
from offbeat_app.reading.column import Column, as_text, cast_whole, matches
from offbeat_app.reading.draft import Draft, Timestamps
from offbeat_app.reading.patterns import CLOCK, DATE, YEAR_LAST
from offbeat_app.reading.source import TASK, quietly
from offbeat_app.reading.times.spellings import first_short_year

_ZONE = r":\d\d(?:\.\d+)? ?(?:[AP]M )?(?:Z|UTC|GMT|(?:UTC|GMT)?[-+]\d\d?(?::?\d\d)?)$|T\d+Z$"
_HOUR_24 = r"[ T]24(:\d\d)"
UNIT = "datetime64[us]"
CLOSEST = "it keeps consecutive rows closest in time"
"""Why an order of the date was taken, if others read as many dates."""
_FIELDS = {"day-first": r"\3-\2-\1", "month-first": r"\3-\1-\2", "year-first": r"\1-\2-\3"}
_SAMPLE = 200
_CHUNK = 100_000
_SLOW_CHUNK = 5_000


def holds_dates(column: Column) -> bool:
    if not column.is_text:
        return pa.types.is_timestamp(column.stored.type)
    return column.floats is None and _mostly(column, DATE)


def holds_clock_times(column: Column) -> bool:
    return column.floats is None and _mostly(column, CLOCK)


def with_clock(dates: Column, clock: Column) -> Column:
    """One column from a date's and a time of day's, unless the dates have times of their own."""
    days = pc.replace_substring_regex(dates.cells, r"[ T]00:00(?::00(?:\.0+)?)?$", "")
    if matches(days, ":").any():
        return dates
    space = pa.scalar(" ", days.type)
    return replace(dates, stored=pc.binary_join_element_wise(days, clock.cells, space))


def parse_dates(
    column: Column, draft: Draft, *, years_in_one_run: bool = True, norm: int = 2
) -> Timestamps:
    """Two-digit years form one run, or else lie between 1970 and 2069.

    Day is told from month by this norm of the steps. Under a plain sum, the firsts of all months
    lose to twelve days in each January.
    """
    warnings = draft.warnings
    if (clean := clean_times(column)) is not None:
        times = clean.to_numpy(zero_copy_only=False, writable=True)
        return filled(times, column, warnings, utc=clean.type.tz is not None)
    dated = column.matches(DATE)
    cells = pc.if_else(dated, column.cells, None)
    if (next_day := column.matches(_HOUR_24)).any():
        cells = pc.replace_substring_regex(cells, _HOUR_24, r" 00\1")
    if column.matches(YEAR_LAST).any():
        times = _parse_unordered(column, cells, draft, years_in_one_run, norm)
    else:
        times = _parse(cells)
    times[next_day] += np.timedelta64(1, "D")
    zoned = column.matches(_ZONE)
    if zoned.any() and (local := dated & ~zoned).any():
        warnings.append(f"Times with no zone, such as {column.first(local)}, were read as UTC.")
    return filled(times, column, warnings, utc=bool(zoned.any()))


def _mostly(column: Column, pattern: str) -> bool:
    head = as_text(column.stored[:_SAMPLE])
    if not pc.max(pc.binary_length(head)).as_py():
        head = column.cells
    head = head.filter(pc.not_equal(head, pa.scalar("", head.type)))[:_SAMPLE].to_pylist()
    return 2 * sum(bool(re.search(pattern, cell, re.ASCII)) for cell in head) > len(head)


def clean_times(column: Column) -> pa.Array | None:
    """The quick way, for typed times and for ISO 8601 that always or never has a zone."""
    if pa.types.is_timestamp(column.stored.type):
        return column.stored
    casts = (cast_whole(column.cells, pa.timestamp("us", zone)) for zone in (None, "UTC"))
    return next((times for times in casts if times is not None), None)


def to_times(text: pd.Series, layout: str) -> Times:
    report(TASK, 0.7)
    with quietly():
        times = pd.to_datetime(text, format=layout, utc=True, errors="coerce")
    return times.dt.tz_localize(None).to_numpy(UNIT, copy=True)


def parse_formatted(column: Column, layout: str, warnings: list[str]) -> Timestamps:
    try:
        if "%" not in layout:
            raise ValueError(layout)
        times = to_times(column.cells.to_pandas(), layout)
    except (ValueError, re.error):
        raise InputError(
            f"The time format cannot be {layout!r}. Use codes as in %d.%m.%Y %H:%M:%S."
        ) from None
    return filled(times, column, warnings, utc="%z" in layout.lower())


def _parse(cells: pa.Array) -> Times:
    """Dates that put the year first or spell the month. NaT where that fails."""
    parts = (cells[start:end].to_pandas() for start, end in chunks(len(cells), _CHUNK))
    return np.concatenate([_parse_chunk(text) for text in parts])


def _parse_chunk(text: pd.Series) -> Times:
    times = to_times(text, "ISO8601")
    if not (left := np.isnat(times) & text.notna().to_numpy()).any():
        return times
    # The lenient parser would swap the fields of 2024-13-01 to make a date of it.
    left &= ~text.str.match(r"\d{4}\D(?:1[3-9]|[2-9]\d)", na=False).to_numpy(bool)
    # It would also take GMT+2 the POSIX way, as two hours behind.
    text = text.str.replace(r"(?:GMT|UTC)([-+])", r"\1", regex=True)
    if left.any() and (layout := _layout_of(text[left].iloc[0])):
        times[left] = to_times(text[left], layout)
    rows = np.flatnonzero(left & np.isnat(times))
    for start, end in chunks(len(rows), _SLOW_CHUNK):
        times[rows[start:end]] = to_times(text.iloc[rows[start:end]], "mixed")
    return times


def _layout_of(cell: str) -> str | None:
    """A layout that reads cells like this one, far quicker than the lenient parser does."""
    if twelve_hour := re.fullmatch(r"\d{4}-\d+-\d+ \d+:\d+(:\d+)? [AP]M", cell):
        return f"%Y-%m-%d %I:%M{':%S' if twelve_hour[1] else ''} %p"
    with quietly(), suppress(ValueError, OverflowError):
        layout = guess_datetime_format(cell) or ""
        return None if re.search("%d.*%m|%Z|%H.*[AaPp][Mm]|%H.*%p", layout) else layout
    return None


def _parse_unordered(
    column: Column, cells: pa.Array, draft: Draft, one_run: bool, norm: int
) -> Times:
    """Dates like 01/02/24, in the given order or in whichever reads more of them."""
    order = draft.reading.date_order
    orders = [order] if order else list(_FIELDS)
    if not order and column.matches(r"^\d\D|^\d\d?\D\d\d?\D\d{4}|^\d+\.\d+\.").any():
        orders.remove("year-first")
    readings = {}
    for order in orders:
        iso = pc.replace_substring_regex(cells, YEAR_LAST, _FIELDS[order])
        first = first_short_year(cells, order) if one_run else 70
        if earlier := "|".join(f"{year:02}" for year in range(first, 100)):
            iso = pc.replace_substring_regex(iso, f"^({earlier})-", r"19\1-")
        readings[order] = _parse(pc.replace_substring_regex(iso, r"^(\d\d-)", r"20\1"))
    failures = {order: int(np.isnat(times).sum()) for order, times in readings.items()}
    fewest = min(failures.values())
    orders = [order for order in orders if failures[order] <= fewest + draft.odd]
    if column.matches(r"^\d+\.\d+\.").any():
        orders = [min(orders, key=failures.__getitem__)]
    order, why = orders[0], "no other order reads as many dates"
    if orders[1:]:
        # Rows that only one order reads would count against that one.
        read = np.all([~np.isnat(readings[each]) for each in orders], axis=0) | (not draft.odd)
        # An order that fails on a few cells must make far more sense of the rest.
        costs = {o: _travel(readings[o][read], norm) * (1 + (failures[o] > fewest)) for o in orders}
        order = min(orders, key=lambda each: (costs[each], failures[each]))
        why = CLOSEST
    if sum(failures[each] <= failures[order] for each in orders) > 1:
        fields = " from ".join(each.removesuffix("-first") for each in orders[:2])
        draft.warnings.append(
            f"Dates such as {column.first(column.matches(YEAR_LAST))} do not tell {fields}. They "
            f"were read with the {order.replace('-', ' ')}. If that is wrong, set the date order."
        )
    draft.settle("date_order", order, why)
    return readings[order]


def _travel(times: Times, norm: int) -> float:
    """Swapping day and month turns a step of a day into one of a month, and so adds to this."""
    return float(np.linalg.norm(np.diff(times[~np.isnat(times)]) / np.timedelta64(1, "s"), norm))


def filled(times: Times, column: Column, warnings: list[str], *, utc: bool) -> Timestamps:
    """A row with no time takes that of the row before, so that it keeps its place."""
    unknown = np.isnat(times)
    if not unknown.any():
        return Timestamps(times, utc)
    problem = (
        f"Column {quoted(column.name)} has {counted(int(unknown.sum()), 'cell')} with no readable "
        f"time. The first is {column.first(unknown)}."
    )
    if unknown.mean() > 0.1:
        raise InputError(
            f"{problem} Set the time format, date order or time unit, or the time column to none."
        )
    warnings.append(f"{problem} Such rows stay beside their neighbours in the file.")
    return Timestamps(pd.Series(times).ffill().bfill().to_numpy(UNIT), utc, unknown)
