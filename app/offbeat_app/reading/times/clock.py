"""Which column tells each row's time, and the dates in it if it holds text."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from offbeat_app.data.wording import quoted
from offbeat_app.reading.column import Column, chosen
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.options import NONE
from offbeat_app.reading.roles import TIME_NAME
from offbeat_app.reading.times import spellings
from offbeat_app.reading.times.timestamps import (
    holds_clock_times,
    holds_dates,
    parse_dates,
    parse_formatted,
    with_clock,
)

_LIKE_A_TIME = re.compile(r"\d:\d\d|\d{1,4}([-/. _])\d{1,2}\1\d{1,4}")


def begin(draft: Draft) -> None:
    draft.clock.spelled = {
        column: column for column in draft.columns if column not in draft.numbers
    }
    why = "the sampling rate gives the times" if draft.reading.rate else "no column holds times"
    draft.settle("time_column", NONE, why)
    draft.understood |= {"date_order": None, "time_unit": None}
    draft.understood["time_format"] = draft.reading.time_format


def take(draft: Draft, column: Column, why: str) -> None:
    draft.clock.column = column
    draft.settle("time_column", column.name, why)


def respell(draft: Draft) -> None:
    for column, cells in () if draft.reading.time_format else draft.clock.spelled.items():
        draft.clock.spelled[column] = spellings.respelled(spellings.as_clock(cells))


def respell_periods(draft: Draft) -> None:
    """Beside a column of dates, a month or a quarter only says where they belong."""
    spelled = draft.clock.spelled
    if not draft.reading.time_format and not any(map(holds_dates, spelled.values())):
        spelled |= {column: spellings.by_first_days(cells) for column, cells in spelled.items()}


def find_dates(draft: Draft) -> None:
    """The chosen column, or the first of dates, or the likeliest for a given format or unit."""
    reading, columns, spelled = draft.reading, draft.columns, draft.clock.spelled
    if reading.time_column:
        take(draft, chosen(reading.time_column, columns), "")
    elif column := next((own for own, cells in spelled.items() if holds_dates(cells)), None):
        take(draft, column, "it is the first that holds dates")
    elif reading.time_format or reading.time_unit:
        likely = [column for column in columns if TIME_NAME.match(column.name)]
        column = (likely or (list(spelled) if reading.time_format else []) or columns)[0]
        take(draft, column, "it is the likeliest to have that format or unit")


def prefer_changing_dates(draft: Draft) -> None:
    """To dates that hardly change, as a query's range does."""
    spelled = draft.clock.spelled
    dated = [column for column, cells in spelled.items() if holds_dates(cells)]
    if dated[1:] and not draft.reading.time_column:
        variety = [len(set(column.sample())) for column in dated]
        if not any(map(holds_clock_times, spelled.values())):
            column = next(c for c, n in zip(dated, variety, strict=True) if 4 * n > max(variety))
            take(draft, column, "it is the first that holds dates that change")


def unread_text(draft: Draft) -> Column | None:
    """The time column, if its cells are still to be parsed as dates."""
    column = draft.clock.column
    numeric = column not in draft.clock.spelled and not draft.reading.time_format
    return None if draft.clock.is_read or numeric else column


def join_time_of_day(draft: Draft) -> None:
    if (column := unread_text(draft)) is None:
        return
    spelled, layout = draft.clock.spelled, draft.reading.time_format
    dates = spelled.get(column, column)
    clocks = (
        own for own, cells in spelled.items() if own is not column and holds_clock_times(cells)
    )
    if clock := next(clocks, None):
        if layout and not re.search("%[HIT]", layout):  # the format of the date alone
            days = column.stored
            if not pa.types.is_timestamp(days.type):
                days = pa.array(parse_formatted(column, layout, draft.warnings).times)
            dates, draft.reading.time_format = replace(column, stored=days), None
        spelled[column] = with_clock(dates, spelled[clock])
        if spelled[column] is not dates:
            draft.left_out[clock.name] = "gives the times of day"


def read_dates(draft: Draft, *, years_in_one_run: bool = True, norm: int = 2) -> None:
    if (column := unread_text(draft)) is None:
        return
    dates, layout = draft.clock.spelled.get(column, column), draft.reading.time_format
    if layout and not pa.types.is_timestamp(dates.stored.type):
        draft.clock.stamps = parse_formatted(dates, layout, draft.warnings)
    else:
        draft.clock.stamps = parse_dates(dates, draft, years_in_one_run=years_in_one_run, norm=norm)


def name_unread_times(draft: Draft) -> None:
    """Unless each row has a time of its own already."""
    clock, stamps = draft.clock, draft.clock.stamps
    if stamps is None and clock.column:
        return
    if stamps and 2 * len(np.unique(stamps.times[:1000])) > len(stamps.times[:1000]):
        return
    for column, cells in clock.spelled.items():
        read = column in clock.used or (stamps and (holds_clock_times(cells) or holds_dates(cells)))
        if not read and _looks_like_times(column):
            draft.warnings.append(
                f"Column {quoted(column.name)} looks like times, but {quoted(column.sample()[0])} "
                "was not read as one. Set the time column and the time format."
            )


def _looks_like_times(column: Column) -> bool:
    sample = [cell for cell in column.sample() if cell]
    pattern = re.compile(r"\d") if TIME_NAME.match(column.name) else _LIKE_A_TIME
    return len(set(sample)) > 1 and 2 * sum(bool(pattern.search(c)) for c in sample) > len(sample)
