"""The page's own markup: its parts, captions, tabs, folded sections and dialogs."""

from collections.abc import Callable
from typing import Any

import panel as pn
import param
from panel.viewable import Viewable

from offbeat_app.views.mailbox import finally_
from offbeat_app.views.theme import asset, widget
from offbeat_app.views.widgets.control import Control
from offbeat_app.views.widgets.part import Caption, Part


class Shell(Control):
    """Knows which of the template's panes are in sight, so that the others need not be built."""

    absent = param.List(doc="The tabs that have nothing to show, and are not offered.")
    front = param.String(doc="A tab to bring forward.")

    _esm = "\n".join(map(asset, ["downloads.js", "connection.js", "tour.js", "shell.js"]))

    def __init__(self) -> None:
        super().__init__()
        self.panes = Panes()
        self.keys: dict[str, Callable[[], None]] = {}
        """What each key does, unless it is typed into a field."""
        self._parts: dict[str, Part] = {}
        self._news: dict[str, dict[str, Any]] = {}
        self._ready = False

    def connect(self, name: str, part: Part) -> None:
        """Keep the template's `data-part` of this name in step with the part."""
        self._parts[name] = part
        part.on_change = lambda: self.tell("parts", name, str(part.markup))
        if self._ready:
            part.on_change()

    def connect_caption(self, name: str, caption: Caption) -> None:
        """The same for the element with the class `ob-<name>`."""
        caption.on_change = lambda: self.tell("captions", name, caption.status)
        if caption.status:
            caption.on_change()

    def tell(self, kind: str, name: str, value: Any) -> None:
        """Only the latest word on each thing is sent, once the action in hand is over."""
        if self._ready and not self._news:
            finally_(self._send_news)
        self._news.setdefault(kind, {})[name] = value

    def _send_news(self) -> None:
        news, self._news = self._news, {}
        self._send_msg(news)

    def lazy(self, pane: str, build: Callable[[], Viewable], **options: Any) -> pn.Column:
        """A place that is filled by `build` when the pane is first shown."""
        place = pn.Column(**widget(**{"sizing_mode": "stretch_width", **options}))

        def fill(_: object) -> None:
            if pane in self.panes.shown and not place.objects:
                place.objects = [build()]

        self.panes.param.watch(fill, "shown")
        return place

    def reveal(self, pane: str, *, scroll: bool = False) -> None:
        self._send_msg({"reveal": pane, "scroll": scroll})

    def download(self, name: str, content: bytes) -> None:
        """Have the browser save a file. For a name that ends in .png, `content` is SVG."""
        self._send_msg({"download": name, "content": content})

    def _receive(self, message: dict[str, Any]) -> None:
        if "shown" in message:
            if not self._ready:
                self._ready = True
                self._send_news()
            self.panes.shown = list(map(str, message["shown"]))
        elif part := self._parts.get(message.get("part", "")):
            part.act(str(message["action"]), *map(str, message["value"]))
        elif "echo" in message:
            self._send_msg(message)
        elif action := self.keys.get(message.get("key", "")):
            action()


class Panes(param.Parameterized):
    shown = param.List(doc="The names of the panes in sight.")
