"""The cache of compiled kernels."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

KERNEL = """
from offbeat.numerics.jit import kernel
from constants import STEP

@kernel
def advanced(value):
    return value + STEP

print(advanced(1), advanced.stats.cache_hits.total())
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "main.py").write_text(KERNEL)
    settings = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}

    def with_step(step):
        (tmp_path / "constants.py").write_text(f"STEP = {step}")
        command = [sys.executable, tmp_path / "main.py"]
        return subprocess.check_output(command, env=os.environ | settings, text=True).split()

    return with_step


def test_a_constant_from_another_module_is_not_served_stale(run):
    assert [run(1), run(1), run(5)] == [["2", "0"], ["2", "1"], ["6", "0"]]


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_damaged_cache_is_compiled_again(run, tmp_path, ending):
    run(1)
    [file] = (tmp_path / "cache").rglob(f"*.{ending}")
    file.write_bytes(file.read_bytes()[:9])
    assert [run(1), run(1)] == [["2", "0"], ["2", "1"]]


def test_helpers_compile_all_that_the_first_screen_needs(tmp_path):
    code = """
from numba.core import event
import offbeat
from offbeat.compiling import start_helpers
from offbeat.numerics import jit
from offbeat_app.reading.samples import catalogue

start_helpers()
assert jit.is_compiling()
assert [helper.wait() for helper in jit.helpers] == [0, 0]
start_helpers()
assert len(jit.helpers) == 2
with event.install_recorder("numba:compile") as compiled:
    for method in ("density", "rra", "series2graph", "auto"):
        offbeat.DETECTORS[method]().detect(catalogue()["early-beat"].load().dataset().values)
print({each.data["dispatcher"].__name__ for _, each in compiled.buffer})
"""
    settings = {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_NUM_THREADS": "2"}
    command = [sys.executable, "-c", code]
    assert subprocess.check_output(command, env=os.environ | settings, text=True) == "set()\n"
