"""A long table, with several series in one column, turned into a column for each."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from offbeat.arrays import Floats, Ints
from offbeat.errors import InputError
from offbeat_app.data import limits
from offbeat_app.data.table import Origins, Table
from offbeat_app.data.times import steady_ticks
from offbeat_app.data.wording import listed, quoted
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.layouts.ids import (
    Ids,
    Tidy,
    chosen_ids,
    guessed_ids,
    ids_on_a_coarse_clock,
    ticks_of,
)
from offbeat_app.reading.layouts.strays import without_strays
from offbeat_app.reading.odd_cells import tidied
from offbeat_app.reading.options import NONE
from offbeat_app.reading.roles import FAR_SHORTER, is_counter

# A series with readings in fewer of the rows keeps a clock of its own.
_SPARSE = 0.75
_SAMPLE_ROWS = 5000


def widen(draft: Draft) -> None:
    if ids := _ids(draft, lambda ids: ids, guessed_ids):
        _widen(draft, ids)


def widen_despite_odd_cells(draft: Draft) -> None:
    """Also on a coarse clock. The series to analyse is none that is far shorter than another."""
    table, taken_for = draft.table, dict[str, dict[str, str]]()

    def tidy(ids: Ids) -> Ids:
        values = table.columns[table.value_column]
        ids, taken_for[ids.columns[0]] = without_strays(ids, ticks_of(table), values)
        return ids

    if (ids := _ids(draft, tidy, guessed_ids, ids_on_a_coarse_clock)) is None:
        return
    for column in ids.columns:
        if pairs := [f"{quoted(a)} for {quoted(b)}" for a, b in taken_for.get(column, {}).items()]:
            draft.warnings.append(
                f"In column {quoted(column)}, took {listed(pairs, 5)}, which lacks just those rows."
            )
    _widen(draft, ids)
    table = draft.table
    counts = {name: np.count_nonzero(~np.isnan(values)) for name, values in table.columns.items()}
    chosen = next(name for name in counts if counts[name] >= FAR_SHORTER * max(counts.values()))
    aliases = {
        alias: chosen if name == table.value_column and alias in table.header else name
        for alias, name in table.aliases.items()
    }
    draft.table = replace(table, value_column=chosen, aliases=aliases)
    draft.reasons["column"] = "it is the first series that is not far shorter than another"


def find_sparse_columns(draft: Draft) -> None:
    """Series that were joined on their times leave most rows to each other."""

    def is_sparse(values: Floats) -> bool:
        known = ~np.isnan(values[:_SAMPLE_ROWS])
        lone = np.count_nonzero(known[:-1] & ~known[1:])
        return bool(lone > max(10, 0.7 * known.sum()) and np.isnan(values).mean() > 0.4)

    table = draft.table
    if (table.times is not None or table.seconds is not None) and len(table.columns) > 1:
        sparse = {name for name, values in table.columns.items() if is_sparse(values)}
        draft.table = replace(table, sparse=table.sparse | sparse)


def _ids(
    draft: Draft, tidy: Tidy, *guesses: Callable[[Table, Tidy, int], Ids | None]
) -> Ids | None:
    table, choice = draft.table, draft.reading.id_column or draft.id_column
    ids, why = None, "no column parts the rows into series that run side by side"
    if choice and choice != NONE:
        own = choice == draft.id_column  # in which nothing is misspelt
        ids, why = chosen_ids(table, choice, (lambda ids: ids) if own else tidy), "the file says so"
    elif not choice and (
        ids := next(filter(None, (g(table, tidy, draft.odd) for g in guesses)), None)
    ):
        why = "it parts the rows into series that run side by side"
    if ids or choice or len(table.header) > 2:
        draft.settle("id_column", ",".join(ids.columns) or None if ids else NONE, why)
        draft.choices["id_column"] = [NONE, *table.texts, *table.columns]
    return ids


def _widen(draft: Draft, ids: Ids) -> None:
    """In time order. Series that share their times share rows; no reading is dropped or merged."""
    table, warnings = draft.table, draft.warnings
    small = np.uint16 if len(ids.names) < 2**16 else np.int64  # which sorts in linear time
    order = np.argsort(ids.codes.astype(small), kind="stable")
    members = np.split(order, np.cumsum(np.bincount(ids.codes))[:-1])
    ticks = ticks_of(table)
    local = table.times is not None and not table.utc
    keys = [_keys(rows, ticks, local) for rows in members]
    places, count, shifted = _places(keys)

    measured = _measurements(draft, ids, members)
    limits.check_spread(count, len(members) * len(measured), len(table) * len(measured))
    rows = np.empty(len(table), np.int64)
    rows[order] = np.concatenate(places)
    # Each new row takes its time from the fullest series that has a reading in it.
    sources = np.empty(count, np.int64)
    for series in sorted(range(len(members)), key=lambda each: (len(members[each]), -each)):
        sources[places[series]] = members[series]

    columns, sparse, own_times, units = {}, set(), {}, {}
    aliases, empty = dict[str, str](), []
    for name in measured:
        for label, own, place in zip(ids.names, members, places, strict=True):
            title = label if len(measured) == 1 else f"{label} {name}"
            if np.isnan(values := table.columns[name][own]).all():
                empty.append(title)
                continue
            columns[title] = np.full(count, np.nan)
            columns[title][place] = values
            units[title] = table.units.get(name, "")
            aliases.setdefault(name, title)
            aliases.setdefault(label, title)
            if len(own) < _SPARSE * count:
                sparse.add(title)
            if shifted and table.times is not None:
                own_times[title] = table.times[sources]
                own_times[title][place] = table.times[own]
    by = " and ".join(map(quoted, ids.columns)) or "times that begin again"
    found, each = f"Found {len(members):,} series", f"Each is a column: {listed(list(columns), 5)}."
    if ids.columns != [draft.id_column]:
        advice = "If they are one series, set the id column to none."
        warnings.append(f"{found}, told apart by {by}. {each} {advice}")
    elif members[1:]:
        warnings.append(f"{found}. {each}")
    if shifted:
        warnings.append(
            "The series have times of their own. Side by side, each reading is in the row of the "
            "nearest time of the fullest series."
        )
    if bare := [label for label in ids.names if label not in aliases]:
        warnings.append(f"Left out the series that have no number: {listed(bare, 5)}.")
    draft.left_out |= dict.fromkeys(empty, "has no number")
    draft.left_out |= dict.fromkeys(ids.columns, "tells the series apart")
    draft.left_out |= dict.fromkeys(measured, "is split into a column for each series")
    draft.reasons["column"] = "it is the first series"
    draft.widened = True
    draft.table = replace(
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
        redundant=frozenset(),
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


def _measurements(draft: Draft, ids: Ids, members: list[Ints]) -> list[str]:
    """The columns that vary within a series, the likeliest first. The others are named."""
    table, longest = draft.table, max(members, key=len)

    def varies(values: Floats) -> bool:
        """A few cells beside a constant are slips, but beside 0 they are rare events."""
        slips = 0
        for part in (values[rows] for rows in members):
            if np.fmin.reduce(part) < np.fmax.reduce(part):
                usual = np.nanmedian(part[:: 1 + len(part) // _SAMPLE_ROWS])
                slips += int(np.count_nonzero((part != usual) & ~np.isnan(part)))
                if slips > draft.odd or usual == 0:
                    return True
        return False

    roles = {"time_column": "gives the times", "label_column": "gives the labels"}
    why = dict.fromkeys(table.redundant, "only follows the clock or the calendar")
    why |= {table.understood[role]: reason for role, reason in roles.items()}
    names = sorted(table.columns, key=lambda name: name != table.value_column)
    if not (names := [name for name in names if name not in {*why, *ids.columns}]):
        raise InputError("The id column is the only one with numbers. Choose another.")
    for name in names:
        if not varies(values := table.columns[name]):
            why[name] = "is constant within each series"
        elif is_counter(tidied(values[longest], draft.odd)):
            why[name] = "only counts on within each series"
    measured = [name for name in names if name not in why] or names
    draft.left_out |= {name: why[name] for name in table.columns if name in why}
    return measured
