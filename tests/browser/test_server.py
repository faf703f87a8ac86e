"""The server: who gets in, and how it holds up."""

import os
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from urllib.parse import urlparse

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect

from offbeat import InputError
from offbeat_app.server.access import Access
from tests.browser.driver import PATIENCE, Tab, running


@pytest.fixture(autouse=True)
def no_login_from_outside(monkeypatch):
    for name in ("OFFBEAT_PASSWORD", "PANEL_OAUTH_PROVIDER"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture(scope="module")
def noise_file(tmp_path_factory):
    """RRA needs minutes for this much noise."""
    path = tmp_path_factory.mktemp("data") / "noise.npy"
    np.save(path, np.random.default_rng(0).normal(size=1_000_000))
    return path


def searching(browser, server):
    tab = Tab(browser, server.url)
    expect(tab.view("graph")).to_have_attribute("data-state", "ready", timeout=PATIENCE * 1000)
    expect(tab.view("rules")).to_have_attribute("data-state", "ready", timeout=PATIENCE * 1000)
    expect(tab.note("anomalies")).to_have_text("provisional", timeout=PATIENCE * 1000)
    assert len(tab.cells("anomalies")) == len(tab.data("discords")["x"]) == 5
    return tab


def test_listens_on_loopback_only_and_answers_to_both_names(server, open_tab):
    sockets = psutil.Process(server.pid).net_connections()
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
    tab = open_tab(server)
    tab.page.goto(server.url.replace("localhost", "127.0.0.1"))
    assert tab.settle().cells("anomalies")


@pytest.mark.parametrize("exposed", [{"host": "0.0.0.0"}, {"origins": ("tools.example:443",)}])
def test_being_reachable_takes_a_login_or_an_opt_out(exposed, monkeypatch):
    with pytest.raises(InputError, match=r"OFFBEAT_PASSWORD.*--no-password"):
        Access(**exposed).login()
    assert Access(**exposed, no_password=True).login() == {}
    monkeypatch.setenv("PANEL_OAUTH_PROVIDER", "github")
    with pytest.raises(InputError, match="PANEL_OAUTH_KEY and PANEL_OAUTH_SECRET"):
        Access(**exposed).login()
    monkeypatch.setenv("PANEL_OAUTH_KEY", "key")
    monkeypatch.setenv("PANEL_OAUTH_SECRET", "secret")
    assert Access(**exposed).login()["oauth_provider"] == "github"


def test_a_password_guards_the_app_under_a_prefix(browser, sine_file):
    with running(
        sine_file, "--prefix", "tools", env=os.environ | {"OFFBEAT_PASSWORD": "pw"}
    ) as app:
        assert app.url.endswith("/tools/")
        tab = Tab(browser, app.url)
        for attempt in ("wrong", "pw"):
            expect(tab.view("timeline")).to_have_count(0)
            tab.page.get_by_label("Password").fill(attempt)
            tab.click("Log in")
        expect(tab.rows("anomalies")).to_have_count(5, timeout=PATIENCE * 1000)
        assert tab.faults == []
        tab.close()


def test_a_busy_port_is_named_and_the_default_moves_on(server):
    port = urlparse(server.url).port
    command = [sys.executable, "-m", "offbeat_app", "serve", "--no-browser", "--port", str(port)]
    refused = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert refused.returncode == 2
    assert f"Port {port} on 127.0.0.1 cannot be used" in refused.stderr

    first = Access().free_port()
    with socket.create_server(("127.0.0.1", first)):
        assert Access().free_port() > first


def test_a_visitor_cannot_name_a_path(server, open_tab, tmp_path):
    (tmp_path / "private.txt").write_text("1\n2\n" * 77)
    tab = open_tab(server, f"?file={tmp_path}/private.txt&sample={tmp_path}/private.txt")
    expect(tab.note("timeline")).to_contain_text("2,000 points")
    with pytest.raises(OSError, match="403"):
        urllib.request.urlopen(f"{server.url}?bokeh-session-id=chosen", timeout=30)


def test_tabs_share_nothing(server, open_tab):
    first, second = open_tab(server), open_tab(server)
    before, marked = second.cells("anomalies"), second.data("marked")
    first.type("Window", 60)
    first.rows("anomalies").first.click()
    assert first.settle().cells("anomalies") != before
    assert second.settle().cells("anomalies") == before
    assert second.data("marked") == marked


def test_closing_a_tab_stops_its_search_and_ctrl_c_stops_the_server(browser, noise_file):
    with running(noise_file) as server:
        process = psutil.Process(server.pid)
        searching(browser, server).close()
        deadline = time.monotonic() + 45
        while process.cpu_percent(interval=1) > 10:
            assert time.monotonic() < deadline, "the search goes on"

        tab = searching(browser, server)
        server.send_signal(signal.SIGINT)
        assert server.wait(timeout=10) == 0
        assert "Traceback" not in server.output()
        tab.close()


_STUCK = """
import contextlib, signal, sys, time
from offbeat_app.__main__ import run
from offbeat_app.server import serving

def stuck(*_):
    while True:
        with contextlib.suppress(BaseException):  # as a finaliser does
            print("stuck", file=sys.stderr)
            time.sleep(3600)

signal.signal(signal.SIGINT, signal.SIG_IGN)  # as in a script's background job
serving._close_gone_tabs = stuck
run()
"""


def test_ctrl_c_stops_the_server_whatever_its_event_loop_is_doing():
    with running(command=(sys.executable, "-c", _STUCK)) as server:
        while "stuck" not in server.output():
            assert server.poll() is None, server.output()
            time.sleep(0.05)
        server.send_signal(signal.SIGINT)
        assert server.wait(timeout=PATIENCE) == 0
