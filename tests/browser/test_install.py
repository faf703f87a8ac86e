"""The app as users get it: installed from a wheel or from git, and run from an empty folder."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from offbeat_app.reading.samples import catalogue
from tests.browser.driver import PATIENCE, Tab, running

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


def test_a_wheel_holds_the_samples(site, tmp_path):
    elsewhere = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    paths = run(sys.executable, "-c", LIST_SAMPLES, **elsewhere).splitlines()
    assert [Path(path).is_relative_to(site) for path in paths] == [True] * len(catalogue())


def test_a_wheel_starts_with_nowhere_for_a_cache_and_says_that_it_compiles(site, browser, tmp_path):
    # Beneath a file, not even root can make a folder.
    (tmp_path / "file").touch()
    nowhere = str(tmp_path / "file" / "home")
    (tmp_path / f"offbeat-{os.getuid()}").touch()
    env = os.environ | dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), nowhere)
    env |= {"TMPDIR": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1", "PYTHONPATH": str(site)}
    with running(command=[site / "bin" / "offbeat"], env=env, cwd=tmp_path) as server:
        tab = Tab(browser, server.url)
        expect(tab.page.get_by_text("Compiling the methods")).to_be_visible(timeout=PATIENCE * 1000)
        assert tab.data("line")["y"]
        assert len(tab.settle().cells("anomalies")) == next(iter(catalogue().values())).top
        assert tab.cells("rules")
        assert tab.faults == []
        tab.close()
        assert not re.search(r"Traceback|\w+Warning", server.output())
    assert len(list(tmp_path.iterdir())) == 2


def test_git_installs_the_same_files_as_a_wheel(site, tmp_path):
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("not a git checkout")

    def files(folder):
        found = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
        return {path for path in found if path.suffix != ".pyc"}

    assert files(installed(f"git+{ROOT.as_uri()}", tmp_path)) == files(site)
