"""The Traces page and the track view."""

import re
import shlex

import numpy as np
import pytest
from click.testing import CliRunner
from playwright.sync_api import expect

from offbeat_app.cli import main
from offbeat_app.reading.samples import catalogue
from scripts.ovens import oven_profiles


@pytest.fixture
def traces(open_tab, server):
    return open_tab(server, "traces")


def test_table_overlay_and_heat_map_share_one_selection(traces):
    rows = traces.cells("ranking")
    assert len(rows) > 4
    traces.rows("ranking").nth(2).click()
    expect(traces.note("overlay")).to_contain_text(f"{rows[2][1]}: ")
    outline = traces.settle().layer("heat", "xs")["ys"][0]
    place = int(rows[2][4].split("–")[0].replace(",", "")) + 5, (min(outline) + max(outline)) / 2

    traces.rows("ranking").first.click()
    expect(traces.note("overlay")).to_contain_text(f"{rows[0][1]}: ")
    traces.tap("heat", *place)
    expect(traces.rows("ranking").nth(2)).to_have_attribute("aria-selected", "true")


def test_sliders_are_live_and_the_replay_feeds_traces_one_by_one(traces):
    before = traces.layer("overlay", "xs")
    traces.type("Segment", 7)
    assert traces.layer("overlay", "xs") != before
    everything = traces.note("ranking").inner_text()

    traces.click("Replay")
    expect(traces.number("Traces seen")).to_have_value("1")
    expect(traces.number("Traces seen")).to_have_value(re.compile(r"^(8|9|\d\d)$"), timeout=60_000)
    traces.click("Pause")
    seen = traces.settle().number("Traces seen").input_value()
    expect(traces.note("overlay")).to_contain_text(f"{seen} traces in")
    traces.click("Judge all")
    expect(traces.note("ranking")).to_have_text(everything)


def test_the_distance_is_folded_away_and_live(traces):
    expect(traces.number("False alarms")).to_have_value("0.05")
    menu = traces.page.get_by_label("Distance")
    expect(menu).to_be_hidden()
    before = traces.cells("ranking")
    traces.page.get_by_text("Value or shape", exact=True).click()
    menu.select_option("shape")
    expect(traces.page.get_by_text("higher around")).to_have_count(0)
    assert traces.settle().cells("ranking") != before


def test_several_files_are_one_trace_each(traces, tmp_path):
    profiles, faults = oven_profiles(30, 400, 1, seed=3)
    for number, profile in enumerate(profiles):
        np.savetxt(tmp_path / f"run{number}.txt", profile)
    traces.upload(sorted(tmp_path.iterdir()), "Open files")
    expect(traces.note("overlay")).to_contain_text("30 traces")
    assert traces.settle().cells("ranking")[0][1].startswith(f"run{next(iter(faults))}")


def test_a_track_and_the_timeline_are_linked_both_ways(tab):
    expect(tab.page.get_by_role("tab", name="Track")).to_have_count(0)
    tab.page.locator(".ob-bar select").select_option(label=catalogue()["commute"].title)
    expect(tab.note("track")).to_contain_text("km across")
    badges = tab.settle().layer("track", "rank")
    tab.tap("track", badges["x"][0], badges["y"][0])
    expect(tab.page.get_by_role("button", name="Deselect")).to_be_visible()
    expect(tab.note("inspector")).to_contain_text(f"Finding {badges['rank'][0]}, ")

    selected = tab.settle().layer("track", "xs")["xs"][2]
    tab.click("Show all")
    left, right = tab.settle().visible()
    tab.brush(left + 0.1 * (right - left), left + 0.12 * (right - left))
    assert tab.settle().layer("track", "xs")["xs"][2] != selected

    assert max(tab.data("line")["y"]) > 4**5
    tab.page.get_by_text("Prepare", exact=True).click()
    tab.type("Hilbert order", 5)
    line = "Bokeh.documents[0].get_model_by_name('line').data.y"
    tab.page.wait_for_function(f"Math.max(...{line}) < 4 ** 5")


def test_a_visit_to_the_traces_page_keeps_the_series_page(tab, tmp_path):
    np.savetxt(tmp_path / "own.txt", np.sin(np.arange(900) / 5) + np.arange(900) % 7)
    tab.open(tmp_path / "own.txt").type("Window", 44)
    tab.page.get_by_role("link", name="Traces").click()
    rows = len(tab.settle().cells("ranking"))
    tab.click("Save and export")
    assert "Close-ups" in tab.download("Report").read_text()
    command = shlex.split(tab.page.get_by_label("Command").input_value())[1:]
    printed = CliRunner().invoke(main, [*command, "--format", "csv"]).stdout
    assert printed == tab.download("Export CSV").read_text()
    assert len(tab.download("Export CSV").read_text().splitlines()) > rows
    tab.click("Close")
    tab.page.get_by_role("link", name="Series").click()
    expect(tab.note("timeline")).to_contain_text("900 points")
    expect(tab.number("Window")).to_have_value("44")
