"""From slider to paint in Chromium, beside a bare Panel page."""

import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.report import Report
from benchmarks.timing import WINDOW, ecg
from tests.browser import chromium
from tests.browser.driver import running

BARE = {"command": (sys.executable, "-m", "benchmarks.bare_page")}
MOVES = 9
# For each length, how many times the bare page's time the shading and all five views may take.
TARGETS = {10_000: (1.5, 3), 100_000: (2, 5), 1_000_000: (3, 20)}
ZOOM_POINTS = 10_000_000


def run(data: Path) -> Iterator[Report]:
    report = Report(
        "The page beside a bare Panel page",
        f"Headless Chromium at 1440×900, on the same cores as the server. Medians of {MOVES} moves "
        "of the window to values not yet tried, on `300_signal1.txt` repeated with seeded noise. "
        "The bare page's slider swaps one 2,000-cell image under a 3,000-point line. Zooms are "
        "timed with RRA off, and Auto is off after the first screen. "
        "A start is the best of three, with kernels cached, from "
        "the command to five complete views.",
        ["Measure", "Offbeat", "Bare page", "Ratio", "Target", "Met"],
    )

    def add(name: str, ours: float, bare: float, target: float) -> None:
        met = report.check(name, ours <= target * bare)
        report.add(
            name, f"{ours:,.0f} ms", f"{bare:,.0f} ms", f"{ours / bare:.1f}×", f"{target}×", met
        )

    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = chromium.launch(playwright)
        with _opened(browser, **BARE) as (page, _):
            bare = _slides(page)[0]
        for points, (shading_target, settled_target) in TARGETS.items():
            with _opened(browser, _series(data, points, folder), "-w", WINDOW) as (page, _):
                shading, settled = _slides(page)
            add(f"Shading, {points:,} points", shading, bare, shading_target)
            add(f"All five views, {points:,} points", settled, bare, settled_target)
        long = _series(data, ZOOM_POINTS, folder)
        with _opened(browser, long, "-w", WINDOW, query="?methods=density,series2graph") as (
            page,
            _,
        ):
            add(f"Zoom, {ZOOM_POINTS:,} points", _zooms(page), bare, 3)
        add("Start", _start(browser), _start(browser, **BARE), 2)
    yield report


@contextmanager
def _opened(
    browser: Browser, *arguments: object, query: str = "", **options: object
) -> Iterator[tuple[Page, float]]:
    """A page whose first screen is complete, and the milliseconds since its command."""
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.add_init_script(path=Path(__file__).parents[1] / "paints.js")
    started = time.time()
    with running(*arguments, **options) as server:
        page.goto(server.url + query, wait_until="commit", timeout=180_000)
        yield page, page.evaluate("paints.firstScreen()") - 1000 * started
        page.close()


def _series(data: Path, points: int, folder: str) -> Path:
    values = np.resize(ecg(data), points)
    path = Path(folder) / f"{points}.npy"
    np.save(path, values + np.random.default_rng(0).normal(0, 0.01 * values.std(), points))
    return path


def _slides(page: Page) -> np.ndarray:
    # Auto runs once, after the first screen, and is not what is being timed.
    page.get_by_text("Auto", exact=True).evaluate_all("labels => labels.forEach(l => l.click())")
    times = [page.evaluate("v => paints.slide(v)", WINDOW + 1 + move) for move in range(MOVES + 2)]
    return np.median(times[2:], axis=0)


def _zooms(page: Page) -> float:
    ends = np.linspace(0.95, 0.5, MOVES) * ZOOM_POINTS
    return float(np.median([page.evaluate("e => paints.zoom(0, e)", end)[0] for end in ends]))


def _start(browser: Browser, **options: object) -> float:
    times = []
    for _ in range(3):
        with _opened(browser, **options) as (_, taken):
            times.append(taken)
    return min(times)
