"""A series that grows on the page: a followed file, or a replay."""

import io
import threading
import time
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from offbeat_app.analysis.saved import Analysis
from offbeat_app.data.marks import Mark
from offbeat_app.export.exports import mark_records
from offbeat_app.reading.growing import stamp_of
from offbeat_app.reading.reader import read_table
from offbeat_app.state import live as live_module
from offbeat_app.state.inputs import Opening
from offbeat_app.state.selection import Stretch
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.controls.autosave import Autosave
from offbeat_app.views.controls.live import LiveControls
from tests.browser.driver import PATIENCE
from tests.signals import sine
from tests.state.daily_exports import (
    MARKS,
    export,
    other_host,
    replace_whole,
)


@pytest.fixture
def followed(loop, tmp_path):
    """A workspace that follows `path`. `wait` runs its loop until something holds."""
    made, path = Workspace(loop.post), tmp_path / "live.csv"
    path.write_bytes(export())

    def wait(holds):
        deadline = time.monotonic() + PATIENCE
        while not holds() or any(job.busy for job in made.jobs):
            assert time.monotonic() < deadline, made.live.job.error
            loop.posted.get(timeout=PATIENCE)()

    made.path, made.wait = path, wait
    made.start(Opening(read_table(path), path=path, stamp=stamp_of(path), follow=True))
    wait(lambda: made.detection("auto"))
    yield made
    made.close()


def test_a_followed_file_keeps_the_work_and_announces_a_fault(followed):
    followed.set(window=44)
    followed.triage.marks, followed.selection = MARKS, Stretch(300, 340)
    followed.path.write_bytes(export(0, 2600)[:-4])
    followed.wait(lambda: len(followed.subject) > 2000)
    assert len(followed.subject) == 2599  # the half line waits
    assert {len(found.scores) for found in followed.results().values()} == {2599}
    assert followed.detection("rra").parameters["window"] == 44
    assert (followed.triage.marks, followed.selection) == (MARKS, Stretch(300, 340))
    [place] = followed.live.news(followed.findings.review)
    assert followed.findings.stretch(place).start == 2500
    followed.history.undo()
    assert followed.triage.marks == ()


@pytest.fixture
def slow_frames(followed, monkeypatch):
    """No frame arrives until this event is set."""
    released, detect_all = threading.Event(), live_module.detect_all

    def held(*arguments):
        followed.live.job.seconds = PATIENCE
        released.wait(PATIENCE)
        return detect_all(*arguments)

    followed.wait(lambda: followed.live.job.seconds and not followed.live.job.busy)
    monkeypatch.setattr(live_module, "detect_all", held)
    yield released
    released.set()


def test_an_early_alert_stands_until_a_slow_frame_brings_the_finding(followed, slow_frames):
    news = LiveControls(followed).news
    followed.path.write_bytes(export(0, 2600))
    followed.wait(lambda: "Early alert" in news.markup)
    assert "<time>2025-04-15 04:00</time> flow jumps to" in news.markup
    assert len(followed.subject) == 2000
    slow_frames.set()
    followed.wait(lambda: len(followed.subject) == 2600)
    assert "New: finding 1</strong> <time>2025-04-15 04:00" in news.markup


def test_an_early_alert_ends_with_following(followed, slow_frames):
    early = followed.live.early
    followed.path.write_bytes(export(0, 2600))
    followed.wait(lambda: early.after(followed.subject))
    assert early.after(followed.subject).row == 2500
    followed.live.stop()
    assert early.after(followed.subject) is None


def test_a_followed_file_may_vanish_and_come_back_rotated(followed):
    followed.triage.marks = MARKS
    followed.path.unlink()
    followed.wait(lambda: followed.live.job.error)
    assert "cannot be read" in followed.live.job.error
    followed.path.write_bytes(export(900, 2400))
    followed.wait(lambda: len(followed.subject) == 1500)
    assert [mark.start for mark in followed.triage.marks] == [100]
    assert (followed.carried.left, followed.live.following) == (MARKS[:1], True)


def test_marks_return_when_a_file_that_is_rewritten_has_their_rows_again(followed):
    followed.triage.marks = MARKS
    for rows, marks in (MARKS[0].end + 9, MARKS[:1]), (60, ()), (2400, MARKS):
        followed.path.write_bytes(export(0, rows))
        followed.wait(lambda: len(followed.subject) == rows)  # noqa: B023
        assert followed.triage.marks == marks
        assert len(followed.carried.left) == len(MARKS) - len(marks)


def test_the_line_on_a_rotated_file_stays_true_as_that_grows(followed):
    followed.triage.marks = MARKS
    said = "Kept from the earlier live.csv: 1 mark. 1 mark stays with the earlier live.csv"
    for rows, news in (1500, " New: 400 rows"), (1600, ""):
        replace_whole(followed.path, export(900, 900 + rows))
        followed.wait(lambda: len(followed.subject) == rows)  # noqa: B023
        assert followed.carried.told.split(", 2025")[0] == f"{said}, outside this file.{news}"


