"""Time since a recording began, in seconds."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from offbeat.arrays import Floats
from offbeat_app.reading.column import Column, Numbers
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.roles import is_counter
from offbeat_app.reading.times.clock import take, unread_text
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


def read_chosen_clock(draft: Draft) -> None:
    column = None if draft.reading.time_format else unread_text(draft)
    if column and is_clock(cells := draft.clock.spelled[column]):
        draft.clock.seconds = _past_midnight(clock_seconds(cells))


def find_elapsed(draft: Draft) -> None:
    """Where there are no dates: a column of seconds or the like, or of a clock's times."""
    clock = draft.clock
    if clock.is_read:
        return
    if not clock.column and (column := _elapsed_column(draft.typical)):
        take(draft, column, "it is named like elapsed time, or rises evenly by a fraction")
    if clock.column:
        typical, unit = known(draft.typical[clock.column]), _unit_of(clock.column)
        if unit or (typical % 1 != 0).any():  # 0, 1, 2 is an index
            clock.seconds = known(draft.numbers[clock.column]) * (unit or 1)
    elif column := next((own for own, cells in clock.spelled.items() if is_clock(cells)), None):
        seconds = _past_midnight(clock_seconds(clock.spelled[column]))
        if np.mean(np.diff(seconds) >= 0) > 0.9 or np.mean(np.diff(seconds) <= 0) > 0.9:
            take(draft, column, "it holds a clock's times, and they run one way")
            clock.seconds = seconds


def apply_rate(draft: Draft) -> None:
    """The user's sampling rate, or the file's if no column gives times."""
    table, chosen = draft.table, draft.reading.rate
    if table.times is not None:
        return
    rate = chosen or (draft.rate if table.seconds is None else None)
    draft.settle("rate", rate, "the file states it")
    if rate:
        paused = (
            draft.seconds is not None and rate == draft.rate and len(draft.seconds) == len(table)
        )
        draft.table = replace(
            table, seconds=draft.seconds if paused else np.arange(len(table)) / rate
        )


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


def _past_midnight(seconds: Floats) -> Floats:
    """A time of day that falls by most of a day has gone on into the next."""
    seconds = known(seconds)
    steps = np.diff(seconds, prepend=seconds[0])
    turns = (steps < -_DAY / 2).cumsum() - (steps > _DAY / 2).cumsum()
    return seconds + _DAY * (turns - turns.min()) if seconds.max() <= _DAY else seconds


def known(seconds: Floats) -> Floats:
    """A row with no time takes that of the row before."""
    return pd.Series(seconds).ffill().bfill().to_numpy() if np.isnan(seconds).any() else seconds


def _unit_of(column: Column) -> float | None:
    """In seconds, if the column's name or unit states one."""
    name = _NAME.fullmatch(column.name)
    words = [column.unit, *([name["unit"], name["named"]] if name else [])]
    return next(filter(None, (seconds_in(word) for word in words if word)), None)


def _elapsed_column(numbers: Numbers) -> Column | None:
    """One that is named so, or has no name and rises evenly by a fraction. 0, 1, 2 is an index."""
    full = [c for c, values in numbers.items() if np.isnan(values[:1000]).mean() < 0.1]
    for column in full if len(full) > 1 else ():
        values = numbers[column]
        named = column.named and (_NAME.fullmatch(column.name) or column is full[0])
        if named and _unit_of(column):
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
