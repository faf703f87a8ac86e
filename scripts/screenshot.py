"""Renew the README's screenshot: `python -m scripts.screenshot`, with the test extras installed."""

from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser import chromium
from tests.browser.driver import Tab, running


def main() -> None:
    with running() as server, sync_playwright() as playwright:
        browser = chromium.launch(playwright)
        tab = Tab(browser, f"{server.url}?sample=pump-station").settle()
        tab.page.mouse.move(0, 0)
        tab.settle().page.screenshot(path=Path(__file__).parents[1] / "docs" / "screenshot.png")


if __name__ == "__main__":
    main()
