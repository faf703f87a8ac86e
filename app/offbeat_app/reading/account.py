"""What the user is shown of a file: that it was understood, and what became of each column."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from offbeat_app.data.axis import axis_of
from offbeat_app.data.table import Table
from offbeat_app.data.times import iso_times, step_and_holes
from offbeat_app.data.wording import counted, listed
from offbeat_app.reading.column import as_text
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.options import EDITION, Reading

_PREVIEW_ROWS = 30
# These are recorded even where they changed nothing.
_ALWAYS_KEPT = ("totals", "holes", "unroll", "transpose", "edition")


def take_preview(draft: Draft) -> None:
    cells = (c.stored if c.written is None else c.written for c in draft.columns)
    heads = (as_text(column[:_PREVIEW_ROWS]).to_pylist() for column in cells)
    draft.preview = tuple(zip(*heads, strict=True))


def close(draft: Draft) -> None:
    """Put the warnings, the guesses and the facts into the table."""
    reading = draft.reading
    used = draft.understood | {n: value for n in _ALWAYS_KEPT if (value := getattr(reading, n))}
    understood = {name: used[name] for name in Reading.param if name in used}
    guessed = [name for name, value in understood.items() if value is not None]
    if reading.edition not in (None, EDITION):
        draft.reasons["edition"] = "an earlier one keeps the rows and names that it gave"
    table = replace(
        draft.table,
        warnings=tuple(draft.warnings),
        understood=understood,
        choices=draft.choices,
        preview=draft.preview,
        reasons={n: draft.reasons[n] for n in (*guessed, "column") if n in draft.reasons},
        left_out={n: why for n, why in draft.left_out.items() if n not in draft.table.columns},
    )
    draft.table = replace(table, facts=_facts(table, draft.format + ", gzipped" * draft.gzipped))


def account_of(table: Table) -> dict[str, list[tuple[str, str]]]:
    """What became of everything in the file, and why each guess was made. By title, in pairs."""
    left_out = defaultdict[str, list[str]](list)
    for name, why in table.left_out.items():
        left_out[why].append(name)
    labels = {name: Reading.param[name].label for name in table.understood} | {
        "column": "Default series"
    }
    values = table.understood | {"column": table.value_column}
    written = {
        n: f"{value:g}" if isinstance(value, float) else value for n, value in values.items()
    }
    sections = {
        "Offered": [(counted(len(table.columns), "column"), ", ".join(table.columns))],
        "Not offered": [
            (", ".join(names), "each " * bool(names[1:]) + why) for why, names in left_out.items()
        ],
        "Guesses": [(labels[n], f"{written[n]}, since {why}") for n, why in table.reasons.items()],
    }
    return {title: lines for title, lines in sections.items() if lines}


def _facts(table: Table, kind: str) -> tuple[tuple[str, str], ...]:
    numeric = [name for name in table.columns if name != table.route_column]
    facts = {
        "Format": kind,
        "Rows": f"{len(table):,}",
        "Columns": f"{len(table.header):,} ({len(numeric):,} numeric)",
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
        if gaps := len(table.holes.after):
            facts["Gaps"] = f"{gaps:,}"
    if units := [f"{name} in {unit}" for name, unit in table.units.items() if unit]:
        facts["Units"] = listed(units, 6)
    if table.track is not None:
        route = "latitude from {latitude_column}, longitude from {longitude_column}"
        facts["Route"] = route.format(**table.understood)
    full = (table.columns[name] for name in numeric if name not in table.sparse)
    missing = sum(np.count_nonzero(np.isnan(values)) for values in full)
    facts["Missing values"] = f"{missing:,}" if missing else "none"
    return tuple(facts.items())
