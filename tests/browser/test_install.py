"""The app as users get it: installed from a wheel or from git, and run from an empty folder."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from offbeat_app.reading.samples import catalogue
from tests.browser.driver import running

ROOT = Path(__file__).parents[2]
LIST_SAMPLES = """
from offbeat_app.reading.samples import catalogue
for sample in catalogue().values():
    sample.load()
    print(sample.path)
"""


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def from_wheel(folder):
    run(sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT)
    return str(next(folder.glob("*.whl")))


def from_git(folder):
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [from_wheel, from_git])
def test_an_install_runs_the_app_and_its_samples(source, tmp_path, open_tab):
    site, empty = tmp_path / "site", tmp_path / "empty"
    empty.mkdir()
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", site, source(tmp_path))
    elsewhere = {"cwd": empty, "env": os.environ | {"PYTHONPATH": str(site)}}
    paths = run(sys.executable, "-c", LIST_SAMPLES, **elsewhere).splitlines()
    assert [Path(path).is_relative_to(site) for path in paths] == [True] * len(catalogue())

    with running(command=[site / "bin" / "offbeat"], **elsewhere) as server:
        tab = open_tab(server)
        assert len(tab.cells("anomalies")) == next(iter(catalogue().values())).top
        tab.close()
