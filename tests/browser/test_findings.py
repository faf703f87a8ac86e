"""One list of findings, from the first screen to the report."""

import csv
import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from offbeat_app.reading.samples import catalogue
from offbeat_app.views import theme
from tests.browser.driver import Tab, running
from tests.signals import OUTAGE, SPIKES, plant, plant_file, spiky

LAPTOP = {"width": 1366, "height": 768}


def agreed(tab):
    """The exported findings, once all that shows the first is seen to show the same."""
    tab.press("Escape").click("Save and export")
    with tab.download("Findings CSV").open() as exported:
        rows = list(csv.DictReader(exported))
    report = tab.download("Report").read_text()
    tab.click("Close")
    ranks = [str(rank + 1) for rank in range(len(rows))]
    table = report.partition('id="findings"')[2].partition("</table>")[0]
    assert [row["rank"] for row in rows] == re.findall(r'finding">(\d+)<', table) == ranks
    expect(tab.view("findings").locator("h2 small")).to_have_text(str(len(rows)))
    when = tab.settle().view("verdict").locator("time").inner_text()
    assert f"<b>{when}</b>" in report.partition("</li>")[0]
    if not rows:
        expect(tab.note("inspector")).to_contain_text(f"Candidate C1, not clear, {when}")
        return rows
    expect(tab.view("verdict").locator("strong")).to_have_text(
        re.compile(rf"(1 of )?{len(rows)} f")
    )
    expect(tab.note("inspector")).to_contain_text(f"Finding 1, {when}: {rows[0]['reason'][:20]}")
    assert tab.findings()[0][0] == "1"
    assert when in " ".join(tab.findings()[0])
    badges = tab.data("badges")
    assert "1" in badges["rank"]
    assert set(badges["rank"]) <= set(ranks)
    return rows


@pytest.fixture
def spikes(open_tab, server, tmp_path):
    times = pd.date_range("2024-01-01", periods=3000, freq="min", name="time")
    pd.Series(spiky(), times, name="load").to_csv(path := tmp_path / "load.csv")
    return open_tab(server, **LAPTOP).open(path)


@pytest.mark.parametrize("key", catalogue())
def test_all_views_and_exports_agree_before_and_after_marking(open_tab, server, key):
    tab = open_tab(server, f"?sample={key}", **LAPTOP)
    expect(tab.view("findings")).to_be_in_viewport(ratio=1)
    before = agreed(tab)
    tab.press("x", "c")
    after = agreed(tab)
    assert after[0]["verdict"] == "confirmed"
    assert after[0]["start"] not in [row["start"] for row in before[:1]]


def test_like_spikes_are_one_row_and_one_dismissal_settles_them(spikes):
    [group] = (line for line in spikes.findings() if "times" in line[1])
    assert (len(spikes.findings()), group[1]) == (2, f"spikes, {len(SPIKES)} times")
    spikes.view("findings").get_by_text(group[1]).click()
    assert len(spikes.settle().findings()) == 2 + len(SPIKES)
    spikes.click("Dismiss finding")
    expect(spikes.view("verdict")).to_contain_text("Settled 11 findings like it.")
    assert [row["start"] for row in agreed(spikes)] == [str(OUTAGE[0])]
    spikes.click("Undo that")
    expect(spikes.view("verdict")).to_contain_text("of 13 findings")


def test_a_search_is_shaded_stepped_through_marked_exported_and_kept(spikes):
    spikes.view("findings").get_by_text("spikes, ").click()
    spikes.settle().press("f")
    expect(spikes.note("similar")).to_have_text("11 alike")
    assert all(row[4].isdigit() for row in spikes.cells("similar")[:5])
    spikes.click("Show all")
    assert spikes.settle().data("bands")["alpha"].count(0.3) == len(SPIKES)
    expect(spikes.press("j", "j").note("inspector")).to_contain_text("Match M2, 2024-01-0")
    spikes.click("Confirm all")
    expect(spikes.view("verdict")).to_contain_text("Confirmed 12 stretches.")
    spikes.view("similar").get_by_label("Cut-off", exact=True).fill("0")
    expect(spikes.press("Enter").note("similar")).to_have_text("0 alike, 11 more in group")
    spikes.view("similar").get_by_label("Cut-off", exact=True).fill("")
    spikes.press("Enter").page.wait_for_timeout(300)

    spikes.page.reload()
    expect(spikes.note("timeline")).to_contain_text("load")
    expect(spikes.settle().show("Similar").note("similar")).to_have_text("11 alike")
    spikes.click("Save and export")
    with spikes.download("Matches CSV").open() as exported:
        assert [row["verdict"] for row in csv.DictReader(exported)] == ["confirmed"] * 11


