"""`offbeat serve`: the app."""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from offbeat.compiling import start_helpers
from offbeat.errors import InputError
from offbeat_app.analysis.parameters import checked
from offbeat_app.batch.cluster import connected
from offbeat_app.cli import options
from offbeat_app.cli.inputs import data_options, open_table
from offbeat_app.cli.options import SectionedCommand
from offbeat_app.cli.saved import is_saved, open_saved
from offbeat_app.cli.terminal import warn
from offbeat_app.prepare.channels import chosen_channels
from offbeat_app.prepare.flags import DataFlags
from offbeat_app.prepare.preparation import prepare
from offbeat_app.reading.growing import stamp_of
from offbeat_app.reading.samples import located
from offbeat_app.server.access import Access
from offbeat_app.state.inputs import Opening

_server_option = options.section("Server")


@click.command(cls=SectionedCommand)
@click.argument("file", type=options.FILE, required=False)
@click.option("--no-browser", is_flag=True, help="Print the address without opening it.")
@click.option("--follow", is_flag=True, help="Keep up with FILE as it grows.")
@options.top_option(default=None)
@click.option(
    "--beside", multiple=True, metavar="COLUMN", help="Also show this column. May be repeated."
)
@_server_option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    help="Listen on this port. By default, the usual one or the next that is free.",
)
@_server_option(
    "--host",
    metavar="ADDRESS",
    help="Listen on this address. Beyond loopback, visitors must sign in.",
)
@_server_option(
    "--allow-origin",
    "origins",
    multiple=True,
    metavar="HOST[:PORT]",
    help="The public name that browsers use, as behind a reverse proxy. May be repeated.",
)
@_server_option("--prefix", metavar="PATH", help="Serve the app under this path.")
@_server_option(
    "--no-password", is_flag=True, help="Let in anyone who can reach the server, without sign-in."
)
@_server_option("--scheduler", metavar="ADDRESS", help="Run parameter sweeps on this Dask cluster.")
@click.option("--columns", metavar="A,B,C", help="Have Auto scan only these columns.")
@data_options
@options.compare_option()
@options.parameter_options()
def serve(
    file: Path | None,
    no_browser: bool,
    follow: bool,
    top: int | None,
    beside: tuple[str, ...],
    port: int | None,
    host: str | None,
    origins: tuple[str, ...],
    prefix: str | None,
    no_password: bool,
    scheduler: str | None,
    data: DataFlags,
    **flags: Any,
) -> None:
    """Open the app on FILE, or on a sample. The methods' options set where the sliders start."""
    access = Access(host=host, port=port, origins=origins, prefix=prefix, no_password=no_password)
    parameters = options.given(flags)
    for name, value in parameters.items():
        # A value out of bounds is refused here, and not later in the browser.
        checked(name, value)
    start_helpers()
    opening = Opening(parameters=parameters, top=top, follow=follow)
    for_a_file = {"beside": beside or None, "follow": follow or None}
    if file is not None and is_saved(file):
        opening = Opening(saved=open_saved(file, data, parameters, None, **for_a_file))
    elif file is not None:
        opening = _with_file(opening, file, data, beside)
    else:
        about_a_file = {"column": data.column, "columns": data.columns} | for_a_file
        if names := list(options.given(about_a_file) | data.reading | data.preparation):
            flag = options.flag(names[0])
            raise InputError(f"{flag} needs a file: offbeat FILE {flag} …")

    with ExitStack() as stack:
        if scheduler is not None:
            cluster = stack.enter_context(connected(scheduler))
            warn(cluster.warnings)
            opening = replace(opening, run_sweep=cluster.sweep)

        # Panel takes seconds to import, which a mistake in the command should not wait for.
        from offbeat_app.server.serving import serve as run_server

        run_server(opening, access, show=not no_browser)


def _with_file(opening: Opening, file: Path, data: DataFlags, beside: tuple[str, ...]) -> Opening:
    stamp, table = stamp_of(located(file)), open_table(file, data)
    # Prepared once here, so that a mistake shows in the terminal.
    dataset = prepare(table, data.column, beside, **data.preparation)
    warn(dataset.warnings)
    return replace(
        opening,
        table=table,
        column=data.column and dataset.column,
        path=file and located(file),
        stamp=stamp,
        reading=data.reading,
        preparation=data.preparation,
        beside=tuple(dataset.beside),
        channels=tuple(chosen_channels(table, data.columns)) if data.together else None,
    )
