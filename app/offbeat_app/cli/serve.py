"""`offbeat serve`: the app."""

from pathlib import Path
from typing import Any

import click

from offbeat.errors import InputError
from offbeat_app.cli import options
from offbeat_app.cli.inputs import open_table
from offbeat_app.cli.terminal import warn
from offbeat_app.state.opening import Opening


@click.command()
@click.argument("file", type=options.FILE, required=False)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    help="Listen on this port. By default, the usual one or the next that is free.",
)
@click.option("--no-browser", is_flag=True, help="Print the address without opening it.")
@options.top_option(default=None)
@options.column_option
@options.parameter_options()
def serve(
    file: Path | None,
    port: int | None,
    no_browser: bool,
    top: int | None,
    column: str | None,
    **flags: Any,
) -> None:
    """Open the app on FILE, or on a sample. The methods' options set where the sliders start."""
    parameters = options.given(flags)
    for name, value in parameters.items():
        # A value out of bounds is refused here, and not later in the browser.
        options.make_detector(options.methods_with(name)[0], {name: value})
    table = None
    if file is not None:
        table = open_table(file)
        column = column and table.dataset(column).column
        warn(table.warnings)
    elif column is not None:
        raise InputError("--column needs a file: offbeat FILE --column NAME.")

    # Panel takes seconds to import, which a mistake in the command should not wait for.
    from offbeat_app.server import serve as run_server

    run_server(Opening(table, column, parameters, top), port=port, show=not no_browser)
