"""Opening the files that a command names."""

from pathlib import Path

from offbeat_app.cli.progress import progress_bar
from offbeat_app.cli.terminal import printable, say, warn
from offbeat_app.files.reader import read_table
from offbeat_app.files.table import Dataset, Table


def open_table(path: Path) -> Table:
    with progress_bar(printable(f"Reading {path.name}")):
        return read_table(path)


def open_dataset(path: Path, column: str | None) -> Dataset:
    """The column to analyse. The reader's warnings are printed."""
    table = open_table(path)
    dataset = table.dataset(column)
    warn(table.warnings)
    if column is None and len(table.columns) - (table.labels is not None) > 1:
        say("Note", f"Analysing {dataset.column!r}. Choose another column with --column.")
    return dataset


def open_reference(path: Path, dataset: Dataset, column: str | None) -> Dataset:
    """The column of a file of normal data that goes with `dataset`."""
    table = open_table(path)
    if dataset.column in table.columns:
        return table.dataset(dataset.column)
    reference = table.dataset(column if len(table.columns) > 1 else None)
    say("Note", f"{table.name} has no {dataset.column!r}, so {reference.column!r} is used.")
    return reference
