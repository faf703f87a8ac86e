"""Putting a page's parts into the template."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.viewable import Viewable

from offbeat_app.state.page import PageState
from offbeat_app.views import internals, theme
from offbeat_app.views.mailbox import current_mailbox
from offbeat_app.views.view import Card, TabbedView
from offbeat_app.views.watching import guarded
from offbeat_app.views.widgets.part import Caption, Part
from offbeat_app.views.widgets.shell import Shell

_HERE = Path(__file__).parent

Build = Callable[[], Viewable]


class Frame:
    """Each widget is a root of its own, so that a change in one lays out no other.

    Sections, dialogs and tabs are built when they are first shown.
    """

    def __init__(self, name: str, page: PageState) -> None:
        self.shell = Shell()
        self._name = name
        self._roots: dict[str, Viewable] = {"shell": self.shell}
        self._parts: dict[str, Part] = {}
        self._sections: list[str] = []
        self._dialogs: list[dict[str, str]] = []
        self._cards: list[Card | type[TabbedView]] = []
        pn.state.on_session_destroyed(lambda _: page.close())
        if mailbox := current_mailbox():
            mailbox.complain = page.complain

    def place(self, **parts: Viewable | Part | Caption) -> None:
        """Fill places that the template names."""
        for name, part in parts.items():
            if isinstance(part, Part):
                self._parts[name] = part
                self.shell.connect(name, part)
            elif isinstance(part, Caption):
                self.shell.connect_caption(name.removesuffix("_caption"), part)
            else:
                self._roots[name] = part

    def add_section(self, title: str, build: Build) -> None:
        self._sections.append(title)
        self._roots[f"section_{title}"] = self.shell.lazy(title, build)

    def add_dialog(self, name: str, build: Build, *, button: str, title: str, hint: str) -> None:
        self._dialogs.append({"name": name, "button": button, "title": title, "hint": hint})
        self._roots[name] = self.shell.lazy(name, build)

    def add_sharing(self, build: Build) -> None:
        title, hint = "Save and export", "Export the results, or copy them as code."
        self.add_dialog("sharing", build, button=title, title=title, hint=hint)

    def add_card(self, card: Card) -> None:
        self._cards.append(card)
        self._place_parts(card, "tools", "key", "caption", "body", "footer")

    def add_tab(self, kind: type[TabbedView], build: Callable[[], TabbedView]) -> None:
        self._cards.append(kind)
        place = self.shell.lazy(kind.name, partial(self._whole, build), sizing_mode="stretch_both")
        self._roots[f"{kind.name}_body"] = place

    def page(self) -> pn.Template:
        page = _Page(theme.asset("page.html", _HERE), items=self._roots)
        variables = {
            "page": self._name,
            "css": theme.asset("page.css", _HERE) + theme.asset("layout.css", _HERE),
            "script": theme.asset("theme.js", _HERE) + internals.SCRIPT,
            "needed_scripts": internals.needed_scripts,
            "help": theme.asset(f"{self._name}_help.html", _HERE),
            "placed": list(self._roots),
            "parts": {name: str(part.markup) for name, part in self._parts.items()},
            "sections": self._sections,
            "dialogs": self._dialogs,
            "views": self._cards,
        }
        for name, value in variables.items():
            page.add_variable(name, value)
        return page

    def _place_parts(self, card: Card, *names: str) -> None:
        self.place(
            **{
                f"{card.name}_{name}": own
                for name in names
                if (own := getattr(card, name)) is not None
            }
        )

    def _whole(self, build: Callable[[], TabbedView]) -> Viewable:
        view = build()
        self._place_parts(view, "tools", "key", "caption")
        guarded(view.appear)
        if view.footer is None:
            return view.body
        view.footer.margin = (4, 8, 8, 12)
        return pn.Column(view.body, view.footer, sizing_mode="stretch_both", margin=0)


class _Page(pn.Template):
    """A template that is quick with many roots: Panel goes through all of them for each one."""

    def server_doc(self, doc: Document, *args: Any, **options: Any) -> Document:
        with doc.models.freeze():
            return super().server_doc(doc, *args, **options)

    def __repr__(self) -> str:
        return "Offbeat's page"
