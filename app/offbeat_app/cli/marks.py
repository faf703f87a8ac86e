"""The flags that give Auto a user's marks."""

from collections.abc import Sequence

import click

from offbeat.errors import InputError
from offbeat_app.cli.normal import RowRange
from offbeat_app.cli.options import stacked
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.marks import CONFIRMED, DISMISSED, Mark
from offbeat_app.export.results import names_of

mark_options = stacked(
    [
        click.option(f"--{verdict}", multiple=True, metavar="START:END[:COLUMN]", help=text)
        for verdict, text in [
            (CONFIRMED, "Rows that are a finding, and lift their like. May be repeated."),
            (DISMISSED, "Rows that are harmless, and settle their like. May be repeated."),
        ]
    ]
)


def given_marks(dataset: Dataset, **texts: Sequence[str]) -> list[Mark]:
    """`texts` are the flags' values, by verdict."""
    marks, rows = [], len(dataset.original.values)
    for verdict, text in ((verdict, text) for verdict, own in texts.items() for text in own):
        parts = text.split(":", 2)
        start, end = RowRange().convert(":".join(parts[:2]), None, None)
        if end > rows:
            raise InputError(f"--{verdict} is {text}, but {dataset.name} has {rows:,} rows.")
        if parts[2:] and parts[2] not in names_of(dataset):
            raise InputError(f"--{verdict} names the column {parts[2]!r}, which is not scanned.")
        marks.append(Mark(start, end, verdict, channels=tuple(parts[2:])))
    return marks
