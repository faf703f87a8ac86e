"""Which names the server answers to, directly and through a proxy. All is on loopback."""

import http.client
import os
import socket
import ssl
from urllib.parse import urlparse

import pytest
import trustme
from playwright.sync_api import expect

from offbeat import InputError
from offbeat_app.server import serving
from offbeat_app.server.access import Access
from offbeat_app.server.guard import Attempts
from tests.browser.driver import PATIENCE, Tab, running
from tests.browser.relay import relayed

UPGRADE = {"Upgrade": "websocket", "Connection": "Upgrade", "Sec-WebSocket-Version": "13"}
UPGRADE |= {"Sec-WebSocket-Key": "MDEyMzQ1Njc4OWFiY2RlZg=="}


def answer(server, path="/", method="GET", body=None, **headers):
    address = urlparse(server.url)
    connection = http.client.HTTPConnection(address.hostname, address.port, timeout=PATIENCE)
    connection.request(method, path, body, headers)
    return connection.getresponse()


@pytest.mark.parametrize("path", ["/", "/traces", "/static/js/bokeh.min.js", "/ws"])
def test_another_name_for_this_machine_is_refused(server, path):
    name = f"rebound.test:{urlparse(server.url).port}"
    refusal = answer(server, path, Host=name, Origin=f"http://{name}", **UPGRADE)
    assert (refusal.status, b"--allow-origin" in refusal.read()) == (403, True)
    assert answer(server, path, Host="localhost.rebound.test").status == 403


def test_another_sites_page_cannot_open_a_websocket(server):
    for origin in ("http://other.test", "http://localhost:1", "null"):
        assert answer(server, "/ws", Origin=origin, **UPGRADE).status == 403


def test_an_allowed_name_works_in_any_case_and_with_or_without_its_default_port(sine_file):
    names = ["--allow-origin", "Tools.Example.org:443", "--allow-origin", "plain.test"]
    with running(sine_file, "--no-password", *names) as app:
        for name in ("tools.example.org", "TOOLS.example.org:443", "plain.test", "plain.test:443"):
            for host in (name, urlparse(app.url).netloc):
                asked = {"Host": host, "Origin": f"https://{name}"}
                assert answer(app, "/static/js/bokeh.min.js", "HEAD", **asked).status == 200
        assert answer(app, Origin="https://tools.example.org:8443").status == 403
    with pytest.raises(InputError, match="needs a name"):
        Access(origins=("tools:port",)).sites(1)


def test_the_app_works_on_ipv6_loopback(browser, sine_file):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("This machine has no IPv6.")
    with running(sine_file, "--host", "::1") as app:
        tab = Tab(browser, app.url)
        assert tab.settle().cells("anomalies")
        tab.close()


def test_behind_tls_the_login_stays_on_https_with_secure_cookies(browser, sine_file):
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    trustme.CA().issue_cert("tools.localhost").configure_cert(tls)
    with relayed(tls) as proxy:
        name, guarded = f"tools.localhost:{proxy.port}", os.environ | {"OFFBEAT_PASSWORD": "pw"}
        with running(sine_file, "--allow-origin", name, "--prefix", "/offbeat", env=guarded) as app:
            proxy.target, proxy.headers = urlparse(app.url).port, b"X-Forwarded-Proto: https\r\n"
            tab = Tab(browser, f"https://{name}/offbeat", ignore_https_errors=True)
            tab.page.get_by_label("Password").fill("pw")
            tab.click("Log in")
            assert tab.settle().cells("anomalies")
            assert tab.page.url.startswith(f"https://{name}/offbeat")
            assert {cookie["secure"] for cookie in tab.context.cookies()} == {True}
            assert tab.faults == []
            tab.close()

            form = {"Content-Type": "application/x-www-form-urlencoded"}
            wrong = ("/offbeat/login", "POST", "username=offbeat&password=no")
            statuses = [answer(app, *wrong, **form).status for _ in range(12)]
            assert (statuses[:5], 429 in statuses) == ([302] * 5, True)


def test_each_wrong_password_doubles_the_wait_and_a_right_one_ends_it():
    now = [0.0]
    attempts = Attempts(lambda: now[0])
    assert [attempts.wait("a") for _ in range(6)] == [0] * 5 + [2]
    assert attempts.wait("b") == 0
    now[0] = 2
    assert [attempts.wait("a"), attempts.wait("a")] == [0, 4]
    attempts.succeeded("a")
    assert attempts.wait("a") == 0
    assert any(attempts.wait(f"claimed {n}") for n in range(40))


def test_a_page_that_loads_slowly_keeps_its_session_and_asks_nobody_else(browser, server):
    with relayed() as line:
        line.target, line.delay_scripts = urlparse(server.url).port, serving._GONE_SECONDS + 3
        tab = Tab(browser, f"http://localhost:{line.port}/")
        assert tab.settle().cells("anomalies")
        assert tab.faults == []
        tab.close()


def test_the_browser_itself_refuses_requests_to_other_sites(browser, server):
    tab = Tab(browser, server.url).settle()
    other = server.url.replace("localhost", "127.0.0.1")
    broken = tab.page.evaluate(
        """other => new Promise((resolve) => {
            document.onsecuritypolicyviolation = (event) => resolve(event.effectiveDirective);
            fetch(other, { mode: "no-cors" }).then(() => resolve("none"), () => {});
        })""",
        other,
    )
    assert broken == "connect-src"
    expect(tab.view("verdict")).to_be_visible()
    tab.close()
