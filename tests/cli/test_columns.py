"""Several columns at once."""

import json
from pathlib import Path

import pandas as pd
import pytest

from tests.signals import ROUGH, plant, plant_file


@pytest.fixture(autouse=True)
def _plant(_folder_with_data):
    plant_file("plant.csv")


def named(run, command):
    result = json.loads(run(f"{command} --format json").stdout)
    clear = [each for each in result["anomalies"] if each["clear"]]
    return {each["columns"][0]: each["start"] for each in clear}


def test_all_columns_give_the_two_faults_with_their_sensors(run):
    found = named(run, "detect plant.csv --all-columns -n 5 --report r.html --scores s.csv")
    assert set(found) == {"vibration", "valve"}
    assert found["vibration"] == pytest.approx(ROUGH[0], abs=5)
    assert "2 clear findings" in Path("r.html").read_text()
    assert pd.read_csv("s.csv")["score of vibration"].idxmax() in range(*ROUGH)
    table = run("detect plant.csv --all-columns --format csv").stdout
    assert table.startswith("rank,start,end,score,start_time,end_time,reason,columns,clear\n")


@pytest.mark.parametrize("more", ["", "--train-end 2000", "--normal 0:2000", "--resample 10min"])
def test_chosen_columns_are_scanned_in_the_files_rows(run, more):
    found = named(run, f"detect plant.csv --columns inlet,vibration {more}")
    assert found == {"vibration": pytest.approx(ROUGH[0], abs=6)}


def test_one_of_several_columns_says_that_the_others_were_not_checked(run):
    note = run("detect plant.csv").stderr
    assert "Not checked: pressure" in note
    assert "--all-columns" in note


def test_series_with_their_own_times_are_aligned_and_it_is_said(run):
    wide = pd.read_csv("plant.csv", parse_dates=["time"])
    slow = wide[::3].assign(time=wide.time[::3] + pd.Timedelta("1min"))
    parts = [wide.melt("time", ["inlet"], "sensor"), slow.melt("time", ["vibration"], "sensor")]
    pd.concat(parts).to_csv("long.csv", index=False)
    assert "interpolated between their readings" in run("detect long.csv --all-columns").stderr
    assert list(named(run, "detect long.csv --all-columns")) == ["vibration"]


def test_series_with_their_own_times_need_not_begin_or_end_together(run):
    wide = pd.read_csv("plant.csv", parse_dates=["time"])
    slow = wide[::3].assign(time=wide.time[::3] + pd.Timedelta("1min"))
    parts = [wide[30:-30].melt("time", ["inlet"], "at"), slow.melt("time", ["vibration"], "at")]
    pd.concat(parts).to_csv("long.csv", index=False)
    assert list(named(run, "detect long.csv --all-columns")) == ["vibration"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--all-columns --method rra", "Only Auto"),
        ("--all-columns --paa 5", "Only Auto"),
        ("--columns flow,nothing", "no numeric column 'nothing'"),
        ("--column flow --all-columns", "only one of"),
    ],
)
def test_what_cannot_be_scanned_is_refused(run, flags, cause):
    assert cause in run(f"detect plant.csv {flags}", 2).stderr


def test_a_batch_scans_each_file_whole_against_a_reference(run):
    plant(seed=1)[:2400].to_csv("good.csv", index=False)
    command = "batch plant.csv --columns inlet,vibration --reference good.csv --out out"
    run(command)
    assert pd.read_csv("out/summary.csv")["column"].tolist() == ["vibration"]
    assert "already done" in run(command).stdout
    plant(seed=2)[:2400].to_csv("good.csv", index=False)
    assert "already done" not in run(command).stdout
