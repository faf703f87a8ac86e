"""The browser's own storage and address bar."""

import hashlib
from collections.abc import Callable
from typing import Any

import param

from offbeat_app.views.theme import asset
from offbeat_app.views.widgets.control import Control

_UNKEPT = {
    "marks": "your marks and settings are not being kept. Use Save and export to keep them.",
    "files": "this file is not being kept. After a reload you will have to open it again.",
}


class Keeper(Control):
    """Messages in both directions are described in its script."""

    store = param.String(default="offbeat", doc="The name under which this page keeps its state.")

    _esm = asset("keeper.js")

    def __init__(
        self,
        on_message: Callable[[dict[str, Any]], None],
        complain: Callable[[str], None],
        **params: Any,
    ) -> None:
        super().__init__(**params)
        self._on_message, self._complain = on_message, complain
        self.has_greeted = False
        """Until the browser has told what it keeps, nothing must overwrite that."""
        self._told: set[str] = set()
        self._sent: dict[str, Any] = {}

    def is_news(self, what: str, value: object) -> bool:
        changed = what not in self._sent or self._sent[what] != value
        self._sent[what] = value
        return changed

    def keep_files(self, bundle: bytes | None, identity: object) -> None:
        self.tell(files=bundle, id=hashlib.sha256(repr(identity).encode()).hexdigest())

    def tell(self, **message: Any) -> None:
        self._send_msg(message)

    def _receive(self, message: dict[str, Any]) -> None:
        if (what := message.get("unkept")) not in _UNKEPT:
            self.has_greeted = True
            self._on_message(message)
        elif what == "marks" or what not in self._told:
            self._told.add(what)
            self._complain(f"The browser's storage is full or switched off, so {_UNKEPT[what]}")
