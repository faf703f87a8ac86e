"""`offbeat detect --save-model` and `--model`."""

import json
from pathlib import Path

import pytest

from offbeat.exemplars.model import ExemplarModel

LEARN = "detect plain.txt --method exemplars --reference normal.txt --save-model pump.model"


def windows_in(name):
    return ExemplarModel.from_bytes(Path(name).read_bytes()).members.sum()


@pytest.mark.parametrize("weight", ["", "--statistics-weight 3"])
def test_a_saved_model_repeats_the_result_and_implies_its_method(run, weight):
    learned = json.loads(run(f"{LEARN} {weight} --format json").stdout)
    assert json.loads(run("detect plain.txt --model pump.model --format json").stdout) == learned


@pytest.mark.parametrize(
    ("more", "windows"), [("--reference normal.txt", 1981), ("--train-end 500", 481)]
)
def test_normal_data_updates_a_copy_of_the_model(run, more, windows):
    run(LEARN)
    result = run(f"detect plain.txt --model pump.model {more} --save-model new.model --format json")
    assert (windows_in("pump.model"), windows_in("new.model")) == (1981, 1981 + windows)
    assert 980 < json.loads(result.stdout)["anomalies"][0]["start"] < 1020


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--save-model new.model", "--method exemplars"),
        ("--model pump.model --method rra", "--model does not apply to rra"),
        ("--model pump.model --window 30", "window of 20"),
        ("--model pump.model --statistics-weight 2", "weight of 1"),
        ("--model normal.txt", "not an exemplar model"),
        ("--model absent.model", "cannot be read"),
        ("--model pump.model --save-model plain.txt", "would overwrite"),
        ("--model pump.model --save-model pump.model", "would overwrite"),
        ("--model pump.model --scores pump.model", "would overwrite"),
        ("--model pump.model --scores out --save-model out", "the output of --scores"),
        ("--model pump.model --save-model absent/new.model", "cannot be written"),
        ("--method exemplars --window 1500 --save-model pump.model", "too few"),
    ],
)
def test_a_mistake_is_named_and_changes_no_file(run, flags, cause):
    run(LEARN)
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert cause in " ".join(run(f"detect plain.txt {flags}", status=2).stderr.split())
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
