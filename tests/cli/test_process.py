"""What shows only in a real process: imports, pipes and terminals."""

import os
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

OFFBEAT = ["-m", "offbeat_app"]


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", *OFFBEAT, "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"numba", "numpy", "pandas", "panel"}
    assert all(name in result.stdout for name in ["serve", "detect", "grammar"])


def test_version_is_the_installed_one(run):
    assert run("--version").stdout == f"offbeat {version('offbeat')}\n"


def test_a_closed_pipe_ends_quietly():
    command = [sys.executable, *OFFBEAT, "grammar", "plain.txt"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


def test_long_work_draws_a_bar_on_a_terminal():
    pty = pytest.importorskip("pty")
    # The work lasts until the test has seen the bar.
    code = (
        "from offbeat.progress import Progress\n"
        "from offbeat_app.cli.progress import progress_bar\n"
        "with progress_bar('Starting') as listener:\n"
        "    listener(Progress('Searching', 0.5))\n"
        "    import select; select.select([0], [], [], 30)"
    )
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    command = [sys.executable, "-c", code]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=terminal, env=environment):
        os.close(terminal)
        shown = b""
        while b"50%" not in shown and (more := os.read(screen, 4096)):
            shown += more
    os.close(screen)
    assert b"Searching" in shown


def test_any_letter_survives_an_output_in_a_legacy_encoding():
    Path("greek.csv").write_text("Δp\n" + Path("plain.txt").read_text(), encoding="utf-8")
    command = [sys.executable, "-m", "offbeat_app", "detect", "greek.csv", "--method", "density"]
    done = subprocess.run(
        command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    assert (done.returncode, "Δp" in done.stdout.decode()) == (0, True)
