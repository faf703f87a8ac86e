"""Times that are given as numbers."""

import re
from collections.abc import Callable

import numpy as np

from offbeat.arrays import Floats
from offbeat_app.data.wording import quoted
from offbeat_app.reading.column import Column
from offbeat_app.reading.draft import Draft, Timestamps
from offbeat_app.reading.roles import TIME_NAME, is_counter
from offbeat_app.reading.source import Format
from offbeat_app.reading.times.clock import take
from offbeat_app.reading.times.digits import dates_in_digits, plain_dates
from offbeat_app.reading.times.timestamps import UNIT, filled

# 1980 to 2100. Smaller numbers are more likely counts, or seconds since a recording began.
_EPOCH_SECONDS = (3.2e8, 4.1e9)
# 1970 to 2100, in the days since 1899 that spreadsheets count.
_SERIAL_DAYS = (25569, 73051)
# MATLAB counts days from the year 0. These are 1970, and 1900 to 2100.
_DATENUM_1970, _DATENUMS = 719529, (693962, 767011)
_DAYS_1900_TO_1904 = np.timedelta64(1462, "D")
_MICROSECONDS = {"s": 1e6, "ms": 1e3, "us": 1.0, "ns": 1e-3}
_YEARS_1_TO_9999 = (-6.2e16, 2.5e17)
_LIKE_A_TIME = re.compile(r"time|dat[eu]|stamp|\b(day|hour|month|period|dn)\b|yymm", re.I)
_DAY_NAME = re.compile(r"dat[eu]|\bday\b|^ds$", re.I)
# In seconds. As parts of a day these are no round numbers, so no other clock steps by them.
_LOGGING_STEPS = [1, 2, 5, 10, 15, 20, 30, 60, 120, 300, 600, 900, 1200, 1800, 3600, 7200, 14400]


def read_by_size(draft: Draft, *, compact_dates: bool = False) -> None:
    """Numbers like 20240131, day numbers, or (milli…)seconds since 1970, told by their size."""

    def is_likely(place: int, column: Column, values: Floats) -> bool:
        first = place == 0 and (is_counter(values) or (compact_dates and 19e6 < values[0] < 21e6))
        return bool(TIME_NAME.match(column.name) or first)

    def read(column: Column, values: Floats) -> Timestamps | None:
        if not draft.reading.time_unit and (times := plain_dates(values)) is not None:
            return filled(times, column, draft.warnings, utc=False)
        return _counted(
            draft, column, draft.reading.time_unit or _unit_by_size(draft, column, values)
        )

    _read_numbers(draft, is_likely, read)


def read_by_steps(draft: Draft) -> None:
    """Also MATLAB's days. Digits that could be dates are settled by their calendar and steps."""

    def is_likely(place: int, column: Column, values: Floats) -> bool:
        if TIME_NAME.match(column.name) or (place == 0 and is_counter(values)):
            return True
        named = _LIKE_A_TIME.search(column.name) or draft.format is Format.MATLAB
        return bool(named or place == 0) and _runs_like_a_clock(values, named=bool(named))

    def read(column: Column, values: Floats) -> Timestamps | None:
        if draft.reading.time_unit:
            return _counted(draft, column, draft.reading.time_unit)
        usual = _without_extremes(values, draft.odd)
        if dated := dates_in_digits(values, draft.odd):
            if unit := _epoch_unit(usual):
                draft.warnings.append(
                    f"Column {quoted(column.name)} was read as dates written {dated.spelling}, "
                    f"not as a count since 1970. If it is one, set the time unit to {unit}."
                )
            take(draft, column, f"its digits are dates written {dated.spelling}")
            return filled(dated.times, column, draft.warnings, utc=False)
        unit = _datenum(draft, column, usual) or _unit_by_size(draft, column, usual)
        return _counted(draft, column, unit)

    _read_numbers(draft, is_likely, read)


def find_countdown(draft: Draft) -> None:
    """Elapsed time that shows the newest row first."""
    for column, values in draft.typical.items() if len(draft.numbers) > 1 else ():
        falls = TIME_NAME.match(column.name) and values[0] > values[-1] and is_counter(values)
        if falls and not draft.clock.column:
            take(draft, column, "it is named like a time, and falls evenly")


def count_from_1904(draft: Draft) -> None:
    """As some workbooks do."""
    stamps = draft.clock.stamps
    if stamps and draft.understood["time_unit"] == "days" and draft.days_from_1904:
        draft.clock.stamps = stamps._replace(times=stamps.times + _DAYS_1900_TO_1904)


