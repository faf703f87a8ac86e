"""The base of the controls that are written in JavaScript."""

from typing import Any

from panel.custom import JSComponent

from offbeat_app.views.mailbox import soon


class Control(JSComponent):
    """Parameters go to the browser, and what the user does comes back as messages."""

    def __init__(self, **params: Any) -> None:
        super().__init__(**{"margin": 0, **params})

    def _receive(self, message: dict[str, Any]) -> None:
        raise NotImplementedError

    def _handle_msg(self, message: dict[str, Any]) -> None:
        soon(self._receive, message)
