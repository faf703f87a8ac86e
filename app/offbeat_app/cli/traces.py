"""`offbeat traces`: which of many repeated runs are anomalous, and where."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from offbeat.errors import InputError
from offbeat.progress import Progress
from offbeat.slade.learner import Slade
from offbeat.slade.results import TraceDetection
from offbeat_app.cli import formats, options
from offbeat_app.cli.inputs import data_options, open_table
from offbeat_app.cli.options import SectionedCommand
from offbeat_app.cli.progress import progress_bar
from offbeat_app.cli.terminal import printable, warn
from offbeat_app.data.files import reading_file
from offbeat_app.data.table import Table
from offbeat_app.data.wording import counted
from offbeat_app.export.results import Record
from offbeat_app.export.traces import SEGMENT_FIELDS, segment_records, traces_record, where_in
from offbeat_app.prepare.flags import DataFlags
from offbeat_app.reading.reader import read_table
from offbeat_app.traces.cutting import Cutting, TraceSet, cut_traces
from offbeat_app.traces.options import AS_THEY_STAND


@click.command(cls=SectionedCommand)
@click.argument("path", metavar="FILE_OR_FOLDER", type=options.FILE)
@options.format_option
@options.class_options(Cutting, "Finding the traces (guessed unless given)")
@partial(data_options, fixed=AS_THEY_STAND)
@options.class_options(Slade, "Method parameters")
def traces(path: Path, output_format: str, data: DataFlags, **flags: Any) -> None:
    """Print the anomalous traces in a file or a folder of files, strangest first.

    Traces and their points are counted from 0, and a segment's end is excluded.
    """
    cutting = {name: flags.pop(name) for name in Cutting.parameter_names()}
    slade = Slade(**options.given(flags))
    tables, skipped = _open_folder(path, data) if path.is_dir() else ([open_table(path, data)], [])
    warn(skipped)
    runs = cut_traces(tables, data.column, data.preparation, **cutting)
    warn(runs.warnings)
    with progress_bar("SLADE-TS") as listener:
        found = slade.detect(runs.traces, progress=listener)
    warn(found.warnings)

    result = traces_record(runs, found, skipped)
    if output_format == "json":
        formats.print_json(result)
    elif output_format == "csv":
        formats.print_csv(SEGMENT_FIELDS, segment_records(result))
    else:
        _print_verdicts(runs, found, result)


def _open_folder(folder: Path, data: DataFlags) -> tuple[list[Table], list[str]]:
    """The folder's tables, and a warning for each file that holds none."""
    with reading_file(folder):
        paths = sorted(p for p in folder.iterdir() if p.is_file() and not p.name.startswith("."))
    tables, failures = [], []
    with progress_bar("Reading") as listener:
        for done, path in enumerate(paths):
            if listener:
                listener(Progress("Reading", done / len(paths)))
            try:
                tables.append(read_table(path, **data.reading))
            except InputError as error:
                failures.append(str(error))
    if not tables:
        advice = failures[0] if failures else "Put a file in it for each run."
        raise InputError(f"{folder} has no file that can be read. {advice}")
    return tables, [f"Skipped a file. {failure}" for failure in failures]


def _print_verdicts(runs: TraceSet, found: TraceDetection, result: Record) -> None:
    count = f"{len(result['anomalous']):,} of {counted(len(runs.traces), 'trace')} anomalous"
    click.secho(printable(f"SLADE-TS on {runs.name}: {count}"), bold=True)
    click.secho(printable(formats.settings(runs.understood | result["parameters"])), dim=True)
    click.echo()
    records = [
        record | {"segments": where_in(runs, verdict)}
        for record, verdict in zip(result["anomalous"], found.anomalous, strict=True)
    ]
    fields = ["trace", "name", "score", "kind", "segments"]
    formats.print_table(fields, records, if_empty="No trace is anomalous.")
    if result["kinds"]:
        click.echo()
    for kind, description in enumerate(result["kinds"]):
        click.echo(f"Kind {kind}: {description}")
