from dataclasses import replace

import numpy as np

from offbeat_app.state.selection import NodePick, RulePick, Stretch
from tests.signals import FAULT, PERIOD, overlaps


def select(workspace, selection):
    workspace.selection = selection
    workspace.settle()
    return workspace.focus


def test_only_the_methods_that_have_a_parameter_run_again(workspace):
    before = {method: job.result for method, job in workspace.detections.items()}
    workspace.set(density_threshold=0.3)
    workspace.settle()
    changed = [m for m, job in workspace.detections.items() if job.result is not before[m]]
    assert changed == ["density"]
    assert workspace.detection("density").evidence.grammar is before["density"].evidence.grammar


def test_a_discord_brings_its_match_and_path_and_zooms_with_context(workspace):
    workspace.go.to_anomaly(0)
    workspace.settle()
    focus, discord = workspace.focus, workspace.detection("rra").evidence.discords[0]
    assert (focus.starts.tolist(), focus.ends.tolist()) == ([discord.start], [discord.end])
    assert [match.start for match in focus.matches] == [discord.match]
    assert focus.rules_note == "No rule covers this discord"
    assert len(focus.edges) > 0
    assert 0 < workspace.zoom.start < discord.start < discord.end < workspace.zoom.end < 2000


def test_a_selected_discord_survives_a_slider_move(workspace):
    workspace.go.to_anomaly(0)
    zoom = workspace.zoom
    workspace.set(window=30)
    workspace.settle()
    assert workspace.focus.anomaly == ("rra", 0)
    assert workspace.focus.ends[0] - workspace.focus.starts[0] >= 30
    assert workspace.zoom == zoom


def test_rules_bring_their_occurrences_and_survive_a_new_grammar(workspace):
    grammar = workspace.rules.result.grammar
    focus = select(workspace, RulePick((3, 1), grammar))
    for group, rule in enumerate((3, 1)):
        expected = grammar.occurrences.start[grammar.occurrences.rule == rule]
        assert focus.starts[focus.groups == group].tolist() == expected.tolist()
    anchor = Stretch(focus.starts[0], focus.ends[0])
    workspace.set(paa=5)
    workspace.settle()
    assert workspace.rules.result.grammar is not grammar
    assert anchor.likeness(workspace.focus.starts, workspace.focus.ends).max() > 0.5


def test_a_stretch_finds_matches_and_narrows_the_rules(workspace):
    focus = select(workspace, Stretch(200, 240))
    assert [match.start % PERIOD for match in focus.matches] == [0, 0, 0]
    listed = workspace.rules.result
    found = listed.grammar.occurrences
    here = np.unique(found.rule[(found.start < 240) & (found.end > 200)])
    assert listed.summary.rule[listed.rows(within=focus.within)].tolist() == here.tolist()


def test_a_node_brings_the_subsequences_through_it(workspace):
    graph = workspace.detection("series2graph").evidence
    node = graph.node_near(300)
    focus = select(workspace, NodePick(node, graph))
    assert (focus.node, focus.starts.tolist()) == (node, graph.visits(node).tolist())
    workspace.set(pattern=16)
    workspace.settle()
    assert set(workspace.focus.ends - workspace.focus.starts) == {16}


def test_searching_matches_a_rule_name_whole(workspace):
    listed = workspace.rules.result
    for row in listed.rows("r1"):
        assert listed.summary.rule[row] == 1 or "R1" in listed.right_hand_sides[row].split()
    assert 0 in listed.rows("R1")
    assert len(listed.rows("zzzz")) == 0


def test_another_column_keeps_the_settings_and_the_selected_stretch(workspace):
    workspace.set(window=24)
    workspace.go.to_anomaly(0)
    before = workspace.selection.stretch, workspace.zoom
    workspace.revise(column="b")
    workspace.settle()
    assert (workspace.selection, workspace.zoom) == before
    assert workspace.detection("rra").parameters["window"] == 24
    assert overlaps(workspace.detection("rra").anomalies[0], 400, 420)


def test_a_bad_file_leaves_what_was_open(workspace):
    workspace.open_upload("empty.csv", b"")
    workspace.settle()
    assert "empty" in workspace.problem
    assert overlaps(workspace.detection("rra").anomalies[0], FAULT, FAULT + PERIOD)


def test_one_methods_error_leaves_the_others_working(workspace):
    workspace.set(window=10, paa=12)
    workspace.settle()
    assert "12" in workspace.detections["rra"].error
    assert workspace.detection("series2graph").parameters["window"] == 10


def test_auto_starts_after_the_core_methods_and_does_not_follow_the_sliders(workspace, loop):
    workspace.revise(column="b")
    loop.settle(workspace.loading)
    auto = workspace.detections["auto"]
    assert not auto.busy
    workspace.settle()
    found = auto.result
    assert any(overlaps(anomaly, 400, 420) for anomaly in found.anomalies[:2])  # one a column
    workspace.set(window=33)
    workspace.settle()
    assert auto.result is found
    workspace.switch("series2graph", on=False)
    workspace.settle()
    assert auto.result is found


def test_compare_sets_every_method_that_has_the_choice(workspace):
    workspace.switch("discords", on=True)
    workspace.set(normalize=True)
    workspace.set(compare="values")
    workspace.settle()
    used = {m: found.parameters.get("normalize") for m, found in workspace.results().items()}
    assert [method for method in used if used[method] is False] == ["density", "rra", "discords"]


def test_a_stored_normalize_is_the_exact_discords_own(workspace):
    workspace.switch("discords", on=True)
    workspace.open_analysis(replace(workspace.snapshot(), parameters={"normalize": False}))
    workspace.settle()
    assert workspace.detection("rra").parameters["normalize"] is True
    assert workspace.detection("discords").parameters["normalize"] is False


def test_a_window_that_the_page_chose_gives_way_to_a_short_normal_period(workspace):
    workspace.settings = replace(workspace.settings, automatic={"window": 300})
    workspace.revise(normal=Stretch(0, 350))
    workspace.settle()
    assert workspace.methods.density.error == ""
