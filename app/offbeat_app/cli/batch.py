"""`offbeat batch`: one method on many files and columns."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from offbeat.progress import reporting_to
from offbeat_app.batch.cluster import connected
from offbeat_app.batch.run import run_batch
from offbeat_app.batch.sources import TOGETHER, find_files
from offbeat_app.batch.store import SUMMARY, Store
from offbeat_app.batch.summary import Summary
from offbeat_app.batch.task import Plan, Workers, local_workers
from offbeat_app.cli import INTERRUPTED, formats, options
from offbeat_app.cli.inputs import channel_options, data_options
from offbeat_app.cli.options import SectionedCommand
from offbeat_app.cli.progress import progress_bar
from offbeat_app.cli.terminal import printable, say, warn
from offbeat_app.prepare.flags import DataFlags
from offbeat_app.reading.samples import located

_SOME_FAILED = 1
_LINES_SHOWN = 10


@click.command(cls=SectionedCommand)
@click.argument("paths", metavar="PATH...", type=options.FILE, nargs=-1, required=True)
@click.option(
    "--out", type=options.FILE, metavar="DIR", required=True, help="Write the results here."
)
@click.option(
    "--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, and not on the local cores."
)
@options.method_option
@options.top_option(default=3)
@click.option(
    "--reference", type=options.FILE, metavar="FILE", help="Learn from this file of normal data."
)
@channel_options
@data_options
@options.parameter_options()
def batch(
    paths: tuple[Path, ...],
    out: Path,
    scheduler: str | None,
    method: str,
    top: int,
    reference: Path | None,
    data: DataFlags,
    **flags: Any,
) -> None:
    """Analyse every measurement column of the files and folders in PATH, and rank them.

    Each column is a series of its own, unless --all-columns or --columns joins those of a file.
    Run the same command again to resume. The exit status is 1 if some file or column failed.
    """
    method = options.method_for_flags(method, flags)
    title = options.make_detector(method, flags).title
    plan = Plan(method, options.given(flags), top, data)
    files = find_files(paths, out)
    reference = reference and located(reference)
    files = [
        file for file in files if not reference or file.resolve() != reference.resolve()
    ] or files
    try:
        with _workers(scheduler) as workers, progress_bar(title) as bar, reporting_to(bar):
            summary = run_batch(files, plan, Store(out), workers, reference)
    except KeyboardInterrupt:
        say("Note", "Stopped. Finished results are kept: run the same command to go on.")
        # Python would wait for threads that are compiling. They write no result.
        os._exit(INTERRUPTED)
    _print(title, summary, out)
    if summary.failures:
        click.get_current_context().exit(_SOME_FAILED)


@contextmanager
def _workers(scheduler: str | None) -> Iterator[Workers]:
    if scheduler is None:
        with local_workers() as workers:
            yield workers
    else:
        with connected(scheduler) as cluster, cluster.watched():
            warn(cluster.warnings)
            yield cluster.workers


def _print(title: str, summary: Summary, out: Path) -> None:
    for failure in summary.failed():
        column = (
            f", column {failure['column']!r}" if failure["column"] not in ("", TOGETHER) else ""
        )
        say("Error", f"{failure['file']}{column}: {failure['error']}")
    rows = summary.ranked()
    counts = {"already done": summary.reused, "failed": len(summary.failures)}
    notes = "".join(f", {count:,} {what}" for what, count in counts.items() if count)
    click.secho(f"{title} on {len(rows):,} series{notes}\n", bold=True)

    shown = [{k: "" if v is None else v for k, v in row.items()} for row in rows[:_LINES_SHOWN]]
    fields = ["rank", "file", "column", "standout", "anomalies", "start", "end"]
    if any(row["start_time"] for row in shown):
        fields.append("start_time")
    if any(isinstance(row.get("clear"), bool) for row in shown):
        fields.append("clear")
    formats.print_table(fields, shown, if_empty="Nothing could be analysed.")
    if warned := sum(bool(row["warnings"]) for row in rows):
        say("Note", f"The summary has warnings for {warned:,} series.")
    click.echo(f"\nThe whole summary is in {printable(str(out / SUMMARY))}")
