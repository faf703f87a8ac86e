"""From a command's flags to the data that they describe."""

import functools
from pathlib import Path
from typing import Any

import click

from offbeat_app.cli.options import Command, class_options, given
from offbeat_app.cli.progress import progress_bar
from offbeat_app.cli.terminal import printable, say, warn
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.table import Table
from offbeat_app.prepare.flags import DataFlags
from offbeat_app.prepare.preparation import Preparation, prepare, prepare_reference
from offbeat_app.reading.options import Reading
from offbeat_app.reading.reader import read_table
from offbeat_app.reading.samples import located

_column_option = click.option(
    "--column",
    metavar="NAME_OR_INDEX",
    help="The column to analyse, by name or by its place in the file, from 0.",
)


def data_options(command: Command, fixed: dict[str, str] | None = None) -> Command:
    """Adds --column and the reading and preparation flags, which arrive as `data: DataFlags`.

    The `fixed` reading options get no flag.
    """
    names = [name for name in Reading.parameter_names() if name not in (fixed or ())]

    @_column_option
    @class_options(Reading, "Reading the file (guessed unless given)", names)
    @class_options(Preparation, "Preparation (applied in this order)")
    @functools.wraps(command)
    def gather(column: str | None, **flags: Any) -> None:
        reading = given({name: flags.pop(name) for name in names}) | (fixed or {})
        steps = Preparation.checked(
            **{name: flags.pop(name) for name in Preparation.parameter_names()}
        )
        command(data=DataFlags(column, reading, steps.changed()), **flags)

    return gather


def open_table(path: Path, data: DataFlags) -> Table:
    with progress_bar(printable(f"Reading {path.name}")):
        return read_table(located(path), wanted=data.column, **data.reading)


def open_dataset(path: Path, data: DataFlags) -> Dataset:
    """The column to analyse, read and prepared. Its warnings are printed."""
    table = open_table(path, data)
    dataset = prepare(table, data.column, **data.preparation)
    warn(dataset.warnings)
    if (
        data.column is None
        and len(table.columns.keys() - table.spare) - (table.labels is not None) > 1
    ):
        say("Note", f"Analysing {dataset.column!r}. Choose another column with --column.")
    return dataset


def open_reference(path: Path, dataset: Dataset, data: DataFlags) -> Dataset:
    """The column of a file of normal data that goes with `dataset`, prepared like it."""
    table = open_table(path, data)
    column = dataset.column
    if column not in table.columns:
        column = table.dataset(data.column if len(table.columns) > 1 else None).column
        say("Note", f"{table.name} has no {dataset.column!r}, so {column!r} is used.")
    return prepare_reference(table, column, like=dataset)
