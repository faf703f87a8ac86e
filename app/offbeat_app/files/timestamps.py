"""From a column's cells or numbers to times."""

from dataclasses import replace
from typing import NamedTuple
from warnings import catch_warnings

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from offbeat.arrays import Floats
from offbeat.errors import InputError
from offbeat_app.files.cells import Column
from offbeat_app.files.spelling import CLOCK, DATE, YEAR_LAST, counted, quoted
from offbeat_app.files.table import Times

_ZONE = r":\d\d(?:\.\d+)? ?(?:[AP]M )?(?:Z|UTC|GMT|(?:UTC|GMT)?[-+]\d\d?(?::?\d\d)?)$|T\d+Z$"
_UNIT = "datetime64[us]"
# 1980 to 2100. Smaller numbers are more likely counts, or seconds since a recording began.
_EPOCH_SECONDS = (3.2e8, 4.1e9)
# 1970 to 2100, in the days since 1899 that spreadsheets count.
_SERIAL_DAYS = (25569, 73051)
_SAMPLE = 200


class Timestamps(NamedTuple):
    times: Times
    utc: bool
    """Whether the file fixes the zone. The times are then in UTC."""


def holds_dates(column: Column) -> bool:
    return _mostly(column, DATE)


def holds_clock_times(column: Column) -> bool:
    return _mostly(column, CLOCK)


def with_clock(dates: Column, clock: Column) -> Column:
    """One column from a date's and a time of day's."""
    space = pa.scalar(" ", dates.cells.type)
    return replace(dates, cells=pc.binary_join_element_wise(dates.cells, clock.cells, space))


def parse_dates(column: Column, warnings: list[str]) -> Timestamps:
    dated = column.matches(DATE)
    cells = pc.if_else(dated, column.cells, None)
    if column.matches(YEAR_LAST).any():
        times = _parse_year_last(column, cells, warnings)
    else:
        times = _parse(cells)
    zoned = column.matches(_ZONE)
    if zoned.any() and (local := dated & ~zoned).any():
        warnings.append(f"Times with no zone, such as {column.first(local)}, were read as UTC.")
    return Timestamps(_filled(times, column, warnings), bool(zoned.any()))


def parse_numeric_times(column: Column, values: Floats, warnings: list[str]) -> Timestamps | None:
    """The times, if the numbers are like 20240131, day numbers, or (milli…)seconds since 1970."""
    low, high = np.nanmin(values), np.nanmax(values)
    for digits in (8, 12, 14):
        if _mostly(column, rf"^(?:19|20)\d{{{digits - 2}}}$"):
            layout = "%Y%m%d%H%M%S"[: digits - 2]
            times = pd.to_datetime(column.cells.to_pandas(), format=layout, errors="coerce")
            if times.count() == np.isfinite(values).sum():
                return Timestamps(_filled(times.to_numpy(_UNIT), column, warnings), utc=False)
    if "date" in column.name.lower() and _SERIAL_DAYS[0] <= low and high <= _SERIAL_DAYS[1]:
        warnings.append(f"Column {quoted(column.name)} was read as a spreadsheet's day numbers.")
        times = np.round((values - _SERIAL_DAYS[0]) * 86400).astype("datetime64[s]").astype(_UNIT)
        return Timestamps(_filled(times, column, warnings), utc=False)
    for per_second in (1, 1e3, 1e6, 1e9):
        if _EPOCH_SECONDS[0] <= low / per_second and high / per_second <= _EPOCH_SECONDS[1]:
            times = np.round(values * (1e6 / per_second)).astype(_UNIT)
            return Timestamps(_filled(times, column, warnings), utc=True)
    return None


def _mostly(column: Column, pattern: str) -> bool:
    filled = pc.indices_nonzero(pc.not_equal(column.cells, ""))
    head = column.cells.take(filled[:_SAMPLE])
    return len(head) > 0 and replace(column, cells=head).matches(pattern).mean() > 0.5


def _parse(cells: pa.Array) -> Times:
    """Dates that put the year first or spell the month. NaT where that fails."""
    text = cells.to_pandas()
    times = pd.to_datetime(text, format="ISO8601", utc=True, errors="coerce")
    parsed = times.dt.tz_localize(None).to_numpy(_UNIT, copy=True)
    if (left := np.isnat(parsed) & text.notna().to_numpy()).any():
        # This parser would swap the fields of 2024-13-01 to make a date of it.
        left &= ~text.str.match(r"\d{4}\D(?:1[3-9]|[2-9]\d)", na=False).to_numpy(bool)
        # It would also take GMT+2 the POSIX way, as two hours behind.
        spelled = text[left].str.replace(r"(?:GMT|UTC)([-+])", r"\1", regex=True)
        with catch_warnings(action="ignore"):
            times = pd.to_datetime(spelled, format="mixed", utc=True, errors="coerce")
        parsed[left] = times.dt.tz_localize(None).to_numpy(_UNIT)
    return parsed


def _parse_year_last(column: Column, cells: pa.Array, warnings: list[str]) -> Times:
    """Dates like 01/02/2024, in whichever order of day and month reads more of them."""
    readings = {}
    for order, fields in {"day": r"\3-\2-\1", "month": r"\3-\1-\2"}.items():
        iso = pc.replace_substring_regex(cells, YEAR_LAST, fields)
        iso = pc.replace_substring_regex(iso, r"^([0-6]\d-)", r"20\1")
        readings[order] = _parse(pc.replace_substring_regex(iso, r"^([7-9]\d-)", r"19\1"))
    failures = {order: int(np.isnat(times).sum()) for order, times in readings.items()}
    if failures["day"] != failures["month"]:
        return readings[min(failures, key=failures.__getitem__)]
    if column.matches(r"^\d+\.\d+\.").any():
        return readings["day"]
    order = min(readings, key=lambda order: _distance_travelled(readings[order]))
    warnings.append(
        f"Dates such as {column.first(column.matches(YEAR_LAST))} do not tell day from month. They "
        f"were read with the {order} first. If that is wrong, write them as year-month-day."
    )
    return readings[order]


def _distance_travelled(times: Times) -> int:
    """Swapping day and month turns a step of a day into one of a month, and so adds to this."""
    return int(np.abs(np.diff(times[~np.isnat(times)].astype(np.int64))).sum())


def _filled(times: Times, column: Column, warnings: list[str]) -> Times:
    """A row with no time takes that of the row before, so that it keeps its place."""
    unknown = np.isnat(times)
    if not unknown.any():
        return times
    problem = (
        f"Column {quoted(column.name)} has {counted(int(unknown.sum()), 'cell')} with no readable "
        f"time. The first is {column.first(unknown)}."
    )
    if unknown.mean() > 0.1:
        raise InputError(f"{problem} Write times as 2024-01-31 13:45:00.")
    warnings.append(f"{problem} Such rows stay beside their neighbours in the file.")
    return pd.Series(times).ffill().bfill().to_numpy(_UNIT)
