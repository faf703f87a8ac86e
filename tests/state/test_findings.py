"""The one list, as marks, keys and a search change it."""

import numpy as np
import pandas as pd
import pytest

from offbeat_app.data.times import usual_step
from offbeat_app.export.verdict import statement
from offbeat_app.state import analyses
from offbeat_app.state.inputs import Opening
from offbeat_app.state.selection import Stretch
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.controls.findings import FindingList
from tests.methods.verdicts import timed
from tests.signals import OUTAGE, SPIKES, plant_file, spiky


@pytest.fixture
def opened(workspace):
    workspace.open_upload("x.csv", pd.Series(spiky(), name="x").to_csv(index=False).encode())
    workspace.settle()
    return workspace


def findings(workspace):
    review = workspace.findings.review
    return [(each.start, each.end) for each in review.anomalies[: review.clear]]


def select_a_spike(workspace):
    workspace.go.to_finding(findings(workspace).index((SPIKES[3], SPIKES[3] + 1)))
    workspace.settle()


def test_with_nothing_selected_a_verdict_is_about_the_first_finding(opened):
    first = findings(opened)[0]
    assert opened.inspecting.result.description.startswith("Finding 1, ")
    opened.go.judge("confirmed")
    assert [(mark.start, mark.end) for mark in opened.triage.marks] == [first]


def test_dismissing_settles_the_like_says_so_moves_on_and_can_be_undone(opened):
    before = findings(opened)
    select_a_spike(opened)
    opened.go.judge("dismissed")
    assert findings(opened) == [OUTAGE]
    assert opened.findings.change == "Dismissed 1 stretch. Settled 11 findings like it."
    assert opened.triage.target == Stretch(*OUTAGE)
    opened.history.undo()
    assert findings(opened) == before


def test_what_a_verdict_did_is_not_told_under_the_next_finding_that_the_user_selects(opened):
    select_a_spike(opened)
    opened.go.judge("confirmed")
    opened.settle()
    assert opened.findings.change.startswith("Confirmed 1 stretch.")
    opened.go.step(1)
    assert opened.findings.change == ""


def test_after_a_confirmation_the_next_step_goes_on_down_the_list(opened):
    before = findings(opened)
    opened.go.to_finding(3)
    opened.settle()
    opened.go.judge("confirmed")
    opened.settle()
    assert findings(opened)[0] == before[3]
    opened.go.step(1)
    opened.settle()
    assert opened.triage.target == Stretch(*before[4])


def test_a_counter_is_searched_and_matched_by_its_rate(workspace):
    steps = np.random.default_rng(0).poisson(100, 3000)
    for start in 500, 1700, 2400:
        steps[start : start + 30] //= 5
    workspace.open_upload("x.csv", timed(steps.cumsum(), "h").to_csv().encode())
    workspace.settle()
    workspace.go.to_finding(0)
    workspace.settle()
    others = {500, 1700, 2400} - {findings(workspace)[0][0]}

    def near(matches):
        return {own for own in others for each in matches if each.start <= own < each.end}

    assert near(workspace.focus.matches) == others
    workspace.find_similar()
    workspace.settle()
    assert (near(workspace.search.found.alike), workspace.search.found.count) == (others, "2")


def test_a_confirmed_stretch_is_finding_1_even_with_auto_off(opened):
    opened.selection = Stretch(2800, 2850)
    opened.settle()
    opened.go.judge("confirmed")
    assert findings(opened)[0] == (2800, 2850)
    opened.switch("auto", on=False)
    assert findings(opened) == [(2800, 2850)]


def test_steps_stay_in_the_list_that_the_selection_is_from(opened):
    said = []
    for step in (opened.go.step, opened.go.step, opened.go.step_in_anomalies, opened.go.step):
        step(1)
        opened.settle()
        said.append(opened.focus.description.partition(",")[0])
    assert said == ["Finding 1", "Finding 2", "Discord D1", "Discord D2"]


def test_a_search_finds_the_like_steps_through_them_and_marks_all_in_one_step(opened):
    select_a_spike(opened)
    opened.find_similar()
    opened.settle()
    found = opened.search.found
    assert len(found.alike) == len(opened.focus.matches) == len(SPIKES) - 1
    assert opened.focus.matches_are == "alike"
    opened.go.step(1)
    opened.settle()
    assert (opened.search.current, opened.focus.matches_are) == (0, "the example")
    opened.triage.judge_all([Stretch(*m[:2]) for m in found.alike], "confirmed", ["x"])
    standings = [each.standing for each in opened.findings.review.evidence.findings]
    assert standings.count("confirmed") == len(SPIKES) - 1
    opened.history.undo()
    assert opened.triage.marks == ()


