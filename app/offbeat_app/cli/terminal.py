"""Messages for standard error, and text made safe for a terminal."""

from collections.abc import Iterable

import click

_COLOURS = {"Error": "red", "Warning": "yellow", "Note": "cyan"}


def printable(text: str) -> str:
    """The text with control characters spelled out, so that a file cannot steer the terminal."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def say(kind: str, message: str) -> None:
    heading = click.style(f"{kind}:", fg=_COLOURS[kind], bold=True)
    click.echo(f"{heading} {printable(message)}", err=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say("Warning", warning)