def test_the_code_and_the_report_follow_marks_and_the_normal_period(tab, tmp_path):
    tab.open(plant_file(tmp_path / "plant.csv")).unfold("Normal data")
    left, right = tab.settle().visible()
    tab.brush(left + 0.02 * (right - left), left + 0.5 * (right - left))
    tab.settle().click("Use selection")
    tab.settle().press("Escape", "x", "c").page.wait_for_timeout(300)
    tab.page.reload()
    expect(tab.view("verdict")).to_contain_text("You confirmed it.")
    starts = [int(row["start"]) for row in agreed(tab.settle())]

    tab.click("Save and export")
    report = tab.download("Report").read_text()
    assert "Taken as normal, and not searched: 2025-03-01" in report
    assert report.index('id="findings"') < report.index('id="dismissed"')
    decided = json.loads(tab.download("Findings JSON").read_text())
    assert (len(decided["dismissed"]), decided["normal"][:10]) == (1, "2025-03-01")
    run = {"cwd": tmp_path, "capture_output": True, "text": True, "check": True}
    _, *command = shlex.split(tab.page.get_by_label("Command").input_value())
    printed = subprocess.run(
        [sys.executable, "-m", "offbeat_app", *command, "--format=json"], **run
    )
    assert [each["start"] for each in json.loads(printed.stdout)["anomalies"]] == starts
    code = tab.page.get_by_label("Python").input_value()
    lines = subprocess.run([sys.executable, "-c", code], **run).stdout.splitlines()
    assert [int(line.split()[0]) for line in lines] == starts


def test_a_longer_file_opens_while_channels_shows_its_time_axis(tab, tmp_path):
    table = pd.read_csv(plant_file(longer := tmp_path / "longer.csv"))
    table[:1000].to_csv(shorter := tmp_path / "shorter.csv", index=False)
    tab.open(shorter).show("Channels").open(longer)
    expect(tab.view("verdict")).to_contain_text("1 of 2 findings")
    expect(tab.view("findings")).to_contain_text("vibration")
    expect(tab.view("channels").get_by_role("columnheader").last).to_contain_text("2025-03-")


def test_a_view_that_fails_says_so_and_the_others_go_on(browser, tmp_path):
    np.savetxt(path := tmp_path / "x.txt", spiky())
    code = (
        "from offbeat_app.views.cards import rules; rules._columns = lambda _: 1 / 0\n"
        "from offbeat_app.views.cards import marks; marks.MarksView.draw = lambda _: 1 / 0\n"
        "from offbeat_app.__main__ import run; run()"
    )
    with running(
        path, command=(sys.executable, "-c", code), cwd=Path(__file__).parents[2]
    ) as server:
        tab = Tab(browser, server.url).settle()
        expect(tab.view("rules")).to_contain_text("could not be drawn (ZeroDivisionError")
        tab.rows("anomalies").first.click()
        expect(tab.note("inspector")).to_contain_text("Discord D1")
        expect(tab.show("Marks").view("marks")).to_contain_text("could not be drawn")
        tab.close()


def test_on_a_phone_confirm_is_beside_the_finding(open_tab, server):
    tab = open_tab(server, width=390, height=800)
    expect(tab.view("verdict").get_by_role("button", name="Confirm")).to_be_in_viewport(ratio=1)


def test_on_a_phone_the_findings_and_the_inspector_follow_the_series(open_tab, server):
    tab = open_tab(server, width=390, height=800)
    names = ["timeline", "findings", "inspector", "anomalies"]
    assert sorted(names, key=lambda name: tab.view(name).bounding_box()["y"]) == names
    assert tab.page.evaluate("document.documentElement.scrollWidth") <= 390


def test_on_a_phone_a_search_comes_into_sight_with_its_whole_count(open_tab, server, tmp_path):
    tab = open_tab(server, width=390, height=800).open(plant_file(tmp_path / "plant.csv"))
    tops = [tab.page.get_by_role("button", name=n).bounding_box()["y"] for n in ("Replay", "Help")]
    assert tops[0] == tops[1]
    tab.click("Find similar to finding")
    expect(tab.settle().rows("similar").first).to_be_in_viewport()
    assert tab.note("similar").evaluate("note => note.scrollWidth <= note.clientWidth")


def test_large_readings_have_no_exponent_and_other_columns_findings_their_number(tab, tmp_path):
    (plant() * 1e6).to_csv(path := tmp_path / "plant.csv", index=False)
    tab.open(path).page.get_by_label("Column", exact=True).select_option("inlet")
    expect(tab.note("timeline")).to_contain_text("inlet")
    first = tab.settle().layer("inspector", "text")["text"][-1]
    assert re.fullmatch(r"\w+, \d+,\d{3},000 to \d+,\d{3},000", first)
    assert tab.data("named")["text"][0] == f"1 is in {first.partition(',')[0]}"
    ticks = tab.page.evaluate(
        """() => {
            const { formatter } = Bokeh.documents[0].get_model_by_name("series").left[0];
            const sets = [[0, 2e8], [-1500, 0.1 + 0.2], [1e6, 1000010], [0, 2e-7]];
            return sets.map((ticks) => formatter.doFormat(ticks, { loc: 0 }).join(" "));
        }"""
    )
    assert ticks == ["0 200M", "−1,500 0.3", "1M 1.00001M", "0 2e−7"]


def test_the_density_curve_shows_no_trough_in_the_normal_period(tab):
    tab.unfold("Normal data")
    tab.brush(100, 700)
    tab.settle().click("Use selection")
    lane = pd.DataFrame(tab.settle().data("lane-density"))
    assert set(lane.y[lane.x.between(150, 650)].isna()) == {True}
    assert lane.y[lane.x > 750].notna().all()


def test_a_finding_of_one_row_is_drawn_in_its_colour(spikes):
    spikes.press("n", "n")
    expect(spikes.note("inspector")).to_contain_text("Jumps to")
    lines = spikes.layer("inspector", "xs")
    assert len(lines["xs"][lines["colour"].index(theme.FINDING)]) > 1
    expect(spikes.view("inspector").get_by_text("around it")).to_be_visible()
