import re
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser import chromium
from tests.browser.driver import Tab, running
from tests.signals import faulty

expect.set_options(timeout=45_000)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.is_relative_to(Path(__file__).parent):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        # An emulated graphics card costs each page a fifth of its time, and the app needs none.
        started = chromium.launch(playwright, "--disable-gpu", "--disable-software-rasterizer")
        yield started
        started.close()


@pytest.fixture(scope="session")
def sine_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("data") / "sine.txt"
    np.savetxt(path, faulty())
    return path


@pytest.fixture(scope="session")
def server(sine_file):
    with running(sine_file) as started:
        yield started


@pytest.fixture
def open_tab(browser):
    """Opens tabs. The test fails on a console error, a request elsewhere or a server traceback."""
    opened = []

    def open_one(server, path="", **options):
        opened.append((Tab(browser, server.url + path, **options), server, len(server.output())))
        return opened[-1][0].settle()

    yield open_one
    for tab, _, _ in opened:
        tab.close()
    for tab, server, seen in opened:
        assert tab.faults == []
        assert not re.search(r"Traceback|\w+Warning", server.output()[seen:]), server.output()


@pytest.fixture
def tab(open_tab, server):
    """A tab on the faulty sine."""
    return open_tab(server)
