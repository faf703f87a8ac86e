"""`offbeat detect`: one method on one file."""

from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from offbeat.auto.detector import ExhaustiveAuto
from offbeat.auto.evidence import Finding
from offbeat.catalogue import DETECTORS
from offbeat.errors import InputError
from offbeat.exemplars.model import ExemplarModel
from offbeat.exemplars.storage import LARGEST_MODEL
from offbeat.progress import reporting_to
from offbeat.results import Detection
from offbeat.tuning.search import HELD_FIXED, SEARCHED_UNLESS_GIVEN, tune
from offbeat_app.cli import formats, options
from offbeat_app.cli.describe import describe_file
from offbeat_app.cli.grammarviz import files as grammarviz_files
from offbeat_app.cli.grammarviz.flags import grammarviz_options
from offbeat_app.cli.inputs import channel_options, data_options, open_dataset
from offbeat_app.cli.marks import given_marks, mark_options
from offbeat_app.cli.normal import NormalFlags, RowRange
from offbeat_app.cli.options import SectionedCommand
from offbeat_app.cli.progress import progress_bar
from offbeat_app.cli.saved import is_saved, open_saved
from offbeat_app.cli.terminal import printable, say, warn
from offbeat_app.data.axis import axis_of
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.files import reading_file
from offbeat_app.data.traits import traits
from offbeat_app.export import results, verdict
from offbeat_app.export.exports import anomalies_csv, anomalies_json, scores_csv
from offbeat_app.export.findings import Shortlist, enough_for, reviewed, shortlist, with_marks
from offbeat_app.export.output import atomic_bytes, atomic_text
from offbeat_app.export.report import moved, report_html
from offbeat_app.prepare.flags import DataFlags, advice_on_gaps, with_flag
from offbeat_app.state.inputs import Loaded

_NEED_DATA = (
    "train_end",
    "normal",
    "reference",
    "model",
    "save_model",
    "describe",
    "confirmed",
    "dismissed",
)


