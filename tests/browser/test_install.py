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


def installed(source, site):
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-compile",
        "--target",
        site,
        source,
    )
    return site


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT)
    return installed(next(folder.glob("*.whl")), folder / "site")


def test_a_wheel_runs_the_app_and_its_samples(site, tmp_path, open_tab):
    elsewhere = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    paths = run(sys.executable, "-c", LIST_SAMPLES, **elsewhere).splitlines()
    assert [Path(path).is_relative_to(site) for path in paths] == [True] * len(catalogue())

    with running(command=[site / "bin" / "offbeat"], **elsewhere) as server:
        tab = open_tab(server)
        assert len(tab.cells("anomalies")) == next(iter(catalogue().values())).top
        tab.close()


def test_git_installs_the_same_files_as_a_wheel(site, tmp_path):
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("not a git checkout")

    def files(folder):
        found = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
        return {path for path in found if path.suffix != ".pyc"}

    assert files(installed(f"git+{ROOT.as_uri()}", tmp_path)) == files(site)
