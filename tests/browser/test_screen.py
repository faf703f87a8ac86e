"""The screen answers first, teaches, and fits."""

import re

import numpy as np
import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import offbeat
from offbeat_app.reading.samples import catalogue
from tests.browser.driver import running
from tests.reading.exports import ELAPSED, HOURLY
from tests.signals import faulty, load_with_outage, plant_file, sine

MISFITS = """() => {
    const within = (node) => [...(node.shadowRoot?.children ?? []), ...node.children]
        .flatMap((each) => [each, ...within(each)]);
    const tight = "html, .ob-bar, .ob-verdict, .ob-view > header, [role=grid], [role=gridcell], "
        + "[role=columnheader]";
    return [document.documentElement, ...within(document.body)]
        .filter((each) => each.matches(tight) && each.scrollWidth > each.clientWidth)
        .map((each) => `${each.className} ${each.textContent.slice(0, 40)}`);
}"""


def verdict(tab):
    return tab.view("verdict")


def test_an_outage_in_noise_is_the_verdict_and_the_first_discord(tab, tmp_path):
    load = load_with_outage(1728, 1860)
    times = pd.date_range("2024-04-10", periods=4000, freq="5min")
    pd.DataFrame({"time": times, "cpu": load}).to_csv(path := tmp_path / "cpu.csv", index=False)
    tab.open(path)
    expect(verdict(tab)).to_contain_text("2024-04-16 00:00 cpu falls to 25 for 11 h; 9")
    expect(verdict(tab)).to_contain_text("for 11 h")
    expect(tab.page.get_by_role("button", name="values", exact=True)).to_have_attribute(
        "aria-pressed", "true"
    )
    assert "2024-04-15 22:00" < tab.settle().cells("anomalies")[0][1] < "2024-04-16 11:00"
    tab.click("Show")
    expect(tab.view("inspector").get_by_role("button", name="Values")).to_have_attribute(
        "aria-pressed", "true"
    )
    assert tab.data("badges")["rank"] == ["1"]  # what is only noise has no number
    tab.click("Save and export")
    tab.click("RRA discords")
    expect(tab.page.get_by_label("Command", exact=True)).to_have_value(re.compile("--no-normalize"))
    tab.page.keyboard.press("Escape")
    tab.click("Use the defaults")
    expect(tab.page.get_by_role("button", name="shape", exact=True)).to_have_attribute(
        "aria-pressed", "true"
    )
    tab.page.set_viewport_size({"width": 390, "height": 800})
    tab.click("Save and export")
    expect(tab.page.get_by_role("button", name="Labelled data")).to_be_in_viewport(ratio=1)


def test_a_clean_file_says_what_was_checked(tab, tmp_path):
    pd.DataFrame({"a": sine(), "b": sine(seed=1)}).to_csv(
        path := tmp_path / "calm.csv", index=False
    )
    expect(verdict(tab.open(path))).to_contain_text("No clear finding")
    expect(verdict(tab)).to_contain_text("Checked 2 columns, rows 0 to 1,999")


def test_an_own_file_stays_in_the_menu_beside_the_samples(tab):
    menu = tab.page.get_by_label("Data", exact=True)
    menu.select_option(catalogue()["pump-station"].title)
    expect(verdict(tab)).to_contain_text("1 of 2 findings")
    expect(tab.show("Accuracy").rows("accuracy")).to_have_count(4)
    menu.select_option("sine.txt")
    expect(tab.note("timeline")).to_contain_text("2,000 points")


def test_many_sensors_give_two_findings_and_one_click_analyses_either(tab, tmp_path):
    tab.open(plant_file(tmp_path / "plant.csv"))
    told = []
    for count in ("1 of 2 findings", "2 of 2 findings"):
        expect(verdict(tab)).to_contain_text(count)
        told.append(verdict(tab).locator("p").inner_text().split()[2])
        if count[0] == "1":
            expect(tab.note("timeline")).to_contain_text(told[0])
            tab.click("Next finding")
    assert sorted(told) == ["valve", "vibration"]
    expect(tab.note("timeline")).to_contain_text(told[1])
    zoom = tab.settle().visible()
    for column in ("inlet", told[1]):
        expect(tab.note("timeline")).not_to_contain_text(column)
        if column == "inlet":
            tab.page.get_by_label("Column", exact=True).select_option(column)
        else:
            assert tab.settle().layer("inspector", "text")["text"][-1].startswith(column)
            tab.click(f"Analyse {column}")
        expect(tab.note("timeline")).to_contain_text(column)
        assert tab.settle().visible() == zoom
    expect(tab.note("inspector")).to_contain_text("Finding 2")
    tab.click("Confirm")
    expect(verdict(tab)).to_contain_text("You confirmed it.")
    assert tab.settle().show("Marks").cells("marks")[0][3].startswith(told[1])

    tab.click("Show all")
    assert {row[1] for row in tab.show("Channels").cells("channels")[:2]} == set(told)
    tab.page.get_by_label(f"Scan {told[0]}").click()
    expect(verdict(tab)).to_contain_text("1 finding")


@pytest.mark.parametrize("kind", ["stacked", "a day a row", "sound"])
def test_exports_give_their_fault_at_its_time(tab, tmp_path, kind):
    (path := tmp_path / "export.dat").write_bytes((HOURLY | ELAPSED)[kind][-1])
    expect(verdict(tab.open(path))).to_contain_text(
        "2024-01-13 12:00" if kind in HOURLY else "0.0375 s"
    )


