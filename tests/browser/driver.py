"""Starting the real server, and using its page as a person would."""

import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlparse

from playwright.sync_api import expect

from tests.browser.chromium import LOCAL

# The first page waits for the kernels to compile.
PATIENCE = int(os.environ.get("OFFBEAT_TEST_PATIENCE", 180))
# Bokeh takes two clicks on a plot within 0.3 seconds for a double click, however far apart.
BETWEEN_CLICKS = 0.35


@contextmanager
def running(*arguments, command=(sys.executable, "-m", "offbeat_app"), **options):
    """An `offbeat serve` on a free loopback port, as a process with `url` and `output()`."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "server.log"
        with log.open("w") as sink:
            server = subprocess.Popen(
                [*command, "serve", "--no-browser", "--port", "0", *map(str, arguments)],
                stdout=sink,
                stderr=sink,
                **options,
            )
        server.output = log.read_text
        try:
            deadline = time.monotonic() + PATIENCE
            while not (address := re.search(r"http://\S+/", server.output())):
                assert server.poll() is None, server.output()
                assert time.monotonic() < deadline, "the server did not start"
                time.sleep(0.02)
            server.url = address.group()
            yield server
        finally:
            server.kill()
            server.wait()
            written = log.read_text()
            server.output = lambda: written


class Tab:
    """A browser tab on the app. `faults` holds console errors and requests to other machines."""

    def __init__(self, browser, url, width=1440, height=900, **options):
        self.context = browser.new_context(viewport={"width": width, "height": height}, **options)
        self.context.set_default_timeout(60_000)
        self.page = page = self.context.new_page()
        self.faults, self._may_click = [], 0.0
        self.context.on("request", self._check_host)
        page.on("websocket", self._check_host)
        page.on("pageerror", lambda error: self.faults.append(f"{error}\n{error.stack}"))
        page.on("console", lambda line: line.type == "error" and self.faults.append(line.text))
        page.goto(url)

    def _check_host(self, request):
        parts = urlparse(request.url)
        if parts.scheme not in ("data", "blob", "file") and parts.hostname not in LOCAL:
            self.faults.append(f"request to {request.url}")

    def close(self):
        self.context.close()

    def settle(self):
        """Wait until the server has caught up and no view is busy, twice in a row."""
        self.page.wait_for_function("() => Boolean(window.caughtUp)", timeout=PATIENCE * 1000)
        self.page.wait_for_function(
            """async () => {
                for (let calm = 0; calm < 2; ) {
                    await new Promise((resolve) => setTimeout(resolve, 90));
                    await caughtUp();
                    const busy = document.querySelector("[data-state=busy]:not([hidden])");
                    calm = busy ? 0 : calm + 1;
                }
                return true;
            }""",
            timeout=PATIENCE * 1000,
        )
        return self

    def view(self, name):
        return self.page.locator(f".ob-{name}")

    def note(self, name):
        return self.view(name).locator(".ob-note")

    def rows(self, name):
        return self.view(name).locator("[role=rowgroup] [role=row]")

    def cells(self, name):
        return self.rows(name).evaluate_all(
            "rows => rows.map(row => [...row.children].map(cell => cell.title || cell.textContent))"
        )

    def findings(self):
        """The label and the text of each line of the list that is in sight."""
        return (
            self.view("findings")
            .locator("li > button")
            .evaluate_all(
                "lines => lines.map(line => [...line.children].map(part => part.textContent))"
            )
        )

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.settle()
        return self

    def click(self, label):
        self.page.get_by_role("button", name=label, exact=True).locator("visible=true").click()

    def unfold(self, section):
        details = self.page.locator(f'details[data-pane="{section}"]')
        if details.get_attribute("open") is None:
            details.locator("summary").click()
        return details

    def drop_socket(self):
        """Close the websocket, and wait for the page to come back."""
        self.page.evaluate(
            """async () => {
                const send = WebSocket.prototype.send;
                WebSocket.prototype.send = function (data) { send.call(self.socket = this, data); };
                await caughtUp();
            }"""
        )
        with self.page.expect_event("load"):
            self.page.evaluate("socket.close()")
        return self.settle()

    def show(self, title):
        self.page.get_by_role("tab", name=title, exact=True).click()
        return self.settle()

    def download(self, button):
        """Click the button, and give the path of what it downloads."""
        with self.page.expect_download() as download:
            self.click(button)
        return download.value.path()

    def number(self, label):
        return self.page.get_by_label(f"{label}, as a number", exact=True)

    def type(self, label, value):
        self.number(label).fill(str(value))
        self.number(label).press("Enter")
        self.number(label).blur()
        self.settle()

    def drag_slider(self, label, *shares):
        """Drag through these shares of the track."""
        box = self.page.get_by_role("slider", name=label, exact=True).bounding_box()
        middle = box["y"] + box["height"] / 2
        self.drag(*((box["x"] + share * box["width"], middle) for share in shares))

    def drag(self, first, *rest):
        self.page.mouse.move(*first)
        self.page.mouse.down()
        for place in rest:
            self.page.mouse.move(*place, steps=6)
        self.page.mouse.up()

    def tap(self, figure, x, y=None, times=1):
        """Click a point of the named figure, late enough not to pair with the last click."""
        time.sleep(max(0, self._may_click - time.monotonic()))
        self.page.mouse.click(*self.on_screen(figure, x, y), click_count=times)
        self._may_click = time.monotonic() + BETWEEN_CLICKS

    def brush(self, left, right):
        """Drag across the series between two x coordinates."""
        self.drag(self.on_screen("series", left), self.on_screen("series", right))

    def upload(self, path, button="Open file"):
        with self.page.expect_file_chooser() as chooser:
            self.click(button)
        chooser.value.set_files(path)

    def open(self, path):
        self.upload(path)
        expect(self.page.locator(".ob-bar select option:checked")).to_have_text(path.name)
        return self.settle()

    def data(self, source):
        """The columns of the named data source, as the browser has them."""
        return self._columns("model", source)

    def layer(self, figure, column):
        """The columns of the named figure's first layer that has this column."""
        sources = "model.renderers.map(renderer => renderer.data_source)"
        return self._columns(f"{sources}.find(source => '{column}' in source.data)", figure)

    def _columns(self, source, name):
        return self.page.evaluate(
            f"""name => {{
                const model = Bokeh.documents[0].get_model_by_name(name);
                const plain = v => typeof v === "object" && v?.map ? Array.from(v, plain) : v;
                const columns = Object.entries({source}.data);
                return Object.fromEntries(columns.map(([key, column]) => [key, plain(column)]));
            }}""",
            name,
        )

    def visible(self):
        return self.page.evaluate(
            "() => (r => [r.start, r.end])(Bokeh.documents[0].get_model_by_name('visible'))"
        )

    def on_screen(self, figure, x, y=None):
        """The pixel of a point of the named figure; halfway up if `y` is None."""
        return self.page.evaluate(
            """([name, x, y]) => {
                const view = Bokeh.index.find_one(Bokeh.documents[0].get_model_by_name(name));
                const { left, top } = view.el.getBoundingClientRect(), frame = view.frame;
                const down = y === null ? frame.bbox.vcenter : frame.y_scale.compute(y);
                return [left + frame.x_scale.compute(x), top + down];
            }""",
            [figure, x, y],
        )
