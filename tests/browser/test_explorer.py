"""The five views, used with a mouse."""

import numpy as np
import pytest
from playwright.sync_api import expect

import offbeat
from offbeat_app.reading.samples import catalogue
from tests.signals import faulty, sine

CORE_VIEWS = ["timeline", "anomalies", "rules", "graph", "inspector"]


def listed(tab):
    return [(int(row[1].replace(",", "")), int(row[2])) for row in tab.cells("anomalies")]


def discords(values, **parameters):
    found = offbeat.RRA(**parameters).detect(values, top=5)
    return [(anomaly.start, anomaly.end - anomaly.start) for anomaly in found.anomalies]


def selected_edges(tab):
    return tab.layer("graph", "x0")["color"].count(2)


def test_first_screen_shows_every_view_computed(tab):
    for name in CORE_VIEWS:
        expect(tab.view(name)).to_be_in_viewport(ratio=1)
    assert listed(tab) == discords(faulty())
    assert len(tab.data("line")["y"]) == 2000
    shading = np.array(tab.data("shading")["image"][0])
    assert shading.argmin() / len(shading) == pytest.approx(0.505, abs=0.015)
    assert all(tab.data(f"lane-{method}")["y"] for method in ("density", "rra", "series2graph"))
    assert len(tab.cells("rules")) > 5
    expect(tab.note("inspector")).to_contain_text("Finding 1")
    assert len(tab.layer("graph", "x0")["x0"]) >= 50


def test_dragging_a_slider_updates_the_views_and_keeps_zoom_and_selection(tab):
    tab.rows("anomalies").first.click()
    tab.settle()
    before = tab.visible(), tab.data("shading"), tab.cells("rules"), tab.layer("graph", "x0")
    tab.drag_slider("Window", 0.33, 0.7, 0.42)
    tab.settle()
    window = int(tab.number("Window").input_value())
    assert 25 < window < 45
    assert listed(tab) == discords(faulty(), window=window)
    assert tab.visible() == before[0]
    assert tab.data("shading") != before[1]
    assert tab.cells("rules") != before[2]
    assert tab.layer("graph", "x0") != before[3]
    expect(tab.note("inspector")).to_contain_text("Discord")

    tab.page.locator(".ob-sidebar").get_by_role("button", name="auto").first.click()
    expect(tab.number("Window")).to_have_value("20")


def test_clicking_a_discord_shows_it_in_every_view(tab):
    start, length = listed(tab)[0]
    tab.rows("anomalies").first.click()
    expect(tab.note("rules")).to_have_text("No rule covers this discord")
    expect(tab.note("inspector")).to_contain_text(f"Discord D1, rows {start:,} to")
    tab.settle()
    left, right = tab.visible()
    assert 500 < left < start < start + length < right < 1500
    assert tab.data("marked")["left"][0] == start - 0.5
    assert len(tab.data("overview")["left"]) == 2  # the finding, and the match
    assert [len(line) for line in tab.layer("inspector", "xs")["xs"]] == [length, length]
    assert selected_edges(tab) > 0

    tab.click("Show all")
    tab.settle()
    assert tab.visible() == [-0.5, 1999.5]
    tab.tap("series", tab.data("discords")["x"][1])
    expect(tab.rows("anomalies").nth(1)).to_have_attribute("aria-selected", "true")


def test_clicking_rules_after_a_sort_shades_their_occurrences(tab):
    tab.view("rules").get_by_role("columnheader", name="Length").click()
    tab.settle()
    rows = tab.cells("rules")
    assert [int(row[3]) for row in rows] == sorted(int(row[3]) for row in rows)
    tab.rows("rules").nth(1).click()
    expect(tab.note("inspector")).to_contain_text(f"{rows[1][2]} occurrences of {rows[1][0]}")
    assert len(tab.data("marked")["left"]) == int(rows[1][2])
    assert selected_edges(tab) > 0

    tab.rows("rules").nth(3).click(modifiers=["Control"])
    both = int(rows[1][2]) + int(rows[3][2])
    expect(tab.note("inspector")).to_contain_text(
        f"{both} occurrences of {rows[1][0]}, {rows[3][0]}"
    )
    assert len(set(tab.data("marked")["colour"])) == 2


