"""`--describe`: what was understood of a file."""

from itertools import chain
from pathlib import Path

import click

from offbeat_app.cli import formats
from offbeat_app.cli.inputs import open_table
from offbeat_app.cli.terminal import printable, warn
from offbeat_app.data.wording import listed
from offbeat_app.prepare.flags import DataFlags
from offbeat_app.prepare.preparation import prepare_as_flagged
from offbeat_app.reading.account import account_of

_PREVIEW_ROWS = 8
_PREVIEW_COLUMNS = 12


def describe_file(path: Path, data: DataFlags, output_format: str) -> None:
    table = open_table(path, data)
    dataset = prepare_as_flagged(table, data)
    warn(dataset.warnings)
    facts = [
        *table.facts,
        (
            "To analyse",
            f"{listed(list(dataset.channels)) or dataset.column}, {len(dataset.values):,} points",
        ),
    ]
    if dataset.steps:
        facts.append(("Preparation", formats.settings(dataset.steps)))

    if output_format == "json":
        description = {
            "column": dataset.column,
            "points": len(dataset.values),
            "reading": table.understood,
            "reasons": table.reasons,
            "offered": list(table.columns),
            "left_out": table.left_out,
            "facts": dict(facts),
            "warnings": dataset.warnings,
            "header": table.header,
            "preview": table.preview,
        }
        formats.print_json(description)
    elif output_format == "csv":
        told = chain(facts, *account_of(table).values())
        formats.print_csv(["fact", "value"], ({"fact": k, "value": v} for k, v in told))
    else:
        click.secho(printable(table.name), bold=True)
        facts.append(("Read with", formats.settings(table.understood)))
        width = max(len(label) for label, _ in facts)
        for label, text in facts:
            click.echo(printable(f"{label:{width}}  {text}"))
        for title, lines in account_of(table).items():
            click.secho(f"\n{title}", bold=True)
            for subject, text in lines:
                click.echo(printable(f"  {subject}: {text}"))
        click.echo()
        rows = [row[:_PREVIEW_COLUMNS] for row in table.preview[:_PREVIEW_ROWS]]
        formats.print_rows(table.header[:_PREVIEW_COLUMNS], rows)
        if more := len(table.header[_PREVIEW_COLUMNS:]):
            click.echo(f"Columns not shown: {more:,}")
