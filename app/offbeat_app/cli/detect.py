"""`offbeat detect`: one method on one file."""

from contextlib import nullcontext
from pathlib import Path
from typing import Any

import click

from offbeat.catalogue import DETECTORS
from offbeat.errors import InputError
from offbeat.results import Detection
from offbeat_app.cli import formats, options
from offbeat_app.cli.describe import describe_file
from offbeat_app.cli.inputs import (
    DataFlags,
    advice_on_gaps,
    data_options,
    open_dataset,
    open_reference,
)
from offbeat_app.cli.progress import progress_bar
from offbeat_app.cli.sections import SectionedCommand
from offbeat_app.cli.terminal import warn
from offbeat_app.files import results
from offbeat_app.files.durations import usual_step
from offbeat_app.files.output import atomic_text
from offbeat_app.files.table import Dataset


@click.command(cls=SectionedCommand)
@click.argument("file", type=options.FILE)
@click.option(
    "--method",
    type=click.Choice(list(DETECTORS)),
    default="rra",
    show_default=True,
    help="How to look for anomalies.",
)
@options.top_option(default=3)
@click.option(
    "--train-end",
    type=int,
    metavar="ROW",
    help="Learn from the rows before this one, and report only on the rest.",
)
@click.option(
    "--reference", type=options.FILE, metavar="FILE", help="Learn from this file of normal data."
)
@options.format_option
@click.option(
    "--scores", type=options.FILE, metavar="OUT.csv", help="Also write every row's score here."
)
@click.option(
    "--describe",
    is_flag=True,
    help="Print what was understood of the file, with a preview, and stop.",
)
@data_options
@options.parameter_options()
def detect(
    file: Path,
    method: str,
    top: int,
    train_end: int | None,
    reference: Path | None,
    output_format: str,
    scores: Path | None,
    describe: bool,
    data: DataFlags,
    **flags: Any,
) -> None:
    """Print the anomalies in FILE, strangest first.

    The file's rows are counted from 0 in time order, and an anomaly's end is excluded.
    """
    detector = options.make_detector(method, flags)
    if describe:
        describe_file(file, data, output_format)
        return
    if train_end is not None and reference is not None:
        raise InputError("Use either --train-end or --reference, not both.")
    dataset = known = open_dataset(file, data)
    offset = 0 if train_end is None else _training_points(dataset, train_end)
    normal, warnings = dataset.values[:offset] if offset else None, []
    if reference is not None:
        known = open_reference(reference, dataset, data)
        normal, warnings = known.values, [f"{known.name}: {text}" for text in known.warnings]
    if scores is not None:
        _check_not_an_input(scores, file, reference)

    # Opened first, so that a path that cannot be written fails before the work and not after.
    with atomic_text(scores) if scores else nullcontext() as score_file:
        with progress_bar(detector.title) as listener, advice_on_gaps(dataset, known):
            values = dataset.values[offset:]
            found = detector.detect(values, top=top, reference=normal, progress=listener)
        if score_file is not None:
            table = results.scores_table(dataset, found.scores, offset)
            table.to_csv(score_file, lineterminator="\n")
    warn([*warnings, *found.warnings])

    result = results.detection_record(method, dataset, found, offset, warnings)
    if output_format == "json":
        formats.print_json(result)
    elif output_format == "csv":
        formats.print_csv(results.ANOMALY_FIELDS, result["anomalies"])
    else:
        formats.print_heading(detector.title, dataset, found.parameters)
        _print_anomalies(result["anomalies"], dataset, found)


def _training_points(dataset: Dataset, train_end: int) -> int:
    rows = len(dataset.original.values)
    points = int(dataset.to_points([0], [min(max(train_end, 0), rows)])[1][0])
    if not 0 < points < len(dataset.values):
        extent = f"{dataset.name} has {rows:,} rows"
        if dataset.rows is not None:
            extent += f", of which {dataset.rows[0]:,} to {dataset.rows[-1] - 1:,} are analysed"
        raise InputError(
            f"--train-end is {train_end:,}, but {extent}. "
            "Choose a row that leaves some on either side."
        )
    return points


def _check_not_an_input(scores: Path, *inputs: Path | None) -> None:
    if any(path and scores.resolve() == path.resolve() for path in inputs):
        raise InputError(f"--scores would overwrite the data in {scores}. Name another file.")


def _print_anomalies(
    records: list[results.Record], dataset: Dataset, found: Detection[Any]
) -> None:
    fields = [field for field in results.ANOMALY_FIELDS if not field.endswith("_time")]
    if dataset.times is not None:
        fields, step = [*results.ANOMALY_FIELDS, "length"], usual_step(dataset.times)
        records = [
            record | {"length": formats.length(anomaly.end - anomaly.start, step)}
            for record, anomaly in zip(records, found.anomalies, strict=True)
        ]
    formats.print_table(fields, records, if_empty="No anomalies were found.")
