"""The "Open file" button. A file may also be dropped anywhere on the page."""

import base64
from collections.abc import Callable
from typing import Any

import param

from offbeat_app.data.limits import UPLOAD_BYTES
from offbeat_app.views.theme import asset
from offbeat_app.views.widgets.control import Control


class Uploader(Control):
    """Takes a file in pieces, each asked for in turn, and refuses it once it grows too large.

    Panel's own uploaders either send one message, which is capped, or check sizes only in the
    browser.
    """

    label = param.String(default="Open file")
    hint = param.String()
    multiple = param.Boolean(default=False)
    catches_drops = param.Boolean(default=False)

    _esm = asset("uploader.js")
    _stylesheets = [asset("basics.css")]  # noqa: RUF012

    def __init__(
        self, on_file: Callable[..., None], on_error: Callable[[str], None], **params: Any
    ) -> None:
        """`on_file` gets the name and the content."""
        super().__init__(**params)
        self._on_file, self._on_error = on_file, on_error
        self._files: list[tuple[str, bytearray]] = []

    def _receive(self, piece: dict[str, Any]) -> None:
        if piece["offset"] == 0:
            self._files = [*self._files[: piece["file"]], (str(piece["name"]), bytearray())]
        name, content = self._files[-1]
        content += base64.b64decode(piece["data"])
        size = max(piece["total"], sum(len(each) for _, each in self._files))
        if size > UPLOAD_BYTES:
            self._on_error(
                f"{'The upload' if piece['files'] > 1 else name} is {size / 1e6:,.0f} MB, over the "
                f"{UPLOAD_BYTES / 1e6:,.0f} MB limit. Compress it, or use the command line."
            )
        elif len(content) < piece["size"]:
            self._send_msg({"file": piece["file"], "offset": len(content)})
            return
        elif len(self._files) < piece["files"]:
            self._send_msg({"file": len(self._files), "offset": 0})
            return
        else:
            self._deliver([(name, bytes(content)) for name, content in self._files])
        self._files = []
        self._send_msg({"file": None})

    def _deliver(self, files: list[tuple[str, bytes]]) -> None:
        self._on_file(*files[0])


class FilesUploader(Uploader):
    """Takes several files at once. `on_file` gets a list of their names and contents."""

    multiple = param.Boolean(default=True)

    def _deliver(self, files: list[tuple[str, bytes]]) -> None:
        self._on_file(files)
