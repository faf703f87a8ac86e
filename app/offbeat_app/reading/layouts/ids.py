"""Which columns of a table, if any, tell several series in it apart."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from offbeat.arrays import Floats, Ints
from offbeat.errors import InputError
from offbeat_app.data.table import Table
from offbeat_app.data.wording import quoted
from offbeat_app.reading.column import place_of
from offbeat_app.reading.odd_cells import few

_ID_NAME = re.compile(
    r"(^|[\W_])(id|name|sensor|series|entity|tag|topic|metric|measurement|device|channel|station|"
    r"site|host|instance|field|variable|param(eter)?|symbol|ticker|key|meter|node|machine|store|"
    r"item|country)s?($|[\W_])|(?-i:[a-z]I[Dd]$)",
    re.I,
)
_COUNTER_NAME = re.compile(r"(t|ts|time|timestamp|step|index|sample|cycle|frame|tick)$", re.I)
_SAMPLE_ROWS = 2000
_FEWEST_ROWS = 4
# In one series, hardly a time comes twice.
_REPEATS = 0.02


class Ids(NamedTuple):
    columns: list[str]
    codes: Ints
    """For each row, its series, counted in the order of their first rows."""
    names: list[str]


Tidy = Callable[[Ids], Ids]
"""What may be done to one column's ids before they are used."""


def chosen_ids(table: Table, choice: str, tidy: Tidy) -> Ids:
    parts = [choice] if choice in table.header else choice.split(",")
    names = [table.header[place_of(part.strip(), table.header, "column")] for part in parts]
    for name in names:
        if name not in table.texts and name not in table.columns:
            raise InputError(f"Column {quoted(name)} is empty or holds the times, so it is no id.")
    ids = tidy(_ids_in(table, names[0]))
    for name in names[1:]:
        ids = _combined(ids, tidy(_ids_in(table, name)))
    return ids


def ticks_of(table: Table) -> Ints | None:
    """Each row's time, or its number in a column that counts the readings."""
    if table.times is not None:
        return table.times.view(np.int64)
    if table.seconds is not None:
        return np.rint(table.seconds * 1e9).astype(np.int64)
    counter = next((name for name in table.columns if _COUNTER_NAME.match(name)), None)
    if counter is None or not np.isfinite(table.columns[counter]).all():
        return None
    return np.unique(table.columns[counter], return_inverse=True)[1] * len(table)


def guessed_ids(table: Table, tidy: Tidy, odd: int) -> Ids | None:
    """The fewest columns within whose values no time repeats, if the whole is no single series."""
    if (found := _candidates(table, tidy, odd)) is None:
        return None
    candidates, ticks, moments, values = found
    if moments.max() + 1 < 0.75 * len(ticks):
        return _parting(candidates, moments) or (
            _stacked(ticks, moments) if table.times is not None else None
        )
    return next((ids for ids in candidates if _overlap(ids, ticks, values)), None)


def ids_on_a_coarse_clock(table: Table, tidy: Tidy, odd: int) -> Ids | None:
    """For series that share their times, and each have several readings to one time."""
    if (found := _candidates(table, tidy, odd)) is None:
        return None
    candidates, ticks, moments, values = found
    if moments.max() + 1 >= 0.75 * len(ticks):
        return None
    likely = [ids for ids in candidates if ids.columns[0] in table.texts or _is_named(ids)]
    chosen = None
    for ids in likely:
        ids = ids if chosen is None else _combined(chosen, ids)
        if len(ids.names) <= len(ticks) // _FEWEST_ROWS and _part_times(ids, chosen, moments):
            grouped = np.argsort(ids.codes, kind="stable")
            apart = np.count_nonzero(np.diff(ids.codes)) < 2 * len(ids.names) + 2 * odd
            chosen = ids if apart or _is_named(ids) or _smoother(values, grouped) else chosen
    return chosen or (_restarting(ticks) if table.times is not None else None)


def _candidates(table: Table, tidy: Tidy, odd: int) -> tuple[list[Ids], Ints, Ints, Floats] | None:
    """The possible ids, and for each row its time, that time's number and its reading."""
    taken = {table.understood["time_column"], table.understood["label_column"]}
    free = [name for name in (table.value_column, *table.columns) if name not in taken]
    if not free or (ticks := ticks_of(table)) is None:
        return None
    coded = {name for name in free if _is_coded(table.columns[name], odd)}
    measured = min(free, key=lambda name: name in coded and (1 + bool(_ID_NAME.search(name))))
    numeric = [name for name in table.columns if name in coded - {measured} - table.redundant]
    names = sorted([*table.texts, *numeric], key=lambda n: (n in numeric, not _ID_NAME.search(n)))
    ordered = bool((ticks[1:] > ticks[:-1]).all() or (ticks[1:] < ticks[:-1]).all())
    if ordered:  # then only a text, or a number that is named like an id, can be one
        names = [name for name in names if name in table.texts or _ID_NAME.search(name)]
    candidates = [
        ids
        for ids in (tidy(_ids_in(table, name)) for name in names)
        if 2 <= len(ids.names) <= len(table) // _FEWEST_ROWS
    ]
    if ordered and not candidates:
        return None
    moments = np.arange(len(ticks)) if ordered else pd.factorize(ticks)[0]
    return candidates, ticks, moments, table.columns[measured]


