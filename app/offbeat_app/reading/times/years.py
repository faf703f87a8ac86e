"""Dates that have no year. They are parsed in a stand-in year, and then moved to their own."""

import calendar
import datetime
import re
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from offbeat.arrays import Ints, Times
from offbeat_app.data.wording import quoted
from offbeat_app.reading.column import Column
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.patterns import MONTH
from offbeat_app.reading.roles import TIME_NAME
from offbeat_app.reading.times import parts

_WEEKDAY = r"(?:[A-Za-z]{3,9},? +)??"
_CLOCK = r"(?:,? +|T|_)(\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AaPp][Mm])?)"
# Each gives the date with its year, and any time of day. They are valid for RE2 as well.
_SPELLINGS = {
    r"^(\d\d?)([-/.])(\d\d?)\.?": r"\1\2\3\2{year} \4",
    rf"^{_WEEKDAY}({MONTH})([- ]+)(\d\d?)": r"\3 \1 {year} \4",
    rf"^{_WEEKDAY}(\d\d?)([-. ]+)({MONTH})": r"\1 \3 {year} \4",
}
_LEAP_DAY = r"(?i)^0?2\D29\b|^29\D0?2\b|feb\w*\W+29\b|\b29\W+feb"
_YEAR = r"(?:19|20)\d\d"
_STATED_DATE = re.compile(
    rf"\b({_YEAR})[-/.](\d\d?)[-/.]\d|\b\d\d?[-/.]\d\d?[-/.]({_YEAR}|\d\d)(?![\d.-])"
    rf"|\b{MONTH}\b[-\d,: ]*\b({_YEAR})\b|(?i:year)\W+({_YEAR})\b"
)
_HALF_A_YEAR = np.timedelta64(183, "D")


def stand_in(draft: Draft) -> None:
    spelled = draft.clock.spelled
    for column in () if draft.reading.time_format else filter(lambda c: c.is_text, spelled):
        if found := _spelling(column):
            year = _likeliest(draft)
            while column.matches(_LEAP_DAY).any() and not calendar.isleap(year):
                year -= 1
            cells = pc.replace_substring_regex(column.cells, found[0], found[1].format(year=year))
            spelled[column] = replace(column, stored=pc.utf8_rtrim_whitespace(cells))
            draft.clock.yearless = column
            return


def join_month_and_day(draft: Draft) -> None:
    """In columns of their own, as between spaces a system log has them."""
    clock, reading = draft.clock, draft.reading
    if clock.is_read or reading.time_format or reading.time_unit:
        return
    free = parts.candidates(draft)
    found = parts.chain(free, "year", draft.odd)
    if len(found) < 2 or len(found) == len(free) or "day" not in found:
        return
    month = found["month"][0]
    if clock.column in (None, month) and (month.named or month not in draft.numbers):
        clock.yearless = month
        parts.settle(draft, found, parts.in_year(2000, found))


def place(draft: Draft) -> None:
    """Each turn from December to January begins a new year."""
    clock, stamps = draft.clock, draft.clock.stamps
    layout = draft.understood["time_format"]
    bare_format = layout and re.search("%[dj]", layout) and not re.search("%[YyGscxFD]", layout)
    if stamps is None or not clock.column or not (bare_format or clock.column is clock.yearless):
        return
    steps = np.diff(stamps.times, prepend=stamps.times[0])
    turns: Ints = np.cumsum(steps < -_HALF_A_YEAR) - np.cumsum(steps > _HALF_A_YEAR)
    years = stamps.times.astype("M8[Y]").view(np.int64)
    turns += years > years.min()  # 24:00 on 31 December has left the stand-in year already
    turns -= turns.min()
    year, why = _first_year(draft, stamps.times, turns)
    clock.stamps = stamps._replace(times=_in_years(stamps.times, year + turns))
    draft.settle("year", year, why)
    if not draft.reading.year:
        draft.warnings.append(
            f"The dates in {quoted(clock.column.name)} have no year. They were taken to begin in "
            f"{year}, since {why}. If that is wrong, set the year."
        )


def _spelling(column: Column) -> tuple[str, str] | None:
    """Without a time of day, it takes a name to tell 17-06 from a code, and May 24 from a month."""
    sample = [cell for cell in column.sample() if cell]
    for date, rewritten in _SPELLINGS.items():
        pattern = f"{date}(?:{_CLOCK})?$"
        found = [match for cell in sample if (match := re.match(pattern, cell, re.ASCII))]
        if 2 * len(found) > len(sample):
            named = TIME_NAME.match(column.name) or column.name.lower() == "day"
            many_days = max(len({match[field] for match in found}) for field in (1, 3)) > 12
            clocked = 2 * sum(bool(match[4]) for match in found) > len(found)
            numeric = (found[0][1] + found[0][3]).isdecimal()
            if clocked or (named and numeric) or (many_days and not numeric and _by_days(found)):
                return pattern, rewritten
    return None


def _by_days(found: list[re.Match[str]]) -> bool:
    """Whether the number changes more often than the month's name."""
    first, second = ([match[field] for match in found] for field in (1, 3))
    numbers, names = (first, second) if first[0].isdecimal() else (second, first)
    return sum(map(str.__ne__, numbers, numbers[1:])) > sum(map(str.__ne__, names, names[1:]))


def _stated(draft: Draft) -> tuple[int, int | None] | None:
    """The year of the first date above the data, and its month where that is plain."""
    dialect = draft.dialect
    above = (line for number, line in dialect.head.items() if number < dialect.first_line)
    if found := next(filter(None, map(_STATED_DATE.search, above)), None):
        year = int(found[1] or found[3] or found[4] or found[5])
        return (year if year > 99 else (year - 70) % 100 + 1970), int(found[2]) if found[
            2
        ] else None
    return None


def _likeliest(draft: Draft) -> int:
    return int(draft.reading.year or (_stated(draft) or [datetime.date.today().year])[0])


def _first_year(draft: Draft, times: Times, turns: Ints) -> tuple[int, str]:
    year, months = _likeliest(draft), times.astype("M8[M]").astype(np.int64) % 12 + 1
    if draft.reading.year:
        return year, ""
    if stated := _stated(draft):
        # A file of December's readings may be written in January.
        written_after = stated[1] == 1 and bool(turns.any() or months.min() == 12)
        return year - max(1, int(turns.max())) * written_after, "a date above the data says so"
    tomorrow = np.datetime64(datetime.date.today()) + np.timedelta64(1, "D")
    leap_days = (months == 2) & (
        times.astype("M8[D]") - times.astype("M8[M]") == np.timedelta64(28, "D")
    )
    while _in_years(times, year + turns).max().astype("M8[D]") > tomorrow or (
        leap_days.any() and not calendar.isleap(year + int(turns[leap_days.argmax()]))
    ):
        year -= 1
    return year, "it is the latest in which they have all passed"


def _in_years(times: Times, years: Ints) -> Times:
    months = times.astype("M8[M]")
    moved = 12 * (years - 1970) + months.astype(np.int64) % 12
    return moved.astype("M8[M]").astype("M8[us]") + (times - months)
