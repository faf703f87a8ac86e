"""The base of the controls that are written in JavaScript."""

from typing import Any

from offbeat_app.views.internals import FastComponent
from offbeat_app.views.mailbox import soon


class Control(FastComponent):
    """Parameters go to the browser, and what the user does comes back as messages."""

    def __init__(self, **params: Any) -> None:
        super().__init__(**{"margin": 0, **params})

    def follow(self, **values: Any) -> None:
        """Set those parameters that differ. Most calls change nothing, and so cost nothing."""
        if news := {name: new for name, new in values.items() if new != getattr(self, name)}:
            self.param.update(news)

    def _receive(self, message: dict[str, Any]) -> None:
        raise NotImplementedError

    def _handle_msg(self, message: dict[str, Any]) -> None:
        soon(self._receive, message)
