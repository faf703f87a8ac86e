"""What the user is shown of a file, to check that it was understood."""

import numpy as np

from offbeat_app.files.column import Column, as_text
from offbeat_app.files.spelling import counted
from offbeat_app.files.table import Table
from offbeat_app.files.times import iso_times, steps_and_holes

_PREVIEW_ROWS = 30
_MICROSECONDS = {
    "day": 86_400 * 10**6,
    "hour": 3600 * 10**6,
    "minute": 60 * 10**6,
    "second": 10**6,
    "millisecond": 1000,
    "microsecond": 1,
}


def preview_of(columns: list[Column]) -> tuple[tuple[str, ...], ...]:
    heads = (as_text(column.stored[:_PREVIEW_ROWS]).to_pylist() for column in columns)
    return tuple(zip(*heads, strict=True))


def facts_of(table: Table, kind: str) -> tuple[tuple[str, str], ...]:
    facts = {
        "Format": kind,
        "Rows": f"{len(table.columns[table.value_column]):,}",
        "Columns": f"{len(table.header):,} ({len(table.columns):,} numeric)",
    }
    if table.times is not None:
        step, holes = steps_and_holes(table.times)
        if step is not None:
            facts["Sampling step"] = _step_in_words(int(step / np.timedelta64(1, "us")))
        facts["Time range"] = " to ".join(iso_times(table.times[[0, -1]], utc=table.utc))
        facts["Gaps"] = f"{holes.sum():,}" if holes.any() else "none"
    missing = sum(int(np.isnan(values).sum()) for values in table.columns.values())
    facts["Missing values"] = f"{missing:,}" if missing else "none"
    return tuple(facts.items())


def _step_in_words(microseconds: int) -> str:
    unit = next(unit for unit, length in _MICROSECONDS.items() if microseconds % length == 0)
    return counted(microseconds // _MICROSECONDS[unit], unit)
