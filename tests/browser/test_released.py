"""What a release left in the browser or in a file comes back, and its exports keep their fields."""

import json
from pathlib import Path

from playwright.sync_api import expect

from offbeat_app.analysis.saved import Analysis
from tests.browser.driver import running

RELEASED = Path(__file__).parents[1] / "fixtures" / "released"
KEPT = json.loads((RELEASED / "browser.json").read_text())
MARK = ["2024-01-09 07:00", "confirmed", "valve stuck"]
KEPT_SECOND = json.loads((RELEASED / "a65dd6b" / "browser.json").read_text())
MARK_SECOND = ["2024-01-13 03:00", "confirmed", "checked"]
FIELDS = {
    "Anomalies CSV": "rank,start,end,score,start_time,end_time,method,verdict,note",
    "Scores": "row,time,value,density,rra,series2graph,auto",
    "Rules": "rule,level,start,end,start_time,end_time,right_hand_side",
    "Marks": "start,end,start_time,end_time,verdict,note",
    "Labelled data": "timestamp,value,is_anomaly",
}
RESTORE = """async ({ session, local, files }) => {
    Object.assign(sessionStorage, session);
    Object.assign(localStorage, local);
    const done = (request) => new Promise((resolve) => (request.onsuccess = resolve));
    const opening = indexedDB.open("offbeat");
    opening.onupgradeneeded = () => opening.result.createObjectStore("files");
    await done(opening);
    const blob = new Blob([Uint8Array.from(atob(files), (letter) => letter.charCodeAt(0))]);
    const store = opening.result.transaction("files", "readwrite").objectStore("files");
    await done(store.put(blob, Number(session["offbeat-files"])));
}"""


def shows_the_pump(tab):
    expect(tab.note("timeline")).to_contain_text("flow, 400 points")
    expect(tab.number("Window")).to_have_value("24")
    return tab.show("Marks").cells("marks")[0][:3] == MARK


def test_a_tabs_state_and_upload_come_back(open_tab, server):
    tab = open_tab(server, "traces")
    tab.page.evaluate(RESTORE, KEPT)
    tab.page.goto(server.url + KEPT["search"])
    assert shows_the_pump(tab)


def test_marks_come_back_with_their_file(tab):
    tab.page.evaluate("local => void Object.assign(localStorage, local)", KEPT["local"])
    assert [row[:3] for row in tab.open(RELEASED / "pump.csv").show("Marks").cells("marks")] == [
        MARK
    ]


def test_a_tab_of_the_second_release_comes_back_as_it_read_its_file(open_tab, server):
    tab = open_tab(server, "traces")
    tab.page.evaluate(RESTORE, KEPT_SECOND)
    tab.page.goto(server.url + KEPT_SECOND["search"])
    expect(tab.note("timeline")).to_contain_text("v, 480 points")
    assert tab.show("Marks").cells("marks")[0][:3] == MARK_SECOND


def test_marks_of_the_second_release_follow_their_readings_into_todays_table(tab, tmp_path):
    content = Analysis.from_bytes((RELEASED / "a65dd6b" / "lists.offbeat").read_bytes()).content
    (path := tmp_path / "lists.json").write_bytes(content)
    tab.page.evaluate("local => void Object.assign(localStorage, local)", KEPT_SECOND["local"])
    expect(tab.open(path).note("timeline")).to_contain_text("pump, 480 points")
    assert [row[:3] for row in tab.show("Marks").cells("marks")] == [MARK_SECOND]


def test_the_command_opens_an_analysis_whose_exports_keep_their_fields(open_tab):
    with running(RELEASED / "pump.offbeat") as server:
        tab = open_tab(server)
        assert shows_the_pump(tab)
        tab.click("Save and export")
        for name, fields in FIELDS.items():
            assert tab.download(name).read_text().startswith(fields), name
        tab.close()
