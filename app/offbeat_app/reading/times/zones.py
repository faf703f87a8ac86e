"""Time zones: their abbreviations in cells, and the one that the user chooses."""

import re
from dataclasses import replace
from datetime import date, datetime
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from offbeat.arrays import Flags, Times
from offbeat.errors import InputError
from offbeat_app.data.wording import quoted
from offbeat_app.reading.column import Column
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.times.clock import unread_text

_OFFSETS = {
    name: offset
    for offset, names in {
        **{"+00:00": "WET", "+01:00": "CET MEZ WEST WAT", "+02:00": "CEST MESZ EET SAST CAT"},
        **{"+03:00": "EEST MSK EAT", "+05:00": "PKT", "+07:00": "WIB", "+08:00": "HKT SGT AWST"},
        **{"+09:00": "JST KST", "+09:30": "ACST", "+10:00": "AEST", "+10:30": "ACDT"},
        **{"+11:00": "AEDT", "+12:00": "NZST", "+13:00": "NZDT", "-03:00": "BRT", "-04:00": "EDT"},
        **{"-05:00": "EST CDT", "-06:00": "MDT", "-07:00": "MST PDT", "-08:00": "PST AKDT"},
        **{"-09:00": "AKST", "-10:00": "HST"},
    }.items()
    for name in names.split()
}
# These stand for several zones, unless the other half of the year tells which.
_BESIDE = {"CST": ("CDT", "-06:00"), "BST": ("GMT", "+01:00"), "AST": ("ADT", "-04:00")}
_BESIDE |= {"ADT": ("AST", "-03:00")}
# These are North America's, unless the user says that they are the Philippines' or Cuba's.
_SHARED = {"PST", "CDT"}
_ABBREVIATION = r"(?P<time>:\d\d(?:\.\d+)?(?: [AP]M)?) \(?(?P<zone>[A-Z]{3,4})\)?(?P<year> \d{4})?$"


def read_own_abbreviations(draft: Draft) -> None:
    """Those that the chosen zone uses mean what they mean there, whoever else uses them."""
    column, zone = _abbreviated(draft), draft.reading.time_zone
    if column is None or not zone:
        return
    cells = draft.clock.spelled[column]
    years = {int(year) for cell in cells.sample() for year in re.findall(r"\b[12]\d{3}\b", cell)}
    place = ZoneInfo(_checked(zone))
    moments = [
        datetime(y, m, 15, tzinfo=place) for y in years or [date.today().year] for m in (1, 7)
    ]
    own = {moment.tzname(): f"{moment:%z}" for moment in moments}
    if (used := _abbreviations(cells)) <= own.keys():
        draft.clock.spelled[column] = _with_offsets(cells, {name: own[name] for name in used})


def read_abbreviations(draft: Draft) -> None:
    """As offsets. If one is ambiguous, the times stay as the clock showed them."""
    if (column := _abbreviated(draft)) is None:
        return
    used, name = _abbreviations(cells := draft.clock.spelled[column]), quoted(column.name)
    offsets = _OFFSETS | {"UTC": "+00:00", "GMT": "+00:00"}
    offsets |= {name: offset for name, (other, offset) in _BESIDE.items() if other in used}
    unknown = sorted(used - offsets.keys())
    if unknown and not draft.reading.time_zone:
        draft.warnings.append(
            f"{unknown[0]} in column {name} stands for several zones or none, so the times are as "
            "written. Set the time zone to place them."
        )
    elif not unknown and (shared := sorted(used & _SHARED)):
        draft.warnings.append(
            f"{shared[0]} in column {name} was read as UTC{offsets[shared[0]]}. If it stands for "
            "another zone, set that time zone."
        )
    offsets = {each: "" if unknown else offsets[each] for each in used}
    draft.clock.spelled[column] = _with_offsets(cells, offsets)


def place_in_zone(draft: Draft) -> None:
    """Before rows are ordered, since only their order tells the two passes of an hour apart."""
    table, zone = draft.table, draft.reading.time_zone
    if zone and table.times is not None and not table.utc:
        index = pd.DatetimeIndex(table.times)
        twice = index.tz_localize(_checked(zone), "NaT", "shift_forward").isna()
        times = _universal(table.times, _checked(zone), ~_second_passes(table.times, twice))
        draft.table = replace(table, times=times, utc=True, zone=_checked(zone))


def show_in_zone(draft: Draft) -> None:
    """Times that still have no zone, and are in order, are taken to be in the chosen one."""
    table, chosen = draft.table, draft.reading.time_zone
    if table.times is None:
        return
    draft.understood["time_zone"] = zone = chosen and _checked(chosen)

    def universal(times: Times) -> Times:
        return _universal(
            times, zone, np.append(True, times[1:] > np.maximum.accumulate(times)[:-1])
        )

    if zone and not table.utc:
        own = {name: universal(times) for name, times in table.own_times.items()}
        table = replace(table, times=universal(table.times), own_times=own, utc=True)
    draft.table = replace(table, zone=zone)


def _abbreviated(draft: Draft) -> Column | None:
    column = None if draft.understood["time_format"] else unread_text(draft)
    cells = draft.clock.spelled[column] if column else None
    sample = cells.sample() if cells and cells.is_text else []
    return column if any(re.search(_ABBREVIATION, cell) for cell in sample) else None


def _abbreviations(column: Column) -> set[str]:
    found = pc.extract_regex(column.stored, _ABBREVIATION).flatten()[1]
    return set(pc.unique(found).to_pylist()) - {None}


def _with_offsets(column: Column, offsets: dict[str, str]) -> Column:
    cells = column.stored
    for name, offset in offsets.items():
        pattern = _ABBREVIATION.replace("[A-Z]{3,4}", name)
        cells = pc.replace_substring_regex(cells, pattern, rf"\1\3 {offset}".rstrip())
    return replace(column, stored=cells)


def _second_passes(times: Times, twice: Flags) -> Flags:
    """Among the times that come `twice`, those after the clock went back."""
    second = np.zeros(len(times), bool)
    steps = np.diff(times.view(np.int64))
    way = 1 if (steps > 0).sum() >= (steps < 0).sum() else -1
    rows_a_time = round(len(steps) / max(1, int(np.count_nonzero(steps))))
    rows = np.flatnonzero(twice)
    for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if len(rows) else ():
        own = pd.Series(times[run[::way]])
        if (back := own < own.cummax()).any():
            second[run[::way]] = back.cummax()
        else:  # hourly readings, or a file that was sorted by its local times
            second[run[::way]] = own.groupby(own).cumcount() >= rows_a_time
    return second


def _universal(times: Times, zone: str, first_pass: Flags) -> Times:
    placed = pd.DatetimeIndex(times).tz_localize(zone, first_pass, "shift_forward")
    return placed.tz_convert(None).to_numpy("M8[us]")


def _checked(zone: str) -> str:
    try:
        return ZoneInfo("UTC" if zone.upper() == "UTC" else zone).key
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            f"The time zone cannot be {quoted(zone)}. Use one such as Europe/Berlin or UTC."
        ) from None
