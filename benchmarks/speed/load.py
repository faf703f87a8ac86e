"""Several tabs at once, and many in a row, against one server on loopback."""

import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import Browser, sync_playwright

import offbeat
from benchmarks.report import Report
from tests.browser import chromium
from tests.browser.driver import Tab, running
from tests.signals import faulty

TABS = 8
MOVES = 10
# Longer than the server waits before it closes a tab that has gone, and frees its memory.
CLOSING_SECONDS = 12


def run(data: Path) -> Iterator[Report]:
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = chromium.launch(playwright)
        yield _at_once(browser, Path(folder))
        yield _in_a_row(browser, data)


def _at_once(browser: Browser, folder: Path) -> Report:
    report = Report(
        "Eight tabs at once",
        f"Each tab uploads a different series of 20,000 points. The tabs take turns to move the "
        f"window slider, {MOVES} times each, without waiting. Each must then list the discords "
        "that the library finds in its own file, with the tab's settings.",
        ["Threading layer", "Tabs with their own result", "Errors", "Met"],
    )
    series = [faulty(1000 + 2000 * n, points=20_000, period=50, seed=n) for n in range(TABS)]
    for number, values in enumerate(series):
        np.savetxt(folder / f"{number}.txt", values)
    for layer in ("default", "workqueue"):
        with running(env=os.environ | {"NUMBA_THREADING_LAYER": layer}) as server:
            tabs = [
                Tab(browser, server.url).settle().open(folder / f"{n}.txt") for n in range(TABS)
            ]
            for move in range(MOVES):
                for number, tab in enumerate(tabs):
                    tab.page.get_by_role("slider", name="Window").fill(
                        str(300 + 10 * move + number)
                    )
            right = sum(map(_shows_own_result, tabs, series))
            errors = sum(len(tab.faults) for tab in tabs) + server.output().count("Traceback")
            met = report.check(layer, right == TABS and not errors and server.poll() is None)
            report.add(layer, f"{right} of {TABS}", errors, met)
            for tab in tabs:
                tab.close()
    return report


def _shows_own_result(tab: Tab, values: np.ndarray) -> bool:
    window = int(tab.settle().number("Window").input_value())
    shape = tab.page.locator(".ob-sidebar").get_by_role("button", name="shape", exact=True)
    detector = offbeat.RRA(window=window, normalize=shape.get_attribute("aria-pressed") == "true")
    expected = detector.detect(values, top=5).anomalies
    return [row[1] for row in tab.cells("anomalies")] == [f"{a.start:,}" for a in expected]


def _in_a_row(browser: Browser, data: Path) -> Report:
    report = Report(
        "Memory after closed tabs",
        "Tabs open `300_signal1.txt` (536,976 points), wait for all views and close, one after "
        "another. The figure is the server's resident memory once it has closed them.",
        ["After 5 tabs", "After 50 tabs", "Growth", "At most 20%"],
    )
    levels = []
    with running(data / "grammarviz" / "300_signal1.txt") as server:
        for count in (5, 45):
            for _ in range(count):
                Tab(browser, server.url).settle().close()
            time.sleep(CLOSING_SECONDS)
            levels.append(psutil.Process(server.pid).memory_info().rss / 1e6)
    growth = levels[1] / levels[0] - 1
    met = report.check("within 20%", growth <= 0.2)
    report.add(*(f"{level:.0f} MB" for level in levels), f"{growth:+.0%}", met)
    return report