def test_rules_can_be_searched_and_scrolled(tab):
    tab.type("PAA", 8)
    tab.type("Alphabet", 8)
    total = int(tab.note("rules").inner_text().split()[0])
    assert total > 40
    tab.view("rules").get_by_role("columnheader", name="Rule", exact=True).click()
    tab.settle()
    tab.view("rules").get_by_role("grid").evaluate("grid => grid.scrollTop = 1e6")
    expect(tab.rows("rules").last.get_by_role("gridcell").first).to_have_text(f"R{total}")

    word = tab.cells("rules")[-1][-1].split()[0]
    tab.view("rules").get_by_role("textbox").press_sequentially(word)
    tab.settle()
    assert 0 < len(tab.cells("rules")) < total
    assert all(word in row[-1] + row[-2] for row in tab.cells("rules"))


def test_clicking_a_node_marks_its_subsequences(tab):
    nodes = tab.layer("graph", "size")
    tab.tap("graph", nodes["x"][-1], nodes["y"][-1])
    expect(tab.note("inspector")).to_contain_text("through node")
    tab.settle()
    assert len(tab.data("marked")["left"]) == int(tab.note("inspector").inner_text().split()[0])
    chosen = tab.layer("graph", "size")
    assert (chosen["color"][-1], chosen["x"][-1]) == (2, nodes["x"][-1])


def test_theta_and_the_embedding_switch_change_the_graph(tab):
    normal = tab.layer("graph", "x0")["color"].count(1)
    tab.drag_slider("θ", 0.5, 1.0)
    tab.settle()
    assert 0 < tab.layer("graph", "x0")["color"].count(1) < normal
    tab.click("Embedding")
    tab.settle()
    assert tab.layer("graph", "x0")["x0"] == []
    assert len(tab.layer("graph", "xs")["xs"][0]) > 1900


def test_brushing_a_stretch_narrows_the_rules_and_finds_matches(tab):
    tab.brush(300, 360)
    expect(tab.note("inspector")).to_contain_text("3 best matches")
    expect(tab.note("rules")).to_contain_text("in the selection")
    marked = tab.data("marked")
    assert (marked["left"][0], marked["right"][0]) == pytest.approx((300, 360), abs=3)
    assert "nearest match" in marked["label"]
    assert selected_edges(tab) > 0
    tab.click("Deselect")
    expect(tab.note("inspector")).to_contain_text("Finding 1")
    assert tab.settle().data("marked")["left"] == [999.5]


def test_uploading_a_file_and_picking_its_column(tab, tmp_path):
    path = tmp_path / "plant.csv"
    rows = zip(sine(), faulty(600), strict=True)
    path.write_text("flow,<b>x</b>\n" + "".join(f"{a},{b}\n" for a, b in rows))
    tab.open(path)
    tab.page.get_by_label("Column").select_option("<b>x</b>")
    expect(tab.note("timeline")).to_contain_text("<b>x</b>, 2,000 points")
    tab.settle()
    assert listed(tab) == discords(faulty(600))

    (tmp_path / "empty.csv").touch()
    tab.upload(tmp_path / "empty.csv")
    expect(tab.page.get_by_role("alert")).to_contain_text("empty")
    assert listed(tab) == discords(faulty(600))


def test_a_long_series_stays_sharp_at_any_zoom(tab, tmp_path):
    values = sine(500_000, 100)
    values[250_000] = 9
    np.savetxt(tmp_path / "long.txt", values, "%.4f")
    tab.open(tmp_path / "long.txt")
    line = tab.data("line")
    assert len(line["y"]) < 4000
    assert max(line["y"]) == 9
    tab.page.mouse.move(*tab.on_screen("series", 250_000))
    for _ in range(80):
        if np.ptp(tab.visible()) < 1000:
            break
        tab.page.mouse.wheel(0, -400)
    tab.settle()
    line = tab.data("line")
    assert set(np.diff(line["x"])) == {1}
    assert line["y"] == pytest.approx(values[np.array(line["x"], int)], abs=1e-4)


def test_impossible_settings_are_explained_in_their_views(tab):
    tab.type("Window", 10)
    tab.type("PAA", 12)
    expect(tab.view("anomalies").get_by_role("status")).to_contain_text("12")
    expect(tab.view("graph")).to_have_attribute("data-state", "ready")
    tab.type("PAA", 4)
    assert listed(tab) == discords(faulty(), window=10)


def test_every_sample_opens_with_its_story(tab):
    for sample in catalogue().values():
        tab.page.locator(".ob-bar select").select_option(label=sample.title)
        expect(tab.page.locator(".ob-story .story")).to_have_text(sample.story)
        tab.settle()
        expect(tab.number("Window")).to_have_value(str(sample.parameters["window"]))
        assert len(tab.cells("anomalies")) == sample.top
        drawn = tab.data("line")["x"]
        assert (drawn[0], drawn[-1]) == pytest.approx(tab.visible(), abs=np.ptp(drawn) / 100)
        assert len(drawn) > 1000
