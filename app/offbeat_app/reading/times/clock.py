"""Which columns tell each row's time, and what they tell."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from offbeat.arrays import Floats
from offbeat_app.data.wording import quoted
from offbeat_app.reading.column import Column
from offbeat_app.reading.options import NONE, Reading
from offbeat_app.reading.roles import TIME_NAME, Numbers, chosen, is_counter
from offbeat_app.reading.times import elapsed, parts, spellings, zones
from offbeat_app.reading.times.epochs import parse_numeric_times
from offbeat_app.reading.times.timestamps import (
    Timestamps,
    holds_clock_times,
    holds_dates,
    parse_dates,
    with_clock,
)

_LIKE_A_TIME = re.compile(r"\d:\d\d|\d{1,4}([-/. _])\d{1,2}\1\d{1,4}")


class Clock(NamedTuple):
    column: Column | None = None
    stamps: Timestamps | None = None
    seconds: Floats | None = None
    """Elapsed, if there are no dates."""
    parts: tuple[Column, ...] = ()
    """Further columns that the times were taken from."""


def find_clock(
    columns: list[Column], numbers: Numbers, reading: Reading, warnings: list[str]
) -> Clock:
    if reading.time_column == NONE or (reading.rate and not reading.time_column):
        return Clock()
    plain = reading.first_edition or reading.time_format
    # Each column that holds no numbers, as it is read.
    others = {
        column: column if plain else spellings.respelled(spellings.as_clock(column))
        for column in columns
        if column not in numbers
    }
    column = chosen(reading.time_column, columns) if reading.time_column else None
    column = column or _dates_among(others, reading)
    if column is None and (reading.time_format or reading.time_unit):
        likely = [column for column in columns if TIME_NAME.match(column.name)]
        column = (likely or (list(others) if reading.time_format else []) or columns)[0]
    if not plain and not reading.time_unit and (column is None or column in numbers):
        split = parts.split_date(columns, numbers)
        if split and column in (None, split[0][0]):
            return Clock(split[0][0], Timestamps(split[1], utc=False), parts=tuple(split[0][1:]))

    if column is None:
        found = _among_numbers(numbers, reading, warnings)
    elif column in numbers and not reading.time_format:
        stamps = parse_numeric_times(column, numbers[column], reading.time_unit, warnings)
        found = Clock(column, stamps)
    elif not plain and elapsed.is_clock(others[column]):
        found = Clock(column, seconds=elapsed.past_midnight(elapsed.clock_seconds(others[column])))
    else:
        found = Clock(column, _from_text(column, others, reading, warnings))
    return found if reading.first_edition else _completed(found, others, numbers, warnings)


def _dates_among(others: dict[Column, Column], reading: Reading) -> Column | None:
    """The first, but for one that hardly changes beside another, as a query's range does."""
    dated = [column for column, cells in others.items() if holds_dates(cells)]
    if len(dated) > 1 and not reading.first_edition:
        variety = [len(set(column.sample())) for column in dated]
        if not any(map(holds_clock_times, others.values())):
            return next(c for c, n in zip(dated, variety, strict=True) if 4 * n > max(variety))
    return next(iter(dated), None)


def _from_text(
    column: Column, others: dict[Column, Column], reading: Reading, warnings: list[str]
) -> Timestamps:
    dates = others.get(column, column)
    clock = next(
        (c for own, c in others.items() if own is not column and holds_clock_times(c)), None
    )
    if clock is not None:
        if reading.time_format and not re.search("%[HIT]", reading.time_format):
            # The format is that of the date alone.
            dates = replace(column, stored=pa.array(parse_dates(column, reading, warnings).times))
            reading = Reading(edition=reading.edition)
        dates = with_clock(dates, clock)
    if not reading.first_edition and not reading.time_format:
        dates = zones.with_offsets(dates, warnings)
    return parse_dates(dates, reading, warnings)


def _among_numbers(numbers: Numbers, reading: Reading, warnings: list[str]) -> Clock:
    """Epoch seconds or the like; failing that, elapsed time that shows the newest row first."""
    if len(numbers) < 2:
        return Clock()
    for place, (column, values) in enumerate(numbers.items()):
        likely = TIME_NAME.match(column.name) or (place == 0 and is_counter(values))
        compact = place == 0 and not reading.first_edition and 19e6 < values[0] < 21e6
        if (likely or compact) and (found := parse_numeric_times(column, values, None, warnings)):
            return Clock(column, found)
    for column, values in numbers.items():
        if TIME_NAME.match(column.name) and values[0] > values[-1] and is_counter(values):
            return Clock(column)
    return Clock()


def _completed(
    found: Clock, others: dict[Column, Column], numbers: Numbers, warnings: list[str]
) -> Clock:
    """With hours from further columns, or else with elapsed time."""
    if found.stamps is not None:
        times, clocks = found.stamps.times, filter(elapsed.is_clock, others.values())
        used, times = parts.with_hours(times, numbers)
        clock = next(clocks, None) if found.column in numbers and not used else None
        if clock and (times == times.astype("M8[D]")).all():
            seconds = elapsed.known(elapsed.clock_seconds(clock))
            times = times + np.rint(seconds * 1e6).astype("m8[us]")
        found = found._replace(stamps=found.stamps._replace(times=times), parts=tuple(used))
        if len(times) < 4 or 2 * len(np.unique(times[:1000])) > len(times[:1000]):
            return found
    elif found.seconds is not None:
        return found
    elif column := found.column or elapsed.elapsed_column(numbers):
        values, unit = elapsed.known(numbers[column]), elapsed.unit_of(column)
        index = unit is None and (values % 1 == 0).all()
        return Clock(column, seconds=None if index else values * (unit or 1))
    elif clocks_only := [own for own, cells in others.items() if elapsed.is_clock(cells)]:
        seconds = elapsed.past_midnight(elapsed.clock_seconds(others[clocks_only[0]]))
        if np.mean(np.diff(seconds) >= 0) > 0.9 or np.mean(np.diff(seconds) <= 0) > 0.9:
            found = Clock(clocks_only[0], seconds=seconds)
    for column, cells in others.items():
        read = column is found.column or (
            found.stamps and (holds_clock_times(cells) or holds_dates(cells))
        )
        if not read and _looks_like_times(column):
            warnings.append(
                f"Column {quoted(column.name)} looks like times, but {quoted(column.sample()[0])} "
                "was not read as one. Set the time column and the time format."
            )
    return found


def _looks_like_times(column: Column) -> bool:
    sample = [cell for cell in column.sample() if cell]
    pattern = re.compile(r"\d") if TIME_NAME.match(column.name) else _LIKE_A_TIME
    return len(set(sample)) > 1 and 2 * sum(bool(pattern.search(c)) for c in sample) > len(sample)
