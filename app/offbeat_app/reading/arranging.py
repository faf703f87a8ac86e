"""From a table as the file has it to one with a column for each series, in time order."""

from dataclasses import replace

import numpy as np

from offbeat.arrays import Floats
from offbeat.numerics.hilbert import hilbert_series
from offbeat_app.data.table import Table
from offbeat_app.data.wording import quoted
from offbeat_app.reading.column import Notes
from offbeat_app.reading.facts import facts_of
from offbeat_app.reading.layouts.ids import chosen_ids, guessed_ids
from offbeat_app.reading.layouts.long import widened
from offbeat_app.reading.layouts.slots import slots_of, unrolled
from offbeat_app.reading.missing import without_codes
from offbeat_app.reading.options import NONE, Reading
from offbeat_app.reading.times.order import in_order, with_holes
from offbeat_app.reading.times.zones import checked_zone, in_zone

_GLANCE = 5000


def arranged(table: Table, reading: Reading, notes: Notes) -> Table:
    """`table.understood` is that of the notes, and grows with them."""
    warnings, understood = notes.warnings, notes.understood
    if reading.first_edition:
        table = _ordered(table, reading, warnings)
    else:
        table = _unrolled(table, reading, notes)
        table = _widened(table, reading, notes) or _ordered(table, reading, warnings)
        table = replace(table, sparse=table.sparse | _interleaved(table))
    if reading.missing or not reading.first_edition:
        table, understood["missing"] = without_codes(table, reading.missing, warnings)
    if table.times is None:
        understood["rate"] = rate = reading.rate or (notes.rate if table.seconds is None else None)
        table = replace(table, seconds=np.arange(len(table)) / rate) if rate else table
    else:
        understood["time_zone"] = reading.time_zone and checked_zone(reading.time_zone)
        table = in_zone(table, understood["time_zone"]) if reading.time_zone else table
    table = with_holes(table, reading, warnings)
    if len(table.holes.after):
        understood["holes"] = "gaps"
    if table.track is not None:
        table = _with_route(table, table.track)

    kept = ("totals", "holes", "unroll", "edition")
    understood |= {name: value for name in kept if (value := getattr(reading, name))}
    understood = {name: understood[name] for name in Reading.param if name in understood}
    table = replace(table, warnings=tuple(warnings), understood=understood)
    return replace(table, facts=facts_of(table, notes.format))


def _unrolled(table: Table, reading: Reading, notes: Notes) -> Table:
    slots = {} if reading.unroll == "no" else slots_of(table)
    if not slots and reading.unroll != "yes":
        return table
    notes.understood["unroll"] = "yes"
    return unrolled(table, slots, notes.warnings)


def _widened(table: Table, reading: Reading, notes: Notes) -> Table | None:
    choice = reading.id_column or notes.id_column
    ids = None
    if choice != NONE:
        ids = chosen_ids(table, choice) if choice else guessed_ids(table)
    if ids or choice or len(table.header) > 2:
        notes.understood["id_column"] = ",".join(ids.columns) or None if ids else NONE
        notes.choices["id_column"] = [NONE, *table.texts, *table.columns]
    return widened(table, ids, notes.warnings) if ids else None


def _ordered(table: Table, reading: Reading, warnings: list[str]) -> Table:
    clock = table.understood["time_column"]
    keys = table.columns.get(clock) if table.seconds is None else table.seconds
    if keys is not None and not reading.time_column and not reading.first_edition:
        steps = np.diff(keys)
        if (steps < 0).any() and (steps > 0).any():
            # Elapsed time begins again with each run, and sorting would shuffle the runs.
            warnings.append(f"The time in {quoted(clock)} starts over, so rows stay as they are.")
            table.understood["time_column"] = NONE
            return replace(table, seconds=None)
    table = in_order(table, keys, reading, warnings)
    if keys is not None and table.seconds is None:
        warnings.append(
            f"Column {quoted(clock)} orders the rows but gives no dates. "
            "For a time axis, set the time unit or the sampling rate."
        )
    return table


def _interleaved(table: Table) -> set[str]:
    """Series that were joined on their times leave most rows to each other."""

    def is_sparse(values: Floats) -> bool:
        known = ~np.isnan(values[:_GLANCE])
        lone = np.count_nonzero(known[:-1] & ~known[1:])
        return bool(lone > max(10, 0.7 * known.sum()) and np.isnan(values).mean() > 0.4)

    timed = (table.times is not None or table.seconds is not None) and len(table.columns) > 1
    return {name for name, values in table.columns.items() if timed and is_sparse(values)}


def _with_route(table: Table, track: Floats) -> Table:
    name = "route"
    while name in table.header:
        name += " (Hilbert)"
    columns = {name: hilbert_series(track), **table.columns}
    return replace(table, columns=columns, value_column=name, route_column=name)
