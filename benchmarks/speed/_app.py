"""Starting the app, the bare page or another checkout, and timing the page in Chromium."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil
from playwright.sync_api import Browser, Page

from tests.browser.driver import running

BARE = (sys.executable, "-m", "benchmarks.bare_page")


def checkouts() -> dict[str, dict[str, str]]:
    """The environment of this checkout, and of the one that `OFFBEAT_BESIDE` names, if any."""
    # As for users, Python keeps its bytecode.
    usual = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    found = {"Offbeat": usual}
    if other := os.environ.get("OFFBEAT_BESIDE"):
        path = os.pathsep.join(str(Path(other, part).resolve()) for part in ("algorithms", "app"))
        found["Other checkout"] = usual | {"PYTHONPATH": path}
    return found


class Opened(NamedTuple):
    page: Page
    milliseconds: float
    """From the command to five complete views."""
    answered: float
    """To the verdict as well."""


@contextmanager
def opened(
    browser: Browser, *arguments: object, query: str = "", **options: Any
) -> Iterator[Opened]:
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.add_init_script(path=Path(__file__).parents[1] / "paints.js")
    started = time.time()
    with running(*arguments, **options) as server:
        page.goto(server.url + query, wait_until="commit", timeout=180_000)
        yield Opened(page, *(at - 1000 * started for at in page.evaluate("paints.firstScreen()")))
        page.close()


def processor_seconds() -> float:
    """Of the server and the browser together, which are this process's descendants."""
    total = 0.0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            total += sum(process.cpu_times()[:2])
    return total
