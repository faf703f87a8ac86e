"""The "Open file" button. A file may also be dropped anywhere on the page."""

import base64
from collections.abc import Callable
from typing import Any

import param

from offbeat_app.files.limits import UPLOAD_BYTES
from offbeat_app.views.theme import asset
from offbeat_app.views.widgets.control import Control


class Uploader(Control):
    """Takes a file in pieces, each asked for in turn, and refuses it once it grows too large.

    Panel's own uploaders either send one message, which is capped, or check sizes only in the
    browser.
    """

    label = param.String(default="Open file")
    hint = param.String()
    catches_drops = param.Boolean(default=False)

    _esm = asset("uploader.js")
    _stylesheets = [asset("widgets.css")]  # noqa: RUF012

    def __init__(
        self, on_file: Callable[[str, bytes], None], on_error: Callable[[str], None], **params: Any
    ) -> None:
        super().__init__(**params)
        self._on_file, self._on_error = on_file, on_error
        self._received = bytearray()

    def _receive(self, piece: dict[str, Any]) -> None:
        name, size = str(piece["name"]), piece["size"]
        if piece["offset"] == 0:
            self._received = bytearray()
        self._received += base64.b64decode(piece["data"])
        if max(size, len(self._received)) > UPLOAD_BYTES:
            self._on_error(
                f"{name} is {size / 1e6:,.0f} MB, over the {UPLOAD_BYTES / 1e6:,.0f} MB limit for "
                "uploads. Compress it with gzip, or give its path on the command line."
            )
        elif len(self._received) < size:
            self._send_msg({"next": len(self._received)})
            return
        else:
            self._on_file(name, bytes(self._received))
        self._received = bytearray()
        self._send_msg({"next": None})