@click.command(cls=SectionedCommand)
@click.argument("file", type=options.FILE, required=False)
@options.method_option
@options.top_option(default=3)
@click.option(
    "--train-end",
    type=int,
    metavar="ROW",
    help="Learn from the rows before this one, and report only on the rest.",
)
@click.option(
    "--normal",
    type=RowRange(),
    help="Learn from the rows from START up to END, and report only on the others.",
)
@click.option(
    "--reference", type=options.FILE, metavar="FILE", help="Learn from this file of normal data."
)
@click.option(
    "--model",
    type=options.FILE,
    metavar="FILE",
    help="Apply these saved exemplars, updated first with --reference or --train-end.",
)
@click.option(
    "--save-model", type=options.FILE, metavar="OUT", help="Also write the exemplars here."
)
@click.option(
    "--setup",
    type=options.FILE,
    metavar="SAVED.offbeat",
    help="Take the columns, preparation, parameters, normal data and marks of this analysis.",
)
@mark_options
@options.format_option
@click.option(
    "--scores", type=options.FILE, metavar="OUT.csv", help="Also write every row's score here."
)
@click.option(
    "--report", type=options.FILE, metavar="OUT.html", help="Also write a page that opens offline."
)
@click.option(
    "--describe",
    is_flag=True,
    help="Print what was understood of the file, with a preview, and stop.",
)
@channel_options
@data_options
@options.parameter_options()
@grammarviz_options
def detect(
    file: Path,
    method: str,
    top: int,
    train_end: int | None,
    normal: tuple[int, int] | None,
    reference: Path | None,
    model: Path | None,
    save_model: Path | None,
    setup: Path | None,
    confirmed: tuple[str, ...],
    dismissed: tuple[str, ...],
    output_format: str,
    scores: Path | None,
    report: Path | None,
    output_prefix: str | None,
    tune_first: bool,
    describe: bool,
    data: DataFlags,
    **flags: Any,
) -> None:
    """Print the anomalies in FILE, strangest first. A saved analysis is run again.

    The file's rows are counted from 0 in time order, and an anomaly's end is excluded.
    """
    if setup or is_saved(file):
        given = click.get_current_context().params
        others = {name: given[name] or None for name in _NEED_DATA} | {"output": output_prefix}
        _check_outputs([("--scores", scores), ("--report", report)], file, setup)
        loaded = open_saved(setup or file, data, options.given(flags), setup and file, **others)
        _run_again(loaded, method, output_format, scores, report)
        return
    method = _method_for_models(method, model, save_model)
    if model is None:
        method = options.method_for_flags(method, flags, only="rra" if output_prefix else None)
    detector = options.make_detector(method, flags)
    if not traits(method).gives_findings and (confirmed or dismissed):
        raise InputError(
            f"Only Auto learns from marks. Leave them out, or use it and not {method}."
        )
    if describe:
        describe_file(file, data, output_format)
        return
    normal_flags = NormalFlags(train_end, normal, reference)
    coverage, distances = grammarviz_files.paths(output_prefix, method)
    outputs = [("--scores", scores), ("--save-model", save_model), ("--report", report)]
    _check_outputs([*outputs, ("-o", coverage), ("-o", distances)], file, reference, model)
    saved = _open_model(model, detector.window, flags["statistics_weight"]) if model else None
    dataset = open_dataset(file, data, could_scan=True)
    split = normal_flags.split(dataset, data)
    offset, warnings = split.offset, list(split.warnings)
    dataset = replace(dataset, normal=split.told)
    marks = given_marks(dataset, confirmed=confirmed, dismissed=dismissed)

    # Opened first, so that a path that cannot be written fails before the work and not after.
    with (
        atomic_bytes(save_model) if save_model else nullcontext() as model_file,
        atomic_bytes(scores) if scores else nullcontext() as score_file,
        atomic_text(report) if report else nullcontext() as report_file,
        atomic_text(coverage) if coverage else nullcontext() as coverage_file,
        atomic_text(distances) if distances else nullcontext() as distance_file,
        progress_bar(detector.title) as listener,
        reporting_to(listener),
        advice_on_gaps(dataset, split.source),
    ):
        if tune_first:
            fixed = {name: getattr(detector, name) for name in HELD_FIXED + SEARCHED_UNLESS_GIVEN}
            values = dataset.values if split.normal is None else split.normal
            best = tune(values, criterion="coverage", **fixed)
            detector = options.make_detector(method, flags | best.parameters)
            warnings += best.warnings
        if saved is not None and split.normal is not None and normal is None:
            saved = saved.updated(split.normal)
        if traits(method).gives_findings and (
            marks or report or output_format == "table"
        ):  # which need all the clear
            pool = ExhaustiveAuto(window=detector.window, use_graph=detector.use_graph).detect(
                split.series, top=enough_for(top)
            )
            found: Detection[Any] = shortlist(pool, top, with_marks(pool, dataset, marks, offset))
        else:
            found = (saved or detector).detect(split.series, top=top)

        if model_file is not None:
            model_file.write(found.evidence.model.to_bytes())
        if score_file is not None:
            score_file.write(scores_csv(dataset, {"score": found}, offset))
        if report_file is not None:
            report_file.write(report_html(dataset, {method: found}, method, marks, offset))
        if coverage_file is not None:
            grammarviz_files.write_coverage(coverage_file, dataset, split, found)
        if distance_file is not None:
            grammarviz_files.write_distances(distance_file, dataset, split, found)
    warn([*warnings, *(with_flag(text, dataset, split.source) for text in found.warnings)])
    if distances and not coverage:
        say("Note", f"Exact discords use no rules, so -o wrote only {distances}.")

    result = results.detection_record(method, dataset, found, offset, warnings)
    if data.together and not dataset.channels:  # a program that asked for columns gets them
        named = {"columns": [dataset.column]}
        result |= named | {"anomalies": [results.extended(a, named) for a in result["anomalies"]]}
    if output_format == "json":
        formats.print_json(result)
    elif output_format == "csv":
        fields = results.anomaly_fields(found) + results.later_fields(dataset, found)
        formats.print_csv(fields, result["anomalies"])
    else:
        _print_anomalies(result, dataset, found, offset)


