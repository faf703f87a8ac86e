"""What the user is shown of a file, to check that it was understood."""

import numpy as np

from offbeat_app.data.axis import axis_of
from offbeat_app.data.table import Table
from offbeat_app.data.times import iso_times, step_and_holes
from offbeat_app.data.wording import listed
from offbeat_app.reading.column import Column, as_text

_PREVIEW_ROWS = 30


def preview_of(columns: list[Column]) -> tuple[tuple[str, ...], ...]:
    cells = (column.stored if column.written is None else column.written for column in columns)
    heads = (as_text(column[:_PREVIEW_ROWS]).to_pylist() for column in cells)
    return tuple(zip(*heads, strict=True))


def facts_of(table: Table, kind: str) -> tuple[tuple[str, str], ...]:
    columns = [values for name, values in table.columns.items() if name != table.route_column]
    facts = {
        "Format": kind,
        "Rows": f"{len(table):,}",
        "Columns": f"{len(table.header):,} ({len(columns):,} numeric)",
    }
    axis = axis_of(table.dataset())
    if table.times is not None:
        step, holes = step_and_holes(table.times)
        if step is not None:
            facts["Sampling step"] = axis.duration(1)
        ends = iso_times(table.times[[0, -1]], utc=table.utc, zone=table.zone)
        facts["Time range"] = " to ".join(ends)
        facts["Gaps"] = f"{len(holes):,}" if len(holes) else "none"
    elif axis.elapsed:
        facts["Sampling step"] = f"{axis.duration(1)} ({1 / axis.step:,.6g} Hz)"
        facts["Time range"] = axis.stretch(0, len(table))
    if units := [f"{name} in {unit}" for name, unit in table.units.items() if unit]:
        facts["Units"] = listed(units, 6)
    if table.track is not None:
        route = "latitude from {latitude_column}, longitude from {longitude_column}"
        facts["Route"] = route.format(**table.understood)
    full = [
        own
        for name, own in table.columns.items()
        if name not in {*table.sparse, table.route_column}
    ]
    missing = sum(np.count_nonzero(np.isnan(values)) for values in full)
    facts["Missing values"] = f"{missing:,}" if missing else "none"
    return tuple(facts.items())
