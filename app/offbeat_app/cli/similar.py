"""`offbeat similar`: search by example."""

from pathlib import Path

import click

from offbeat_app.cli import formats, options
from offbeat_app.cli.inputs import channel_options, data_options, open_dataset
from offbeat_app.cli.normal import RowRange
from offbeat_app.cli.options import SectionedCommand
from offbeat_app.data.axis import axis_of
from offbeat_app.data.example import Example
from offbeat_app.data.wording import rounded
from offbeat_app.export import results
from offbeat_app.export.matches import MOST, Matches, match_fields, match_records
from offbeat_app.prepare.flags import DataFlags


@click.command(cls=SectionedCommand)
@click.argument("file", type=options.FILE)
@click.option("--rows", type=RowRange(), required=True, help="The example: from START up to END.")
@options.top_option(default=10, noun="matches")
@click.option(
    "--normalize/--no-normalize",
    default=True,
    help="Compare shapes, which is the default, or the values as they are.",
)
@click.option(
    "--cut-off",
    type=click.FloatRange(min=0, max=1e300),
    metavar="X",
    help="The greatest distance that counts as alike. By default, where the distances jump.",
)
@options.format_option
@channel_options
@data_options
def similar(
    file: Path,
    rows: tuple[int, int],
    top: int,
    normalize: bool,
    cut_off: float | None,
    output_format: str,
    data: DataFlags,
) -> None:
    """Print the stretches of FILE that are most like some of its rows, nearest first."""
    dataset = open_dataset(file, data)
    channels = tuple(dataset.channels) or (dataset.column,)
    found = Matches.of(dataset, Example(*rows, channels, normalize, cut_off), max(top, MOST))
    fields, records = match_fields(dataset), match_records(dataset, found, found.nearest[:top])
    if output_format == "json":
        result = results.summary(dataset, {"normalize": normalize, "cut_off": found.cut_off}, [])
        [example] = results.spans(dataset, [found.start], [found.end])
        counts = {"columns": channels, "example": example, "alike": len(found.alike)}
        formats.print_json(result | counts | {"matches": records})
    elif output_format == "csv":
        formats.print_csv(fields, records)
    else:
        place = axis_of(dataset).stretch(found.start, found.end)
        title = f"Like {place}, by {'shape' if normalize else 'values'},"
        formats.print_heading(title, dataset, {}, channels)
        shown = [field for field in fields if dataset.times is not None or "_time" not in field]
        formats.print_table(shown, records, if_empty="No other stretch is left to compare.")
        click.secho(
            f"\n{found.count} alike, within a distance of {rounded(found.cut_off)}.", bold=True
        )