def test_a_search_outlasts_a_preparation_and_saving_but_not_the_file(opened):
    select_a_spike(opened)
    opened.find_similar()
    opened.search.amend(cut_off=2.5)
    opened.revise(preparation={"smooth": 2})
    opened.settle()
    saved = opened.snapshot()
    opened.open_sample("water-flow")
    opened.settle()
    assert (opened.search.example, opened.search.found) == (None, None)
    opened.open_analysis(saved)
    opened.settle()
    assert opened.search.found.cut_off == 2.5


def test_what_a_dismissal_did_is_still_told_when_the_next_finding_is_in_another_column(
    workspace, tmp_path
):
    workspace.open_upload("plant.csv", plant_file(tmp_path / "plant.csv").read_bytes())
    workspace.settle()
    workspace.go.to_finding(0)
    workspace.settle()
    column = workspace.subject.dataset.column
    workspace.go.judge("dismissed")
    workspace.settle()
    assert workspace.subject.dataset.column != column
    assert workspace.findings.change == "Dismissed 1 stretch."


@pytest.mark.parametrize("reopened", [False, True])
def test_confirming_a_search_leaves_each_finding_its_extent(opened, reopened):
    before = sorted(findings(opened))
    select_a_spike(opened)
    opened.find_similar()
    opened.settle()
    opened.go.judge("confirmed")
    assert findings(opened)[0] == (SPIKES[3], SPIKES[3] + 1)
    if reopened:
        opened.open_analysis(opened.snapshot())
        opened.settle()
    alike = [Stretch(*match[:2]) for match in opened.search.found.alike]
    opened.triage.judge_all(alike, "confirmed", ["x"])
    assert [mark.start for mark in opened.triage.marks] == SPIKES.tolist()
    assert sorted(findings(opened)) == before


def test_a_search_keeps_the_place_among_the_findings(opened):
    opened.go.to_finding(3)
    opened.settle()
    opened.find_similar()
    opened.settle()
    assert opened.search.finding == 3
    opened.go.step(1)
    opened.go.step_in_findings(1)
    assert opened.findings.current == 4


def test_a_finding_confirmed_through_a_wider_stretch_is_still_told_at_its_own_time(opened):
    place = findings(opened).index(OUTAGE)
    before = statement(opened.subject.dataset, opened.findings.review, place)
    opened.selection = Stretch(OUTAGE[0] - 30, OUTAGE[1] + 30)
    opened.settle()
    opened.go.judge("confirmed")
    assert findings(opened)[0] == (OUTAGE[0] - 30, OUTAGE[1] + 30)
    assert statement(opened.subject.dataset, opened.findings.review, 0) == before


def test_marking_all_when_all_have_a_mark_changes_nothing_and_says_so(opened):
    stretches = [Stretch(*OUTAGE)]
    assert opened.triage.judge_all(stretches, "confirmed", ["x"])
    said = opened.findings.change
    assert not opened.triage.judge_all(stretches, "dismissed", ["x"])
    assert opened.findings.change == said


def test_a_note_that_is_entered_again_is_no_change(opened):
    opened.triage.write_note("valve")
    said = opened.findings.change
    opened.triage.write_note("valve")
    assert opened.findings.change == said


def test_the_list_stays_unfolded_through_a_change_of_column_but_not_of_file(workspace, tmp_path):
    workspace.open_upload("plant.csv", plant_file(tmp_path / "plant.csv").read_bytes())
    workspace.settle()
    listing, column = FindingList(workspace), workspace.subject.dataset.column
    listing.act("Candidates")
    workspace.go.to_finding(1)
    workspace.settle()
    assert workspace.subject.dataset.column != column
    assert 'aria-expanded="true"' in listing.markup
    workspace.open_upload("x.csv", pd.Series(spiky(), name="x").to_csv(index=False).encode())
    workspace.settle()
    assert 'aria-expanded="true"' not in listing.markup


def test_a_mark_on_a_match_does_not_shrink_to_a_weak_candidate_in_it(opened):
    opened.go.to_finding(findings(opened).index(OUTAGE))
    opened.settle()
    opened.find_similar()
    example, review = opened.search.example, opened.findings.review
    length = OUTAGE[1] - OUTAGE[0]
    weak = next(a for a in review.anomalies[review.clear :] if a.end - a.start < length)
    match = Stretch(weak.start - OUTAGE[0] + example.start, weak.start - OUTAGE[0] + example.end)
    assert opened.search.unpadded([match]) == [Stretch(weak.start, weak.start + length)]


