"""The options that commands share. Most are derived from declared parameters."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import click
import param
from click.core import ParameterSource

from offbeat.catalogue import DETECTORS, all_parameters
from offbeat.detector import Detector
from offbeat.errors import InputError
from offbeat.parameters import Method
from offbeat_app.analysis.parameters import page_parameters
from offbeat_app.analysis.snippets import RENAMED_FLAGS
from offbeat_app.data.traits import traits

Command = Callable[..., None]
Decorator = Callable[[Command], Command]

FILE = click.Path(path_type=Path, readable=False)
"""Unchecked: the reader says what is wrong with a path."""

_SHORT_FLAGS = {"window": ["-w"], "paa": ["-p"], "alphabet": ["-a"], "algorithm": ["-g"]}
# By the last word of a parameter's name.
_METAVARS = {"start": "ROW_OR_TIME", "end": "ROW_OR_TIME", "resample": "STEP", "encoding": "NAME"}
_METAVARS |= {"column": "NAME_OR_INDEX", "sheet": "NAME_OR_INDEX", "format": "FORMAT"}
_METAVARS |= {"zone": "ZONE", "missing": "VALUE|none", "rate": "HZ"}


class SectionOption(click.Option):
    def __init__(self, *args: Any, section: str, **settings: Any) -> None:
        super().__init__(*args, **settings)
        self.section = section


class SectionedCommand(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections = defaultdict[str, list[tuple[str, str]]](list, Options=[])
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (entry := option.get_help_record(ctx)):
                heading = option.section if isinstance(option, SectionOption) else "Options"
                sections[heading].append(entry)
        for heading, entries in sections.items():
            with formatter.section(heading):
                formatter.write_dl(entries)


def format_choice(*formats: str) -> Decorator:
    return click.option(
        "--format",
        "output_format",
        type=click.Choice(formats),
        default="table",
        show_default=True,
        help="How to print the result.",
    )


format_option = format_choice("table", "json", "csv")
method_option = click.option(
    "--method",
    type=click.Choice(list(DETECTORS)),
    default="auto",
    show_default=True,
    help="How to look for anomalies. Flags that auto lacks choose a method that has them.",
)


def top_option(default: int | None, noun: str = "anomalies") -> Decorator:
    return click.option(
        "-n",
        "--top",
        type=click.IntRange(min=1),
        metavar="N",
        default=default,
        show_default=True,
        help=f"How many {noun} to report.",
    )


def parameter_options(names: Iterable[str] | None = None) -> Decorator:
    """A flag for each named parameter, or for all. Those that are not given arrive as None."""
    parameters = all_parameters()
    flags = []
    for name in names or parameters:
        methods = methods_with(name)
        only = methods if names is None and len(methods) < len(DETECTORS) else []
        flags.append(_option(name, parameters[name], "Method parameters", only))
    return stacked(flags)


def compare_option() -> Decorator:
    return _option("compare", page_parameters()["compare"], "Method parameters")


def class_options(kind: type[Method], heading: str, names: Sequence[str] = ()) -> Decorator:
    """A flag for each parameter, or each named. Those that are not given arrive as None."""
    return stacked(
        [_option(name, kind.param[name], heading) for name in names or kind.parameter_names()]
    )


def section(heading: str) -> Callable[..., Decorator]:
    """`click.option`, for options that a `SectionedCommand` lists under this heading."""
    return partial(click.option, cls=SectionOption, section=heading)


def given(flags: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in flags.items() if value is not None}


def methods_with(name: str) -> list[str]:
    return [method for method, kind in DETECTORS.items() if name in kind.parameter_names()]


def is_default(option: str) -> bool:
    return click.get_current_context().get_parameter_source(option) is ParameterSource.DEFAULT


def method_for_flags(method: str, flags: dict[str, Any], only: str | None = None) -> str:
    """Auto, unless only another method can use what was given. RRA comes first among those."""
    if not traits(method).gives_findings or not is_default("method"):
        return method
    # With no flag of a grammar's beside it, `--no-normalize` asks for exact discords.
    first = "discords" if "normalize" in given(flags) else "auto"
    for each in [only] if only else [first, "rra", *DETECTORS]:
        if given(flags).keys() <= set(DETECTORS[each].parameter_names()):
            return each
    return method


def make_detector(method: str, flags: dict[str, Any]) -> Detector[Any]:
    parameters = given(flags)
    for name in parameters:
        if method not in methods_with(name):
            raise InputError(
                f"{flag(name)} does not apply to {method}. "
                f"Leave it out, or use --method {' or '.join(methods_with(name))}."
            )
    return DETECTORS[method](**parameters)


def flag(name: str) -> str:
    return "--" + RENAMED_FLAGS.get(name, name.replace("_", "-"))


def stacked(decorators: list[Decorator]) -> Decorator:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _option(
    name: str, parameter: param.Parameter, heading: str, methods: Sequence[str] = ()
) -> Decorator:
    notes = [f"default: {parameter.default}"] if parameter.default else []
    if methods:
        notes.append(f"for {', '.join(methods)}")
    text = f"{parameter.doc}  [{'; '.join(notes)}]" if notes else parameter.doc

    # Bounds are left to the parameter's owner, so that its message is the same as in Python.
    spelling, settings = flag(name), dict[str, Any]()
    if isinstance(parameter, param.Boolean):
        spelling += f"/--no-{spelling[2:]}"
    elif isinstance(parameter, param.Selector):
        words = [word for word in parameter.objects if word is not None]
        settings = {"type": click.Choice(words, case_sensitive=name not in RENAMED_FLAGS)}
    elif isinstance(parameter, param.String):
        settings = {"metavar": _METAVARS.get(name.rpartition("_")[2], "TEXT")}
    elif isinstance(parameter, param.Integer):
        settings = {"type": int, "metavar": "N"}
    else:
        settings = {"type": float, "metavar": _METAVARS.get(name, "X")}
    spellings = [*_SHORT_FLAGS.get(name, []), spelling, name]
    return section(heading)(*spellings, default=None, help=text, **settings)
