"""From a text whose layout is known to its columns: the quick way if it is clean enough."""

from dataclasses import replace
from itertools import chain, repeat

from offbeat.progress import report
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.source import TASK
from offbeat_app.reading.text.cells import read_columns
from offbeat_app.reading.text.fast_path import read_clean
from offbeat_app.reading.text.lines import Footer


def split_cells(draft: Draft, footer: Footer) -> None:
    report(TASK, 0.1)
    text, dialect = draft.content, draft.dialect
    columns = read_clean(text, dialect, footer, draft.reading) or read_columns(
        text, dialect, footer, draft.warnings
    )
    units = zip(columns, chain(dialect.units, repeat("")), strict=False)
    draft.columns = [replace(column, unit=unit) if unit else column for column, unit in units]
    draft.content = b""  # which is large, and has served