@pytest.mark.parametrize("steps", [0, 1])
def test_after_a_reload_the_search_goes_on_where_it_was(opened, loop, steps):
    select_a_spike(opened)
    opened.find_similar()
    opened.settle()
    for _ in range(steps):
        opened.go.step(1)
    reloaded, shown = Workspace(loop.post), []
    reloaded.search.param.watch(shown.append, "begun")
    saved = analyses.reopened(opened.snapshot(), opened.recipe.source)
    reloaded.start(Opening(saved=saved), opened.link())
    loop.settle(reloaded.search.job)
    assert reloaded.selection == opened.selection
    assert shown
    reloaded.close()


def test_an_example_with_no_match_at_all_is_not_said_to_lie_over_one(opened):
    opened.selection = Stretch(10, len(opened.subject) - 10)
    opened.settle()
    opened.find_similar()
    opened.settle()
    assert opened.search.found.nearest == []
    assert "over" not in opened.focus.description


def open_values(workspace, values):
    workspace.open_upload("x.csv", pd.Series(values, name="x").to_csv(na_rep="NaN").encode())
    workspace.settle()


@pytest.mark.parametrize("gaps", [[-8], [-3, 3]])
def test_a_finding_beside_a_gap_is_shown_and_searched_for_with_surroundings(workspace, gaps):
    values = spiky()
    values[SPIKES[3] + np.array(gaps)] = np.nan
    open_values(workspace, values)
    select_a_spike(workspace)
    shown = workspace.focus.compared
    assert shown.start < SPIKES[3] - 10 < SPIKES[3] + 10 < shown.end
    assert workspace.focus.matches[0].start + SPIKES[3] - shown.start in SPIKES
    workspace.find_similar()
    workspace.settle()
    best = workspace.search.unpadded([Stretch(*workspace.search.found.nearest[0][:2])])
    assert best[0].start in SPIKES


def test_a_finding_too_long_to_have_a_match_is_shown_with_surroundings(opened):
    opened.selection = Stretch(1000, 2000)
    opened.settle()
    opened.go.judge("confirmed")
    opened.go.to_finding(0)
    opened.settle()
    assert opened.focus.compared == Stretch(500, 2500)


@pytest.mark.parametrize("picked", ["finding", "stretch"])
def test_an_outage_is_searched_for_by_values_since_every_night_has_its_shape(workspace, picked):
    noise = np.random.default_rng(0).normal(0, 2, 3840)
    values = 50 + 30 * np.sin(np.arange(3840) * np.pi / 48) + noise
    values[1000:1030] = values[2000:2030] = values[3020:3050] = 2
    open_values(workspace, values)
    workspace.set(compare="shape")
    if picked == "finding":
        workspace.go.to_finding([start for start, _ in findings(workspace)].index(2000))
    else:
        workspace.selection = Stretch(1993, 2037)
    workspace.settle()
    workspace.find_similar()
    workspace.settle()
    assert all(2 in values[match.start : match.end] for match in workspace.search.found.nearest[:2])
    workspace.selection = Stretch(300, 400)
    workspace.settle()
    workspace.find_similar()
    assert workspace.search.example.normalize


def test_a_finding_that_lacks_a_few_readings_is_searched_for_but_a_gap_is_not(workspace):
    values = spiky()
    values[2800:2860] -= 1.5
    values[[2620, 2621, 2640]] = values[2900:2950] = np.nan
    open_values(workspace, values)
    workspace.go.to_finding(findings(workspace).index(OUTAGE))
    workspace.settle()
    workspace.find_similar()
    workspace.settle()
    [match] = workspace.search.found.alike
    assert workspace.search.unpadded([Stretch(*match[:2])]) == [Stretch(2800, 2860)]
    workspace.selection = Stretch(2890, 2940)
    workspace.settle()
    workspace.find_similar()
    workspace.settle()
    assert "Rows 2,890 to 2,940 have missing values for 80%" in workspace.search.job.error


def test_a_spike_between_two_missing_readings_is_searched_for_with_surroundings(workspace):
    values = spiky()
    values[[SPIKES[3] - 1, SPIKES[3] + 1]] = np.nan
    open_values(workspace, values)
    select_a_spike(workspace)
    workspace.find_similar()
    workspace.settle()
    best = workspace.search.unpadded([Stretch(*workspace.search.found.nearest[0][:2])])
    assert best[0].start in SPIKES


def test_no_ordinary_heartbeat_is_like_the_early_one(workspace):
    workspace.open_sample("early-beat")
    workspace.settle()
    workspace.find_similar()
    workspace.settle()
    assert workspace.search.found.nearest
    assert workspace.search.found.alike == []


def test_a_hole_longer_than_the_file_leaves_durations_in_its_own_step(workspace):
    values = timed(spiky(), "h")
    values.index += pd.to_timedelta(900 * (np.arange(len(values)) >= 2900), "D")
    workspace.open_upload("x.csv", values.to_csv().encode())
    workspace.settle()
    assert usual_step(workspace.subject.dataset.times) == 3_600_000
