import csv
import os
import signal
import subprocess
import sys
from collections import Counter
from concurrent.futures import Future
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from offbeat.progress import reporting_to
from offbeat_app.batch import run
from offbeat_app.batch.run import run_batch
from offbeat_app.batch.store import JOURNAL, Store
from offbeat_app.batch.task import Plan, Workers, analyse
from offbeat_app.prepare.flags import DataFlags
from tests.signals import faulty, sine

BATCH = "batch data --out out --method discords -w 20"


def summary(folder="out"):
    with Path(folder, "summary.csv").open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


@pytest.fixture
def analysed(monkeypatch):
    names = []

    def spy(plan, table, normal):
        names.append(table.name)
        return analyse(plan, table, normal)

    monkeypatch.setattr(run, "analyse", spy)
    return names


@pytest.mark.parametrize("flags", ["", "-p 5 -n 2 --smooth 3 --start 100"])
def test_each_measurement_gets_the_result_of_detect(offbeat, flags):
    offbeat(f"batch data data/wide.csv --out out {flags}")
    assert len(summary()) == 3
    for row in summary():
        alone = offbeat(f"detect '{row['file']}' --column '{row['column']}' --format json {flags}")
        assert Path("out", row["result"]).read_text() == alone.stdout


def test_the_fault_ranks_first_whatever_the_units(offbeat):
    printed = offbeat(f"{BATCH} --no-normalize").stdout
    first, second, _ = summary()
    assert (first["rank"], first["column"]) == ("1", "flow")
    assert float(first["standout"]) > float(second["standout"])
    assert printed.index("flow") < printed.index("calm")


def test_column_narrows_the_batch_and_removes_other_results(offbeat):
    offbeat(BATCH)
    assert "no numeric column 'flow'" in offbeat(f"{BATCH} --column flow", 1).stderr
    assert [row["column"] for row in summary()] == ["flow", ""]
    assert len(list(Path("out/results").iterdir())) == 1


def test_bad_inputs_are_listed_and_stop_nothing(offbeat):
    Path("data/a.png").write_bytes(b"\x89PNG....")
    np.savetxt("data/short.txt", sine()[:9])
    printed = offbeat(f"{BATCH} absent.csv", 1)
    errors = {Path(row["file"]).name: row["error"] for row in summary() if not row["rank"]}
    assert errors.keys() == {"a.png", "short.txt", "absent.csv"}
    assert "a picture" in errors["a.png"]
    assert all(error in printed.stderr for error in errors.values())
    assert "3 series, 3 failed" in printed.stdout


def test_awkward_names_stay_apart_and_inert(offbeat):
    names = ["=1+1", "../../x", "a b", "a_b", "A_B", "é" * 300]
    pd.DataFrame({name: sine() for name in names}).to_csv("=odd.csv", index=False)
    offbeat("batch =odd.csv --out out --method discords")
    assert len({path.name.lower() for path in Path("out/results").iterdir()}) == len(names)
    assert ("'=odd.csv", "'=1+1") in [(row["file"], row["column"]) for row in summary()]


def test_finished_files_are_not_even_read_again(offbeat, monkeypatch):
    offbeat(BATCH)
    before = summary()
    monkeypatch.delattr(run, "read_table")
    assert "3 already done" in offbeat(BATCH).stdout
    assert summary() == before


def test_only_stale_results_are_redone(offbeat, analysed):
    def redone(command=BATCH):
        analysed.clear()
        offbeat(command)
        return analysed

    assert len(redone()) == 3
    np.savetxt("data/deep/plain.txt", faulty())
    assert redone() == ["plain.txt"]
    Path("out", next(row["result"] for row in summary() if row["column"] == "calm")).write_text("")
    assert redone() == ["wide.csv"]
    with Path("out", JOURNAL).open("a") as journal:
        journal.write('{"cut sh')
    assert redone() == []
    for flags in ["-n 1", "-w 21", "--smooth 2", "--skip-rows 0"]:
        assert len(redone(f"{BATCH} {flags}")) == 3


def test_work_in_flight_is_bounded():
    pd.DataFrame({f"s{k}": sine(seed=k) for k in range(20)}).to_csv("many.csv", index=False)
    started, reports = [], iter(range(3))

    def never_finish(*_):
        started.append(Future())
        return started[-1]

    plan = Plan("auto", {}, 3, DataFlags(None, {}, {}))
    with pytest.raises(StopIteration), reporting_to(lambda _: next(reports)):
        run.run_batch(
            [Path("many.csv")], plan, Store(Path("out")), Workers(never_finish, lambda: 3)
        )
    assert len(started) == 6


def test_output_is_never_input(offbeat):
    for folder in ["data/out", "data/out", "data/other"]:
        offbeat(f"batch data --out {folder} --method discords")
        assert len(summary(folder)) == 3
    assert "holds the input" in offbeat("batch data --out .", 2).stderr


def test_a_users_own_summary_is_not_overwritten(offbeat):
    Path("out").mkdir()
    Path("out/summary.csv").write_text("mine")
    assert "would be overwritten" in offbeat(BATCH, 2).stderr
    assert Path("out/summary.csv").read_text() == "mine"


@pytest.mark.skipif(os.name != "posix", reason="Sends a signal.")
@pytest.mark.slow
def test_ctrl_c_does_not_wait_for_work_and_the_run_resumes(offbeat, analysed):
    # `flow` never ends and never reports. It speaks once the others are in the journal.
    code = f"""
import pathlib, signal, time
from offbeat_app.batch import run, task
from offbeat_app.cli import main
def analyse(plan, table, normal):
    if table.value_column != "flow":
        return task.analyse(plan, table, normal)
    while pathlib.Path("out/{JOURNAL}").read_text().count("digest") < 2:
        time.sleep(0.02)
    print(flush=True)
    time.sleep(600)
run.analyse = analyse
signal.signal(signal.SIGINT, signal.default_int_handler)
main()
"""
    command = [sys.executable, "-c", code, *BATCH.split()]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
        finally:
            process.kill()
    assert "2 already done" in offbeat(BATCH).stdout
    assert analysed == ["wide.csv"]


def test_a_series_that_was_queued_behind_a_crash_is_tried_again_alone(tmp_path):
    class KilledWorker(Exception):  # noqa: N818 (as Dask names it)
        pass

    tries = Counter()

    def submit(work, plan, table, normal):
        tries[column := table.value_column] += 1
        future = Future()
        if column == "flow" or tries[column] == 1:
            future.set_exception(KilledWorker("raw text"))
        else:
            future.set_result(work(plan, table, normal))
        return future

    plan = Plan("density", {}, 3, DataFlags(None, {}, {}))
    summary = run_batch(
        [Path("data/wide.csv")], plan, Store(Path("out")), Workers(submit, lambda: 1)
    )
    assert [row["column"] for row in summary.rows] == ["calm"]
    assert [(each["column"], "ran alone" in each["error"]) for each in summary.failures] == [
        ("flow", True)
    ]
