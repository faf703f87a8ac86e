"""From sliders to a decision: tuning, triage and sharing."""

import csv
import json
import logging
import re
import shlex
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import offbeat_app
from tests.signals import faulty


def starts(tab):
    return [int(row[1].replace(",", "")) for row in tab.cells("anomalies")]


def marks(tab):
    tab.show("Marks")
    rows = tab.cells("marks")
    tab.show("Anomalies")
    return rows


def test_all_the_way_from_an_upload_to_an_export(tab, open_tab, server, tmp_path):
    path = tmp_path / "pump.csv"
    pd.DataFrame({"flow": faulty(700, points=3000)}).to_csv(path, index=False)
    tab.open(path)

    tab.show("Parameter map").click("Sweep")
    expect(tab.note("map")).to_contain_text("91 of 91 settings", timeout=90_000)
    stability = tab.settle().data("lane-stability")
    assert stability["x"][np.argmax(stability["y"])] == pytest.approx(710, abs=20)
    tab.tap("map", 8, 3)
    expect(tab.number("PAA")).to_have_value("5")
    expect(tab.number("Window")).to_have_value("29")

    tab.show("Inspector")
    tab.press("d", "c")
    tab.page.get_by_placeholder("Note").fill("=valve <b>stuck</b>")
    tab.press("Enter")
    tab.page.get_by_placeholder("Note").blur()
    tab.press("j", "x")
    listed, marked = starts(tab), marks(tab)
    assert sorted(row[1:] for row in marked) == [
        ["confirmed", "=valve <b>stuck</b>"],
        ["dismissed", ""],
    ]

    tab.page.reload()
    expect(tab.note("timeline")).to_contain_text("flow, 3,000 points")
    assert (starts(tab.settle()), marks(tab)) == (listed, marked)

    tab.click("Save and export")
    saved = tab.download("Save with the data")
    other = open_tab(server)
    other.upload(saved)
    expect(other.note("timeline")).to_contain_text("flow, 3,000 points")
    assert (starts(other.settle()), marks(other)) == (listed, marked)

    other.click("Save and export")
    with other.download("Anomalies CSV").open() as exported:
        rows = list(csv.DictReader(exported))
    assert [int(row["start"]) for row in rows] == listed
    assert rows[0]["note"] == "'=valve <b>stuck</b>"
    assert "&lt;b&gt;stuck" in other.download("Report").read_text()
    assert other.download("Series PNG").read_bytes().startswith(b"\x89PNG")

    other.click("RRA discords")
    expect(other.page.get_by_label("Command")).to_have_value(re.compile("--method rra"))
    command = shlex.split(other.page.get_by_label("Command").input_value().replace("\\\n", ""))
    run = {"cwd": tmp_path, "capture_output": True, "text": True, "check": True}
    printed = subprocess.run(
        [sys.executable, "-m", "offbeat_app", *command[1:], "--format", "json"], **run
    )
    assert [each["start"] for each in json.loads(printed.stdout)["anomalies"]] == listed
    code = other.page.get_by_label("Python").input_value()
    lines = subprocess.run([sys.executable, "-c", code], **run).stdout.splitlines()
    assert [int(line.split()[0]) for line in lines] == listed


def test_every_export_downloads(tab):
    tab.press("c", "f")
    tab.click("Save and export")
    dialog = tab.page.get_by_role("dialog")
    expect(dialog.get_by_role("button", name="Report")).to_be_visible()
    others = "Close", "Findings", "RRA discords", "Copy as command", "Copy as Python"
    names = [n for n in dialog.get_by_role("button").all_inner_texts() if n not in others]
    assert len(names) == 17
    for name in names:
        assert tab.download(name).stat().st_size > 20, name
        tab.page.wait_for_timeout(150)  # Chromium drops downloads beyond ten in a second


def test_marks_come_back_in_a_later_tab_and_serve_as_labels(tab, server):
    tab.brush(990, 1030)
    tab.settle().click("Confirm")
    expect(tab.rows("anomalies").first).to_contain_text("✓")
    tab.type("Window", 30)
    expect(tab.rows("anomalies").first).to_contain_text("✓")

    tab.page.evaluate("sessionStorage.clear()")
    tab.page.goto(server.url)
    expect(tab.rows("anomalies").first).to_contain_text("✓")
    tab.show("Accuracy").view("accuracy").get_by_role("checkbox").check()
    tab.settle()
    expect(tab.rows("accuracy")).to_have_count(4, timeout=90_000)
    assert [row[2] for row in tab.cells("accuracy")] == ["1.00"] * 4


def test_a_dropped_connection_loses_no_marks(tab):
    tab.press("x")
    tab.drop_socket()
    expect(tab.rows("anomalies").first).to_contain_text("✕")


def test_an_address_opens_a_demonstration_and_follows_the_sliders(open_tab, server):
    tab = open_tab(server, "?sample=power-demand&window=96&paa=nonsense&top=2")
    expect(tab.page.get_by_text("96 points = 1 day")).to_be_visible()
    assert len(tab.cells("anomalies")) == 2
    tab.type("Alphabet", 6)
    expect(tab.page).to_have_url(re.compile("sample=power-demand.*alphabet=6"))


def test_a_result_is_pinned_and_changes_are_undone(tab):
    first = starts(tab)
    tab.click("Pin")
    tab.drag_slider("Window", 0.33, 0.5, 0.6)
    assert starts(tab.settle()) != first
    assert tab.data("lane-pinned")["y"]
    assert first[0] - 0.5 in tab.data("bands")["left"]
    tab.click("Undo")
    assert starts(tab.settle()) == first
    tab.press("y")
    assert starts(tab) != first


def test_parameters_are_suggested_from_a_normal_stretch(tab):
    tab.type("Window", 200)
    section = tab.unfold("Suggest parameters")
    tab.brush(20, 900)
    tab.settle().click("Suggest")
    expect(section.get_by_role("row", name="Series2Graph")).to_be_visible(timeout=90_000)
    alphabet = section.get_by_text("For RRA discords: ").inner_text().split()[-1][:-1]
    tab.click("Apply")
    expect(tab.number("Window")).not_to_have_value("200")
    expect(tab.number("Alphabet")).to_have_value(alphabet)
    tab.settle().click("Suggest")
    expect(section.get_by_text("no setting is clearly better")).to_be_visible(timeout=90_000)
    expect(section.get_by_role("button", name="Apply")).to_be_hidden()


def test_a_cluster_of_lengths_selects_rules_and_their_gaps_can_be_shown(tab):
    tab.show("Lengths")
    bars = tab.layer("lengths", "left")
    tab.tap("lengths", bars["right"][0], bars["top"][0] / 2)
    expect(tab.note("inspector")).to_contain_text("occurrences of")
    tab.click("Gaps")
    expect(tab.note("inspector")).to_contain_text("between the occurrences of")


def test_a_notebook_shows_the_app_on_a_pandas_series(open_tab, caplog):
    values = pd.Series(faulty(), pd.date_range("2024-01-01", periods=2000, freq="h"), name="load")
    app = offbeat_app.explore(values, window=24)
    assert app.url in app._repr_html_()

    def output():
        """The server is a thread of this process, so its faults go to the log."""
        records = caplog.get_records("call")
        return "\n".join(map(logging.Formatter().format, records))

    tab = open_tab(SimpleNamespace(url=app.url, output=output))
    expect(tab.note("timeline")).to_contain_text("load, 2,000 points")
    expect(tab.page.get_by_text("24 points = 1 day")).to_be_visible()
