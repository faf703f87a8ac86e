"""A long table, with several series in one column, turned into a column for each."""

from dataclasses import replace

import numpy as np
import pandas as pd

from offbeat.arrays import Floats, Ints
from offbeat.errors import InputError
from offbeat_app.data import limits
from offbeat_app.data.table import Origins, Table
from offbeat_app.data.times import steady_ticks
from offbeat_app.data.wording import counted, listed, quoted
from offbeat_app.reading.layouts.ids import Ids, ticks_of
from offbeat_app.reading.roles import is_counter

# A series with readings in fewer of the rows keeps a clock of its own.
_SPARSE = 0.75


def widened(table: Table, ids: Ids, warnings: list[str]) -> Table:
    """In time order. Series that share their times share rows; no reading is dropped or merged."""
    small = np.uint16 if len(ids.names) < 2**16 else np.int64  # which sorts in linear time
    order = np.argsort(ids.codes.astype(small), kind="stable")
    members = np.split(order, np.cumsum(np.bincount(ids.codes))[:-1])
    ticks = ticks_of(table)
    local = table.times is not None and not table.utc
    keys = [_keys(rows, ticks, local) for rows in members]
    places, count, shifted = _places(keys)

    measured = _measurements(table, ids, members)
    limits.check_shape(count, len(members) * len(measured))
    rows = np.empty(len(table), np.int64)
    rows[order] = np.concatenate(places)
    # Each new row takes its time from the fullest series that has a reading in it.
    sources = np.empty(count, np.int64)
    for series in sorted(range(len(members)), key=lambda each: (len(members[each]), -each)):
        sources[places[series]] = members[series]

    columns, sparse, own_times, units = {}, set(), {}, {}
    aliases: dict[str, str] = {}
    for name in measured:
        for label, own, place in zip(ids.names, members, places, strict=True):
            title = label if len(measured) == 1 else f"{label} {name}"
            if np.isnan(values := table.columns[name][own]).all():
                continue
            columns[title] = np.full(count, np.nan)
            columns[title][place] = values
            units[title] = table.units.get(name, "")
            aliases = {name: title, label: title} | aliases
            if len(own) < _SPARSE * count:
                sparse.add(title)
            if shifted and table.times is not None:
                own_times[title] = table.times[sources]
                own_times[title][place] = table.times[own]
    by = " and ".join(map(quoted, ids.columns)) or "times that begin again"
    warnings.append(
        f"Found {len(members):,} series, told apart by {by}. Each is a column: "
        f"{listed(list(columns), 5)}. If they are one series, set the id column to none."
    )
    if shifted:
        warnings.append(
            "The series have times of their own. Side by side, each reading is in the row of the "
            "nearest time of the fullest series."
        )
    if empty := len(members) * len(measured) - len(columns):
        warnings.append(f"Left out {counted(empty, 'series').removesuffix('s')} with no number.")
    return replace(
        table,
        columns=columns,
        value_column=next(iter(columns)),
        times=None if table.times is None else table.times[sources],
        seconds=None if table.seconds is None else table.seconds[sources],
        labels=None if table.labels is None else np.bincount(rows, table.labels, count) > 0,
        texts={},
        track=None,
        units=units,
        aliases=aliases,
        sparse=frozenset(sparse),
        spare=frozenset(),
        own_times=own_times,
        origins=Origins(table.origins.lines, rows),
    )


def _keys(rows: Ints, ticks: Ints | None, local: bool) -> Ints:
    """What orders one series' readings. No two are equal."""
    if ticks is None:
        return np.arange(len(rows))
    keys = ticks[rows]
    if (np.diff(keys) > 0).all():
        return keys
    way = -1 if keys[0] > keys[-1] else 1
    keys = steady_ticks(keys[::way].view("M8[us]"))[::way] if local else keys
    order, count = np.arange(len(keys))[::way], np.arange(len(keys))
    order = order[np.argsort(keys[order], kind="stable")]
    distinct = np.empty_like(keys)
    distinct[order] = np.maximum.accumulate(keys[order] - count) + count
    return distinct


def _places(keys: list[Ints]) -> tuple[list[Ints], int, bool]:
    """Each reading's new row, the number of rows, and whether readings left their own times."""
    fullest = np.sort(max(keys, key=len))
    if all(np.array_equal(own, fullest) for own in keys):
        return [np.arange(len(fullest))] * len(keys), len(fullest), False
    every = np.sort(pd.unique(np.concatenate(keys)))
    if len(every) > 1.5 * len(fullest):
        middles = fullest[:-1] + np.diff(fullest) // 2
        places = []
        for own in keys:
            lag = int(np.median(own - fullest[np.searchsorted(middles, own)]))
            places.append(np.searchsorted(middles, own - lag))
        if all(np.bincount(place).max() == 1 for place in places):
            return places, len(fullest), True
    return [np.searchsorted(every, own) for own in keys], len(every), False


def _measurements(table: Table, ids: Ids, members: list[Ints]) -> list[str]:
    """The columns that vary within a series, the likeliest first."""

    def varies(values: Floats) -> bool:
        parts = (values[rows] for rows in members)
        return any(np.fmin.reduce(part) < np.fmax.reduce(part) for part in parts)

    taken = {*ids.columns, *table.spare}
    taken |= {table.understood[role] for role in ("time_column", "label_column")}
    names = sorted(table.columns, key=lambda name: name != table.value_column)
    if not (names := [name for name in names if name not in taken]):
        raise InputError("The id column is the only one with numbers. Choose another.")
    longest = max(members, key=len)
    columns = table.columns
    return [n for n in names if varies(columns[n]) and not is_counter(columns[n][longest])] or names
