"""A date that is split over columns: year, month, day, hour and so on."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from offbeat.arrays import Floats, Times
from offbeat_app.reading.column import Column, Numbers
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.patterns import MONTHS
from offbeat_app.reading.times import elapsed
from offbeat_app.reading.times.clock import take
from offbeat_app.reading.times.timestamps import filled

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


def join_date(draft: Draft) -> None:
    """Parts with no names must be in order, and in time."""
    clock, reading = draft.clock, draft.reading
    if reading.time_format or reading.time_unit or clock.column not in (None, *draft.numbers):
        return
    free = candidates(draft)
    parts = chain(free, "", draft.odd)
    fits = parts and len(parts) < len(free) and clock.column in (None, parts["year"][0])
    if fits and (times := _times(parts)) is not None:
        settle(draft, parts, times)


def join_quarter(draft: Draft) -> None:
    """A year's number and a quarter's, unless the year has found a month."""
    clock, free = draft.clock, draft.numbers
    named = (c for c in free if c.name.lower() in ("quarter", "qtr"))
    if draft.reading.time_format or draft.reading.time_unit:
        return
    if (own := next(named, None)) and np.isin(free[own], (1, 2, 3, 4)).all() and not clock.parts:
        parts = chain(free, "", draft.odd)
        if list(parts) == ["year"] and clock.column in (None, parts["year"][0]):
            parts["month"] = own, 3 * free[own] - 2
            if len(free) > len(parts) and (times := _times(parts)) is not None:
                settle(draft, parts, times)


def add_hours(draft: Draft) -> None:
    """Dates that come many times each are completed by columns of hours and minutes."""
    clock = draft.clock
    if (stamps := clock.stamps) is None or (clock.parts and not clock.yearless):
        return
    times, parts = stamps.times, Parts()
    if are_repeated_days(times):
        named = {column: values for column, values in draft.numbers.items() if column.named}
        parts = chain(named, "day", draft.odd)
        times = later(times, parts)
    clock.parts += [column for column, _ in parts.values()]
    clocks = (column for column, cells in clock.spelled.items() if elapsed.is_clock(cells))
    bare = (clock.column in draft.numbers or clock.parts) and not parts
    if bare and (own := next(clocks, None)) and (times == times.astype("M8[D]")).all():
        seconds = elapsed.known(elapsed.clock_seconds(clock.spelled[own]))
        times = times + np.rint(seconds * 1e6).astype("m8[us]")
        clock.parts.append(own)
    clock.stamps = stamps._replace(times=times)
    if parts and np.isnat(times).any():
        clock.stamps = filled(times, _spoiled(parts), draft.warnings, utc=stamps.utc)


def are_repeated_days(times: Times) -> bool:
    head = times[:1000]
    return bool((head == head.astype("M8[D]")).all() and 2 * len(np.unique(head)) <= len(head))


def candidates(draft: Draft) -> Numbers:
    """The numeric columns, and those of months' names as numbers."""
    found = {
        c: draft.numbers[c] if c in draft.numbers else _months(c, draft) for c in draft.columns
    }
    return {column: values for column, values in found.items() if values is not None}


def settle(draft: Draft, parts: Parts, times: Times) -> None:
    first, *draft.clock.parts = (column for column, _ in parts.values())
    take(draft, first, f"the date is split over columns: {', '.join(parts)}")
    draft.clock.stamps = filled(times, _spoiled(parts), draft.warnings, utc=False)


def in_year(years: Floats | int, parts: Parts) -> Times:
    months = 12 * (years - 1970) + (parts["month"][1] - 1 if "month" in parts else 0)
    return later(np.asarray(months).astype("M8[M]").astype("M8[us]"), parts)


def _spoiled(parts: Parts) -> Column:
    return max(parts.values(), key=lambda part: np.isnan(part[1]).sum())[0]


def _times(parts: Parts) -> Times | None:
    column, years = parts["year"]
    first, last = np.nanmin(years), np.nanmax(years)
    if last < 100 and len(parts) >= 3:
        years = years + np.where(years >= (50 if first < 50 else 0), 1900, 2000)
    if np.nanmin(years) < 1600 or (len(parts) < 2 and not column.named):
        return None
    times = in_year(years, parts)
    steps = np.diff(times.view(np.int64))
    one_way = max((steps > 0).mean(), (steps < 0).mean()) if len(steps) else 0
    return times if one_way >= 0.9 or (column.named and len(parts) > 1) else None


def chain(free: Numbers, last: str, odd: int) -> Parts:
    """The parts that follow `last`, with NaN in their odd cells."""
    parts: Parts = {}
    free = dict(free)
    while found := next(
        (
            (part, column, values)
            for part in _NEXT.get(last, [])
            for place, column in enumerate(free)
            if (values := _as_part(part, column, free[column], place, odd)) is not None
        ),
        None,
    ):
        last, column, values = found
        if not column.named and _tell_apart(parts):
            break
        parts[last] = column, values
        del free[column]
    return parts


def _as_part(part: str, column: Column, values: Floats, place: int, odd: int) -> Floats | None:
    names, low, high = _PARTS[part]
    likely = re.fullmatch(rf"\W*({names})(\W.*)?", column.name, re.I) if column.named else not place
    if not likely or (not column.named and part == "hour and minute"):
        return None
    fits = (low <= values) & (values <= high) & ((part == "second") | (values == np.round(values)))
    if odd and part == "year":
        fits &= (values < 100) == (np.nanmedian(values) < 100)
        fits &= (values < 100) | (values >= 1600)
    return np.where(fits, values, np.nan) if np.count_nonzero(~fits) <= odd else None


def _tell_apart(parts: Parts) -> bool:
    """Whether each row has its own time already, so that a further column is a measurement."""
    rows = np.column_stack([values[:1000] for _, values in parts.values()] or [np.zeros(2)])
    return len(np.unique(rows, axis=0)) > 0.9 * len(rows)


def later(times: Times, parts: Parts) -> Times:
    seconds = np.zeros(len(times))
    for part, (_, values) in parts.items():
        if part == "hour and minute":
            seconds += values // 100 * 3600 + values % 100 * 60
        elif part in _SECONDS:
            seconds += (values - part.startswith("day")) * _SECONDS[part]
    return times + np.rint(seconds * 1e6).astype("m8[us]")


def _months(column: Column, draft: Draft) -> Floats | None:
    unnamed = draft.odd and not column.named and column.is_text and len(column.sample()[0]) >= 3
    if not (unnamed or re.fullmatch(_PARTS["month"][0], column.name, re.I)):
        return None
    starts = pc.utf8_lower(pc.utf8_slice_codeunits(column.cells, 0, 3))
    places = pc.index_in(starts, pa.array(MONTHS, starts.type))
    return places.to_numpy(zero_copy_only=False) + 1.0 if places.null_count <= draft.odd else None
