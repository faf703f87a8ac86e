import io
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.signals import sine

BAD, FAULT = 25, slice(120, 160)


@pytest.fixture(autouse=True)
def runs():
    """rows.csv holds 40 runs with ids, of which one has a fault."""
    cells = np.hanning(300) + np.random.default_rng(0).normal(0, 0.01, (40, 300))
    cells[BAD, FAULT] -= 0.6
    ids = [f"=lot\x1b{n}" for n in range(40)]
    pd.DataFrame(cells, ids).to_csv("rows.csv", header=False)
    return cells


def test_json_names_the_faulty_trace_and_locates_its_fault(run):
    outcome = run("traces rows.csv --format json")
    result = json.loads(outcome.stdout)
    worst = result["anomalous"][0]
    assert (result["traces"], worst["trace"], worst["name"]) == (40, BAD, "=lot\x1b25")
    assert any(s["start"] < FAULT.stop and s["end"] > FAULT.start for s in worst["segments"])
    assert result["kinds"][worst["kind"]]
    assert "one trace a row" in result["warnings"][0]
    assert "one trace a row" in outcome.stderr


def test_names_stay_text_in_a_terminal_and_a_spreadsheet(run):
    assert r"=lot\x1b25" in run("traces rows.csv").stdout
    segments = pd.read_csv(io.StringIO(run("traces rows.csv --format csv").stdout))
    assert list(segments) == ["trace", "name", "score", "kind", "start", "end", "segment_score"]
    assert segments.name[0].startswith("'=lot")


def test_the_distance_and_the_rate_of_false_alarms_are_flags(run, runs):
    runs[7] += 0.5
    np.savetxt("raised.txt", runs)
    for distance, expected in ("value", {7, BAD}), ("shape", {BAD}):
        flags = f"--distance {distance} --false-alarms 0.01 --format json"
        result = json.loads(run(f"traces raised.txt {flags}").stdout)
        assert {verdict["trace"] for verdict in result["anomalous"]} == expected
        assert result["parameters"]["false_alarms"] == 0.01


def test_series_is_cut_by_period_and_offset(run, runs):
    np.savetxt("series.txt", np.concatenate([np.zeros(70), runs.ravel()]))
    result = json.loads(run("traces series.txt --period 300 --offset 70 --format json").stdout)
    assert (result["traces"], result["anomalous"][0]["trace"]) == (40, BAD)


def test_folder_gives_a_trace_a_file_and_names_what_it_skips(run, runs):
    Path("runs").mkdir()
    for number, values in enumerate(runs):
        np.savetxt(f"runs/run{number}.txt", values)
    Path("runs/notes.txt").write_text("Second oven.\nNew belt.\n")
    result = json.loads(run("traces runs --format json").stdout)
    worst = result["anomalous"][0]
    assert (result["traces"], worst["trace"], worst["name"]) == (40, BAD, "run25.txt")
    assert "notes.txt" in result["warnings"][0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("empty", "no file that can be read"),
        ("absent.csv", "cannot be read"),
        ("plain.txt --calendar week", "no times"),
        ("rows.csv --alphabet 0", "lphabet"),
    ],
)
def test_bad_input_gets_one_message_and_no_result(run, arguments, message):
    Path("empty").mkdir()
    outcome = run(f"traces {arguments}", status=2)
    assert message in outcome.stderr
    assert not outcome.stdout


@pytest.mark.parametrize(
    ("flags", "where"),
    [
        ("--calendar week", r"Wed 1[0-2]:00–1[2-4]:00"),
        ("--period 168", r"2\.\d\d–2\.\d\d days|5\d–6\d h"),
    ],
)
def test_where_is_told_in_times_if_the_file_has_them(run, flags, where):
    values = sine(168 * 30, 24)
    values[168 * 20 + 59 : 168 * 20 + 62] += 3
    times = pd.date_range("2024-01-01", periods=len(values), freq="h")
    pd.DataFrame({"time": times, "load": values}).to_csv("weeks.csv", index=False)
    assert re.search(f"higher around ({where})", run(f"traces weeks.csv {flags}").stdout)
