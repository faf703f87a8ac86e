"""How the page shows Auto's answer: the band, the measures, and how many findings are clear."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.driver import running
from tests.scripted import SEEN_BY
from tests.signals import faulty, sine


@pytest.fixture(scope="module")
def serving(tmp_path_factory):
    path = tmp_path_factory.mktemp("data") / "plant.csv"
    pd.DataFrame({"flow": faulty(), "head": 10 + sine(seed=1)}).to_csv(path, index=False)
    return lambda clear: running(
        *(path, "--column", "flow"),
        command=(sys.executable, "-m", "tests.scripted", str(clear)),
        cwd=Path(__file__).parents[2],
    )


@pytest.fixture(scope="module")
def all_clear(serving):
    with serving(999) as server:
        yield server


@pytest.fixture(scope="module")
def none_clear(serving):
    with serving(0) as server:
        yield server


def reach(layer):
    heights = np.array(layer["y"], float)
    return np.nanmin(heights), np.nanmax(heights)


def test_the_band_follows_the_column_and_the_zoom_but_not_the_sliders(open_tab, none_clear):
    tab = open_tab(none_clear)
    expect(tab.view("timeline").get_by_text("expected", exact=True)).to_be_visible()
    assert reach(tab.data("expected")) == (-0.5, 0.5)
    source = "Bokeh.documents[0].get_model_by_name('expected')"
    tab.page.evaluate(f"window.sent = {source}.data.y")
    tab.type("PAA", 6)
    tab.type("Window", 40)
    assert tab.page.evaluate(f"sent === {source}.data.y")

    tab.click("Show")
    assert np.nanmax(np.array(tab.settle().data("expected")["x"], float)) < 1000
    tab.page.get_by_label("Column", exact=True).select_option("head")
    expect(tab.note("timeline")).to_contain_text("head")
    assert reach(tab.settle().data("expected")) == (9.5, 10.5)


def test_the_inspector_has_the_band_on_the_scale_of_its_line(open_tab, none_clear):
    tab = open_tab(none_clear)
    tab.brush(1200, 1400)
    expect(tab.note("inspector")).to_contain_text("Selection")
    # A sine's deviation is the root of a half.
    assert reach(tab.settle().layer("inspector", "middle")) == pytest.approx((-0.7, 0.7), abs=0.05)
    tab.click("Values")
    assert reach(tab.settle().layer("inspector", "middle")) == (-0.5, 0.5)
    key = tab.view("inspector").get_by_text("expected", exact=True)
    expect(key).to_be_visible()
    tab.rows("rules").first.click()
    expect(key).to_have_count(0)
    assert tab.settle().layer("inspector", "middle")["y"] == []


def test_a_finding_in_another_column_is_drawn_over_that_columns_band(open_tab, all_clear):
    tab = open_tab(all_clear)
    tab.click("Show")
    tab.settle().page.get_by_label("Column", exact=True).select_option("head")
    expect(tab.note("timeline")).to_contain_text("head")
    assert tab.settle().layer("inspector", "text")["text"][0].startswith("flow")
    low, high = reach(tab.layer("inspector", "middle"))
    assert 0.1 < low < high < 0.5  # the middle half of the sine's height


def test_nothing_clear_names_the_candidate_and_its_measures(open_tab, none_clear):
    tab = open_tab(none_clear)
    expect(tab.view("verdict").locator(".ob-unclear")).to_have_text("No clear finding")
    expect(tab.view("verdict")).to_contain_text("Strongest candidate: row 100")
    expect(tab.view("verdict").get_by_title(SEEN_BY)).to_contain_text("46 is expected.")
    tab.click("Show")
    expect(tab.settle().note("inspector")).to_contain_text("Candidate C1, not clear")
    assert tab.note("inspector").get_attribute("title").endswith(SEEN_BY)


def test_the_page_says_that_more_are_clear_than_it_lists(open_tab, all_clear):
    tab = open_tab(all_clear)
    expect(tab.view("verdict")).to_contain_text("1 of 100+ findings")
    tab.view("anomalies").get_by_label("Method").select_option("Auto")
    expect(tab.note("anomalies")).to_have_text("More are clear")
    expect(tab.note("anomalies")).to_be_visible()
    assert tab.settle().cells("anomalies")[0][-1] == "yes"
