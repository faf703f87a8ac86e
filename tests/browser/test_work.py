"""Nothing that the user did is lost."""

import re
from types import SimpleNamespace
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


def test_two_hundred_random_steps_lose_no_mark(tab, tmp_path):
    random, page = np.random.default_rng(0), tab.page
    files = [tmp_path / f"{name}.txt" for name in "ab"]
    for seed, path in enumerate(files):
        np.savetxt(path, faulty(400 + 300 * seed, points=1500, seed=seed))
    marked = {path: set() for path in files}
    now = SimpleNamespace(file=files[0])
    tab.open(now.file)

    def check_marks():
        tab.settle().show("Marks")
        expect(tab.rows("marks")).to_have_count(len(marked[now.file]))
        assert {row[2] for row in tab.cells("marks")} == {f"at {at}" for at in marked[now.file]}
        tab.show("Anomalies")

    def mark():
        start = 100 * int(random.integers(1, 14))
        tab.show("Inspector").page.mouse.dblclick(*tab.on_screen("series", np.mean(tab.visible())))
        tab.settle().brush(start, start + 40)
        tab.settle().view("inspector").get_by_label("Note").fill(f"at {start}")
        page.keyboard.press("Enter")
        tab.settle()
        marked[now.file].add(start)

    def upload():
        now.file = files[1 - files.index(now.file)]
        tab.open(now.file)
        check_marks()

    def interrupt(how):
        tab.settle().page.wait_for_timeout(300)  # for the address to follow
        how()
        expect(page.locator(".ob-bar select option:checked")).to_have_text(now.file.name)
        check_marks()

    def slide():
        tab.drag_slider(random.choice(["Window", "PAA", "Alphabet"]), 0.2, random.uniform(0.1, 0.6))

    def switch_tab():
        page.get_by_role(
            "tab", name=random.choice(["Words", "Inspector", "Lengths", "Rules"]), exact=True
        ).click()

    def click_rule():
        box = page.locator("[data-slot=rules]:not([hidden])").bounding_box()
        page.mouse.click(box["x"] + 60, box["y"] + random.uniform(60, box["height"] - 10))

    steps = {
        slide: 55,
        lambda: page.keyboard.press(random.choice(["j", "k", "n", "p", "Escape"])): 70,
        lambda: tab.click(random.choice(["shape", "values"])): 12,
        switch_tab: 22,
        click_rule: 20,
        mark: 11,
        upload: 4,
        lambda: interrupt(page.reload): 3,
        lambda: interrupt(tab.drop_socket): 3,
    }
    walk = [step for step, times in steps.items() for _ in range(times)]
    assert len(walk) == 200
    for place in random.permutation(len(walk)):
        walk[place]()
    check_marks()
    assert all(marked.values())
