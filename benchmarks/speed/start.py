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
_COLD, _WARM = 3, 5


def run(data: Path) -> Iterator[Report]:
    ours = checkouts()
    report = Report(
        "Starting",
        "From the command to the first sample's screen in headless Chromium, and `offbeat detect` "
        "on 400 rows. The best of three with an empty cache, and of five with a full one. The "
        'peers are a bare Panel page and `python -c "import pandas, numba"`.',
        ["Wait", *ours, "Peer", "Ratio"],
    )
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser, small = chromium.launch(playwright), Path(folder) / "small.csv"
        noise = np.random.default_rng(0).normal(0, 0.1, 400)
        np.savetxt(small, np.sin(np.arange(400) * np.pi / 10) + noise)
        for names, wait, peer, most in (
            (
                ["Five views", "Five views and the verdict"],
                partial(_screen, browser),
                partial(_screen, browser, None, command=BARE),
                2,
            ),
            (
                ["`detect`"],
                lambda env: _python(env, "-m", "offbeat_app", "detect", small),
                partial(_python, None, "-c", "import pandas, numba"),
                1.8,
            ),
        ):
            times = _in_turns(wait, list(ours.values()), peer)
            cold, warm = times[:_COLD].min(axis=0), times[_COLD:].min(axis=0)
            bare = warm[0, -1]
            for state, best in (("empty", cold), ("full", warm)):
                for name, own in zip(names, best[:, :-1], strict=True):
                    cells = (f"{each:.2f} s" for each in (*own, bare))
                    report.add(f"{name}, {state} cache", *cells, f"{own[0] / bare:.2f}×")
            report.check(f"{names[-1]} within {most}× the peer", warm[-1, 0] <= most * bare)
    yield report


def _in_turns(
    wait: Callable[[Environment], list[float]],
    envs: list[Environment],
    peer: Callable[[], list[float]],
) -> np.ndarray:
    """Seconds by run, moment and program. They take turns, so a busy spell slows all alike."""
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        for run in range(_COLD + _WARM):
            caches = (f"{folder}/{min(run, _COLD - 1)}-{each}" for each in range(len(envs)))
            own = [wait(env | {"NUMBA_CACHE_DIR": next(caches)}) for env in envs]
            runs.append([*own, peer()])
    return np.transpose(runs, (0, 2, 1))


def _screen(browser: Browser, env: Environment | None, **options: object) -> list[float]:
    with opened(browser, env=env, **options) as (_, *milliseconds):
        return [each / 1000 for each in milliseconds]


def _python(env: Environment | None, *arguments: object) -> list[float]:
    command = [sys.executable, *map(str, arguments)]
    return [seconds(partial(subprocess.run, command, env=env, check=True, capture_output=True))]