def test_words_follow_the_selection_and_the_sliders(tab):
    tab.show("Words")
    for paa in (4, 7):
        tab.type("PAA", paa)
        tab.press("Escape", "d")
        found = offbeat.RRA(paa=paa).detect(faulty())
        words = found.evidence.grammar.words
        token = words.tokens[np.searchsorted(words.starts, found.anomalies[0].start, "right") - 1]
        expect(tab.note("words")).to_contain_text(f"spells {words.spellings()[token]}")
    rule = tab.cells("rules")[0]
    tab.rows("rules").first.click()
    expect(tab.note("words")).to_contain_text(f"{rule[0]} → {rule[7]}")


def test_the_density_curve_dips_under_its_threshold_and_hovering_tells_why(tab):
    curve, [threshold] = tab.data("lane-density"), tab.data("threshold")["y"]
    assert curve["x"][np.argmin(curve["y"])] == pytest.approx(1010, abs=25)
    assert min(curve["y"]) < threshold < np.median(curve["y"])
    tab.page.mouse.move(*tab.on_screen("series", 500), steps=3)
    expect(tab.page.locator(".ob-tip dt")).to_have_text(
        ["Row", "Value", "Expected", "Density", "Word", "Rules"]
    )


def test_the_zoom_ends_at_a_few_points_and_badges_keep_apart(tab):
    tab.unfold("Methods")
    tab.type("Anomalies", 25)
    assert (
        np.diff(sorted(tab.on_screen("series", x)[0] for x in tab.data("discords")["x"])).min() > 18
    )
    tab.page.evaluate("Bokeh.documents[0].get_model_by_name('visible').setv({start: 5, end: 5.1})")
    tab.page.wait_for_function(
        "(r => r.end - r.start > 7)(Bokeh.documents[0].get_model_by_name('visible'))"
    )


def test_help_the_tour_and_a_card_that_fills_the_window(open_tab, server):
    tab = open_tab(server, "?sample=early-beat")
    tour = tab.page.get_by_role("region", name="Tour")
    expect(tour).to_be_hidden()
    tab.click("Take the tour")
    for _ in range(7):
        expect(tour).to_be_in_viewport(ratio=1)
        tab.page.keyboard.press("Enter")
    expect(tour).to_be_hidden()
    tab.page.keyboard.press("?")
    expect(tab.page.get_by_role("dialog")).to_contain_text("Undo and redo")
    tab.page.keyboard.press("Escape")
    tab.click("Fill the window with Series2Graph")
    assert tab.view("graph").bounding_box()["width"] == 1440
    tab.page.keyboard.press("Escape")
    assert tab.view("graph").bounding_box()["width"] < 500


def test_the_keyboard_reaches_the_list_at_once_and_keeps_its_place_among_tabs(tab):
    tab.press("Tab", "Enter", "ArrowDown", "Enter", "ArrowDown", "Enter")
    expect(tab.note("inspector")).to_contain_text("Candidate C1")
    tab.page.get_by_role("tab", name="Words").press("Enter")
    expect(tab.page.get_by_role("tab", name="Words")).to_be_focused()
    tab.page.keyboard.press("ArrowLeft")
    expect(tab.page.get_by_role("tab", name="Inspector")).to_be_focused()


@pytest.mark.parametrize(
    "path", ["?sample=power-demand", "?sample=pump-station&list=auto", "traces"]
)
def test_nothing_overflows_or_is_clipped_at_any_size(open_tab, server, path):
    tab = open_tab(server, path)
    for width, height in [(1024, 768), (1366, 768), (1920, 1080), (390, 800)]:
        tab.page.set_viewport_size({"width": width, "height": height})
        assert tab.settle().page.evaluate(MISFITS) == [], width
        assert width < 1000 or tab.page.evaluate("document.documentElement.scrollHeight") == height


@pytest.mark.parametrize("path", [f"?sample={list(catalogue())[2]}", "traces"])
def test_both_themes_are_accessible(open_tab, server, path):
    tab = open_tab(server, path, color_scheme="dark")
    if path != "traces":
        expect(tab.unfold("Methods").get_by_role("checkbox").first).to_be_visible()
    for theme in ("dark", "light"):
        expect(tab.page.locator("html")).to_have_attribute("data-theme", theme)
        violations = Axe().run(tab.page).response["violations"]
        grave = [each for each in violations if each["impact"] in ("serious", "critical")]
        assert [(each["id"], each["nodes"][0]["html"][:200]) for each in grave] == []
        tab.click("Dark theme")


def test_a_reload_keeps_the_pages_choices_as_its_own_and_their_refusal(open_tab, tmp_path):
    np.savetxt(path := tmp_path / "load.txt", load_with_outage(2000, 2130))
    with running(path) as server:
        tab = open_tab(server)
        stored = "JSON.stringify(Object.values(sessionStorage)).includes('compare')"
        refuse = tab.page.get_by_role("button", name="Use the defaults")
        tab.page.wait_for_function(f"() => {stored}")
        tab.page.reload()
        tab.settle()
        refuse.click()
        tab.page.wait_for_function(f"() => !{stored}")
        tab.page.reload()
        expect(tab.settle().view("verdict")).to_contain_text("1 finding")
        assert tab.settle().page.get_by_text("To show the finding").count() == 0
        tab.close()
