"""`offbeat detect`: one method on one file."""

from contextlib import nullcontext
from pathlib import Path
from typing import Any, TextIO

import click
import numpy as np
import pandas as pd

from offbeat.arrays import Floats
from offbeat.catalogue import DETECTORS
from offbeat.errors import InputError
from offbeat.results import Anomaly
from offbeat_app.cli import formats, options
from offbeat_app.cli.inputs import open_dataset, open_reference
from offbeat_app.cli.progress import progress_bar
from offbeat_app.cli.terminal import warn
from offbeat_app.files.output import atomic_text
from offbeat_app.files.table import Dataset
from offbeat_app.files.times import iso_times

_FIELDS = ["rank", "start", "end", "score", "start_time", "end_time"]


@click.command()
@click.argument("file", type=options.FILE)
@click.option(
    "--method",
    type=click.Choice(list(DETECTORS)),
    default="rra",
    show_default=True,
    help="How to look for anomalies.",
)
@options.top_option(default=3)
@options.column_option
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
@options.parameter_options()
def detect(
    file: Path,
    method: str,
    top: int,
    column: str | None,
    train_end: int | None,
    reference: Path | None,
    output_format: str,
    scores: Path | None,
    **flags: Any,
) -> None:
    """Print the anomalies in FILE, strangest first.

    Rows are counted from 0 in time order, and an anomaly's end is excluded.
    """
    detector = options.make_detector(method, flags)
    if train_end is not None and reference is not None:
        raise InputError("Use either --train-end or --reference, not both.")
    dataset = open_dataset(file, column)
    normal, warnings = _training_rows(dataset, train_end), []
    if reference is not None:
        known = open_reference(reference, dataset, column)
        normal, warnings = known.values, [f"{known.name}: {text}" for text in known.warnings]
    if scores is not None:
        _check_not_an_input(scores, file, reference)

    first_row = train_end or 0
    # Opened first, so that a path that cannot be written fails before the work and not after.
    with atomic_text(scores) if scores else nullcontext() as score_file:
        with progress_bar(detector.title) as listener:
            values = dataset.values[first_row:]
            found = detector.detect(values, top=top, reference=normal, progress=listener)
        if score_file is not None:
            _write_scores(score_file, dataset, found.scores)
    warnings += found.warnings
    warn(warnings)

    anomalies = _records(found.anomalies, dataset, first_row)
    if output_format == "json":
        result = formats.summary(dataset, found.parameters, warnings)
        formats.print_json({"method": method, **result, "anomalies": anomalies})
    elif output_format == "csv":
        formats.print_csv(_FIELDS, anomalies)
    else:
        formats.print_heading(detector.title, dataset, found.parameters)
        fields = _FIELDS if dataset.times is not None else _FIELDS[:-2]
        formats.print_table(fields, anomalies, if_empty="No anomalies were found.")


def _training_rows(dataset: Dataset, train_end: int | None) -> Floats | None:
    if train_end is None:
        return None
    rows = len(dataset.values)
    if not 0 < train_end < rows:
        raise InputError(
            f"--train-end is {train_end:,}, but {dataset.name} has {rows:,} rows. "
            "Choose a row that leaves some on either side."
        )
    return dataset.values[:train_end]


def _check_not_an_input(scores: Path, *inputs: Path | None) -> None:
    if any(path and scores.resolve() == path.resolve() for path in inputs):
        raise InputError(f"--scores would overwrite the data in {scores}. Name another file.")


def _records(anomalies: list[Anomaly], dataset: Dataset, first_row: int) -> list[formats.Record]:
    starts = np.array([anomaly.start for anomaly in anomalies], np.int64) + first_row
    ends = np.array([anomaly.end for anomaly in anomalies], np.int64) + first_row
    spans = formats.spans(dataset, starts, ends)
    records = (
        {"rank": rank, "score": anomaly.score, **span}
        for rank, (anomaly, span) in enumerate(zip(anomalies, spans, strict=True), start=1)
    )
    return [{field: record[field] for field in _FIELDS} for record in records]


def _write_scores(stream: TextIO, dataset: Dataset, scores: Floats) -> None:
    """One line for each of the file's rows. Training rows, which come first, have no score."""
    unscored = np.full(len(dataset.values) - len(scores), np.nan)
    table = pd.DataFrame({"value": dataset.values, "score": np.concatenate([unscored, scores])})
    if dataset.times is not None:
        table.insert(0, "time", iso_times(dataset.times, utc=dataset.utc))
    table.to_csv(stream, index_label="row", lineterminator="\n")
