"""From a command's flags to the data that they describe."""

import functools
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from offbeat.catalogue import all_parameters
from offbeat.errors import InputError
from offbeat_app.cli.options import Command, class_options, given, method_for_flags, stacked
from offbeat_app.cli.progress import progress_bar
from offbeat_app.cli.terminal import printable, say, warn
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.table import Table
from offbeat_app.data.wording import listed
from offbeat_app.prepare.channels import measurements
from offbeat_app.prepare.flags import DataFlags
from offbeat_app.prepare.preparation import Preparation, prepare_as_flagged, prepare_reference
from offbeat_app.reading.options import Reading
from offbeat_app.reading.reader import read_table
from offbeat_app.reading.samples import located

_column_option = click.option(
    "--column",
    metavar="NAME_OR_INDEX",
    help="The column to analyse, by name or by its place in the file, from 0.",
)


channel_options = stacked(
    [
        click.option("--all-columns", is_flag=True, help="Scan all measurement columns together."),
        click.option("--columns", metavar="A,B,C", help="Scan these columns together."),
    ]
)
"""To go above `data_options`."""


def data_options(command: Command, fixed: dict[str, str] | None = None) -> Command:
    """Adds --column and the reading and preparation flags, which arrive as `data: DataFlags`.

    The `fixed` reading options get no flag.
    """
    names = [name for name in Reading.parameter_names() if name not in (fixed or ())]

    @_column_option
    @class_options(Reading, "Reading the file (guessed unless given)", names)
    @class_options(Preparation, "Preparation (applied in this order)")
    @functools.wraps(command)
    def gather(
        column: str | None, all_columns: bool = False, columns: str | None = None, **flags: Any
    ) -> None:
        if (column is not None) + all_columns + (columns is not None) > 1:
            raise InputError("Use only one of --column, --columns and --all-columns.")
        together = all_columns or columns is not None
        if together and "method" in flags:
            _check_takes_channels(flags)
        reading = given({name: flags.pop(name) for name in names}) | (fixed or {})
        steps = Preparation.checked(
            **{name: flags.pop(name) for name in Preparation.parameter_names()}
        )
        command(data=DataFlags(column, reading, steps.changed(), together, columns), **flags)

    return gather


def _check_takes_channels(flags: dict[str, Any]) -> None:
    parameters = {name: flags.get(name) for name in all_parameters()}
    other = any(flags.get(name) for name in ("model", "save_model", "output_prefix", "tune_first"))
    if other or method_for_flags(flags["method"], parameters) != "auto":
        raise InputError(
            "Only Auto scans several columns at once. Use --method auto with no other method's "
            "flags, or choose one --column."
        )


def open_table(path: Path, data: DataFlags) -> Table:
    with progress_bar(printable(f"Reading {path.name}")):
        return read_table(located(path), wanted=data.column, **data.reading)


def open_dataset(path: Path, data: DataFlags, *, could_scan: bool = False) -> Dataset:
    """What is to be analysed, read and prepared. Its warnings are printed."""
    table = open_table(path, data)
    dataset = prepare_as_flagged(table, data)
    warn(dataset.warnings)
    several = len(table.columns.keys() - table.redundant) - (table.labels is not None) > 1
    if not several:
        return dataset
    if data.together:
        scanned = dataset.channels or [dataset.column]
        return replace(dataset, unchecked=tuple(n for n in measurements(table) if n not in scanned))
    note = f"Analysing {dataset.column!r}." + " Choose another column with --column." * (
        not data.column
    )
    others = [name for name in measurements(table) if name != dataset.column] if could_scan else []
    if others:
        note += f" Not checked: {listed(others, 6)}. Scan them all with --all-columns."
    if others or not data.column:
        say("Note", note)
    return replace(dataset, unchecked=tuple(others))


def open_reference(path: Path, dataset: Dataset, data: DataFlags) -> Dataset:
    """The column of a file of normal data that goes with `dataset`, prepared like it."""
    table = open_table(path, data)
    column = dataset.column
    if column not in table.columns:
        column = table.dataset(data.column if len(table.columns) > 1 else None).column
        say("Note", f"{table.name} has no {dataset.column!r}, so {column!r} is used.")
    return prepare_reference(table, column, like=dataset)
