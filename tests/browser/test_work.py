"""Nothing that the user did is lost."""

import re
import time
from urllib.parse import urlparse

import numpy as np
import pytest
from playwright.sync_api import expect

from scripts.ovens import oven_profiles
from tests.browser.driver import Tab
from tests.browser.relay import relayed
from tests.signals import faulty


@pytest.fixture
def own_file(tmp_path):
    np.savetxt(path := tmp_path / "own.txt", faulty(500, points=1500))
    return path


def test_a_duplicated_tab_leaves_the_originals_upload_alone(tab, own_file, tmp_path):
    tab.open(own_file).page.wait_for_function("sessionStorage['offbeat-files'] && location.search")
    original = tab.page
    with tab.context.expect_page() as opening:
        original.evaluate("void open(location.href)")  # which copies the session's storage
    tab.page = opening.value
    expect(tab.note("timeline")).to_contain_text("1,500 points")
    for points in range(1200, 1205):
        np.savetxt(path := tmp_path / f"{points}.txt", faulty(500, points=points))
        tab.open(path)
    tab.page = original
    original.reload()
    expect(tab.note("timeline")).to_contain_text("1,500 points")


def test_the_traces_page_comes_back_with_its_upload(open_tab, server, tmp_path):
    for number, profile in enumerate(oven_profiles(20, 400, 1, seed=3)[0]):
        np.savetxt(tmp_path / f"run{number}.txt", profile)
    tab = open_tab(server, "traces")
    tab.upload(sorted(tmp_path.iterdir()), "Open files")
    expect(tab.note("overlay")).to_contain_text(re.compile(r"\b20 traces"))
    tab.type("Segment", 9)
    tab.page.wait_for_function("sessionStorage['offbeat-traces-files']")
    for interrupt in (tab.page.reload, tab.drop_socket):
        interrupt()
        expect(tab.note("overlay")).to_contain_text(re.compile(r"\b20 traces"))
        expect(tab.settle().number("Segment")).to_have_value("9")


def test_a_full_store_is_reported(tab):
    tab.page.evaluate(
        """() => {
            for (let size = 2 ** 22, key = 0; size >= 1; key++) {
                try { localStorage.setItem(key, "x".repeat(size)); } catch { size /= 2; }
            }
        }"""
    )
    tab.page.keyboard.press("c")
    expect(tab.page.get_by_role("alert")).to_contain_text("marks and settings are not being kept")


def test_a_connection_that_only_looks_alive_is_noticed_and_replaced(browser, server, own_file):
    with relayed() as line:
        line.target = urlparse(server.url).port
        tab = Tab(browser, f"http://localhost:{line.port}/").settle()
        tab.open(own_file).page.keyboard.press("c")
        tab.type("Window", 33)
        with tab.page.expect_event("load", timeout=120_000):
            line.swallow_open_connections()
            expect(tab.page.get_by_text("The connection is lost")).to_be_visible(timeout=90_000)
        expect(tab.number("Window")).to_have_value("33")
        expect(tab.rows("anomalies").first).to_contain_text("✓")
        tab.close()


def test_a_slow_reload_that_begins_before_the_address_has_changed_loses_nothing(tab):
    def answer_late(route):
        time.sleep(0.6)  # the old page lives on meanwhile
        route.continue_()

    tab.page.wait_for_url(re.compile("file="))
    tab.page.route(re.compile(r"/\?file="), answer_late)
    tab.page.evaluate(
        """() => {
            const keep = Storage.prototype.setItem;
            Storage.prototype.setItem = function (name, value) {
                keep.call(this, name, value);
                if (!value.includes('paa\\\\": 7')) return;
                Storage.prototype.setItem = keep;
                location.reload();
            };
        }"""
    )
    with tab.page.expect_event("load"):
        tab.number("PAA").fill("7")
        tab.number("PAA").press("Enter")
    expect(tab.settle().number("PAA")).to_have_value("7")
