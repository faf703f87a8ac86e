"""The page's tabs, folded sections and dialogs, which live in its template."""

from collections.abc import Callable
from typing import Any

import panel as pn
import param
from panel.viewable import Viewable

from offbeat_app.views.theme import asset, widget
from offbeat_app.views.widgets.control import Control


class Shell(Control):
    """Knows which of the template's panes are in sight, so that the others need not be built."""

    absent = param.List(doc="The tabs that have nothing to show, and are not offered.")
    front = param.String(doc="A tab to bring forward.")

    _esm = asset("shell.js")

    def __init__(self) -> None:
        super().__init__()
        self.panes = Panes()
        self.keys: dict[str, Callable[[], None]] = {}
        """What each key does, unless it is typed into a field."""

    def lazy(self, pane: str, build: Callable[[], Viewable], **options: Any) -> pn.Column:
        """A place that is filled by `build` when the pane is first shown."""
        place = pn.Column(**widget(**{"sizing_mode": "stretch_width", **options}))

        def fill(_: object) -> None:
            if pane in self.panes.shown and not place.objects:
                place.objects = [build()]

        self.panes.param.watch(fill, "shown")
        return place

    def reveal(self, pane: str) -> None:
        self._send_msg({"reveal": pane})

    def download(self, name: str, content: bytes) -> None:
        """Have the browser save a file. For a name that ends in .png, `content` is SVG."""
        self._send_msg({"download": name, "content": content})

    def _receive(self, message: dict[str, Any]) -> None:
        if "shown" in message:
            self.panes.shown = list(map(str, message["shown"]))
        elif "echo" in message:
            self._send_msg(message)
        elif action := self.keys.get(message["key"]):
            action()


class Panes(param.Parameterized):
    shown = param.List(doc="The names of the panes in sight.")