def test_marks_wait_while_a_followed_path_holds_another_machines_readings(followed):
    followed.triage.marks = MARKS
    for rows, whose, marks in (2100, other_host, ()), (2200, other_host, ()), (2300, bytes, MARKS):
        replace_whole(followed.path, whose(export(0, rows)))
        followed.wait(lambda: len(followed.subject) == rows)  # noqa: B023
        assert followed.triage.marks == marks
        assert ("other readings" in followed.carried.told) == (not marks)
    assert "2 marks have come back." in followed.carried.told


def test_a_mark_stays_behind_when_a_followed_file_loses_its_column(followed):
    wide = pd.read_csv(io.BytesIO(export())).assign(level=sine(2000)).to_csv(index=False)
    replace_whole(followed.path, wide.encode())
    followed.wait(lambda: "level" in followed.subject.table.columns)
    followed.triage.marks = marks = (replace(MARKS[1], channels=("level", "flow")),)
    replace_whole(followed.path, export())
    followed.wait(lambda: "level" not in followed.subject.table.columns)
    assert (followed.triage.marks, followed.carried.left) == ((), marks)


def test_a_new_tab_gets_both_the_marks_of_a_path_and_those_that_waited_for_rows(followed):
    followed.live.stop()
    heard, stored = Autosave(followed)._heard, []
    for mark in MARKS:
        followed.triage.marks = (mark,)
        stored.append(replace(followed.snapshot(), fingerprint="of an earlier state").to_json())
    followed.triage.marks = ()
    heard({"marks": stored[0], "of": "path"})
    heard({"marks": stored[1], "of": "path-left"})
    followed.wait(lambda: followed.carried)
    assert followed.triage.marks == MARKS


def test_following_goes_on_after_a_replay_unless_it_was_off(followed):
    live = followed.live
    live.replay()
    live.scrub(500)
    followed.wait(lambda: len(followed.subject) == 500)
    followed.path.write_bytes(export(0, 2600))
    assert not live.following
    live.stop()
    assert live.following
    followed.wait(lambda: len(followed.subject) == 2600)
    assert [followed.findings.stretch(at).start for at in live.news(followed.answer)] == [2500]
    live.stop()
    live.replay()
    live.stop()
    assert not live.following


def test_a_reload_after_the_file_has_grown_keeps_the_marks(followed, loop):
    followed.triage.marks = MARKS
    kept, stale = followed.snapshot().to_json(), followed.subject.table
    followed.live.stop()
    followed.path.write_bytes(export(0, 2600))
    tab = Workspace(loop.post)
    tab.start(Opening(stale, path=followed.path))
    tab.open_analysis(Analysis.from_json(kept))
    loop.settle(*tab.jobs)
    assert (len(tab.subject), tab.triage.marks) == (2600, MARKS)
    tab.close()


def test_only_a_file_that_the_command_named_can_be_followed(followed):
    followed.open_upload("live.csv", export())
    followed.wait(lambda: not followed.live.following)
    followed.live.follow(on=True)
    assert (followed.live.can_follow, followed.live.following) == (False, False)


@pytest.mark.slow
def test_what_a_verdict_did_is_not_told_during_a_replay(followed):
    followed.open_upload("all.csv", export(0, 3000))
    followed.wait(lambda: len(followed.subject) == 3000)
    followed.go.judge("confirmed")
    assert followed.findings.change
    followed.live.replay()
    followed.live.scrub(1000)
    followed.wait(lambda: len(followed.subject) == 1000)
    assert followed.findings.change == ""


def test_a_replay_shows_only_what_has_arrived(followed):
    followed.open_upload("all.csv", export(0, 3000))
    followed.wait(lambda: len(followed.subject) == 3000)
    live, seen = followed.live, []
    live.replay()
    for points in (2400, 2600, 1000):
        live.scrub(points)
        followed.wait(lambda: len(followed.subject) == points)  # noqa: B023
        assert len(followed.detection("density").scores) == points
        seen.append(live.news(followed.findings.review))
    assert seen == [[], [0], []]
    [record] = mark_records(followed.subject.dataset, [Mark(2400, 2401, "confirmed")])
    assert record["start_time"] == "2025-04-11T00:00:00"  # although the replay is not there yet
    live.seconds = 0.1
    live.replay()
    followed.wait(lambda: not live.playing and len(followed.subject) == 3000)
    live.scrub(500)
    followed.wait(lambda: len(followed.subject) == 500)
    live.stop()
    followed.wait(lambda: followed.subject.recipe.until is None)
    assert np.array_equal(followed.subject.dataset.values, followed.subject.table.columns["flow"])
