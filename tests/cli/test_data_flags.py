import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import offbeat
from offbeat_app.cli.options import flag
from offbeat_app.prepare.preparation import Preparation
from offbeat_app.reading.options import Reading
from tests.signals import FAULT, PERIOD, faulty, sine


def printed(run, command):
    return json.loads(run(f"{command} --format json").stdout)


@pytest.mark.parametrize("command", ["detect", "grammar", "serve"])
def test_help_lists_each_flag_under_its_heading(run, command):
    reading, preparation = run(f"{command} --help").stdout.split("\nPreparation")
    assert all(flag(name) in reading.split("\nReading")[1] for name in Reading.parameter_names())
    assert all(
        flag(name) in preparation.split("\nMethod")[0] for name in Preparation.parameter_names()
    )


def test_a_reading_flag_overrules_the_guess(run):
    assert printed(run, "detect timed.csv --time-column none")["anomalies"][0]["end_time"] is None


def test_prepared_results_are_in_the_files_rows_and_times(run):
    pairs = faulty()[100:].reshape(-1, 2).mean(axis=1)
    found = offbeat.RRA(window=20).detect(pairs[250:], reference=pairs[:250])
    steps = "--start 2024-01-01T01:40 --resample 2min"
    result = printed(
        run, f"detect timed.csv --method rra -w 20 {steps} --train-end 600 --scores out.csv"
    )
    first, expected = result["anomalies"][0], found.anomalies[0]
    assert (first["start"], first["end"]) == (600 + 2 * expected.start, 600 + 2 * expected.end)
    assert (result["points"], result["rows"]) == (950, 2000)
    scores = pd.read_csv("out.csv")
    assert first["end_time"] == scores.time[first["end"] - 1]
    assert_allclose(scores.value, faulty())
    assert_allclose(scores.score, np.append(np.full(600, np.nan), found.scores.repeat(2)))


def test_training_must_end_inside_the_range(run):
    assert "700 to 1,999" in run("detect plain.txt --start 700 --train-end 600", status=2).stderr


def test_rule_occurrences_are_in_the_files_rows(run):
    rules = printed(run, "grammar plain.txt --start 1500")["rules"]
    assert 1500 <= min(span["start"] for rule in rules for span in rule["occurrences"]) < 1600


def test_a_reference_is_prepared_alike_but_whole(run):
    found = offbeat.RRA(window=40).detect(np.diff(faulty()[500:]), reference=np.diff(sine(seed=1)))
    result = printed(
        run, "detect plain.txt --method rra -w 40 --reference normal.txt --start 500 --difference"
    )
    scores = [each["score"] for each in result["anomalies"]]
    assert scores == pytest.approx([each.score for each in found.anomalies])


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("detect --method rra", 0),
        ("detect --method rra -w 20", 2),
        ("grammar", 0),
        ("grammar -w 20", 2),
    ],
)
def test_a_gap_at_every_15th_point_leads_to_the_flag_that_mends_it(run, command, status):
    values = faulty()
    values[::15] = np.nan
    np.savetxt("gaps.txt", values)
    error = run(f"{command} gaps.txt", status=status).stderr
    assert "No whole window" in error
    assert "--interpolate 1" in error
    first = printed(run, "detect gaps.txt --interpolate 1")["anomalies"][0]
    assert first["start"] < FAULT + PERIOD
    assert first["end"] > FAULT


def test_lengths_are_also_durations_only_with_times(run):
    assert "window 30 points = 1 h\n" in run("detect timed.csv -w 30 --resample 2min").stdout
    assert run("detect timed.csv -w 30").stdout.count(" points = ") == 4
    assert " min" in run("grammar timed.csv").stdout.splitlines()[-1]
    assert " = " not in run("detect plain.txt").stdout


def test_describe_previews_the_file_as_text_and_analyses_nothing(run):
    Path("odd.csv").write_text("[bold]x[/];b\n1,5;7\n2,5;8\n3,5;2\n")
    shown = run("detect odd.csv --describe").stdout
    assert "separator semicolon" in shown
    assert shown.splitlines()[-5].split() == ["[bold]x[/]", "b"]
    assert shown.splitlines()[-1].split() == ["3,5", "2"]
    assert printed(run, "detect odd.csv --describe")["reading"]["decimal"] == "comma"
