"""Time since a recording began, in seconds."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from offbeat.arrays import Floats
from offbeat_app.reading.column import Column
from offbeat_app.reading.roles import Numbers, is_counter
from offbeat_app.reading.units import seconds_in

_NAME = re.compile(
    r"((elapsed|rel(ative)?|run|test)[\W_]*)?(t|time|times|timestamp|zeit|elapsed|x.value|"
    r"(?P<named>sec|seconds?|minutes|hours|ms))([\W_]+(in )?(?P<unit>\w{1,7})\W*)?",
    re.I,
)
_CLOCK = (
    r"^['\[]*(?:(?P<days>\d+) days?,? )?(?P<first>\d{1,6}):(?P<second>\d\d)(?::(?P<third>\d\d))?"
    r"(?P<fraction>[.,]\d+)? ?(?P<half>[AaPp][Mm])?['\]]*$"
)
_DAY = 86400


def is_clock(column: Column) -> bool:
    """Whether the cells are like 12:30, 130:05:00 or 0:00.004."""
    sample = [cell for cell in column.sample() if cell] if column.is_text else []
    return 2 * sum(bool(re.match(_CLOCK, cell)) for cell in sample) > len(sample)


def clock_seconds(column: Column) -> Floats:
    """NaN where a cell is no clock's."""
    *fields, half = pc.extract_regex(column.cells, _CLOCK).flatten()
    days, first, second, third, fraction = map(_numbers, fields)
    half = pc.utf8_lower(half).fill_null("").to_numpy(zero_copy_only=False)
    first = np.where(half == "", first, first % 12 + 12 * (half == "pm"))
    # With a fraction, two fields are minutes and seconds.
    short = np.isnan(third) & (~np.isnan(fraction)).any()
    seconds = np.where(
        short, 60 * first + second, 3600 * first + 60 * second + np.nan_to_num(third)
    )
    return seconds + np.nan_to_num(fraction) + _DAY * np.nan_to_num(days)


def past_midnight(seconds: Floats) -> Floats:
    """A time of day that falls by most of a day has gone on into the next."""
    seconds = known(seconds)
    steps = np.diff(seconds, prepend=seconds[0])
    turns = (steps < -_DAY / 2).cumsum() - (steps > _DAY / 2).cumsum()
    return seconds + _DAY * (turns - turns.min()) if seconds.max() <= _DAY else seconds


def known(seconds: Floats) -> Floats:
    """A row with no time takes that of the row before."""
    return pd.Series(seconds).ffill().bfill().to_numpy() if np.isnan(seconds).any() else seconds


def unit_of(column: Column) -> float | None:
    """In seconds, if the column's name or unit states one."""
    name = _NAME.fullmatch(column.name)
    words = [column.unit, *([name["unit"], name["named"]] if name else [])]
    return next(filter(None, (seconds_in(word) for word in words if word)), None)


def elapsed_column(numbers: Numbers) -> Column | None:
    """One that is named so, or has no name and rises evenly by a fraction. 0, 1, 2 is an index."""
    full = [c for c, values in numbers.items() if np.isnan(values[:1000]).mean() < 0.1]
    for column in full if len(full) > 1 else ():
        values = numbers[column]
        named = column.named and (_NAME.fullmatch(column.name) or column is full[0])
        if named and unit_of(column):
            likely = np.mean(np.diff(values[:1000]) >= 0) > 0.9 and values[-1] != values[0]
        else:
            fractional = (values[:1000] % 1 > 0).any()
            first = not column.named and column is full[0] and is_counter(values)
            rising = _NAME.fullmatch(column.name) and np.mean(np.diff(values[:1000]) >= 0) > 0.9
            likely = fractional and (first or rising) and not 1600 < values[0] < 2200
        if likely:
            return column
    return None


def _numbers(cells: pa.Array) -> Floats:
    written = pc.replace_substring(pc.if_else(pc.equal(cells, ""), None, cells), ",", ".")
    return written.cast(pa.float64()).to_numpy(zero_copy_only=False)
