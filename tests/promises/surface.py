"""Everything that programs may rely on, one line each, seen only through the public interface.

`python -m tests.promises.surface` prints the lines, for `tests/fixtures/released/surface.txt`.
"""

import dataclasses
import inspect
import json
import tempfile
from contextlib import chdir
from pathlib import Path

import click
import numpy as np
import pandas as pd
from click.testing import CliRunner

import offbeat
import offbeat_app
from offbeat_app.cli import main
from tests.signals import faulty, sine

COMMANDS = [
    "detect timed.csv",
    "detect timed.csv --method rra --smooth 2",
    "detect timed.csv --describe",
    "grammar timed.csv",
    "similar timed.csv --rows 100:140",
    "traces runs.csv",
]


def surface():
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        times = pd.date_range("2024-01-01", periods=2000, freq="min")
        pd.DataFrame({"time": times, "flow": faulty()}).to_csv("timed.csv", index=False)
        np.savetxt("runs.csv", faulty().reshape(-1, 40), delimiter=",")
        return sorted({*_names(), *_results(), *_flags(), *_outputs()})


def _names():
    for package in (offbeat, offbeat_app):
        for name in package.__all__:
            yield (path := f"{package.__name__}.{name}")
            if inspect.isclass(thing := getattr(package, name)):
                yield from _members(path, thing)
            elif callable(thing):
                yield from _arguments(path, thing)
    for key, kind in offbeat.DETECTORS.items():
        yield f"offbeat.DETECTORS[{key}] is {kind.__name__}"


def _members(path, kind):
    for name in _public(kind):
        yield f"{path}.{name}"
        if inspect.isroutine(member := getattr(kind, name, None)):
            yield from _arguments(f"{path}.{name}", member)
    for name in kind.parameter_names() if hasattr(kind, "parameter_names") else ():
        for choice in getattr(kind.param[name], "objects", ()):
            yield f"{path}({name}={choice})"


def _public(kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("offbeat")]
    names = {name for base in own for name in vars(base)}
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    return [name for name in names if not name.startswith("_")]


def _arguments(path, function):
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        yield f"{path}({argument.name})"
        if argument.kind is argument.POSITIONAL_OR_KEYWORD:
            yield f"{path}({argument.name} at {place})"
        if argument.default is not argument.empty:
            yield f"{path}({argument.name} is optional)"


def _results():
    judged = offbeat.Slade().detect(faulty().reshape(-1, 40))
    estimator = offbeat.as_estimator(offbeat.RRA()).fit(sine())
    found = offbeat.Auto().detect(faulty())
    results = {
        "Auto's finding": found.evidence.findings[0],
        "Auto's evidence": found.evidence,
        "Auto's expected": found.evidence.expected,
        "tune()": offbeat.tune(sine(600)),
        "Slade.detect()": judged,
        "Slade.update()": offbeat.Slade().update(sine(40)),
        "as_estimator()": estimator,
    }
    for path, result in results.items():
        yield from _members(path, type(result))
    yield from ["as_estimator().decision_scores_"] * hasattr(estimator, "decision_scores_")
    loaded = offbeat_app.load("timed.csv")
    for name in ("values", "times", "labels", "warnings", "to_rows", "to_points"):
        yield from [f"load().{name}"] * hasattr(loaded, name)


def _flags():
    context = click.Context(main)
    for name in main.list_commands(context):
        for option in main.get_command(context, name).params:
            for flag in [*option.opts, *option.secondary_opts]:
                yield f"offbeat {name} {flag}"
                for choice in getattr(option.type, "choices", ()):
                    yield f"offbeat {name} {flag} {choice}"


def _outputs():
    for command in [*COMMANDS, "tune timed.csv --end 600"]:
        printed = json.loads(_run(f"{command} --format json"))
        yield from _fields(f"offbeat {command}: JSON ", printed)
    for command in COMMANDS:
        yield from _columns(f"offbeat {command}", _run(f"{command} --format csv"))
    for line in _run("watch timed.csv --once --format json").splitlines():
        yield from _fields("offbeat watch: JSON ", json.loads(line))
    _run("detect timed.csv --scores scores.csv")
    yield from _columns("--scores", Path("scores.csv").read_text())
    _run("batch timed.csv --out out")
    yield from _columns("offbeat batch", Path("out/summary.csv").read_text())
    yield from _fields("offbeat batch: JSON ", json.loads(next(Path().glob("out/*/*")).read_text()))


def _run(command):
    result = CliRunner().invoke(main, command, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def _fields(path, value):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from _fields(f"{path}.{key}", inner)
    elif isinstance(value, list):
        for inner in value:
            yield from _fields(f"{path}[]", inner)


def _columns(path, text):
    for place, name in enumerate(text.partition("\n")[0].split(",")):
        yield f"{path}: CSV column {place} is {name}"


if __name__ == "__main__":
    print("\n".join(surface()))
