"""Auto's answer, and the choices that show it."""

import pandas as pd
import pytest

from offbeat_app.analysis.saved import Analysis
from offbeat_app.data.marks import Mark
from offbeat_app.data.table import Table
from offbeat_app.reading.reader import read_table
from offbeat_app.state.analyses import reopened
from offbeat_app.state.inputs import Opening
from offbeat_app.state.selection import AnomalyPick, Stretch
from offbeat_app.state.workspace import Workspace
from tests.signals import load_with_outage, overlaps, plant_file, sine


@pytest.fixture
def opened(loop):
    made = []

    def open_one(table, **opening):
        made.append(workspace := Workspace(loop.post))
        workspace.settle = lambda: loop.settle(*workspace.jobs)
        workspace.start(Opening(table, **opening))
        loop.posted.get()()
        return workspace

    yield open_one
    for workspace in made:
        workspace.close()


def outage():
    return Table("hosts", {"calm": sine(4000), "load": load_with_outage(2000, 2130)}, "calm")


def test_an_own_file_opens_so_that_the_first_discord_is_the_finding(opened):
    workspace = opened(outage())
    workspace.settle()
    assert (workspace.subject.dataset.column, workspace.auto_setup.chose_column) == ("load", True)
    assert (workspace.settings.value("compare"), workspace.settings.parameters) == ("values", {})
    assert overlaps(workspace.anomalies()[0], 2000, 2130)
    assert workspace.snapshot().parameters["compare"] == "values"


def test_what_was_given_is_kept(opened):
    workspace = opened(outage(), column="calm")
    workspace.settle()
    assert (workspace.subject.dataset.column, workspace.settings.automatic) == ("calm", {})
    workspace = opened(outage(), parameters={"compare": "shape", "window": 50})
    workspace.settle()
    assert workspace.settings.in_force == {"compare": "shape", "window": 50}


def test_nothing_is_chosen_once_the_user_has_touched_a_control(opened):
    workspace = opened(outage())
    workspace.set(paa=5)
    workspace.settle()
    assert (workspace.subject.dataset.column, workspace.settings.automatic) == ("calm", {})


def test_another_column_keeps_the_scan_and_the_selection_but_not_the_marks_in_sight(
    opened, tmp_path
):
    path = plant_file(tmp_path / "plant.csv")
    workspace = opened(read_table(path), path=path, column="inlet")
    workspace.settle()
    found = workspace.detection("auto")
    place = [each.channels[0] for each in found.evidence.findings].index(3)
    workspace.selection = AnomalyPick("auto", workspace.findings.stretch(place))
    workspace.settle()
    workspace.triage.judge("confirmed")
    assert (workspace.triage.marks[0].channels, workspace.triage.shown()) == (("vibration",), [])

    workspace.auto_setup.explain_in("vibration")
    workspace.settle()
    assert workspace.detection("auto").pool is found.pool
    assert isinstance(workspace.selection, AnomalyPick)
    assert workspace.triage.shown() == list(workspace.triage.marks)

    workspace.revise(channels=("flow", "vibration"))
    workspace.settle()
    saved = Analysis.from_bytes(workspace.snapshot().to_bytes())
    assert saved.marks == workspace.triage.marks
    assert list(reopened(saved, path).subject.dataset.channels) == ["flow", "vibration"]


def test_undo_takes_back_the_last_thing_whether_mark_or_slider(workspace):
    workspace.set(paa=6)
    workspace.triage.marks = (Mark(1, 9, "confirmed"),)
    workspace.history.undo()
    assert (workspace.triage.marks, workspace.settings.value("paa")) == ((), 6)
    workspace.history.undo()
    workspace.history.redo()
    workspace.history.redo()
    assert (len(workspace.triage.marks), workspace.settings.value("paa")) == (1, 6)


def test_normal_data_keeps_the_pin(workspace):
    workspace.history.toggle_pin()
    workspace.revise(normal=Stretch(0, 600))
    workspace.settle()
    assert workspace.subject.normal is not None
    assert workspace.history.pinned is not None


def test_the_page_does_not_choose_a_column_that_would_cut_the_others_short(workspace):
    times = pd.date_range("2024-01-01", periods=4000, freq="min")
    wide = pd.DataFrame(outage().columns).assign(time=times)
    late = wide[1500:2900].assign(time=wide.time[1500:2900] + pd.Timedelta("20s"))
    parts = [wide.melt("time", ["calm"], "host"), late.melt("time", ["load"], "host")]
    workspace.open_upload("hosts.csv", pd.concat(parts).to_csv(index=False).encode())
    workspace.settle()
    assert (workspace.subject.dataset.column, len(workspace.subject)) == ("calm", 4000)
    assert overlaps(workspace.findings.review.anomalies[0], 2000, 2130)
    workspace.revise(column="load")
    workspace.settle()
    assert "only from the first reading of load" in " ".join(workspace.subject.dataset.warnings)


def outage_file(rows=4000):
    return pd.DataFrame(outage().columns)[:rows].to_csv(index=False).encode()


def test_what_the_page_chose_is_still_its_own_choice_when_reopened(workspace):
    workspace.open_upload("hosts.csv", outage_file())
    workspace.settle()
    workspace.set(paa=5)
    before, saved = workspace.settings, workspace.snapshot()
    assert before.automatic
    workspace.open_sample("water-flow")
    workspace.settle()
    workspace.open_analysis(Analysis.from_bytes(saved.to_bytes()))
    workspace.settle()
    assert (workspace.settings, workspace.auto_setup.chose_column) == (before, True)
    assert workspace.snapshot() == saved


def test_what_the_page_chose_is_no_work_to_carry_over(workspace):
    for rows in (3000, 4000):
        workspace.open_upload("hosts.csv", outage_file(rows))
        workspace.settle()
    assert (workspace.carried, workspace.settings.parameters) == (None, {})


def test_errors_call_normal_data_what_the_page_calls_it(workspace):
    workspace.set(window=100)
    workspace.revise(normal=Stretch(0, 60))
    workspace.settle()
    assert workspace.detections["rra"].error.startswith("The normal data has 60 points")
    workspace.revise(normal=Stretch(5000, 6000))
    workspace.settle()
    assert "reference" not in workspace.problem
