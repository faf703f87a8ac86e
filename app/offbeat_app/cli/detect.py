"""`offbeat detect`: one method on one file."""

from contextlib import nullcontext
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from offbeat.catalogue import DETECTORS
from offbeat.errors import InputError
from offbeat.exemplars.model import ExemplarModel
from offbeat.exemplars.storage import LARGEST_MODEL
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
from offbeat_app.files.output import atomic_bytes, atomic_text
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
@click.option(
    "--model",
    type=options.FILE,
    metavar="FILE",
    help="Apply these saved exemplars, updated first with any --reference or --train-end.",
)
@click.option(
    "--save-model", type=options.FILE, metavar="OUT", help="Also write the exemplars here."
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
    model: Path | None,
    save_model: Path | None,
    output_format: str,
    scores: Path | None,
    describe: bool,
    data: DataFlags,
    **flags: Any,
) -> None:
    """Print the anomalies in FILE, strangest first.

    The file's rows are counted from 0 in time order, and an anomaly's end is excluded.
    """
    method = _method_for_models(method, model, save_model)
    detector = options.make_detector(method, flags)
    if describe:
        describe_file(file, data, output_format)
        return
    if train_end is not None and reference is not None:
        raise InputError("Use either --train-end or --reference, not both.")
    _check_outputs({"--scores": scores, "--save-model": save_model}, file, reference, model)
    saved = None if model is None else _open_model(model, detector.window)
    dataset = known = open_dataset(file, data)
    offset = 0 if train_end is None else _training_points(dataset, train_end)
    normal, warnings = dataset.values[:offset] if offset else None, []
    if reference is not None:
        known = open_reference(reference, dataset, data)
        normal, warnings = known.values, [f"{known.name}: {text}" for text in known.warnings]

    # Opened first, so that a path that cannot be written fails before the work and not after.
    with (
        atomic_bytes(save_model) if save_model else nullcontext() as model_file,
        atomic_text(scores) if scores else nullcontext() as score_file,
    ):
        with progress_bar(detector.title) as listener, advice_on_gaps(dataset, known):
            values = dataset.values[offset:]
            if saved is None:
                found = detector.detect(values, top=top, reference=normal, progress=listener)
            else:
                if normal is not None:
                    saved = saved.updated(normal, progress=listener)
                found = saved.detect(values, top, listener)
        if model_file is not None:
            model_file.write(found.evidence.model.to_bytes())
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


def _method_for_models(method: str, model: Path | None, save_model: Path | None) -> str:
    source = click.get_current_context().get_parameter_source("method")
    if model is not None and source is ParameterSource.DEFAULT:
        return "exemplars"
    if method != "exemplars" and (model or save_model):
        raise InputError(
            f"{'--model' if model else '--save-model'} does not apply to {method}. "
            "Leave it out, or use --method exemplars."
        )
    return method


def _open_model(path: Path, window: int | None) -> ExemplarModel:
    try:
        with path.open("rb") as stream:
            model = ExemplarModel.from_bytes(stream.read(LARGEST_MODEL + 1))
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if window not in (None, model.window):
        raise InputError(
            f"--window is {window:,}, but {path} was learned with a window of {model.window:,}. "
            "Leave --window out, or learn a new model."
        )
    return model


def _check_outputs(outputs: dict[str, Path | None], *inputs: Path | None) -> None:
    taken = {path.resolve(): "the data" for path in inputs if path}
    for flag, path in outputs.items():
        if path is None:
            continue
        if content := taken.get(path.resolve()):
            raise InputError(f"{flag} would overwrite {content} in {path}. Name another file.")
        taken[path.resolve()] = f"the output of {flag}"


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
