"""What tuning offers on the page, and what a link does to a new tab."""

import pytest

from offbeat_app.data.table import Table
from offbeat_app.state.inputs import Opening
from offbeat_app.state.links import Link
from offbeat_app.state.selection import Stretch
from offbeat_app.state.workspace import Workspace
from tests.signals import faulty


@pytest.mark.parametrize("method", ["rra", "density"])
@pytest.mark.slow
def test_a_change_is_offered_only_while_it_gains(workspace, method):
    workspace.set(window=200, paa=2, alphabet=2)
    workspace.tuning.suggest(method)
    workspace.settle()
    advice = workspace.tuning.suggestion
    assert list(advice.faults) == ["density", "rra", "series2graph"]
    assert advice.faults[method][1] > advice.faults[method][0] + 0.02

    workspace.set(**advice.changes)
    workspace.tuning.suggest(method)
    workspace.settle()
    assert workspace.tuning.suggestion.changes == {}


def test_accuracy_counts_only_autos_findings(workspace):
    workspace.revise(channels=("a",))
    workspace.settle()
    workspace.go.judge("confirmed")
    workspace.triage.as_labels = True
    workspace.triage.score()
    workspace.settle()
    assert len(workspace.detections["auto"].result.anomalies) > 1
    assert workspace.triage.scoring.result["auto"].precision == 1


def opened(loop, opening, **query):
    made = Workspace(loop.post)
    made.start(opening, Link.parsed(query))
    return made


@pytest.mark.parametrize("rows", ["9:3", "-5:9", "x", "5000:6000", ":", "1:" + "9" * 30])
def test_rows_that_make_no_sense_are_passed_over(loop, rows):
    made = opened(loop, Opening(Table("own", {"a": faulty()}, "a")), view=rows, select=rows)
    assert (made.zoom, made.selection) == (None, None)


def test_a_link_counts_in_the_files_rows(loop):
    opening = Opening(Table("own", {"a": faulty()}, "a"), preparation={"resample": "4"})
    made = opened(loop, opening, file="own", select="400:480")
    assert made.selection == Stretch(100, 120)
    assert made.link().query().endswith("select=400:480")


def test_an_earlier_releases_link_to_an_upload_does_not_set_the_sample(loop):
    made = opened(loop, Opening(), window="33", top="5", methods="rra", list="rra")
    assert (made.linking.awaited.parameters, made.settings.value("window")) == ({"window": 33}, 300)
