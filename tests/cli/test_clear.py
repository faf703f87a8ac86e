"""The commands say which of Auto's anomalies are clear."""

import csv
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from offbeat.auto.detector import Auto
from tests.scripted import REASON, answering

SAVED = Path(__file__).parents[1] / "fixtures" / "released" / "pump.offbeat"


@pytest.fixture
def script(monkeypatch):
    return lambda clear, **shape: monkeypatch.setattr(Auto, "detect", answering(clear, **shape))


@pytest.mark.parametrize(
    "source",
    [
        ["plain.txt"],
        ["timed.csv", "--all-columns"],
        ["timed.csv", "--columns", "flow"],
        [str(SAVED), "--method", "auto"],
    ],
)
def test_clear_is_the_last_field(run, source):
    records = json.loads(run(["detect", *source, "--format", "json"]).stdout)["anomalies"]
    names, flags = zip(*(record.popitem() for record in records), strict=True)
    assert set(names) == {"clear"}
    rows = csv.reader(run(["detect", *source, "--format", "csv"]).stdout.splitlines())
    assert [row[-1] for row in rows] == ["clear", *map(json.dumps, flags)]


def test_other_methods_have_no_such_field(run):
    assert "clear" not in run("detect plain.txt --method rra --format csv").stdout


def test_the_table_tells_findings_from_candidates(run, script):
    script(1)
    lines = run("detect plain.txt").stdout.splitlines()
    assert [line.split()[-1] for line in lines if line.startswith("    ")] == ["yes", "no", "no"]
    assert {f"1. {REASON}", f"2. Candidate: {REASON}"} <= set(lines)
    assert lines[-1] == "1 clear finding."


@pytest.mark.parametrize(
    ("clear", "advice"),
    [(7, "Use --top 7 to see them all."), (999, "Raise --top above 100 to see the rest.")],
)
def test_the_table_and_the_report_say_that_more_are_clear(run, script, clear, advice):
    script(clear)
    assert f"of which 3 are listed. {advice}" in run("detect plain.txt --report out.html").stdout
    assert "of which 3 are listed" in Path("out.html").read_text()


def test_with_nothing_clear_the_candidate_is_named_at_the_files_row(run, script):
    script(0, rows=1400)
    verdict, candidate, checked = run("detect plain.txt --train-end 600").stdout.splitlines()[-3:]
    assert verdict == "No clear finding."
    assert candidate.startswith("Strongest candidate: row 700, value rises to 116")
    assert "rows 600 to 1,999" in checked


def test_a_constant_series_has_no_candidate(run):
    Path("flat.txt").write_text("5\n" * 500)
    said = run("detect flat.txt").stdout
    assert "No clear finding." in said
    assert "candidate" not in said


@pytest.mark.parametrize("clear", [0, 1])
def test_a_batch_ends_its_results_and_its_summary_in_clear(run, script, clear):
    script(clear)
    assert "Clear" in run("batch plain.txt --out out").stdout
    [result] = Path("out/results").iterdir()
    assert json.loads(result.read_text())["anomalies"][0].popitem() == ("clear", bool(clear))
    rows = csv.reader(Path("out/summary.csv").read_text().splitlines())
    assert [row[-1] for row in rows] == ["clear", "true" if clear else "false"]
    assert "1 already done" in run("batch plain.txt --out out").stdout


def hourly(values, times=None):
    times = pd.date_range("2024-01-01", periods=len(values), freq="h") if times is None else times
    pd.DataFrame({"time": times, "load": values}).to_csv("hourly.csv", index=False)


def test_the_length_of_a_step_is_not_that_of_the_rows_where_it_is_listed(run):
    hourly(np.random.default_rng(0).normal(50, 1, 480) - 20 * (np.arange(480) >= 360))
    assert "onset of 5 days" in run("detect hourly.csv --report out.html").stdout
    assert "onset of 5 days" in Path("out.html").read_text("utf-8")


def test_a_hole_far_longer_than_the_data_is_told_whole_as_not_checked(run):
    times = pd.date_range("2024-01-01", periods=400, freq="h")
    times = times + pd.to_timedelta(70 * (np.arange(400) >= 200), "D")
    hourly(np.random.default_rng(0).normal(50, 1, 400), times)
    assert "Missing, and so not checked: 10 weeks." in run("detect hourly.csv").stdout
