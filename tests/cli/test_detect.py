import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import offbeat
from offbeat.catalogue import all_parameters
from offbeat_app.cli.options import flag
from tests.signals import FAULT, PERIOD, faulty, sine


def spans(result):
    return [(found["start"], found["end"]) for found in json.loads(result.stdout)["anomalies"]]


@pytest.mark.parametrize("method", offbeat.DETECTORS)
def test_json_holds_what_the_library_finds(run, method):
    found = offbeat.DETECTORS[method](window=40).detect(faulty(), top=2)
    printed = json.loads(run(f"detect plain.txt --method {method} -w 40 -n 2 --format json").stdout)
    assert found.anomalies
    if method == "auto":
        told = [(anomaly.pop("reason"), anomaly.pop("clear")) for anomaly in printed["anomalies"]]
        assert told == [(finding.reason, finding.clear) for finding in found.evidence.findings]
    assert printed == {
        "method": method,
        "parameters": found.parameters,
        "column": "value",
        "points": 2000,
        "warnings": found.warnings,
        "anomalies": [
            {"rank": rank, **vars(anomaly), "start_time": None, "end_time": None}
            for rank, anomaly in enumerate(found.anomalies, start=1)
        ],
    }


def test_csv_gives_the_times_of_the_first_and_last_points(run):
    first = pd.read_csv(io.StringIO(run("detect timed.csv --format csv").stdout)).iloc[0]
    times = pd.to_datetime(pd.read_csv("timed.csv").time)
    assert FAULT - (first.end - first.start) < first.start < FAULT + PERIOD
    assert first.start_time == times[first.start].isoformat()
    assert first.end_time == times[first.end - 1].isoformat()


def test_the_table_shows_the_same_anomalies(run):
    rows = [line.split() for line in run("detect timed.csv --method rra").stdout.splitlines()[-3:]]
    expected = spans(run("detect timed.csv --method rra --format json"))
    assert [(int(row[1]), int(row[2])) for row in rows] == expected


def test_every_parameter_has_a_flag(run):
    usage = run("detect --help").stdout
    assert all(flag(name) in usage for name in all_parameters())


def test_flags_reach_the_detector(run):
    command = "detect plain.txt -w 30 -p 5 -a 3 --reduction none --flat-fraction 0.1 --format json"
    used = json.loads(run(command).stdout)["parameters"]
    given = {"window": 30, "paa": 5, "alphabet": 3, "reduction": "none", "flat_fraction": 0.1}
    assert given.items() <= used.items()


@pytest.mark.parametrize("column", ["calm", "2"])
def test_a_column_is_chosen_by_name_or_index(run, column):
    result = run(f"detect timed.csv --column {column} --format json")
    assert json.loads(result.stdout)["column"] == "calm"


def test_rows_count_from_the_top_of_the_file_after_training(run):
    found = offbeat.RRA().detect(faulty()[600:], reference=faulty()[:600])
    result = run("detect timed.csv --method rra --train-end 600 --format json --scores out.csv")
    assert spans(result) == [(each.start + 600, each.end + 600) for each in found.anomalies]
    scores = pd.read_csv("out.csv")
    assert list(scores) == ["row", "time", "value", "score"]
    assert_allclose(scores.score, np.concatenate([np.full(600, np.nan), found.scores]))


def test_a_reference_file_is_learned_from(run):
    found = offbeat.RRA().detect(faulty(), reference=sine(seed=1))
    result = run("detect timed.csv --method rra --reference normal.txt --format json")
    scores = [each["score"] for each in json.loads(result.stdout)["anomalies"]]
    assert scores == [each.score for each in found.anomalies]


def test_warnings_stay_out_of_the_result(run):
    Path("flat.txt").write_text("5\n" * 300)
    result = run("detect flat.txt --method rra --format csv")
    assert result.stdout == "rank,start,end,score,start_time,end_time\n"
    assert "Warning: The series is constant" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("absent.csv", "absent.csv cannot be read"),
        ("plain.txt -w 5000", "at most 1,000"),
        ("plain.txt -a 1", "alphabet is 1"),
        ("plain.txt --method rra --pattern 10", "--pattern does not apply to rra"),
        ("timed.csv --column depth", "It has: flow, calm"),
        ("plain.txt --train-end 2000", "has 2,000 rows"),
        ("plain.txt --train-end 500 --reference normal.txt", "not both"),
        ("plain.txt --scores nowhere/out.csv", "cannot be written"),
        ("plain.txt --scores ./plain.txt", "would overwrite"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(run, arguments, cause):
    result = run(f"detect {arguments}", status=2)
    (message,) = result.stderr.splitlines()
    assert cause in message
    assert result.stdout == ""


def test_a_column_name_is_neither_markup_nor_a_terminal_escape(run):
    Path("odd.csv").write_text("[bold]x[/]\x1b[2J\n" + Path("plain.txt").read_text())
    assert r"[bold]x[/]\x1b[2J" in run("detect odd.csv").stdout
    assert r"[bold]x[/]\x1b[2J" in run("detect odd.csv --column y", status=2).stderr


def test_ctrl_c_ends_quietly_and_writes_no_scores(run, monkeypatch):
    def interrupted(*args, **kwargs):
        raise KeyboardInterrupt

    monkeypatch.setattr(offbeat.RRA, "detect", interrupted)
    before = set(Path().iterdir())
    assert run("detect plain.txt --method rra --scores out.csv", status=130).output == ""
    assert set(Path().iterdir()) == before


def test_auto_is_the_default_and_gives_its_reasons(run):
    reason = offbeat.Auto().detect(faulty()).evidence.findings[0].reason
    printed = json.loads(run("detect plain.txt --format json").stdout)
    assert (printed["method"], printed["anomalies"][0]["reason"]) == ("auto", reason)
    assert f"1. {reason}" in run("detect plain.txt").stdout


@pytest.mark.parametrize(("flags", "method"), [("-p 5", "rra"), ("--pattern 9", "series2graph")])
def test_flags_that_auto_lacks_choose_a_method_that_has_them(run, flags, method):
    result = run(f"detect plain.txt {flags} --format json")
    assert json.loads(result.stdout)["method"] == method


@pytest.mark.parametrize(
    ("flags", "method"), [("", "discords"), ("--paa 3", "rra"), ("--method ensemble", "ensemble")]
)
def test_no_normalize_alone_means_exact_discords(run, flags, method):
    printed = json.loads(run(f"detect plain.txt --no-normalize {flags} --format json").stdout)
    assert (printed["method"], printed["parameters"]["normalize"]) == (method, False)
