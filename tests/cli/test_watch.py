import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from offbeat_app.cli import main
from offbeat_app.watching.tail import FileTail, Place
from tests.browser.driver import PATIENCE

HEADER = "time,load\n"
WATCH = [sys.executable, "-m", "offbeat_app", "watch"]


def lines(rows=1200, spikes=(400, 900)):
    values = np.random.default_rng(0).normal(50, 1, rows).round(2)
    values[list(spikes)] += 30 * 1.6 ** np.arange(len(spikes))
    times = pd.date_range("2025-01-01", periods=rows, freq="min")
    return [f"{when},{value}\n" for when, value in zip(times, values, strict=True)]


def append(text, name="live.csv"):
    with Path(name).open("a") as stream:
        stream.write("".join(text))


def events(text):
    return [json.loads(line) for line in text.splitlines()]


@pytest.fixture
def once(run):
    return lambda flags="": run(f"watch live.csv --once --format json {flags}")


def test_events_have_the_fields_of_detect(run, once):
    append([HEADER, *lines()])
    told = events(once().stdout)
    assert [(each["event"], each["start"]) for each in told] == [
        ("raised", 400),
        ("ended", 400),
        ("raised", 900),
        ("ended", 900),
    ]
    found = json.loads(run("detect live.csv --format json").stdout)["anomalies"][0]
    assert [name for name in told[0] if name != "columns"] == ["event", *found]
    assert told[0]["start_time"] == "2025-01-01T06:40:00"
    assert "06:40:00  Alert 1: Jumps to" in run("watch live.csv --once").stdout


def test_standard_input_gives_the_same_events(once):
    append([HEADER, *lines()])
    piped = CliRunner().invoke(main, "watch - --format json", Path("live.csv").read_text())
    assert piped.stdout == once().stdout


def test_runs_with_a_state_tell_each_event_once_and_half_a_line_waits(once):
    text, told = "".join([HEADER, *lines()]), ""
    half = text.index("06:40:00,") + 10
    for start, end in [(0, 60), (60, 3000), (3000, half), (half, half + 200), (half + 200, None)]:
        append(text[start:end])
        told += once("--state s").stdout
    assert told == once().stdout
    assert once("--state s").stdout == ""


@pytest.mark.parametrize("header", [[HEADER], []])
def test_a_rotated_file_goes_on_from_its_beginning(once, header):
    append([HEADER, *lines()[:600]])
    once("--state s")
    Path("live.csv").write_text("".join([*header, *lines()[600:]]))
    after = once("--state s")
    assert "rotated or truncated" in after.stderr
    assert [each["start"] for each in events(after.stdout)] == [900, 900]


def test_a_renamed_file_is_read_to_its_end_before_the_new_one():
    append(["a\n"])
    tail = FileTail(Path("live.csv"), Place(), lambda _: None)
    assert tail.lines() == b"a\n"
    append(["b\n"])
    Path("live.csv").rename("old.csv")
    append(["c\n"])
    assert [tail.lines() for _ in range(3)] == [b"b\n", b"c\n", b""]
    tail.close()


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("2025-01-01 00:10:00,999\n", "late or repeated time"),
        ("2025-01-01 09:59:00,999\n", "late or repeated time"),
        ("disk full, try again\n", "cannot be read: 'disk full"),
        ("2205-01-01 10:00:00,999\n", "2205"),
    ],
)
def test_a_line_that_does_not_belong_is_said_and_changes_no_event(once, line, said):
    append([HEADER, *lines()[:600], line, *lines()[600:]])
    odd = once()
    assert said in odd.stderr
    Path("live.csv").write_text("".join([HEADER, *lines()]))
    assert odd.stdout == once().stdout


def test_it_says_when_it_is_warming_up_and_a_reference_spares_that(once):
    append([HEADER, *lines(60, [50])])
    append([HEADER, *lines(500, [])], "normal.csv")
    assert ("Still warming up" in once().stderr, once().stdout) == (True, "")
    assert events(once("--reference normal.csv").stdout)[0]["start"] == 50


def test_several_columns_are_named(run):
    table = pd.read_csv("timed.csv")
    table.loc[1500, "calm"] = 9
    table.to_csv("live.csv", index=False)
    told = events(run("watch live.csv --once --all-columns --format json").stdout)
    assert [each["columns"] for each in told if each["start"] == 1500] == [["calm"]] * 2


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--smooth 3", "--smooth does not apply"),
        ("--state plain.txt", "not a state"),
        ("--state s --column calm", "other columns"),
        ("--column none", "no numeric column"),
    ],
)
def test_a_mistake_is_named_and_overwrites_nothing(run, flags, cause):
    run("watch timed.csv --once --state s")
    before = [Path(name).read_bytes() for name in ("s", "plain.txt")]
    assert cause in run(f"watch timed.csv --once {flags}", 2).stderr
    assert [Path(name).read_bytes() for name in ("s", "plain.txt")] == before


