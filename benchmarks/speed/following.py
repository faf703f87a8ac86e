"""A followed file that gains 100 rows a second, in Chromium, for ten minutes."""

import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import Page, sync_playwright

from benchmarks.report import Report
from benchmarks.speed._app import opened
from tests.browser import chromium
from tests.signals import sine

_RATE, _HISTORY, _STAGES, _STAGE_SECONDS, _FAULTS = 100, 10_000, 5, 120, 4


class _Writer(threading.Thread):
    def __init__(self, path: Path) -> None:
        super().__init__(daemon=True)
        self.path, self.values, self.rows = path, sine(100_000, 50, 0.05), 0
        self.is_over, self.lock = threading.Event(), threading.Lock()
        self.write(_HISTORY)

    def write(self, count: int, fault: float = 0) -> int:
        """The row that the fault went into."""
        with self.lock, self.path.open("a") as stream:
            self.values[self.rows] += fault
            np.savetxt(stream, self.values[self.rows : self.rows + count], "%.3f")
            self.rows += count
            return self.rows - count

    def run(self) -> None:
        while not self.is_over.wait(0.1):
            self.write(_RATE // 10)


def run(data: Path) -> Iterator[Report]:
    report = Report(
        "Following a file",
        f"It starts with {_HISTORY:,} rows and gains {_RATE} a second. Each line gives the longest "
        f"of {_FAULTS} waits from a planted spike's line until the page tells of it, and until it "
        "is a finding in all views, and the median wait from a move of the window until no view "
        "is busy. The memory is the median of a sample a second. The last line is a new server on "
        "the grown file, which tells what the rows need from what time has left behind.",
        ["Minutes", "Rows", "Fault told", "As a finding", "Slider", "Server's memory"],
    )
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        writer, browser = _Writer(Path(folder) / "live.txt"), chromium.launch(playwright)
        with opened(browser, writer.path, "--follow", "-w", 50) as (page, *_):
            writer.start()
            memory = []
            for stage in range(1, _STAGES + 1):
                waits, findings, slides, sizes = [], [], [], []
                for fault in range(_FAULTS):
                    sizes += _megabytes(page, _STAGE_SECONDS // _FAULTS - 1)
                    row = writer.write(1, (-1) ** fault * (2 + stage))
                    planted = time.monotonic()
                    for told, own in (".ob-live time", waits), (".ob-live strong + time", findings):
                        page.wait_for_function(
                            "([told, row]) => document.querySelector(told)?.textContent === row",
                            arg=[told, f"row {row:,}"],
                        )
                        own.append(time.monotonic() - planted)
                    began = time.monotonic()
                    page.get_by_label("Window, as a number").fill(str(51 + fault))
                    page.keyboard.press("Enter")
                    page.evaluate("caughtUp()")
                    page.wait_for_function(
                        "!document.querySelector('.ob-view[data-state=busy]:not([hidden])')"
                    )
                    slides.append(1000 * (time.monotonic() - began))
                memory.append(np.median(sizes))
                report.check(f"a fault within 1.5 s, stage {stage}", max(waits) < 1.5)
                report.add(
                    stage * _STAGE_SECONDS // 60,
                    f"{writer.rows:,}",
                    f"{max(waits):.2f} s",
                    f"{max(findings):.2f} s",
                    f"{np.median(slides):,.0f} ms",
                    f"{memory[-1]:,.0f} MB",
                )
        with opened(browser, writer.path, "--follow", "-w", 50) as (page, *_):
            anew = np.median(_megabytes(page, _STAGE_SECONDS // _FAULTS))
        report.add("A new server", f"{writer.rows:,}", "", "", "", f"{anew:,.0f} MB")
        report.check("memory level to within a tenth", max(memory) < 1.1 * min(memory))
        writer.is_over.set()
    yield report


def _megabytes(page: Page, seconds: int) -> list[float]:
    [server] = (p for p in psutil.Process().children() if "serve" in p.cmdline())
    sizes = []
    for _ in range(seconds):
        page.wait_for_timeout(1000)
        sizes.append(server.memory_info().rss / 1e6)
    return sizes
