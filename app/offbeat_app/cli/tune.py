"""`offbeat tune`: a window, PAA and alphabet that suit a stretch of normal data."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from offbeat.tuning import search
from offbeat.tuning.rivals import RIVALS
from offbeat.tuning.suggestion import Suggestion
from offbeat_app.analysis.snippets import as_flags
from offbeat_app.cli import formats, options
from offbeat_app.cli.inputs import data_options, open_dataset
from offbeat_app.cli.options import SectionedCommand
from offbeat_app.cli.progress import progress_bar
from offbeat_app.cli.terminal import warn
from offbeat_app.data.dataset import Dataset
from offbeat_app.export import results
from offbeat_app.prepare.flags import DataFlags


@click.command(cls=SectionedCommand)
@click.argument("file", type=options.FILE)
@options.format_choice("table", "json")
@click.option(
    "--method",
    type=click.Choice(list(RIVALS)),
    default="rra",
    show_default=True,
    help="The method to tune.",
)
@click.option(
    "--criterion",
    type=click.Choice(search.CRITERIA),
    default="faults",
    show_default=True,
    help="Choose by how well planted and labelled faults are found, or as GrammarViz does.",
)
@data_options
@options.parameter_options(search.HELD_FIXED + search.SEARCHED_UNLESS_GIVEN)
def tune(
    file: Path, data: DataFlags, output_format: str, method: str, criterion: str, **flags: Any
) -> None:
    """Suggest a window, PAA, alphabet and shape or values for FILE.

    Its rows are taken as normal, but for those that it labels. Choose them with --start and --end.
    Ctrl-C stops the search and prints the best so far.
    """
    fixed = options.given(flags)
    dataset = open_dataset(file, data)
    leaders: list[Suggestion] = []
    try:
        with progress_bar("Trying parameters") as listener:
            best = search.tune(
                dataset.values,
                method=method,
                criterion=criterion,
                labels=dataset.labels,
                progress=listener,
                on_best=leaders.append,
                **fixed,
            )
    except KeyboardInterrupt:
        if leaders:
            stopped = "The search was stopped early. This is the best setting so far."
            _print(dataset, leaders[-1], fixed, method, output_format, stopped)
        raise
    _print(dataset, best, fixed, method, output_format)


def _print(
    dataset: Dataset, best: Suggestion, fixed: dict[str, Any], method: str, form: str, *notes: str
) -> None:
    warnings = [*notes, *best.warnings]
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
    flags = as_flags(parameters if method == "rra" else {"method": method} | parameters)
    click.echo(f"\n{best.summary}\nFor offbeat detect: {' '.join(flags)}")