def until(holds):
    deadline = time.monotonic() + PATIENCE
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.slow
def test_a_silent_source_is_said_and_so_is_its_return():
    append([HEADER, *lines()[:200]])
    with Path("said").open("w") as said:
        watcher = subprocess.Popen([*WATCH, "live.csv", "--silence", "0.2"], stderr=said)
    try:
        until(lambda: "has been silent" in Path("said").read_text())
        append(lines()[200:300])
        until(lambda: "coming again" in Path("said").read_text())
        assert watcher.poll() is None
    finally:
        watcher.kill()
        watcher.wait()


@pytest.mark.slow
def test_kills_at_random_moments_lose_no_event(once):
    random, rest, state = np.random.default_rng(0), lines(4000, range(300, 4000, 500)), Path("s")
    append([HEADER])
    for part in np.array_split(rest, 5):
        saved = state.exists() and state.read_bytes()
        with Path("told").open("a") as told:
            command = [*WATCH, "live.csv", "--state", "s", "--format", "json"]
            watcher = subprocess.Popen(command, stdout=told, stderr=subprocess.DEVNULL)
        try:
            append(part[:100])
            until(lambda: state.exists() and state.read_bytes() != saved)  # noqa: B023
            for few in np.array_split(part[100:], 7):
                append(few)
                time.sleep(random.uniform(0, 0.06))
        finally:
            watcher.kill()
            watcher.wait()
    told = Path("told").read_text() + once("--state s").stdout
    unbroken = once().stdout.splitlines()
    assert len(unbroken) == 16
    assert list(dict.fromkeys(told.splitlines())) == unbroken


@pytest.mark.parametrize("header", ["time,queue,load,a,b", "time,load"])
def test_another_header_is_refused_and_not_misread(run, once, header):
    append(["time,load,queue,a,b\n", *(f"{line.strip()},500,1,2\n" for line in lines(300, ()))])
    once("--state s")
    Path("live.csv").write_text(f"{header}\n2025-01-02 00:00:00,500,50\n")
    result = CliRunner().invoke(main, "watch live.csv --once --state s")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "header has changed" in result.stderr


@pytest.mark.parametrize("split", [600, 603, 900])
@pytest.mark.parametrize("trouble", ["a hole", "a lost scrape", "a repeated hour"])
def test_a_counter_has_no_rate_across_a_hole(once, trouble, split):
    steps = np.random.default_rng(0).normal(100, 2, 1200).round()
    steps[1000] = 300
    times = np.arange(1200) - 4 * (trouble == "a repeated hour") * (np.arange(1200) >= 599)
    rows = [
        f"{pd.Timestamp('2025-01-01') + pd.Timedelta(minutes=15 * at)},{total}\n"
        for at, total in zip(times, steps.cumsum(), strict=True)
    ]
    del rows[600 : 600 + {"a hole": 40, "a lost scrape": 1}.get(trouble, 0)]
    append([HEADER, *rows[:split]])
    told = events(once("--state s").stdout)
    append(rows[split:])
    told += events(once("--state s").stdout)
    [reason] = [each["reason"] for each in told if each["event"] == "raised"]
    assert reason.startswith("The rate jumps to 300")


def test_a_last_line_with_no_break_is_said_if_no_later_run_will_read_it(once):
    append([HEADER, *lines(300, ()), "2025-01-01 05:00:00,9"])
    assert "may be half written" in once().stderr
    assert "may be half written" not in once("--state s").stderr


def test_many_bad_lines_get_one_warning(once):
    append([HEADER, *lines(300, ())])
    once("--state s")
    append(["disk full\n"] * 5)
    [said] = once("--state s").stderr.splitlines()
    assert "5 lines that cannot be read: the first is 'disk full'" in said


def test_all_columns_takes_a_constant_one_and_names_an_empty_one(once):
    rows = [f"{line.strip()},{9 * (at == 250)},\n" for at, line in enumerate(lines(300, ()))]
    append(["time,load,errors,later\n", *rows[:30]])
    assert "Not watching 'later'" in once("--all-columns --state s").stderr
    append(rows[30:])
    first, _ = events(once("--all-columns --state s").stdout)
    assert (first["start"], first["columns"]) == (250, ["errors"])