def _is_named(ids: Ids) -> bool:
    return bool(_ID_NAME.search(ids.columns[-1]))


def _part_times(ids: Ids, so_far: Ids | None, moments: Ints) -> bool:
    """Whether at most times several of the series have readings, as states would not."""
    pairs = len(pd.unique(moments * len(ids.names) + ids.codes))
    if so_far is None:
        return bool(pairs > 1.5 * (moments.max() + 1))
    return pairs > 1.5 * len(pd.unique(moments * len(so_far.names) + so_far.codes))


def _restarting(ticks: Ints) -> Ids | None:
    """For series under each other with no id: time goes far back, and stays there."""
    steps = np.diff(ticks)
    way = 1 if (steps > 0).sum() >= (steps < 0).sum() else -1
    far = -np.ptp(np.quantile(ticks, [0.1, 0.9])) / 2
    back = (way * steps[1:-1] < far) & (way * (ticks[3:] - ticks[:-3]) < far)
    codes = np.cumsum(np.concatenate([[False, False], back, [False]]))
    sizes = np.bincount(codes)
    if not 0 < codes[-1] <= len(ticks) // _FEWEST_ROWS**2 or sizes.min() < 0.5 * sizes.max():
        return None
    return _parts(codes)


def _parts(codes: Ints) -> Ids:
    return Ids([], codes, [f"part {part + 1}" for part in range(codes[-1] + 1)])


def _parting(candidates: list[Ids], moments: Ints) -> Ids | None:
    """For series that share their times."""
    crowd, chosen, left = int(np.bincount(moments).max()), None, 1.0
    for _ in range(4):
        best = None
        for each in candidates:
            ids = each if chosen is None else _combined(chosen, each)
            # A measurement parts the rows too, but into far more series than a moment has rows.
            if len(ids.names) > crowd * (10 if _ID_NAME.search(each.columns[0]) else 1.5):
                continue
            if (repeats := _repeats(ids, moments)) <= _REPEATS:
                return ids
            if repeats < left:
                best, left = ids, repeats
        if best is None:
            return None
        chosen = best
    return None


def _stacked(ticks: Ints, moments: Ints) -> Ids | None:
    """For series under each other with no id, where each runs through the same times again."""
    ways = np.sign(np.diff(ticks))
    codes = np.append(0, np.cumsum(ways != np.median(ways)))
    if codes[-1] > len(ticks) // _FEWEST_ROWS**2 or np.bincount(codes).min() < 0.9 * moments.max():
        return None
    return _parts(codes)


def _repeats(ids: Ids, moments: Ints) -> float:
    pairs, size = moments * len(ids.names) + ids.codes, (moments.max() + 1) * len(ids.names)
    if size > 20 * len(pairs):
        return 1 - len(pd.unique(pairs)) / len(pairs)
    seen = np.zeros(size, bool)
    seen[pairs] = True
    return 1 - np.count_nonzero(seen) / len(pairs)


def _overlap(ids: Ids, ticks: Ints, values: Floats) -> bool:
    """For series with times of their own: whether they run side by side, and are not states."""
    order = np.argsort(ticks, kind="stable")
    codes = ids.codes[order]
    switches = np.count_nonzero(np.diff(codes))
    if switches < (len(codes) - np.bincount(codes).max()) / 2:
        return False
    if np.count_nonzero(np.diff(ids.codes)) < switches / 4:  # the file keeps them apart itself
        return True
    grouped = np.argsort(codes, kind="stable")
    turns = np.diff(grouped)
    if len(ids.names) < 12 and np.mean(turns == np.median(turns)) > 0.9:
        # They take turns, but so do the days of the week.
        steps = np.diff(ticks[order])
        if np.median(steps) < 3_600_000_000 or _ID_NAME.search(ids.columns[0]):
            return _smoother(values[order], grouped) or bool(_ID_NAME.search(ids.columns[0]))
    return bool(_ID_NAME.search(ids.columns[0])) and _smoother(values[order], grouped)


def _smoother(values: Floats, grouped: Ints) -> bool:
    apart, together = (np.nansum(np.abs(np.diff(each))) for each in (values[grouped], values))
    return bool(apart < 0.7 * together)


def _is_coded(values: Floats, odd: int) -> bool:
    head = values[:_SAMPLE_ROWS]
    whole = np.count_nonzero(head != np.round(head)) <= min(odd, few(len(head)))
    return bool(whole and len(np.unique(head)) <= max(2, len(head) / 2))


def _ids_in(table: Table, name: str) -> Ids:
    if name in table.texts:
        coded: pa.DictionaryArray = table.texts[name].dictionary_encode()
        names = [text or "(no id)" for text in coded.dictionary.to_pylist()]
        return Ids([name], coded.indices.to_numpy().astype(np.int64), names)
    codes, numbers = pd.factorize(table.columns[name], use_na_sentinel=False)
    return Ids([name], codes, [f"{number:.16g}" for number in numbers])


def _combined(first: Ids, second: Ids) -> Ids:
    size = len(second.names)
    codes, pairs = pd.factorize(first.codes * size + second.codes)
    names = [f"{first.names[pair // size]} {second.names[pair % size]}" for pair in pairs.tolist()]
    return Ids(first.columns + second.columns, codes, names)
