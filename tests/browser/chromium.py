"""Finding and starting Chromium. Run as a module, it installs one if there is none."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
LOCAL = "localhost", "tools.localhost", "127.0.0.1", "::1"
"""No other host can be reached. That is quicker than intercepting each request."""
# Pages of Chromium's own, which would cost a second for each window.
# The list replaces Playwright's, so it repeats what matters of that.
UNUSED = [
    *("WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "PreloadTopChromeWebUI"),
    *("SpareRendererForSitePerProcess", "DestroyProfileOnBrowserClose", "HttpsUpgrades"),
    *("MediaRouter", "OptimizationHints", "PaintHolding", "Translate"),
]
IS_ROOT = hasattr(os, "geteuid") and os.geteuid() == 0


def find(playwright):
    """`OFFBEAT_CHROMIUM`, a browser on the PATH, or Playwright's own; None if there is none."""
    candidates = [os.environ.get("OFFBEAT_CHROMIUM"), *NAMES, playwright.chromium.executable_path]
    return next((path for name in candidates if name and (path := shutil.which(name))), None)


def launch(playwright, *more_flags):
    path = find(playwright)
    if path is None:
        raise RuntimeError("No Chromium was found. Run `make test`, or set OFFBEAT_CHROMIUM.")
    rules = ", ".join(["MAP * ~NOTFOUND", *(f"EXCLUDE {host}" for host in LOCAL)])
    flags = [*QUIET, f"--disable-features={','.join(UNUSED)}", f"--host-resolver-rules={rules}"]
    # Chromium's sandbox refuses to start as root.
    return playwright.chromium.launch(
        executable_path=path, args=[*flags, *more_flags], chromium_sandbox=not IS_ROOT
    )


def install():
    if Path("/etc/debian_version").exists() and IS_ROOT:
        subprocess.run(["apt-get", "update"], check=True)
        quietly = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        packages = ["--no-install-recommends", "chromium", "fonts-liberation"]
        subprocess.run(["apt-get", "install", "--yes", *packages], check=True, env=quietly)
    else:
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)


if __name__ == "__main__":
    with sync_playwright() as started:
        if find(started) is None:
            install()
