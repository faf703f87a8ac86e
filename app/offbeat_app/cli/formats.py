"""Results on standard output, as a table for people or as JSON or CSV for programs."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import click
from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from offbeat_app.cli.options import flag
from offbeat_app.cli.terminal import printable
from offbeat_app.data.axis import axis_of
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.wording import counted
from offbeat_app.export.results import WITHOUT_EFFECT, Record, csv_text, json_text

# Into a file or a pipe, a row stays on one line.
_UNBOUNDED_WIDTH = 10_000


def print_json(result: Record) -> None:
    click.echo(json_text(result), nl=False)


def print_csv(fields: Sequence[str], records: Iterable[Record]) -> None:
    click.echo(csv_text(fields, records), nl=False)


def settings(values: Mapping[str, Any]) -> str:
    """Such as "window 48, flat-fraction 0.1", with names spelled as their flags."""
    named = {flag(name)[2:]: value for name, value in values.items() if value is not None}
    return ", ".join(name if value is True else f"{name} {value}" for name, value in named.items())


def length(points: int, lasts: str) -> str:
    """Such as "48 points = 1 day", or the bare number if there are no times."""
    return f"{counted(points, 'point')} = {lasts}" if lasts else str(points)


def print_heading(
    title: str, dataset: Dataset, parameters: Mapping[str, Any], columns: Sequence[str] = ()
) -> None:
    what = counted(len(columns), "column") if columns[1:] else dataset.column
    subject = f"{title} on {dataset.name}: {what}, {len(dataset.values):,} points"
    click.secho(printable(subject), bold=True)
    if dataset.steps:
        origin = f"prepared from {len(dataset.original.values):,} rows: {settings(dataset.steps)}"
        click.secho(printable(origin), dim=True)
    shown = {name: value for name, value in parameters.items() if name not in WITHOUT_EFFECT}
    if window := parameters.get("window"):
        shown["window"] = length(window, axis_of(dataset).window(window))
    click.secho(settings(shown) + "\n" * bool(parameters), dim=True)


def print_table(fields: Sequence[str], records: Sequence[Record], *, if_empty: str) -> None:
    if not records:
        click.echo(if_empty)
        return
    titles = [field.replace("_", " ").capitalize() for field in fields]
    print_rows(titles, [[record[field] for field in fields] for record in records])


def print_rows(titles: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    columns = (
        Column(_cell(title), justify="left" if isinstance(cell, str) else "right", overflow="fold")
        for title, cell in zip(titles, rows[0] if rows else titles, strict=True)
    )
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False)
    for row in rows:
        table.add_row(*map(_cell, row))
    console = Console()
    if not console.is_terminal:
        console.width = _UNBOUNDED_WIDTH
    console.print(table)


def _cell(value: Any) -> Text:
    """As `Text`, which rich does not search for markup."""
    if isinstance(value, bool):
        return Text("yes" if value else "no")
    return Text(f"{value:.4g}" if isinstance(value, float) else printable(str(value)))
