import json
from pathlib import Path

import numpy as np
import pytest

from offbeat import RRA, tune
from tests.signals import faulty


@pytest.fixture
def result(run):
    return lambda flags: json.loads(run(f"detect {flags} --format json").stdout)


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("--window_size 30 --word_size 5 --alphabet_size 3", "-w 30 -p 5 -a 3"),
        ("--discords_num 1 --strategy MINDIST", "-n 1 --reduction mindist"),
        ("-alg RRA -g REPAIR --threshold 0.01", "--gi repair --flat-threshold 0.01"),
        ("--algorithm RRAPRUNED --gi Sequitur", "--prune"),
        ("-alg HOTSAX -w 20 -p 3 --alphabet_size 3 --strategy NONE", "--method discords -w 20"),
        ("-alg bruteforce --word_size 3 -g REPAIR", "--method discords"),
    ],
)
def test_flags_mean_the_same_as_offbeats(result, theirs, ours):
    assert result(f"-i plain.txt {theirs}") == result(f"plain.txt {ours}")


def test_sampled_tunes_and_then_prunes(result):
    used = result("--data plain.txt -alg RRASAMPLED -g REPAIR --window_size 1")["parameters"]
    expected = tune(np.loadtxt("plain.txt"), criterion="coverage", algorithm="repair").parameters
    assert (expected | {"prune": True, "algorithm": "repair"}).items() <= used.items()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-alg RRA", "Missing argument"),
        ("plain.txt -i normal.txt", "FILE or --data"),
        ("plain.txt -w 20 --window_size 30", "--window or --window_size"),
        ("plain.txt -alg HOTSAX --method rra", "--method or --algorithm"),
        ("plain.txt -alg RRAPRUNED --no-prune", "not both"),
        ("plain.txt --method density -o out", "-o does not apply"),
        ("plain.txt -o out --scores out_coverage.txt", "would overwrite"),
        ("plain.txt -o nowhere/out", "cannot be written"),
    ],
)
def test_contradictions_are_named(run, flags, message):
    assert message in run(f"detect {flags}", status=2).stderr


def nearest(values, start, length):
    windows = np.lib.stride_tricks.sliding_window_view(values, length)
    shapes = (windows - windows.mean(1, keepdims=True)) / windows.std(1, keepdims=True)
    apart = abs(np.arange(len(shapes)) - start) >= length
    return np.linalg.norm(shapes[apart] - shapes[start], axis=1).min()


@pytest.mark.parametrize(("variant", "prune"), [("RRA", False), ("RRAPRUNED", True)])
def test_prefix_files_hold_the_coverage_and_each_candidates_distance(run, variant, prune):
    values = faulty(300, points=600)
    np.savetxt("short.txt", values)
    run(f"detect -i short.txt -alg {variant} -w 20 -o out")
    evidence = RRA(window=20, prune=prune).detect(values).evidence

    counts = np.zeros(600, int)
    for _, start, end in zip(*evidence.grammar.occurrences, strict=True):
        counts[start:end] += 1
    assert Path("out_coverage.txt").read_text().split() == list(map(str, counts))

    index, distance, length = np.loadtxt("out_distances.txt", delimiter=",").T
    assert index.tolist() == list(range(600))
    assert set(np.flatnonzero(length)) == set(evidence.candidates.start)
    assert not distance[length == 0].any()
    for start in np.flatnonzero(length):
        assert distance[start] == pytest.approx(nearest(values, start, int(length[start])))
    first = evidence.discords[0]
    assert length[first.start] == first.end - first.start


def test_prefix_files_count_the_files_rows(run):
    run("detect plain.txt -w 20 --start 200 --train-end 600 -o out")
    for column in (
        np.loadtxt("out_coverage.txt"),
        np.loadtxt("out_distances.txt", delimiter=",")[:, 2],
    ):
        assert len(column) == 2000
        assert 600 <= np.flatnonzero(column)[0] < 640


def test_exact_discords_write_their_distances_only(result):
    first = result("-i plain.txt -alg HOTSAX -w 20 -o out")["anomalies"][0]
    table = np.loadtxt("out_distances.txt", delimiter=",")
    assert table[table[:, 1].argmax()].tolist() == [first["start"], first["score"], 20]
    assert not Path("out_coverage.txt").exists()


def test_failed_run_leaves_earlier_files_as_they_were(run):
    Path("out_coverage.txt").write_text("earlier")
    before = set(Path().iterdir())
    run("detect -i plain.txt -w 5000 -o out", status=2)
    assert Path("out_coverage.txt").read_text() == "earlier"
    assert set(Path().iterdir()) == before
