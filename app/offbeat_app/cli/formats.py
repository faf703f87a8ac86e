"""Results on standard output, as a table for people or as JSON or CSV for programs."""

import csv
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import click
import numpy as np
from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from offbeat.arrays import Ints
from offbeat_app.cli.terminal import printable
from offbeat_app.files.table import Dataset
from offbeat_app.files.times import iso_times

Record = dict[str, Any]

SPAN_FIELDS = ["start", "end", "start_time", "end_time"]
# Into a file or a pipe, a row stays on one line.
_UNBOUNDED_WIDTH = 10_000


def spans(dataset: Dataset, starts: Ints, ends: Ints) -> list[Record]:
    """Stretches of rows with the times of their first and last points, or None without times."""
    times: Sequence[str | None] = [None] * (2 * len(starts))
    if dataset.times is not None:
        times = iso_times(dataset.times[np.concatenate([starts, ends - 1])], utc=dataset.utc)
    fields = (starts.tolist(), ends.tolist(), times[: len(starts)], times[len(starts) :])
    return [dict(zip(SPAN_FIELDS, span, strict=True)) for span in zip(*fields, strict=True)]


def summary(dataset: Dataset, parameters: Mapping[str, Any], warnings: Sequence[str]) -> Record:
    """What every JSON result says about its input."""
    return {
        "parameters": parameters,
        "column": dataset.column,
        "points": len(dataset.values),
        "warnings": [*dataset.warnings, *warnings],
    }


def print_json(result: Record) -> None:
    click.echo(json.dumps(result, indent=2, allow_nan=False))


def print_csv(fields: Sequence[str], records: Iterable[Record]) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, fields, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(records)
    click.echo(text.getvalue(), nl=False)


def print_heading(title: str, dataset: Dataset, parameters: Mapping[str, Any]) -> None:
    subject = f"{title} on {dataset.name}: {dataset.column}, {len(dataset.values):,} points"
    click.secho(printable(subject), bold=True)
    settings = (f"{name} {value}" for name, value in parameters.items() if value is not None)
    click.secho(", ".join(settings).replace("_", "-") + "\n", dim=True)


def print_table(fields: Sequence[str], records: Sequence[Record], *, if_empty: str) -> None:
    if not records:
        click.echo(if_empty)
        return
    columns = (
        Column(
            field.replace("_", " ").capitalize(),
            justify="left" if isinstance(records[0][field], str) else "right",
            overflow="fold",
        )
        for field in fields
    )
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False)
    for record in records:
        table.add_row(*(_cell(record[field]) for field in fields))
    console = Console()
    if not console.is_terminal:
        console.width = _UNBOUNDED_WIDTH
    console.print(table)


def _cell(value: Any) -> Text:
    """As `Text`, which rich does not search for markup."""
    return Text(f"{value:.4g}" if isinstance(value, float) else printable(str(value)))