def _run_again(
    loaded: Loaded, method: str, output_format: str, scores: Path | None, report: Path | None
) -> None:
    """Print what the app would export."""
    assert loaded.analysis is not None
    assert loaded.settings is not None
    method = loaded.analysis.listed if options.is_default("method") else method
    dataset, marks = loaded.subject.dataset, loaded.analysis.marks
    settings, detections = loaded.settings, dict[str, Detection[Any]]()
    for each in {method, *({"auto"} & set(settings.methods) if report else ())}:
        with progress_bar(DETECTORS[each].title) as listener, reporting_to(listener):
            detections[each] = settings.detect(each, loaded.subject)
    if marks and isinstance(auto := detections.get("auto"), Shortlist):
        taught = with_marks(auto.pool, dataset, marks)
        detections["auto"] = reviewed(auto.pool, max(0, settings.top - auto.clear), taught)
    found = detections[method]
    warn([*dataset.warnings, *found.warnings])
    if scores:
        with atomic_bytes(scores) as table:
            table.write(scores_csv(dataset, {"score": found}))
    if report:
        with atomic_text(report) as stream:
            stream.write(report_html(dataset, detections, method, marks))
    if export := {"json": anomalies_json, "csv": anomalies_csv}.get(output_format):
        click.echo(export(dataset, method, found, marks), nl=False)
    else:
        _print_anomalies(results.detection_record(method, dataset, found), dataset, found)


def _method_for_models(method: str, model: Path | None, save_model: Path | None) -> str:
    if model and options.is_default("method"):
        return "exemplars"
    if not traits(method).takes_model and (model or save_model):
        raise InputError(
            f"{'--model' if model else '--save-model'} does not apply to {method}. "
            "Leave it out, or use --method exemplars."
        )
    return method


def _open_model(path: Path, window: int | None, weight: float | None) -> ExemplarModel:
    with reading_file(path, path), path.open("rb") as stream:
        model = ExemplarModel.from_bytes(stream.read(LARGEST_MODEL + 1))
    if window not in (None, model.window):
        raise InputError(
            f"--window is {window:,}, but {path} was learned with a window of {model.window:,}. "
            "Leave --window out, or learn a new model."
        )
    if weight not in (None, model.statistics_weight):
        raise InputError(
            f"--statistics-weight is {weight:g}, but {path} has a weight of "
            f"{model.statistics_weight:g}. Leave --statistics-weight out, or learn a new model."
        )
    return model


def _check_outputs(outputs: list[tuple[str, Path | None]], *inputs: Path | None) -> None:
    taken = {path.resolve(): "the data" for path in inputs if path}
    for flag, path in outputs:
        if path is None:
            continue
        if content := taken.get(path.resolve()):
            raise InputError(f"{flag} would overwrite {content} in {path}. Name another file.")
        taken[path.resolve()] = f"the output of {flag}"


def _print_anomalies(
    result: results.Record, dataset: Dataset, found: Detection[Any], offset: int = 0
) -> None:
    formats.print_heading(
        DETECTORS[result["method"]].title, dataset, found.parameters, result.get("columns", ())
    )
    records = result["anomalies"]
    fields = [field for field in results.ANOMALY_FIELDS if not field.endswith("_time")]
    if (axis := axis_of(dataset)).timed or axis.elapsed:
        fields = [*results.ANOMALY_FIELDS, "length"]
        records = [dict(record) for record in records]
        for place, (record, anomaly) in enumerate(zip(records, found.anomalies, strict=True)):
            start, end = anomaly.start + offset, anomaly.end + offset
            onset = results.onset_of(dataset, found, place, offset)
            record["length"] = onset or formats.length(end - start, axis.lasts(start, end))
            if axis.elapsed:
                record |= {"start_time": axis.place(start), "end_time": axis.place(end - 1)}
    if not traits(result["method"]).gives_findings:
        formats.print_table(fields, records, if_empty="No anomalies were found.")
        return
    if records:
        formats.print_table([*fields, "clear"], records, if_empty="")
        reasons = (
            f"{each['rank']}. {_standing(finding)}{printable(each['reason'])}"
            for each, finding in zip(records, found.evidence.findings, strict=True)
        )
        click.echo("\n" + "\n".join(reasons) + "\n")
    _print_verdict(dataset, moved(found, offset), offset)


def _standing(finding: Finding) -> str:
    word = finding.standing.capitalize() or ("" if finding.clear else "Candidate")
    return word and f"{word}: "


def _print_verdict(dataset: Dataset, found: Detection[Any], offset: int) -> None:
    (count, more), advice = verdict.clear_count(found), ""
    if more:
        advice = f" Raise --top above {count} to see the rest."
    elif count > len(found.anomalies):
        advice = f" Use --top {count} to see them all."
    click.echo(click.style(f"{verdict.headline(found)}.", bold=True) + advice)
    if strongest := verdict.candidate(dataset, found):
        click.echo(printable(f"Strongest candidate: {strongest.when}, {strongest.what}"))
    if not count:
        click.echo(printable(verdict.what_was_checked(dataset, found, offset=offset)))
