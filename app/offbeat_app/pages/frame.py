"""Putting a page's parts into the template."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.viewable import Viewable

from offbeat_app.state.desk import Desk
from offbeat_app.views import theme
from offbeat_app.views.view import Card, TabbedView
from offbeat_app.views.widgets.shell import Shell

_HERE = Path(__file__).parent

Build = Callable[[], Viewable]


class Frame:
    """Each part is a root of its own, so that a change in one lays out no other.

    Sections, dialogs and tabs are built when they are first shown.
    """

    def __init__(self, name: str, desk: Desk) -> None:
        self.shell = Shell()
        self._name = name
        self._roots: dict[str, Viewable] = {"shell": self.shell}
        self._sections: list[str] = []
        self._dialogs: list[dict[str, str]] = []
        self._cards: list[Card | type[TabbedView]] = []
        pn.state.on_session_destroyed(lambda _: desk.close())

    def place(self, **parts: Viewable) -> None:
        """Fill places that the template names."""
        self._roots |= parts

    def add_section(self, title: str, build: Build) -> None:
        self._sections.append(title)
        self._roots[f"section_{title}"] = self.shell.lazy(title, build)

    def add_dialog(self, name: str, build: Build, *, button: str, title: str, hint: str) -> None:
        self._dialogs.append({"name": name, "button": button, "title": title, "hint": hint})
        self._roots[name] = self.shell.lazy(name, build)

    def add_card(self, card: Card) -> None:
        self._cards.append(card)
        for part in ("caption", "tools", "body", "footer"):
            if (root := getattr(card, part)) is not None:
                self._roots[f"{card.name}_{part}"] = root

    def add_tab(self, kind: type[TabbedView], build: Callable[[], TabbedView]) -> None:
        self._cards.append(kind)
        place = self.shell.lazy(kind.name, lambda: _whole(build()), sizing_mode="stretch_both")
        self._roots[f"{kind.name}_body"] = place

    def page(self) -> pn.Template:
        page = _Page(theme.asset("page.html", _HERE), items=self._roots)
        page.add_variable("page", self._name)
        page.add_variable("css", theme.asset("page.css", _HERE))
        page.add_variable("placed", list(self._roots))
        page.add_variable("sections", self._sections)
        page.add_variable("dialogs", self._dialogs)
        page.add_variable("views", self._cards)
        return page


class _Page(pn.Template):
    """A template that is quick with many roots: Panel goes through all of them for each one."""

    def server_doc(self, doc: Document, *args: Any, **options: Any) -> Document:
        with doc.models.freeze():
            return super().server_doc(doc, *args, **options)

    def __repr__(self) -> str:
        return "Offbeat's page"


def _whole(view: TabbedView) -> Viewable:
    view.appear()
    parts = [view.body, view.caption]
    if view.footer is not None:
        view.footer.margin = (4, 8, 8, 12)
        parts.append(view.footer)
    return pn.Column(*parts, sizing_mode="stretch_both", margin=0)
