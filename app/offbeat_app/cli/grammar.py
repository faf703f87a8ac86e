"""`offbeat grammar`: the rules that a series' repeats give rise to."""

import math
from itertools import islice
from pathlib import Path
from typing import Any

import click

from offbeat.grammar.base import GrammarDetector
from offbeat.grammar.grammar import Grammar
from offbeat_app.cli import formats, options
from offbeat_app.cli.inputs import data_options, open_dataset
from offbeat_app.cli.options import SectionedCommand
from offbeat_app.cli.progress import progress_bar
from offbeat_app.cli.terminal import warn
from offbeat_app.data.axis import Axis, axis_of
from offbeat_app.data.dataset import Dataset
from offbeat_app.export import results
from offbeat_app.prepare.flags import DataFlags, advice_on_gaps, with_flag

_PARAMETERS = GrammarDetector.parameter_names()
_MOST_WORDS = 100
_MOST_STARTS = 4
_CSV_FIELDS = ["rule", "level", *results.SPAN_FIELDS, "right_hand_side"]
_TABLE_FIELDS = ["rule", "level", "count", "length", "period", "right_hand_side", "starts"]


@click.command(cls=SectionedCommand)
@click.argument("file", type=options.FILE)
@options.format_option
@data_options
@options.parameter_options(_PARAMETERS)
def grammar(file: Path, data: DataFlags, output_format: str, **flags: Any) -> None:
    """Print the grammar rules of FILE. JSON and CSV list every occurrence."""
    # The cheapest detector with a grammar. At this threshold it does not warn of shallow troughs.
    detector = options.make_detector("density", flags | {"density_threshold": 1})
    dataset = open_dataset(file, data)
    with progress_bar("Inducing the grammar") as listener, advice_on_gaps(dataset):
        found = detector.detect(dataset.values, top=1, progress=listener)
        rules = _rules(found.evidence.grammar, dataset)
    warn(with_flag(text, dataset) for text in found.warnings)

    parameters = {name: found.parameters[name] for name in _PARAMETERS}
    if output_format == "json":
        result = results.summary(dataset, parameters, found.warnings)
        formats.print_json(result | {"rules": rules})
    elif output_format == "csv":
        spans = (rule | span for rule in rules for span in rule["occurrences"])
        formats.print_csv(_CSV_FIELDS, spans)
    else:
        formats.print_heading("Grammar", dataset, parameters)
        axis = axis_of(dataset)
        formats.print_table(
            _TABLE_FIELDS, [_in_brief(rule, axis) for rule in rules], if_empty="No rules."
        )


def _rules(grammar: Grammar, dataset: Dataset) -> list[results.Record]:
    summary = {field: column.tolist() for field, column in grammar.summary()._asdict().items()}
    summary["right_hand_side"] = grammar.right_hand_sides()
    summary["expansion"] = grammar.expansions(_MOST_WORDS)
    # Occurrences come sorted by rule, so each rule takes the next few.
    spans = iter(results.spans(dataset, grammar.occurrences.start, grammar.occurrences.end))
    counts = summary.pop("occurrences")
    return [
        {field: _none_for_nan(column[index]) for field, column in summary.items()}
        | {"rule": f"R{summary['rule'][index]}", "occurrences": list(islice(spans, count))}
        for index, count in enumerate(counts)
    ]


def _none_for_nan(value: Any) -> Any:
    return None if isinstance(value, float) and math.isnan(value) else value


def _in_brief(rule: results.Record, axis: Axis) -> results.Record:
    occurrences = rule["occurrences"]
    starts = " ".join(str(span["start"]) for span in occurrences[:_MOST_STARTS])

    def as_time(points: float) -> str:
        return (lasts := axis.duration(points)) and f" = {lasts}"

    mean, period, spread = rule["mean_length"], rule["period"], rule["period_spread"]
    return rule | {
        "count": len(occurrences),
        "length": f"{mean:.0f} ({rule['min_length']}–{rule['max_length']}){as_time(mean)}",
        "period": "" if period is None else f"{period:.0f} ± {spread:.0f}{as_time(period)}",
        "starts": f"{starts} …" if len(occurrences) > _MOST_STARTS else starts,
    }
