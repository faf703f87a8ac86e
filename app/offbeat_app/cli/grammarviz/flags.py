"""GrammarViz's flags for `offbeat detect`, translated into Offbeat's own."""

import functools
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from offbeat.catalogue import DETECTORS
from offbeat.errors import InputError
from offbeat.grammar.base import GrammarDetector
from offbeat.sax.words import REDUCTIONS
from offbeat_app.cli import options

_METHODS = {
    "RRA": "rra",
    "RRAPRUNED": "rra",
    "RRASAMPLED": "rra",
    "HOTSAX": "discords",
    "BRUTEFORCE": "discords",
}
# Each flag that is only another spelling, with the argument that it stands for and its type.
_SYNONYMS: dict[str, tuple[str, Any]] = {
    "window_size": ("window", int),
    "word_size": ("paa", int),
    "alphabet_size": ("alphabet", int),
    "discords_num": ("top", click.IntRange(min=1)),
    "strategy": ("reduction", click.Choice(REDUCTIONS, case_sensitive=False)),
    "threshold": ("flat_threshold", float),
}
_option = options.section("GrammarViz's flags")


def grammarviz_options(command: options.Command) -> options.Command:
    """Adds the flags. Only `output_prefix` and `tune_first` arrive as arguments of their own."""

    @_option(
        "-i", "--data", "data_file", type=options.FILE, metavar="FILE", help="The same as FILE."
    )
    @_option(
        "-alg",
        "--algorithm",
        "variant",
        type=click.Choice(list(_METHODS), case_sensitive=False),
        help="RRA: plain, pruned, or tuned and then pruned. The last two give exact discords.",
    )
    @options.stacked([_synonym_option(name) for name in _SYNONYMS])
    @_option(
        "-o",
        "output_prefix",
        metavar="PREFIX",
        help="Also write PREFIX_coverage.txt and PREFIX_distances.txt.",
    )
    @functools.wraps(command)
    def translate(data_file: Path | None, variant: str | None, **flags: Any) -> None:
        _merge(flags, "file", data_file, "FILE or --data")
        if flags["file"] is None:
            raise click.UsageError("Missing argument 'FILE'.")
        for synonym, (name, _) in _SYNONYMS.items():
            _merge(flags, name, flags.pop(synonym), f"{options.flag(name)} or --{synonym}")
        if variant is not None:
            _choose(flags, variant)
        command(tune_first=variant == "RRASAMPLED", **flags)

    return translate


def _synonym_option(synonym: str) -> options.Decorator:
    name, kind = _SYNONYMS[synonym]
    metavar = None if isinstance(kind, click.Choice) else "X" if kind is float else "N"
    text = f"The same as {options.flag(name)}."
    return _option(f"--{synonym}", type=kind, metavar=metavar, help=text)


def _choose(flags: dict[str, Any], variant: str) -> None:
    method = _METHODS[variant]
    _merge(flags, "method", method, "--method or --algorithm")
    if variant in ("RRAPRUNED", "RRASAMPLED"):
        _merge(flags, "prune", True, f"--no-prune or --algorithm {variant}")
    # Scripts pass the same flags to every algorithm, so those without an effect are no error.
    ignored = set(GrammarDetector.parameter_names()) - set(DETECTORS[method].parameter_names())
    if variant == "RRASAMPLED":
        ignored |= {"window", "paa", "alphabet"}
    flags.update(dict.fromkeys(ignored))


def _merge(flags: dict[str, Any], name: str, value: Any, spellings: str) -> None:
    if value is None:
        return
    source = click.get_current_context().get_parameter_source(name)
    if source is ParameterSource.COMMANDLINE and flags[name] != value:
        raise InputError(f"Use either {spellings}, not both.")
    flags[name] = value
    click.get_current_context().set_parameter_source(name, ParameterSource.COMMANDLINE)
