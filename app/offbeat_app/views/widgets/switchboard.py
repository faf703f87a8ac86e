"""The list of methods, each with its switch, its progress and at most one action."""

from collections.abc import Callable
from typing import Any

import param

from offbeat_app.views.theme import asset
from offbeat_app.views.widgets.control import Control


class Switchboard(Control):
    rows = param.List(doc="Dictionaries of key, title, hint, colour, on, state and action.")

    _esm = asset("switchboard.js")
    _stylesheets = [asset("basics.css")]  # noqa: RUF012

    def __init__(self, on_action: Callable[[str, str], None]) -> None:
        """`on_action` gets a row's key, and `on`, `off` or the row's action."""
        super().__init__(sizing_mode="stretch_width")
        self._on_action = on_action

    def _receive(self, message: dict[str, Any]) -> None:
        if message["key"] in (row["key"] for row in self.rows):
            self._on_action(message["key"], message["action"])
