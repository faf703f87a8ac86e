"""A date that is split over columns: year, month, day, hour and so on."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from offbeat.arrays import Floats, Times
from offbeat_app.reading.column import Column
from offbeat_app.reading.patterns import MONTHS
from offbeat_app.reading.roles import Numbers

# In falling size, each with its names and its range.
_PARTS = {
    "year": ("y|yy|yyyy|yr|year|jahr|ann[eé]e|a[ñn]o", 0, 2200),
    "month": ("m|mm|mo|mon|mnth|month|monat|mois|mes", 1, 12),
    "day": ("d|dd|dy|da|day|tag|jour|d[ií]a", 1, 31),
    "day of year": ("doy|day|jday|yday|julian.?day|day.?of.?year", 1, 366),
    "hour": ("h|hh|he|hr|hour|hour.?ending|stunde|heure|hora", 0, 24),
    "hour and minute": ("hhmm|hrmn|hour|time|hour.?minute", 0, 2400),
    "minute": ("m|mm|mi|mn|min|minute", 0, 59),
    "second": ("s|ss|sec|second", 0, 60),
}
_NEXT = {
    "": ["year"],
    "year": ["month", "day of year"],
    "month": ["day"],
    "day": ["hour", "hour and minute"],
    "day of year": ["hour", "hour and minute"],
    "hour": ["minute"],
    "minute": ["second"],
}
_SECONDS = {"day": 86400, "day of year": 86400, "hour": 3600, "minute": 60, "second": 1}

Parts = dict[str, tuple[Column, Floats]]


def split_date(columns: list[Column], numbers: Numbers) -> tuple[list[Column], Times] | None:
    """The parts, year first, and their times. Parts with no names must be in order, and in time."""
    free = numbers | {c: months for c in columns if (months := _months(c, numbers)) is not None}
    parts = _chain({column: free[column] for column in columns if column in free}, "")
    if not parts or len(parts) == len(free):
        return None
    column, years = parts["year"]
    if years.max() < 100 and len(parts) >= 3:
        wraps = years.min() < 50 <= years.max()
        years = years + np.where(years >= (50 if wraps or years.max() < 50 else 0), 1900, 2000)
    if years.min() < 1600 or (len(parts) < 2 and not column.named):
        return None
    months = 12 * (years - 1970) + (parts["month"][1] - 1 if "month" in parts else 0)
    times = _later(months.astype(np.int64).astype("M8[M]").astype("M8[us]"), parts)
    steps = np.diff(times.view(np.int64))
    one_way = max((steps > 0).mean(), (steps < 0).mean()) if len(steps) else 0
    if one_way < 0.9 and not (column.named and len(parts) > 1):
        return None
    return [column for column, _ in parts.values()], times


def with_hours(days: Times, numbers: Numbers) -> tuple[list[Column], Times]:
    """Dates that come many times each, completed by named columns of hours and minutes."""
    head = days[:1000]
    if (head != head.astype("M8[D]")).any() or 2 * len(np.unique(head)) > len(head):
        return [], days
    parts = _chain({column: values for column, values in numbers.items() if column.named}, "day")
    return [column for column, _ in parts.values()], _later(days, parts)


def _chain(free: Numbers, last: str) -> Parts:
    parts: Parts = {}
    free = dict(free)
    while found := next(
        (
            (part, column)
            for part in _NEXT.get(last, [])
            for place, column in enumerate(free)
            if _is_part(part, column, free[column], place)
        ),
        None,
    ):
        last, column = found
        if not column.named and _tell_apart(parts):
            break
        parts[last] = column, free.pop(column)
    return parts


def _is_part(part: str, column: Column, values: Floats, place: int) -> bool:
    names, low, high = _PARTS[part]
    likely = re.fullmatch(rf"\W*({names})(\W.*)?", column.name, re.I) if column.named else not place
    if not likely or (not column.named and part == "hour and minute"):
        return False
    whole = part == "second" or (values == np.round(values)).all()
    return bool(whole and low <= values.min() and values.max() <= high)


def _tell_apart(parts: Parts) -> bool:
    """Whether each row has its own time already, so that a further column is a measurement."""
    rows = np.column_stack([values[:1000] for _, values in parts.values()] or [np.zeros(2)])
    return len(np.unique(rows, axis=0)) > 0.9 * len(rows)


def _later(times: Times, parts: Parts) -> Times:
    seconds = np.zeros(len(times))
    for part, (_, values) in parts.items():
        if part == "hour and minute":
            seconds += values // 100 * 3600 + values % 100 * 60
        elif part in _SECONDS:
            seconds += (values - part.startswith("day")) * _SECONDS[part]
    return times + np.rint(seconds * 1e6).astype("m8[us]")


def _months(column: Column, numbers: Numbers) -> Floats | None:
    if column in numbers or not re.fullmatch(_PARTS["month"][0], column.name, re.I):
        return None
    starts = pc.utf8_lower(pc.utf8_slice_codeunits(column.cells, 0, 3))
    places = pc.index_in(starts, pa.array(MONTHS, starts.type))
    return None if places.null_count else places.to_numpy() + 1.0
