"""The examples in the docstrings, the README and the docs run."""

import doctest
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import offbeat
import offbeat_app
from tests.signals import faulty, sine

ROOT = Path(__file__).parents[1]
PUBLIC = {
    name: getattr(package, name)
    for package in (offbeat, offbeat_app)
    for name in package.__all__
    if callable(getattr(package, name))
}
BLOCKS = {
    f"{page.name}:{place}": code
    for page in sorted([ROOT / "README.md", *ROOT.glob("docs/**/*.md")])
    for place, code in enumerate(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.S))
}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_has_an_example_that_holds(name):
    finder, runner = doctest.DocTestFinder(), doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    own, *members = finder.find(PUBLIC[name], name)
    assert own.examples
    assert [runner.run(each).failed for each in (own, *members)] == [0] * (1 + len(members))


@pytest.mark.parametrize("place", BLOCKS)
def test_the_docs_python_runs_on_a_readers_own_data(place, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    times = pd.date_range("2024-01-01", periods=2000, freq="15min")
    pd.DataFrame({"time": times, "flow": faulty(period=96)}).to_csv("flow.csv", index=False)
    values = faulty()
    values[1500] = 9
    given = {
        "values": values,
        "known_good": sine(seed=1),
        "train": np.c_[sine()],
        "test": np.c_[values],
    }
    given |= {each.__name__: each for each in (offbeat, offbeat_app, clone, make_pipeline)}
    exec(BLOCKS[place], given | {"StandardScaler": StandardScaler})
    assert bool(capsys.readouterr().out) == ("print(" in BLOCKS[place])
