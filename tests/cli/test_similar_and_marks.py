import csv
import json
from pathlib import Path

import pandas as pd
import pytest

from tests.signals import OUTAGE, SPIKES, sine, spiky

EXAMPLE = f"--rows {SPIKES[0] - 5}:{SPIKES[0] + 6}"


@pytest.fixture(autouse=True)
def _spikes(_folder_with_data):
    times = pd.date_range("2024-01-01", periods=3000, freq="min")
    pd.DataFrame({"time": times, "x": spiky(), "z": sine(3000)}).to_csv("x.csv", index=False)


def test_similar_lists_dated_matches_and_counts_those_that_are_alike(run):
    result = json.loads(run(f"similar x.csv {EXAMPLE} --no-normalize -n 20 --format json").stdout)
    alike = [match for match in result["matches"] if match["alike"]]
    assert sorted(match["start"] + 5 for match in alike) == SPIKES[1:].tolist()
    assert (result["alike"], alike[0]["start_time"][:7]) == (11, "2024-01")
    assert "11 alike" in run(f"similar x.csv {EXAMPLE} --no-normalize").stdout


def test_similar_compares_several_columns_and_takes_a_cut_off(run):
    lines = run(f"similar x.csv {EXAMPLE} --all-columns --cut-off 0 --format csv").stdout
    assert [row["alike"] for row in csv.DictReader(lines.splitlines())] == ["false"] * 10


@pytest.mark.parametrize(("rows", "cause"), [("2990:3005", "out of range"), ("5:7", "too short")])
def test_similar_refuses_impossible_rows(run, rows, cause):
    assert cause in run(f"similar x.csv --rows {rows}", status=2).output


@pytest.mark.parametrize("normal", ["", "--train-end 40", "--normal 2700:3000"])
def test_marks_reach_the_list_and_the_report(run, normal):
    marks = f"--dismissed {SPIKES[1]}:{SPIKES[1] + 1}:x --confirmed 2450:2470"
    command = f"detect x.csv --columns x {marks} {normal} --format json --report r.html"
    found = json.loads(run(command).stdout)["anomalies"]
    assert [(each["start"], each["end"]) for each in found if each["clear"]] == [
        (2450, 2470),
        OUTAGE,
    ]
    report = Path("r.html").read_text()
    assert "more of their like" in report
    assert "Not checked: 1 other column (z)" in report
    assert ("Taken as normal" in report) == bool(normal)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--confirmed 5:4000", "has 3,000 rows"),
        ("--confirmed 9:5", "rising order"),
        ("--dismissed 5:9:z", "not scanned"),
        ("--dismissed 5:9 --method rra", "Only Auto"),
    ],
)
def test_impossible_marks_are_refused(run, flags, cause):
    assert cause in run(f"detect x.csv {flags}", status=2).output


def test_similar_names_the_rows_of_the_file_around_a_hole(run):
    pd.read_csv("x.csv").drop(range(1000, 1150)).to_csv("holed.csv", index=False)
    said = run("similar holed.csv --column x --rows 990:1010", status=2).output
    assert "Rows 990 to 1,010 have missing values" in said
