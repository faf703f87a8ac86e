"""What the two pages' dialogs for exporting have in common."""

from collections.abc import Callable
from functools import partial

import panel as pn
from markupsafe import Markup
from panel.viewable import Viewable

from offbeat_app.state.page import PageState
from offbeat_app.views import theme
from offbeat_app.views.widgets.basics import Text, button, row
from offbeat_app.views.widgets.shell import Shell

_COPY = """
const text = source.value;
if (navigator.clipboard) navigator.clipboard.writeText(text).catch(() => prompt("Copy this", text));
else prompt("Copy this", text);
"""


def titled_row(title: str, *buttons: Viewable) -> Viewable:
    heading = Text(width=66, align="center")
    heading.show(Markup("<b>{}</b>").format(title))
    return row(heading, *buttons, sizing_mode="stretch_width", styles={"flex-wrap": "wrap"})


def code_box(label: str, height: int) -> pn.widgets.TextAreaInput:
    options = theme.widget(sizing_mode="stretch_width", height=height + 20, css_classes=["code"])
    return pn.widgets.TextAreaInput(label=label, max_length=10**6, resizable=False, **options)


def copier(name: str, box: pn.widgets.TextAreaInput) -> Viewable:
    copy = button(f"Copy as {name}", "It gives the anomalies that the page lists.", lambda: None)
    copy.js_on_click(args={"source": box}, code=_COPY)
    return copy


def download(page: PageState, shell: Shell, name: str, make: Callable[[], bytes | str]) -> None:
    """The file is made off the event loop."""

    def content() -> bytes:
        return made.encode(errors="replace") if isinstance(made := make(), str) else made

    page.run_task(content, partial(shell.download, name))
