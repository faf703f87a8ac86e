import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from offbeat import RRA
from offbeat.series import Series
from tests.signals import FAULT, PERIOD


@pytest.mark.parametrize("first", [0, 100])
def test_normal_stretch_is_counted_in_the_files_rows(run, first):
    command = f"detect plain.txt --start {first} --normal 300:700 --scores out.csv --format json"
    command += " --method rra"
    printed = json.loads(run(command).stdout)
    series = Series.with_normal_stretch(np.loadtxt("plain.txt")[first:], 300 - first, 700 - first)
    expected = [anomaly.start + first for anomaly in RRA().detect(series).anomalies]
    assert [anomaly["start"] for anomaly in printed["anomalies"]] == expected
    unscored = np.flatnonzero(pd.read_csv("out.csv")["score"].isna())
    assert unscored.tolist() == [*range(first), *range(300, 700)]
    assert printed["warnings"] == []


def test_normal_stretch_updates_a_saved_model(run):
    run("detect normal.txt --method exemplars -w 20 --save-model saved")
    printed = json.loads(run("detect plain.txt --model saved --normal 0:500 --format json").stdout)
    assert abs(printed["anomalies"][0]["start"] - FAULT) < PERIOD


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("700:300", "rising order"),
        ("300", "such as 0:500"),
        (f"0:{10**30}", "has 2,000 rows"),
        ("0:100 --start 500", "500 to 1,999 are analysed"),
        ("0:2000", "nothing to analyse"),
        ("0:500 --train-end 500", "not both"),
    ],
)
def test_bad_normal_stretch_is_explained(run, flags, message):
    assert message in run(f"detect plain.txt --normal {flags}", status=2).stderr


def test_report_lists_the_anomalies_that_are_printed(run):
    command = "detect plain.txt --train-end 500 --report out.html --format json"
    first = json.loads(run(command).stdout)["anomalies"][0]
    assert str(first["end"]) in Path("out.html").read_text(encoding="utf-8").replace(",", "")


def test_report_does_not_overwrite_the_data(run):
    assert "would overwrite" in run("detect plain.txt --report plain.txt", status=2).stderr
