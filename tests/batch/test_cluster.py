"""Against a real scheduler and workers on loopback, in a folder without the data."""

import json
import pickle
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from distributed import Client

from offbeat.progress import report, reporting_to
from offbeat.series import Series
from offbeat.tuning.sweep import sweep
from offbeat_app.batch import cluster
from offbeat_app.batch.store import Store
from tests.signals import FAULT, faulty, sine

pytestmark = pytest.mark.slow

GRID = [{"window": window, "paa": paa} for window in (5, 20, 30) for paa in (3, 4, 9)]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
LOCAL_SWEEP = """
import pickle, sys
from offbeat.series import Series
from offbeat.tuning.sweep import sweep
grid, values, labels = pickle.load(sys.stdin.buffer)
cells = sweep("rra", grid, Series.with_normal_stretch(values, 0, 400), 3, labels)
pickle.dump(cells, sys.stdout.buffer)
"""


def until(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


@contextmanager
def dask_cluster(folder, workers):
    """The scheduler's address, and its process followed by those of the workers."""
    processes, card = [], folder / "scheduler.json"

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        processes.append(subprocess.Popen(command, cwd=folder))

    try:
        start("scheduler", "--port", "0", "--scheduler-file", card)
        until(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        for name in range(1, workers + 1):
            start("worker", address, "--no-nanny", "--nthreads", "1", "--name", str(name))
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with (
        dask_cluster(tmp_path_factory.mktemp("cluster"), workers=2) as (address, processes),
        Client(address, set_as_default=False) as client,
    ):
        client.wait_for_workers(2, timeout=120)
        yield address, processes, client


def in_new_process(*arguments, given=None):
    """Like a worker, it loads kernels from the cache. Ones just compiled may round otherwise."""
    return subprocess.run([sys.executable, *arguments], input=given, stdout=subprocess.PIPE).stdout


def contents(folder):
    files = [Path(folder, "summary.csv"), *Path(folder, "results").iterdir()]
    return {file.name: file.read_bytes() for file in files}


def test_a_served_sweep_equals_the_local_one(running, offbeat, monkeypatch):
    values, labels, heard = faulty(), abs(np.arange(2000) - FAULT) < 20, {}
    arguments = ("rra", GRID, Series.with_normal_stretch(values, 0, 400), 3, labels)
    sweep(*arguments)  # fills the cache
    printed = in_new_process("-c", LOCAL_SWEEP, given=pickle.dumps((GRID, values, labels)))

    def serve(opening, access, show):
        assert opening.run_sweep is not sweep
        assert opening.run_sweep(*arguments, on_cell=heard.__setitem__) == pickle.loads(printed)

    monkeypatch.setattr("offbeat_app.server.serving.serve", serve)
    offbeat(f"serve --scheduler {running[0]}")
    assert sorted(heard) == list(range(len(GRID)))


def test_a_cancelled_sweep_withdraws_its_cells(running):
    address, _, client = running

    def cancel(_):
        raise TimeoutError

    def executed():
        return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    settings, before = GRID * 100, executed()
    with cluster.connected(address) as remote:
        with pytest.raises(TimeoutError), reporting_to(cancel):
            remote.sweep("rra", settings, Series.of(faulty()), 3)
        until(lambda: not any(client.processing().values()))
        assert remote.sweep("rra", GRID, Series.of(sine()), 1)[0].anomalies
        assert executed() - before < len(settings)


def test_leaving_stops_work_that_is_under_way(running):
    address, _, client = running

    def endless():
        while True:
            report("Waiting", 0)
            time.sleep(0.01)

    def busy():
        return any(client.run(lambda dask_worker: len(dask_worker.active_threads)).values())

    with cluster.connected(address) as remote:
        future = remote.workers.submit(endless)
        until(busy)
        assert not future.done()
    until(lambda: not busy())


def test_results_equal_the_local_ones_though_a_worker_is_killed(running, offbeat, monkeypatch):
    address, processes, client = running
    for seed in range(20):
        np.savetxt(f"data/{seed}.txt", sine(seed=seed))
    Path("data/empty.csv").touch()
    offbeat("batch data --out fills-the-cache", 1)
    in_new_process("-m", "offbeat_app", "batch", "data", "--out", "local")
    keep, kept = Store.keep, []

    def keep_then_kill(*arguments):
        kept.append(keep(*arguments))
        if len(kept) == 5:
            processes[1].kill()

    monkeypatch.setattr(Store, "keep", keep_then_kill)
    offbeat(f"batch data --out remote --scheduler {address}", 1)
    assert (len(kept), len(client.nthreads())) == (23, 1)
    assert contents("remote") == contents("local")


def test_another_build_of_the_same_version_is_refused(running, offbeat, monkeypatch):
    real, ours = cluster._sent_whole(cluster.build), cluster.build()[:-9] + "00000000)"
    monkeypatch.setattr(cluster, "_sent_whole", lambda _: real)
    monkeypatch.setattr(cluster, "build", lambda: ours)
    errors = offbeat(f"batch data --out out --scheduler {running[0]}", 2).stderr
    assert f"has Offbeat {real()}. Install Offbeat {ours}" in errors


def test_losing_the_scheduler_is_one_clear_error(offbeat, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 3)
    with dask_cluster(tmp_path, workers=0) as (address, [scheduler]):
        begin = Store.begin

        def begin_then_kill(store, file, *rest):
            begin(store, file, *rest)
            if file.name == "plain.txt":
                scheduler.kill()

        monkeypatch.setattr(Store, "begin", begin_then_kill)
        errors = offbeat(f"batch data --out out --scheduler {address}", 2).stderr
    assert "no worker yet" in errors
    assert "was lost" in errors


@pytest.mark.parametrize("command", ["batch data --out out", "serve"])
def test_an_unreachable_scheduler_is_named(offbeat, monkeypatch, command):
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        errors = offbeat(f"{command} --scheduler {address}", 2).stderr
    assert f"No Dask scheduler answers at {address}" in errors
    assert not Path("out").exists()


@pytest.mark.parametrize("address", ["", "127.0.0.1:port", "web://127.0.0.1:1"])
def test_a_malformed_address_is_refused(offbeat, address):
    assert "needs an address" in offbeat(f"batch data --out out --scheduler '{address}'", 2).stderr


def test_a_missing_extra_is_named(offbeat, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "dask extra" in offbeat("batch data --out out --scheduler 127.0.0.1:1", 2).stderr
