"""The wait for the first screen and for `detect`, with an empty cache and with a full one."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, sync_playwright

from benchmarks.report import Report
from benchmarks.speed._app import BARE, checkouts, opened
from benchmarks.timing import seconds
from tests.browser import chromium

Environment = dict[str, str]


def run(data: Path) -> Iterator[Report]:
    ours = checkouts()
    report = Report(
        "Starting",
        "From the command to the first sample's screen in headless Chromium, and `offbeat detect` "
        "on 400 rows. The best of two with an empty cache, and of five with a full one. The peers "
        'are a bare Panel page and `python -c "import pandas, numba"`.',
        ["Wait", *ours, "Peer", "Ratio"],
    )
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser, small = chromium.launch(playwright), Path(folder) / "small.csv"
        noise = np.random.default_rng(0).normal(0, 0.1, 400)
        np.savetxt(small, np.sin(np.arange(400) * np.pi / 10) + noise)
        bare = min(_screen(browser, None, command=BARE)[0] for _ in range(5))
        imports = min(_python(None, "-c", "import pandas, numba")[0] for _ in range(5))
        for names, wait, peer, most in (
            (["Five views", "Five views and the verdict"], partial(_screen, browser), bare, 2),
            (
                ["`detect`"],
                lambda env: _python(env, "-m", "offbeat_app", "detect", small),
                imports,
                1.8,
            ),
        ):
            cold, warm = np.stack([_cold_and_warm(wait, env) for env in ours.values()], axis=-1)
            for state, times in (("empty", cold), ("full", warm)):
                for name, own in zip(names, times, strict=True):
                    cells = (f"{each:.2f} s" for each in (*own, peer))
                    report.add(f"{name}, {state} cache", *cells, f"{own[0] / peer:.1f}×")
            report.check(f"{names[0]} within {most}× the peer", warm[0, 0] <= most * peer)
    yield report


def _cold_and_warm(wait: Callable[[Environment], list[float]], env: Environment) -> np.ndarray:
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        caches = [first, *[second] * 6]
        times = np.array([wait(env | {"NUMBA_CACHE_DIR": cache}) for cache in caches])
    return np.array([times[:2].min(axis=0), times[2:].min(axis=0)])


def _screen(browser: Browser, env: Environment | None, **options: object) -> list[float]:
    with opened(browser, env=env, **options) as (_, *milliseconds):
        return [each / 1000 for each in milliseconds]


def _python(env: Environment | None, *arguments: object) -> list[float]:
    command = [sys.executable, *map(str, arguments)]
    return [seconds(partial(subprocess.run, command, env=env, check=True, capture_output=True))]
