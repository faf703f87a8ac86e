"""The browser's own storage and address bar."""

from collections.abc import Callable
from typing import Any

from offbeat_app.views.theme import asset
from offbeat_app.views.widgets.control import Control


class Keeper(Control):
    """Messages in both directions are described in its script."""

    _esm = asset("keeper.js")

    def __init__(self, on_message: Callable[[dict[str, Any]], None]) -> None:
        super().__init__()
        self._on_message = on_message

    def tell(self, **message: Any) -> None:
        self._send_msg(message)

    def _receive(self, message: dict[str, Any]) -> None:
        self._on_message(message)
