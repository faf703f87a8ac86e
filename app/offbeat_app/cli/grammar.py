"""`offbeat grammar`: the rules that a series' repeats give rise to."""

import math
from itertools import islice
from pathlib import Path
from typing import Any

import click

from offbeat.grammar.base import GrammarDetector
from offbeat.grammar.grammar import Grammar
from offbeat_app.cli import formats, options
from offbeat_app.cli.inputs import open_dataset
from offbeat_app.cli.progress import progress_bar
from offbeat_app.cli.terminal import warn
from offbeat_app.files.table import Dataset

_PARAMETERS = GrammarDetector.parameter_names()
_MOST_WORDS = 100
_MOST_STARTS = 4
_CSV_FIELDS = ["rule", "level", *formats.SPAN_FIELDS, "right_hand_side"]
_TABLE_FIELDS = ["rule", "level", "count", "length", "period", "right_hand_side", "starts"]


@click.command()
@click.argument("file", type=options.FILE)
@options.column_option
@options.format_option
@options.parameter_options(_PARAMETERS)
def grammar(file: Path, column: str | None, output_format: str, **flags: Any) -> None:
    """Print the grammar rules of FILE. JSON and CSV list every occurrence."""
    # The cheapest detector with a grammar. At this threshold it does not warn of shallow troughs.
    detector = options.make_detector("density", flags | {"density_threshold": 1})
    dataset = open_dataset(file, column)
    with progress_bar("Inducing the grammar") as listener:
        found = detector.detect(dataset.values, top=1, progress=listener)
        rules = _rules(found.evidence.grammar, dataset)
    warn(found.warnings)

    parameters = {name: found.parameters[name] for name in _PARAMETERS}
    if output_format == "json":
        result = formats.summary(dataset, parameters, found.warnings)
        formats.print_json(result | {"rules": rules})
    elif output_format == "csv":
        spans = (rule | span for rule in rules for span in rule["occurrences"])
        formats.print_csv(_CSV_FIELDS, spans)
    else:
        formats.print_heading("Grammar", dataset, parameters)
        formats.print_table(_TABLE_FIELDS, list(map(_in_brief, rules)), if_empty="No rules.")


def _rules(grammar: Grammar, dataset: Dataset) -> list[formats.Record]:
    summary = {field: column.tolist() for field, column in grammar.summary()._asdict().items()}
    summary["right_hand_side"] = grammar.right_hand_sides()
    summary["expansion"] = grammar.expansions(_MOST_WORDS)
    # Occurrences come sorted by rule, so each rule takes the next few.
    spans = iter(formats.spans(dataset, grammar.occurrences.start, grammar.occurrences.end))
    counts = summary.pop("occurrences")
    return [
        {field: _none_for_nan(column[index]) for field, column in summary.items()}
        | {"rule": f"R{summary['rule'][index]}", "occurrences": list(islice(spans, count))}
        for index, count in enumerate(counts)
    ]


def _none_for_nan(value: Any) -> Any:
    return None if isinstance(value, float) and math.isnan(value) else value


def _in_brief(rule: formats.Record) -> formats.Record:
    occurrences = rule["occurrences"]
    starts = " ".join(str(span["start"]) for span in occurrences[:_MOST_STARTS])
    period = rule["period"]
    return rule | {
        "count": len(occurrences),
        "length": f"{rule['mean_length']:.0f} ({rule['min_length']}–{rule['max_length']})",
        "period": "" if period is None else f"{period:.0f} ± {rule['period_spread']:.0f}",
        "starts": f"{starts} …" if len(occurrences) > _MOST_STARTS else starts,
    }
