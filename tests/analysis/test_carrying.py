"""Which marks hold in another file."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from offbeat.errors import InputError
from offbeat_app.analysis.carrying import carried_over, with_anchors
from offbeat_app.analysis.saved import Analysis, anchored
from offbeat_app.data.example import Example
from offbeat_app.data.marks import Mark
from offbeat_app.reading.reader import read_table

ROWS = np.arange(1000)
MARKS = (
    Mark(700, 720, "dismissed", channels=("rps", "latency")),
    Mark(900, 910, "confirmed", channels=("latency", "rps")),
)


def load(seed):
    return (500 + 250 * np.sin(ROWS / 40) + np.random.default_rng(seed).normal(0, 5, 1000)).round(2)


def errors(seed):
    return np.random.default_rng(seed).poisson(0.2, 1000)


def export(rps, start=0, without=()):
    times = pd.date_range("2026-03-02", periods=1000, freq="5min")
    frame = pd.DataFrame({"time": times, "rps": rps, "latency": load(9)})
    return frame[start:].drop(columns=list(without)).to_csv(index=False).encode()


def saved(content):
    analysis = anchored(Analysis("a.csv", marks=MARKS), read_table(content, "a.csv"))
    return Analysis.from_json(analysis.to_json())


def carried(earlier, content):
    return carried_over(earlier, None, read_table(content, "b.csv"), "")


@pytest.mark.parametrize("start", [0, 650])
@pytest.mark.parametrize("readings", [load, errors])
def test_marks_do_not_hold_on_another_machines_readings(readings, start):
    outcome = carried(saved(export(readings(1))), export(readings(2), start))
    assert (outcome.analysis.marks, outcome.left) == ((), MARKS)
    assert (
        outcome.told == "2 marks stay with a.csv. This file has other readings at the same times."
    )


def test_a_search_does_not_carry_over_to_another_machines_readings():
    earlier = replace(saved(export(load(1))), example=Example(700, 720, ("rps",)))
    kept = [carried(earlier, export(load(seed))).analysis.example for seed in (1, 2)]
    assert kept == [earlier.example, None]


@pytest.mark.parametrize(
    "revised",
    [
        load(1).round(),
        load(1).round(-1),
        load(1).astype(np.float32).astype(float),
        np.where(ROWS > 690, load(2), load(1)),
        np.where(ROWS < 690, np.nan, load(1)),
    ],
    ids=["rounded", "to tens", "single precision", "partly revised", "partly missing"],
)
def test_marks_hold_on_readings_that_were_rounded_or_revised(revised):
    one, other = export(load(1)), export(revised)
    assert carried(saved(one), other).analysis.marks == MARKS
    assert carried(saved(other), one).analysis.marks == MARKS


def test_anchors_with_no_readings_take_them_from_the_data_or_else_trust_the_times():
    earlier = saved(content := export(load(1)))
    earlier = replace(earlier, anchors=replace(earlier.anchors, readings=None))
    assert carried(with_anchors(earlier, content), export(load(2))).left == MARKS
    assert carried(with_anchors(earlier, None), export(load(2))).left == ()


def test_a_mark_stays_behind_if_its_first_column_is_missing():
    outcome = carried(saved(export(load(1))), export(load(1), without=["latency"]))
    assert (outcome.analysis.marks, outcome.left) == (MARKS[:1], MARKS[1:])
    assert "1 mark stays with a.csv. This file lacks the column latency." in outcome.told


@pytest.mark.parametrize("readings", [3, [3], [[1]], [[1.5, 2]], [[1, "2"]], [[1, float("nan")]]])
def test_impossible_readings_are_refused(readings):
    header = json.loads(saved(export(load(1))).to_json())
    header["anchors"]["readings"] = readings
    with pytest.raises(InputError, match="damaged"):
        Analysis.from_json(json.dumps(header))
