"""A seeded random walk through the page. `OFFBEAT_TEST_STEPS=200` takes the long one."""

import os
from types import SimpleNamespace

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from tests.signals import faulty

STEPS = int(os.environ.get("OFFBEAT_TEST_STEPS", 50))
SEED = int(os.environ.get("OFFBEAT_TEST_SEED", 0))
TABS = ["Words", "Inspector", "Lengths", "Rules", "Similar", "Channels", "Series2Graph", "Accuracy"]


def test_random_steps_raise_no_error_and_lose_no_mark(tab, tmp_path):
    random, page = np.random.default_rng(SEED), tab.page
    files = [tmp_path / f"{name}.csv" for name in "ab"]
    for seed, path in enumerate(files):
        rows = {"points": 1500 + 900 * seed}
        columns = {
            "flow": faulty(400, 700, **rows, seed=seed),
            "head": faulty(1200, **rows, seed=5),
        }
        pd.DataFrame(columns).to_csv(path, index=False)
    marked = {path: [] for path in files}
    now = SimpleNamespace(file=files[0])
    tab.open(now.file)

    def marks():
        rows = tab.settle().show("Marks").cells("marks")
        tab.show("Anomalies")
        return [row[:3] for row in rows]

    def check_marks():
        assert marks() == marked[now.file]

    def mark():
        check_marks()
        start = 100 * int(random.integers(1, 14))
        tab.show("Inspector").tap("series", np.mean(tab.visible()), times=2)
        tab.settle().brush(start, start + 40)
        tab.settle().view("inspector").get_by_label("Note").fill(f"at {start}")
        tab.press("Enter")
        marked[now.file] = marks()
        assert f"at {start}" in [note for *_, note in marked[now.file]]

    def judge():
        check_marks()
        tab.press(random.choice(["c", "x"]))
        before, marked[now.file] = marked[now.file], marks()
        assert marked[now.file] != before

    def judge_and_undo():
        tab.settle().press(random.choice(["c", "x"]), "z")
        check_marks()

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
        # Each card has its own tabs, and a search may swap the card while a real click waits.
        page.get_by_role("tab", name=random.choice(TABS), exact=True).dispatch_event("click")

    def click_in(selector):
        box = page.evaluate(
            "s => document.querySelector(s).getBoundingClientRect().toJSON()", selector
        )
        page.mouse.click(box["x"] + 30, box["y"] + box["height"] * random.uniform(0.6, 0.95))

    def with_a_target(step):
        tab.settle().press("Escape", "j")
        step()

    shares = {
        slide: 40,
        lambda: page.keyboard.press(random.choice(["j", "k", "n", "d", "f", "p", "Escape"])): 60,
        lambda: tab.click(random.choice(["shape", "values"])): 8,
        switch_tab: 28,
        lambda: click_in("[data-slot=rules]:not([hidden])"): 16,
        lambda: click_in(".ob-findings"): 12,
        mark: 8,
        lambda: with_a_target(judge): 8,
        lambda: with_a_target(judge_and_undo): 4,
        upload: 8,
        lambda: interrupt(page.reload): 4,
        lambda: interrupt(tab.drop_socket): 4,
    }
    walk = [step for step, times in shares.items() for _ in range(times * STEPS // 200)]
    for place in random.permutation(len(walk)):
        walk[place]()
    check_marks()
    assert any(marked.values())
    expect(page.get_by_text("could not be drawn")).to_have_count(0)
