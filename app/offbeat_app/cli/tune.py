"""`offbeat tune`: a window, PAA and alphabet that suit a stretch of normal data."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from offbeat.grammar import tuning
from offbeat_app.cli import formats, options
from offbeat_app.cli.inputs import DataFlags, data_options, open_dataset
from offbeat_app.cli.progress import progress_bar
from offbeat_app.cli.sections import SectionedCommand
from offbeat_app.cli.terminal import warn
from offbeat_app.files import results
from offbeat_app.files.table import Dataset

HELD_FIXED = ["reduction", "algorithm", "flat_fraction", "flat_threshold"]
"""The parameters that tuning takes as given."""


@click.command(cls=SectionedCommand)
@click.argument("file", type=options.FILE)
@options.format_choice("table", "json")
@data_options
@options.parameter_options(HELD_FIXED)
def tune(file: Path, data: DataFlags, output_format: str, **flags: Any) -> None:
    """Suggest a window, PAA and alphabet for FILE, from rows that are known to be normal.

    Choose those rows with --start and --end. Ctrl-C stops the search and prints the best so far.
    """
    fixed = options.given(flags)
    dataset = open_dataset(file, data)
    leaders: list[tuning.Suggestion] = []
    try:
        with progress_bar("Trying parameters") as listener:
            best = tuning.tune(dataset.values, progress=listener, on_best=leaders.append, **fixed)
    except KeyboardInterrupt:
        if leaders:
            stopped = "The search was stopped early. This is the best setting so far."
            _print(dataset, leaders[-1], fixed, output_format, stopped)
        raise
    _print(dataset, best, fixed, output_format)


def coverage_warnings(best: tuning.Suggestion) -> list[str]:
    if best.coverage >= tuning.COVERAGE:
        return []
    return [
        f"No setting that was tried covers {tuning.COVERAGE:.0%} of the points; the best covers "
        f"{best.coverage:.1%}. Tune on a longer or more regular stretch."
    ]


def _print(
    dataset: Dataset, best: tuning.Suggestion, fixed: dict[str, Any], form: str, *notes: str
) -> None:
    warnings = [*notes, *coverage_warnings(best)]
    warn(warnings)
    parameters = best.parameters | fixed
    if form == "json":
        formats.print_json(asdict(best) | results.summary(dataset, parameters, warnings))
        return
    formats.print_heading("Tuning", dataset, parameters)
    formats.print_rows(
        ["Coverage", "Rules after pruning", "Share of all rules", "Settings tried"],
        [[f"{best.coverage:.1%}", best.rules, f"{best.ratio:.1%}", best.tried]],
    )
    flags = " ".join(f"{options.flag(name)} {value}" for name, value in parameters.items())
    click.echo(f"\nFor offbeat detect: {flags}")
