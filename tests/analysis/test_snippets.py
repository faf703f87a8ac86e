import json
import shlex
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

import offbeat
from offbeat.catalogue import all_parameters
from offbeat_app import load
from offbeat_app.analysis.parameters import parameters_for
from offbeat_app.analysis.saved import Analysis
from offbeat_app.analysis.snippets import MODEL_FILE, as_command, as_python
from offbeat_app.cli import main
from offbeat_app.reading import samples
from offbeat_app.state.selection import Stretch
from offbeat_app.state.subject import NormalFile, Recipe, Subject
from tests.signals import faulty, sine

NAME = "-Zulauf 'Süd' $HOME.csv"
BASE = Analysis(name=NAME, column="-flow (l/s)", parameters={"window": 20, "paa": 5}, top=3)
PREPARED = replace(
    BASE,
    reading={"separator": "comma", "skip_rows": 0, "sheet": None},
    preparation={"start": "2024-01-01 01:00", "resample": "2min", "difference": True, "end": ""},
    parameters={"window": 10, "normalize": False},
)
NORMAL = pd.DataFrame({"other": faulty(), "-flow (l/s)": sine(seed=1)}).to_csv(index=False).encode()
CASES = {
    **{method: (BASE, method) for method in offbeat.DETECTORS},
    "automatic window": (replace(BASE, parameters={"window": None}), "rra"),
    "re-pair": (replace(BASE, parameters={"window": 20, "algorithm": "repair"}), "rra"),
    "values": (replace(BASE, parameters={"compare": "values"}), "rra"),
    "prepared": (PREPARED, "discords"),
    "normal rows": (replace(BASE, normal_rows=(200, 700)), "series2graph"),
    "prepared normal rows": (replace(PREPARED, normal_rows=(201, 700)), "rra"),
    "normal file": (
        replace(BASE, normal_file=("good.csv", NORMAL), preparation={"start": "300", "smooth": 3}),
        "discords",
    ),
    "sample": (Analysis(name="A title", sample="water-flow", parameters={"window": 36}), "rra"),
}


@pytest.fixture(autouse=True)
def _folder_with_data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    times = pd.date_range("2024-01-01", periods=2000, freq="min")
    pd.DataFrame({"time": times, "calm": sine(), "-flow (l/s)": faulty()}).to_csv(NAME, index=False)
    Path("good.csv").write_bytes(NORMAL)


def on_the_page(analysis, method):
    source = samples.catalogue()[analysis.sample].path if analysis.sample else Path(analysis.name)
    normal = analysis.normal_rows and Stretch(*analysis.normal_rows)
    normal = normal or (analysis.normal_file and NormalFile(*analysis.normal_file))
    recipe = Recipe(source, "", analysis.reading, analysis.column, analysis.preparation, (), normal)
    subject, kind = Subject.of(recipe), offbeat.DETECTORS[method]
    if analysis.model:
        detector = offbeat.ExemplarModel.from_bytes(analysis.model)
    else:
        detector = kind(**parameters_for(method, analysis.parameters))
    anomalies = detector.detect(subject.series, top=analysis.top).anomalies
    assert anomalies
    return [(*map(int, subject.dataset.to_rows(a.start, a.end)), a.score) for a in anomalies]


def from_python(analysis, method):
    printed = []
    exec(as_python(analysis, method), {"print": lambda *line: printed.append(line)})
    return printed


def from_command(analysis, method):
    program, *words = shlex.split(as_command(analysis, method))
    result = CliRunner().invoke(main, [*words, "--format", "json"])
    assert (program, result.exit_code) == ("offbeat", 0), result.output
    return [(a["start"], a["end"], a["score"]) for a in json.loads(result.stdout)["anomalies"]]


@pytest.mark.parametrize("run", [from_python, from_command])
@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_snippet_gives_the_pages_anomalies(run, case):
    assert run(*CASES[case]) == on_the_page(*CASES[case])


@pytest.mark.parametrize("run", [from_python, from_command])
@pytest.mark.parametrize(
    "normal", [{}, {"normal_file": ("good.csv", NORMAL)}, {"normal_rows": (200, 700)}]
)
def test_snippet_applies_a_saved_model_as_the_page_does(run, normal):
    model = offbeat.Exemplars(window=30).detect(sine(seed=2)).evidence.model.to_bytes()
    Path(MODEL_FILE).write_bytes(model)
    analysis = replace(BASE, model=model, **normal)
    assert run(analysis, "exemplars") == on_the_page(analysis, "exemplars")


@pytest.mark.parametrize("method", offbeat.DETECTORS)
def test_command_has_a_flag_for_every_parameter(method):
    defaults = {name: parameter.default for name, parameter in all_parameters().items()}
    words = shlex.split(as_command(replace(BASE, parameters=defaults), method))[1:]
    result = CliRunner().invoke(main, [*words, "--describe"])
    assert result.exit_code == 0, result.output


@pytest.mark.parametrize("name", ["a b'c\"$(echo x)`echo y`;*", "tab\t'\\ é\x1b[0m\nline"])
def test_shell_takes_any_name_as_one_word(name):
    command = as_command(Analysis(name=name), "rra")
    assert command.isprintable()
    script = f'offbeat() {{ printf %s "$2"; }}; {command}'
    assert subprocess.check_output(["bash", "-c", script], text=True) == name


def test_load_says_what_is_allowed():
    with pytest.raises(offbeat.InputError, match=r"no option 'smoth'.*skip_rows.*smooth"):
        load(NAME, smoth=3)
    with pytest.raises(offbeat.InputError, match=r"no sample 'nile'.*water-flow"):
        load("sample:nile")
    with pytest.raises(offbeat.InputError, match="Leave out smooth"):
        load("good.csv", like=load(NAME), smooth=3)


def test_importing_the_package_loads_nothing_heavy():
    script = "import sys, offbeat_app; print({'numpy', 'panel'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


@pytest.mark.slow
def test_sharing_needs_no_widgets():
    script = (
        "import sys; import offbeat_app.export.exports, offbeat_app.export.report;"
        "import offbeat_app.analysis.snippets;"
        "print({'bokeh', 'panel', 'offbeat_app.state', 'offbeat_app.views'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
