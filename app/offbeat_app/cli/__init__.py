"""The `offbeat` command. A subcommand is imported when it runs, so that `--help` is instant."""

from difflib import get_close_matches
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from offbeat.errors import InputError
from offbeat_app.cli.terminal import say

# Each is the function of that name in the module of that name.
_COMMANDS = {
    "serve": "Open the app in a browser. This is the default.",
    "detect": "Print the anomalies in a file.",
    "similar": "Print the stretches of a file that are like some of its rows.",
    "watch": "Print alerts as a file or standard input grows.",
    "grammar": "Print a file's grammar rules with their occurrences.",
    "tune": "Suggest parameters from a stretch of normal data.",
    "traces": "Print which repeated runs are anomalous, and where.",
    "batch": "Analyse many files and columns, and rank them.",
}
_OWN_OPTIONS = ("-h", "--help", "--version")
_BAD_INPUT = 2
INTERRUPTED = 130


class _Offbeat(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        return getattr(import_module(f"{__name__}.{name}"), name) if name in _COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        first = args[0] if args else ""
        if first in _COMMANDS or first in _OWN_OPTIONS:
            return super().parse_args(ctx, args)
        meant = get_close_matches(first, _COMMANDS, n=1, cutoff=0.7)
        if meant and first.isalpha() and not Path(first).exists():
            ctx.fail(f"There is no command or file {first!r}. Did you mean {meant[0]!r}?")
        return super().parse_args(ctx, ["serve", *args])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            say("Error", str(error))
            ctx.exit(_BAD_INPUT)
        except KeyboardInterrupt:
            ctx.exit(INTERRUPTED)


@click.group(
    cls=_Offbeat,
    subcommand_metavar="[FILE | COMMAND [ARGS]...]",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="offbeat", message="offbeat %(version)s")
def main() -> None:
    """Find and understand anomalies in time series.

    `offbeat` opens the app on a sample, and `offbeat FILE` on your own text or CSV file.
    """
