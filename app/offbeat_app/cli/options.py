"""The options that commands share. Detectors' flags are derived from their parameters."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click
import param

from offbeat.catalogue import DETECTORS, all_parameters
from offbeat.detector import Detector
from offbeat.errors import InputError

Command = Callable[..., None]

FILE = click.Path(path_type=Path, readable=False)
"""Unchecked: the reader says what is wrong with a path."""

_SHORT_FLAGS = {"window": ["-w"], "paa": ["-p"], "alphabet": ["-a"]}

column_option = click.option(
    "--column",
    metavar="NAME_OR_INDEX",
    help="The column to analyse, by name or by its place in the file, from 0.",
)
format_option = click.option(
    "--format",
    "output_format",
    type=click.Choice(["table", "json", "csv"]),
    default="table",
    show_default=True,
    help="How to print the result.",
)


def top_option(default: int | None) -> Callable[[Command], Command]:
    return click.option(
        "-n",
        "--top",
        type=click.IntRange(min=1),
        metavar="N",
        default=default,
        show_default=True,
        help="How many anomalies to report.",
    )


def parameter_options(names: Iterable[str] | None = None) -> Callable[[Command], Command]:
    """A flag for each named parameter, or for all. Those that are not given arrive as None."""
    parameters = all_parameters()

    def decorate(command: Command) -> Command:
        for name in reversed(list(names or parameters)):
            command = _option(name, parameters[name], name_methods=names is None)(command)
        return command

    return decorate


def given(flags: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in flags.items() if value is not None}


def methods_with(name: str) -> list[str]:
    return [method for method, kind in DETECTORS.items() if name in kind.parameter_names()]


def make_detector(method: str, flags: dict[str, Any]) -> Detector[Any]:
    parameters = given(flags)
    for name in parameters:
        if method not in methods_with(name):
            raise InputError(
                f"{_flag(name)} does not apply to {method}. "
                f"Leave it out, or use --method {' or '.join(methods_with(name))}."
            )
    return DETECTORS[method](**parameters)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _option(
    name: str, parameter: param.Parameter, *, name_methods: bool
) -> Callable[[Command], Command]:
    notes = [] if parameter.default is None else [f"default: {parameter.default}"]
    if name_methods and len(methods := methods_with(name)) < len(DETECTORS):
        notes.append(f"for {', '.join(methods)}")
    text = f"{parameter.doc}  [{'; '.join(notes)}]" if notes else parameter.doc

    # Bounds are left to the detector, so that its message is the same here as in Python.
    flag, settings = _flag(name), dict[str, Any]()
    if isinstance(parameter, param.Boolean):
        flag += f"/--no-{flag[2:]}"
    elif isinstance(parameter, param.Selector):
        settings = {"type": click.Choice(list(parameter.objects))}
    elif isinstance(parameter, param.Integer):
        settings = {"type": int, "metavar": "N"}
    else:
        settings = {"type": float, "metavar": "X"}
    return click.option(*_SHORT_FLAGS.get(name, []), flag, default=None, help=text, **settings)
