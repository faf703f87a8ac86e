"""Times that are given as numbers."""

import re

import numpy as np
import pyarrow as pa

from offbeat.arrays import Floats, Times
from offbeat_app.data.wording import quoted
from offbeat_app.reading.column import Column, as_text
from offbeat_app.reading.times.timestamps import UNIT, Timestamps, filled, to_times

# 1980 to 2100. Smaller numbers are more likely counts, or seconds since a recording began.
_EPOCH_SECONDS = (3.2e8, 4.1e9)
# 1970 to 2100, in the days since 1899 that spreadsheets count.
_SERIAL_DAYS = (25569, 73051)
_MICROSECONDS = {"s": 1e6, "ms": 1e3, "us": 1.0, "ns": 1e-3}
_YEARS_1_TO_9999 = (-6.2e16, 2.5e17)
_DAY_NAME = re.compile(r"dat[eu]|\bday\b|^ds$", re.I)
# In seconds. As parts of a day these are no round numbers, so no other clock steps by them.
_LOGGING_STEPS = [1, 2, 5, 10, 15, 20, 30, 60, 120, 300, 600, 900, 1200, 1800, 3600, 7200, 14400]


def parse_numeric_times(
    column: Column, values: Floats, unit: str | None, warnings: list[str]
) -> Timestamps | None:
    """The times, if the numbers are like 20240131, day numbers, or (milli…)seconds since 1970."""
    if unit is None and (times := _parse_digits(values)) is not None:
        return Timestamps(filled(times, column, warnings), utc=False)
    unit = unit or _guessed_unit(column, values, warnings)
    if unit is None:
        return None
    with np.errstate(over="ignore"):
        if unit == "days":
            ticks = _whole_if_near((values - _SERIAL_DAYS[0]) * 86400) * 1e6
        else:
            ticks = values * _MICROSECONDS[unit]
    ticks[(ticks < _YEARS_1_TO_9999[0]) | (ticks > _YEARS_1_TO_9999[1])] = np.nan
    times = filled(np.round(ticks).astype(UNIT), column, warnings)
    return Timestamps(times, utc=unit != "days", unit=unit)


def _whole_if_near(seconds: Floats) -> Floats:
    """Day numbers come rounded, so they count whole seconds unless the steps are shorter."""
    with np.errstate(invalid="ignore"):
        steps = np.abs(np.diff(seconds))
    return np.round(seconds, 3 if ((steps > 0) & (steps < 0.5)).any() else 0)


def _guessed_unit(column: Column, values: Floats, warnings: list[str]) -> str | None:
    low, high = np.nanmin(values), np.nanmax(values)
    for unit, microseconds in _MICROSECONDS.items():
        earliest, latest = (seconds * 1e6 / microseconds for seconds in _EPOCH_SECONDS)
        if earliest <= low and high <= latest:
            return unit
    if low < _SERIAL_DAYS[0] or high > _SERIAL_DAYS[1] or low == high:
        return None
    step = np.median(np.abs(np.diff(values[~np.isnan(values)]))) * 86400
    if _DAY_NAME.search(column.name) or np.isclose(step, _LOGGING_STEPS, rtol=0.005).any():
        warnings.append(f"Column {quoted(column.name)} was read as a spreadsheet's day numbers.")
        return "days"
    if column.named:
        warnings.append(
            f"Column {quoted(column.name)} gives no dates. If it holds a spreadsheet's day "
            "numbers, set the time unit to days."
        )
    return None


def _parse_digits(values: Floats) -> Times | None:
    """Times like 20240131 or 202401311345."""
    low, high = np.nanmin(values), np.nanmax(values)
    for digits in (8, 12, 14):
        if 19 * 10 ** (digits - 2) <= low and high < 21 * 10 ** (digits - 2):
            whole = pa.array(np.nan_to_num(values).astype(np.int64), mask=values % 1 != 0)
            times = to_times(as_text(whole).to_pandas(), "%Y%m%d%H%M%S"[: digits - 2])
            if (np.isnat(times) == np.isnan(values)).all():
                return times
    return None