def _read_numbers(
    draft: Draft,
    is_likely: Callable[[int, Column, Floats], bool],
    read: Callable[[Column, Floats], Timestamps | None],
) -> None:
    """The time column if it holds numbers, or else the first likely one that gives times."""
    clock, numbers = draft.clock, draft.numbers
    if clock.column is not None:
        if clock.column in numbers and not clock.is_read and not draft.reading.time_format:
            clock.stamps = read(clock.column, numbers[clock.column])
        return
    for place, (column, values) in enumerate(draft.typical.items() if len(numbers) > 1 else ()):
        if is_likely(place, column, values) and (stamps := read(column, numbers[column])):
            clock.stamps = stamps
            if clock.column is None:
                take(draft, column, "it is named like a time or runs like one, and has that size")
            return


def _counted(draft: Draft, column: Column, unit: str | None) -> Timestamps | None:
    if unit is None:
        return None
    values = draft.numbers[column]
    with np.errstate(over="ignore"):
        if unit in _MICROSECONDS:
            ticks = values * _MICROSECONDS[unit]
        else:
            first = _SERIAL_DAYS[0] if unit == "days" else _DATENUM_1970
            ticks = _whole_if_near((values - first) * 86400) * 1e6
    ticks[(ticks < _YEARS_1_TO_9999[0]) | (ticks > _YEARS_1_TO_9999[1])] = np.nan
    draft.settle("time_unit", unit, "only this one gives dates of our time")
    return filled(np.round(ticks).astype(UNIT), column, draft.warnings, utc=unit in _MICROSECONDS)


def _whole_if_near(seconds: Floats) -> Floats:
    """Day numbers come rounded, so they count whole seconds unless the steps are shorter."""
    with np.errstate(invalid="ignore"):
        steps = np.abs(np.diff(seconds))
    return np.round(seconds, 3 if ((steps > 0) & (steps < 0.5)).any() else 0)


def _runs_like_a_clock(values: Floats, *, named: bool) -> bool:
    """A meter's reading also rises, so only a name lets the steps be uneven."""
    head = values[:1000]
    steps = np.diff(head[~np.isnan(head)])
    moves = steps[steps != 0]
    if len(moves) < 3 or not np.nanmedian(head) > _DATENUMS[0] / 4:
        return False
    one_way = max(np.mean(moves > 0), np.mean(moves < 0)) > 0.9
    even = np.mean(np.isclose(moves, np.median(moves), rtol=1e-3)) > 0.6
    return bool(one_way and (named or even or dates_in_digits(head, len(head) // 100)))


def _without_extremes(values: Floats, odd: int) -> Floats:
    """Less a few values that are of another size than the rest."""
    middle = np.nanmedian(values[:: 1 + len(values) // 1000])
    if np.isnan(middle) or np.nanmax(values) - np.nanmin(values) < abs(middle) / 8:
        return values
    far = np.abs(values - middle) > abs(middle) / 8
    return values[~far] if np.count_nonzero(far) <= odd else values


def _epoch_unit(values: Floats) -> str | None:
    low, high = np.nanmin(values), np.nanmax(values)
    for unit, microseconds in _MICROSECONDS.items():
        earliest, latest = (seconds * 1e6 / microseconds for seconds in _EPOCH_SECONDS)
        if earliest <= low and high <= latest:
            return unit
    return None


def _unit_by_size(draft: Draft, column: Column, values: Floats) -> str | None:
    if (unit := _epoch_unit(values)) or not _lie_within(values, *_SERIAL_DAYS):
        return unit
    name = quoted(column.name)
    if _DAY_NAME.search(column.name) or _has_logging_step(values):
        draft.warnings.append(f"Column {name} was read as a spreadsheet's day numbers.")
        return "days"
    if column.named:
        draft.warnings.append(
            f"Column {name} gives no dates. If it holds a spreadsheet's day numbers, set the time "
            "unit to days."
        )
    return None


def _datenum(draft: Draft, column: Column, values: Floats) -> str | None:
    if not _lie_within(values, *_DATENUMS):
        return None
    own = draft.format is Format.MATLAB and TIME_NAME.match(column.name)
    if not (own or _DAY_NAME.search(column.name) or _has_logging_step(values)):
        return None
    draft.warnings.append(f"Column {quoted(column.name)} was read as MATLAB's day numbers.")
    return "datenum"


def _lie_within(values: Floats, least: float, most: float) -> bool:
    return bool(least <= np.nanmin(values) < np.nanmax(values) <= most)


def _has_logging_step(days: Floats) -> bool:
    step = np.median(np.abs(np.diff(days[~np.isnan(days)]))) * 86400
    return bool(np.isclose(step, _LOGGING_STEPS, rtol=0.005).any())
