"""From slider to paint in Chromium, beside a bare Panel page."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.report import Report
from benchmarks.speed._app import BARE, checkouts, opened, processor_seconds
from benchmarks.timing import WINDOW, ecg
from offbeat.arrays import Floats
from tests.browser import chromium

MOVES = 25
# For each length, how many times the bare page's time the shading and all five views may take.
TARGETS = {10_000: (1.5, 3), 100_000: (2, 5), 1_000_000: (3, 20)}
ZOOM_POINTS = 10_000_000


def run(data: Path) -> Iterator[Report]:
    ours = checkouts()
    report = Report(
        "A slider move",
        f"Headless Chromium at 1440×900, on the same cores as the server. Medians of {MOVES} moves "
        "of the window to values not yet tried, on `300_signal1.txt` repeated with seeded noise, "
        "once Auto has answered. Processor time is the mean, for server and browser together. "
        "The bare page's slider swaps one 2,000-cell image under a 3,000-point line. Zooms are "
        "timed with RRA and Auto off.",
        ["Measure", *ours, "Bare page", "Ratio"],
    )

    def add(name: str, own: Any, bare: float, most: float = np.inf) -> None:
        report.check(f"{name} within {most}×", own[0] <= most * bare)
        report.add(name, *(f"{each:,.0f} ms" for each in (*own, bare)), f"{own[0] / bare:.1f}×")

    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = chromium.launch(playwright)
        [(bare, _, bare_work)] = slides(browser, [None], command=BARE)
        for points, targets in TARGETS.items():
            file = series(data, points, folder)
            shading, settled, work = slides(browser, ours.values(), file, "-w", WINDOW).T
            add(f"Shading, {points:,} points", shading, bare, targets[0])
            add(f"All five views, {points:,} points", settled, bare, targets[1])
            add(f"Processor time, {points:,} points", work, bare_work)
        file = series(data, ZOOM_POINTS, folder)
        zooms = _zooms(browser, file, ours.values())
        add(f"Zoom, {ZOOM_POINTS:,} points", zooms, bare, 3)
    yield report


def series(data: Path, points: int, folder: str) -> Path:
    values = np.resize(ecg(data), points)
    path = Path(folder) / f"{points}.npy"
    np.save(path, values + np.random.default_rng(0).normal(0, 0.01 * values.std(), points))
    return path


def slides(
    browser: Browser, envs: Iterable[dict[str, str] | None], *arguments: object, **options: Any
) -> Floats:
    """For each checkout, the milliseconds to the shading, to all views, and of processor time.

    They take turns, so that a busy spell of the machine slows all alike.
    """
    with ExitStack() as stack:
        pages = [
            stack.enter_context(opened(browser, *arguments, env=env, **options)).page
            for env in envs
        ]
        # A checkout with no verdict line does not tell when Auto is done.
        before = -np.inf
        while (now := processor_seconds()) - before > 0.15:
            before = now
            pages[0].wait_for_timeout(1000)
        moves = [[_slide(page, WINDOW + 1 + move) for page in pages] for move in range(MOVES + 2)]
    timed = np.array(moves[2:])
    return np.column_stack([np.median(timed[..., :2], axis=0), timed[..., 2].mean(axis=0)])


def _slide(page: Page, window: int) -> list[float]:
    before = processor_seconds()
    times = page.evaluate("v => paints.slide(v)", window)
    return [*times, 1000 * (processor_seconds() - before)]


def _zooms(browser: Browser, file: Path, envs: Iterable[dict[str, str]]) -> Floats:
    """For each checkout, in turns."""
    query, zoom = "?methods=density,series2graph", "end => paints.zoom(0, end)"
    with ExitStack() as stack:
        pages = [
            stack.enter_context(opened(browser, file, "-w", WINDOW, query=query, env=env)).page
            for env in envs
        ]
        ends = np.linspace(0.95, 0.5, MOVES) * ZOOM_POINTS
        return np.median([[page.evaluate(zoom, end)[0] for page in pages] for end in ends], axis=0)
