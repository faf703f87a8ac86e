"""Carrying work over to a later file."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

from offbeat_app.analysis.saved import Analysis
from offbeat_app.analysis.snippets import as_python
from offbeat_app.cli import main
from offbeat_app.data.marks import Mark
from offbeat_app.state.selection import Stretch
from offbeat_app.views.controls.autosave import Autosave
from tests.signals import overlaps
from tests.state.daily_exports import MARKS, export, other_host, upload, worked_on


@pytest.mark.parametrize("timed", [True, False])
def test_a_longer_export_keeps_all_work_and_says_what_is_new(workspace, timed):
    worked_on(workspace, export(timed=timed))
    upload(workspace, export(0, 3000, timed=timed))
    assert workspace.triage.marks == MARKS
    assert workspace.subject.normal == Stretch(200, 800)
    assert workspace.subject.recipe.preparation == {"smooth": 3}
    assert workspace.detection("rra").parameters["window"] == 44
    told = workspace.carried.told
    assert "the preparation, the parameters, the normal data and 2 marks. New: 1,000 rows" in told


def test_marks_follow_their_times_and_the_others_have_a_way_back(workspace, tmp_path, monkeypatch):
    worked_on(workspace, export())
    upload(workspace, export(900, 3000))
    assert workspace.triage.marks == (Mark(100, 120, "confirmed", "the leak"),)
    assert "1 mark stays with monday.csv, outside this file." in workspace.carried.told
    # The normal period is not in the new file, so it comes from the old one.
    assert len(workspace.subject.reference) == 600
    saved = Analysis.from_bytes(workspace.snapshot().to_bytes())
    assert saved == workspace.snapshot()
    monkeypatch.chdir(tmp_path)
    Path("monday.csv").write_bytes(export())
    Path("tuesday.csv").write_bytes(export(900, 3000))
    exec(as_python(saved, "rra"), script := {})
    assert overlaps(script["found"].anomalies[0], 1600, 1601)
    assert overlaps(workspace.detection("rra").anomalies[0], 1600, 1601)

    workspace.go_back()
    workspace.settle()
    assert (workspace.subject.table.name, workspace.triage.marks) == ("monday.csv", MARKS)


def test_marks_stay_behind_when_the_readings_at_the_same_times_are_others(workspace):
    worked_on(workspace, export())
    upload(workspace, other_host(export()))
    assert (workspace.triage.marks, workspace.settings.parameters) == ((), {"window": 44})
    assert workspace.carried.told.endswith(
        "2 marks stay with monday.csv. This file has other readings at the same times."
    )
    workspace.go_back()
    workspace.settle()
    assert workspace.triage.marks == MARKS


def test_a_fresh_start_drops_what_was_kept_and_still_leads_back(workspace):
    worked_on(workspace, export())
    upload(workspace, export(0, 3000))
    workspace.start_afresh()
    workspace.settle()
    recipe = workspace.subject.recipe
    assert (workspace.triage.marks, workspace.settings.parameters) == ((), {})
    assert (recipe.preparation, recipe.normal) == ({}, None)
    assert workspace.carried.told == "2 marks stay with monday.csv."


@pytest.mark.parametrize("other", [export().replace(b"flow", b"level"), b"1\n5\n2\n" * 200])
@pytest.mark.slow
def test_other_columns_start_afresh_with_a_word_about_the_marks(workspace, other):
    worked_on(workspace, export())
    upload(workspace, other)
    assert (workspace.triage.marks, workspace.settings.parameters) == ((), {})
    assert workspace.carried.left == MARKS


def test_rows_are_not_trusted_in_a_file_with_no_times_that_begins_elsewhere(workspace):
    worked_on(workspace, export(timed=False))
    upload(workspace, export(7, 3000, timed=False))
    assert (workspace.triage.marks, workspace.carried.left) == ((), MARKS)


def test_a_range_that_the_new_file_lacks_is_dropped_and_said(workspace):
    upload(workspace, export(), "monday.csv")
    workspace.revise(preparation={"end": "2025-02-01", "smooth": 3})
    workspace.settle()
    upload(workspace, export(2000, 3000))
    assert workspace.subject.recipe.preparation == {"smooth": 3}
    assert "does not fit" in workspace.carried.told


@pytest.mark.parametrize("kept", [{"content": None}, {"anchors": None}])
@pytest.mark.slow
def test_detect_takes_a_setup_with_anchors_or_with_data(workspace, tmp_path, monkeypatch, kept):
    worked_on(workspace, export())
    monkeypatch.chdir(tmp_path)
    Path("a.offbeat").write_bytes(replace(workspace.snapshot(), **kept).to_bytes())
    Path("new.csv").write_bytes(export(150, 3000))
    Path("other.csv").write_bytes(export().replace(b"flow", b"level"))

    def detect(words):
        return CliRunner().invoke(main, f"detect --setup a.offbeat --format json {words}")

    told = detect("new.csv")
    assert json.loads(told.stdout)["parameters"]["window"] == 44
    assert "1 mark stays with monday.csv" in told.stderr
    first, second, *_ = json.loads(detect("new.csv --method auto").stdout)["anomalies"]
    assert (first["start"], first["verdict"]) == (850, "confirmed")
    assert second["start"] <= 2350 < second["end"]
    assert "of the column 'flow'" in detect("other.csv").stderr
    Path("b.csv").write_bytes(other_host(export()))
    assert "Warning: Kept" in (said := detect("b.csv").stderr)
    assert "2 marks stay with monday.csv. This file has other readings" in said


def test_marks_that_the_browser_brings_back_are_counted_beside_the_kept(workspace):
    worked_on(workspace, export())
    stored = workspace.snapshot()
    upload(workspace, export(900, 3000))
    upload(workspace, export(), "monday.csv")
    Autosave(workspace)._heard({"marks": stored.to_json(), "of": stored.fingerprint})
    workspace.settle()
    assert workspace.triage.marks == MARKS
    assert "and 1 mark. 1 mark has come back." in workspace.carried.told
