"""A command and a script that find the anomalies on the page again."""

import os
import shlex
from typing import Any

import numpy as np

from offbeat.catalogue import DETECTORS
from offbeat_app.analysis.parameters import parameters_for
from offbeat_app.analysis.saved import Analysis
from offbeat_app.data.marks import VERDICTS, Mark
from offbeat_app.data.traits import traits
from offbeat_app.prepare.preparation import Preparation
from offbeat_app.reading.samples import SAMPLE

MODEL_FILE = "exemplars.offbeat-model"
_SETUP = "setup.offbeat"

RENAMED_FLAGS = {"algorithm": "gi"}
"""GrammarViz has `--algorithm` for the method, and this name for the grammar's."""


def as_command(analysis: Analysis, method: str) -> str:
    """One line for a POSIX shell, to be run in the folder of the data."""
    if analysis.normal_rows and analysis.normal_file:  # no flag names some rows of another file
        words = ["offbeat", "detect", f"./{analysis.name}", "--setup", _SETUP, "--method", method]
        return " ".join(map(_shell_word, words)) + f"  # save this analysis as {_SETUP}"
    flags = {"method": method, **_parameters(analysis, method), "top": analysis.top}
    flags |= _data_options(analysis)
    if channels := _channels(analysis, method):
        flags.pop("column", None)
        flags["columns"] = ",".join(channels)
    if _uses_model(analysis, method):
        flags["model"] = MODEL_FILE
    if analysis.normal_rows is not None:
        flags["normal"] = "{}:{}".format(*analysis.normal_rows)
    elif name := _reference_name(analysis, method):
        flags["reference"] = name
    source = _source(analysis)
    words = ["offbeat", "detect", f"./{source}" if source.startswith("-") else source]
    words += as_flags(flags)
    for mark, column in _marks(analysis, method):
        words += [f"--{mark.verdict}", ":".join(map(str, [mark.start, mark.end, *column]))]
    return " ".join(map(_shell_word, words))


def traces_command(names: list[str], options: dict[str, Any]) -> str:
    """Several files are taken to be the only ones in the folder that the command is run in."""
    source = "." if names[1:] else f"./{names[0]}" if names[0].startswith("-") else names[0]
    return " ".join(map(_shell_word, ["offbeat", "traces", source, *as_flags(_given(options))]))


def as_flags(options: dict[str, Any]) -> list[str]:
    words = []
    for name, value in options.items():
        flag = RENAMED_FLAGS.get(name, name).replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{flag}" if value else f"--no-{flag}")
        else:
            words += [f"--{flag}", str(value)]
    return words


def as_python(analysis: Analysis, method: str) -> str:
    """A script that prints each anomaly's first row, end and score."""
    imports = ["import offbeat", "import offbeat_app"]
    options = _data_options(analysis)
    # Auto takes its calendar from the times.
    whole, known = (
        f"{name}.{'to_pandas()' if method == 'auto' else 'values'}" for name in ("data", "normal")
    )
    if channels := _channels(analysis, method):
        options["columns"] = list(channels)
    steps = [f"data = {_load(_source(analysis), options)}"]
    values, reference = whole, ""
    by_place = ".iloc" if traits(method).gives_findings else ""
    if analysis.normal_rows is not None and analysis.normal_file is None:
        rows = f"{by_place}[normal]"
        steps += [
            "# These rows are known to be normal: they are learned from, and not searched.",
            "normal = slice(*data.to_points({}, {}))".format(*analysis.normal_rows),
            f"values = {whole}.copy()",
            f'values{rows} = float("nan")',
        ]
        values, reference = "values", f", reference={whole}{rows}"
    elif name := _reference_name(analysis, method):
        steps.append(f"normal = {_load(name, _given(analysis.reading), 'like=data')}")
        reference = f", reference={known}"
        if analysis.normal_rows is not None:
            reference += "{}[slice(*normal.to_points({}, {}))]".format(
                by_place, *analysis.normal_rows
            )
    for verdict in VERDICTS:
        if own := [
            _stretch(m, [channels.index(name) for name in column])
            for m, column in _marks(analysis, method)
            if m.verdict == verdict
        ]:
            steps += [f"{verdict} = [", *own, "]"]
            reference += f", {verdict}={verdict}"

    if _uses_model(analysis, method):
        imports = ["from pathlib import Path", "", *imports]
        detector = f"ExemplarModel.from_bytes(Path({MODEL_FILE!r}).read_bytes())"
        reference = ""
    else:
        arguments = ", ".join(_keywords(_parameters(analysis, method)))
        detector = f"{DETECTORS[method].__name__}({arguments})"
    steps += [
        f"detector = offbeat.{detector}",
        f"found = detector.detect({values}, top={analysis.top}{reference})",
        "for anomaly in found.anomalies:",
        "    start, end = data.to_rows(anomaly.start, anomaly.end)",
        "    print(start, end, anomaly.score)",
    ]
    return "\n".join([*imports, "", *steps, ""])


def _source(analysis: Analysis) -> str:
    return analysis.name if analysis.sample is None else SAMPLE + analysis.sample


def _channels(analysis: Analysis, method: str) -> tuple[str, ...]:
    return (analysis.channels or ()) if traits(method).gives_findings else ()


def _marks(analysis: Analysis, method: str) -> list[tuple[Mark, list[str]]]:
    """Each with the first of its columns that is scanned, where several are."""
    channels = _channels(analysis, method)
    marks = analysis.marks if traits(method).gives_findings else ()
    return [(mark, [name for name in mark.channels if name in channels][:1]) for mark in marks]


def _stretch(mark: Mark, channel: list[int]) -> str:
    points = f"data.to_points({mark.start}, {mark.end})"
    return f"    (*{points}, {channel[0]})," if channel else f"    {points},"


def _uses_model(analysis: Analysis, method: str) -> bool:
    return traits(method).takes_model and analysis.model is not None


def _reference_name(analysis: Analysis, method: str) -> str | None:
    """The page applies a saved model as it is, with no regard to a file of normal data."""
    if analysis.normal_file is None or _uses_model(analysis, method):
        return None
    return analysis.normal_file[0]


def _parameters(analysis: Analysis, method: str) -> dict[str, Any]:
    own = parameters_for(method, analysis.parameters)
    return {} if _uses_model(analysis, method) else _given(own)


def _data_options(analysis: Analysis) -> dict[str, Any]:
    steps = Preparation.checked(**analysis.preparation).changed()
    return _given({"column": analysis.column, **analysis.reading, **steps})


def _given(options: dict[str, Any]) -> dict[str, Any]:
    return {
        name: value.item() if isinstance(value, np.generic) else value
        for name, value in options.items()
        if value not in (None, "")
    }


def _keywords(options: dict[str, Any]) -> list[str]:
    return [f"{name}={value!r}" for name, value in options.items()]


def _load(name: str, options: dict[str, Any], *more: str) -> str:
    return f"offbeat_app.load({', '.join([repr(name), *_keywords(options), *more])})"


def _shell_word(word: str) -> str:
    if word.isprintable():
        return shlex.quote(word)
    # Pasted as it is, a control character would act on the terminal even between quotes.
    spelled = (
        chr(byte) if 32 <= byte < 127 and chr(byte) not in "\\'!" else f"\\{byte:03o}"
        for byte in os.fsencode(word)
    )
    return f"$'{''.join(spelled)}'"
