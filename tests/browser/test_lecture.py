"""The tour's links between the five views, and a link that brings an audience to a place."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from offbeat import RRA
from offbeat.arrays import runs
from offbeat_app.reading.samples import catalogue
from tests.signals import faulty

RARE, SELECTED = 0, 2
[EARLY], [AFTER] = runs(catalogue()["early-beat"].load().labels)


def marked(tab):
    own = tab.settle().data("marked")
    return list(zip(own["left"], own["right"], strict=True))


def selected_edges(tab):
    return tab.layer("graph", "x0")["color"].count(SELECTED)


def test_the_tour_leads_through_each_link_both_ways(open_tab, server):
    tab = open_tab(server, "?sample=early-beat#tour", width=1920, height=1080)
    tour, total = tab.view("tour"), int(tab.note("rules").inner_text().split()[0])

    def go_on(said):
        tour.get_by_role("button", name="Next").click()
        expect(tour.locator("li:visible")).to_contain_text(said)
        tab.page.evaluate("document.activeElement.blur()")
        tab.press("Escape")
        tab.tap("series", np.mean(tab.settle().visible()), times=2)
        assert tab.settle().visible() == [-0.5, 7499.5]
        expect(tab.note("inspector")).to_contain_text("Finding 1")

    go_on("The series")
    tab.tap("series", tab.data("discords")["x"][1], 0)
    expect(tab.rows("anomalies").nth(1)).to_have_attribute("aria-selected", "true")
    tab.press("Escape").click("Show all")
    tab.settle().tap("series", 3600)
    expect(tab.note("rules")).to_contain_text("in the selection")
    start, end = marked(tab)[0]
    assert ((start + end) / 2, end - start) == pytest.approx((3600, 300), abs=8)
    assert selected_edges(tab) > 0
    expect(tab.show("Words").note("words")).to_contain_text(f"rows {int(start + 0.5):,} to")
    tab.show("Inspector")

    go_on("Discords")
    tab.rows("anomalies").first.click()
    start, end = marked(tab)[0]
    assert start < AFTER
    assert end > EARLY
    assert selected_edges(tab) > 0
    expect(tab.note("rules")).to_contain_text(re.compile("An occurrence of|No rule covers"))

    go_on("The inspector")
    tab.press("d")
    lines, values = tab.layer("inspector", "xs"), catalogue()["early-beat"].load().dataset().values
    match = RRA(window=300, paa=5, alphabet=5).detect(values).evidence.discords[0].match
    at = int(np.abs(np.subtract(*lines["ys"])).argmax())
    tab.tap("inspector", lines["xs"][0][at], lines["ys"][0][at])
    expect(tab.note("inspector")).to_contain_text(f"Selection, rows {match:,}")

    go_on("Rules")
    tab.rows("rules").first.click()
    assert len(marked(tab)) == int(tab.cells("rules")[0][2])
    assert selected_edges(tab) > 0
    words = tab.show("Words").page.evaluate(
        "Bokeh.documents[0].get_model_by_name('words').renderers.at(-1).data_source.data"
    )
    tab.tap("words", words["x"][1] + 3, words["y"][1])
    expect(tab.note("words")).to_contain_text(f"spells {words['text'][1]}")
    tab.show("Inspector")

    go_on("The graph")
    edges = {name: np.array(own) for name, own in tab.layer("graph", "x0").items()}
    lengths = np.hypot(edges["x1"] - edges["x0"], edges["y1"] - edges["y0"])
    at = int(np.where(edges["color"] == RARE, lengths, 0).argmax())
    middle = [(edges[f"{side}0"][at] + edges[f"{side}1"][at]) / 2 for side in "xy"]
    tab.tap("graph", *middle)
    expect(tab.note("inspector")).to_contain_text("1 subsequence along the edge")
    assert EARLY - 100 < marked(tab)[0][0] < AFTER
    assert selected_edges(tab) == 1
    nodes = tab.layer("graph", "size")
    tab.tap("graph", nodes["x"][-1], nodes["y"][-1])
    expect(tab.note("inspector")).to_contain_text("through node")
    assert 0 < int(tab.settle().note("rules").inner_text().split()[0]) < total


def test_a_link_holds_the_zoom_and_the_selection(open_tab, server):
    tab = open_tab(server, "?sample=power-demand")
    tab.rows("anomalies").nth(1).click()
    tab.page.wait_for_url(re.compile(r"view=\d+:\d+&select=\d+:\d+"))
    expect(tab.note("inspector")).to_contain_text("Discord D2")
    other = open_tab(server, "?" + tab.page.url.partition("?")[2])
    assert other.visible() == tab.settle().visible()
    expect(other.note("inspector")).to_contain_text("Discord D2")


def test_a_link_to_an_upload_asks_for_the_file(open_tab, server, tmp_path):
    np.savetxt(tmp_path / "mine.txt", faulty(500))
    tab = open_tab(server, "?file=mine.txt&window=33&view=400:700&select=450:480")
    expect(tab.page.get_by_role("alert")).to_contain_text("This link is to 'mine.txt'")
    expect(tab.number("Window")).not_to_have_value("33")
    expect(tab.open(tmp_path / "mine.txt").number("Window")).to_have_value("33")
    for _ in range(2):
        assert tab.visible() == [399.5, 699.5]
        expect(tab.note("inspector")).to_contain_text("rows 450 to 479")
        tab.page.wait_for_url(re.compile("list=rra&view=400:700&select=450:480"))
        tab.page.reload()
        expect(tab.page.locator(".ob-bar select option:checked")).to_have_text("mine.txt")
        tab.settle()


def test_a_spike_leaves_the_letters_room(tab, tmp_path):
    values = faulty(period=100)
    values[500] = 60
    np.savetxt(tmp_path / "spike.txt", values)
    tab.open(tmp_path / "spike.txt").type("Window", 100)
    tab.brush(450, 560)
    expect(tab.show("Words").view("words")).to_contain_text("compressed beyond")
    low, high = tab.on_screen("words", 0, -2)[1], tab.on_screen("words", 0, 2)[1]
    assert low - high > tab.view("words").locator(".ob-picture").bounding_box()["height"] / 2
