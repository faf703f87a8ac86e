"""Time zones: their abbreviations in cells, and the one that the user chooses."""

import re
from dataclasses import replace
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from offbeat.arrays import Times
from offbeat.errors import InputError
from offbeat_app.data.table import Table
from offbeat_app.data.wording import quoted
from offbeat_app.reading.column import Column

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
_ABBREVIATION = r"(?P<time>:\d\d(?:\.\d+)?(?: [AP]M)?) \(?(?P<zone>[A-Z]{3,4})\)?(?P<year> \d{4})?$"


def with_offsets(column: Column, warnings: list[str]) -> Column:
    """Abbreviations as offsets. If one is ambiguous, the times stay as the clock showed them."""
    if not column.is_text or not any(re.search(_ABBREVIATION, cell) for cell in column.sample()):
        return column
    cells = column.stored
    used = set(pc.unique(pc.extract_regex(cells, _ABBREVIATION).flatten()[1]).to_pylist()) - {None}
    offsets = _OFFSETS | {"UTC": "+00:00", "GMT": "+00:00"}
    offsets |= {name: offset for name, (other, offset) in _BESIDE.items() if other in used}
    if unknown := sorted(used - offsets.keys()):
        warnings.append(
            f"{unknown[0]} in column {quoted(column.name)} stands for several zones or none, so "
            "the times are as written. Set the time zone to place them."
        )
    for name in used:
        pattern = _ABBREVIATION.replace("[A-Z]{3,4}", name)
        cells = pc.replace_substring_regex(
            cells, pattern, r"\1\3" + ("" if unknown else f" {offsets[name]}")
        )
    return replace(column, stored=cells)


def checked_zone(zone: str) -> str:
    try:
        return ZoneInfo("UTC" if zone.upper() == "UTC" else zone).key
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            f"The time zone cannot be {quoted(zone)}. Use one such as Europe/Berlin or UTC."
        ) from None


def in_zone(table: Table, zone: str) -> Table:
    """To be shown in that zone. Times that have none, and are in order, are taken to be in it."""
    if table.utc or table.times is None:
        return replace(table, zone=zone)

    def universal(times: Times) -> Times:
        # In the hour that comes twice, the first pass is in summer time.
        first = np.append(True, times[1:] > np.maximum.accumulate(times)[:-1])
        placed = pd.DatetimeIndex(times).tz_localize(zone, first, "shift_forward")
        return placed.tz_convert(None).to_numpy("M8[us]")

    own = {name: universal(times) for name, times in table.own_times.items()}
    return replace(table, times=universal(table.times), own_times=own, utc=True, zone=zone)
