"""Reading a file again as it was read when something about it was stored."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from offbeat.errors import InputError
from offbeat_app.analysis.saved import Analysis
from offbeat_app.data.marks import Mark
from offbeat_app.data.origins import carried
from offbeat_app.data.table import Source, Table
from offbeat_app.reading.options import EDITION
from offbeat_app.reading.reader import read_table


def resolved(table: Table) -> dict[str, Any]:
    """The options that read the file into this same table, whatever a later reader guesses."""
    return {"edition": EDITION} | {k: v for k, v in table.understood.items() if v is not None}


def reread(source: Path | bytes, analysis: Analysis) -> tuple[Table, dict[str, Any]]:
    """The table that was analysed, and its options: the user's own, if they still lead to it."""
    today = None
    with suppress(InputError):
        today = read_table(source, analysis.name, **analysis.reading)
        if analysis.resolved in ({}, resolved(today)):
            return today, analysis.reading
    then = read_table(source, analysis.name, **analysis.resolved or analysis.reading)
    if today is not None and today.same_as(then):
        return today, analysis.reading
    return then, analysis.resolved


def marks_in(table: Table, source: Source, kept: Analysis) -> tuple[Mark, ...]:
    """Marks that the browser kept, on the same readings in the table that is open now."""
    if isinstance(source, Table) or kept.resolved in ({}, resolved(table)):
        return kept.marks
    try:
        return carried(kept.marks, read_table(source, **kept.resolved).origins, table.origins)
    except InputError:  # the options that it then needed were not kept
        return kept.marks
