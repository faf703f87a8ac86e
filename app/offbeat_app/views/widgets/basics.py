"""Panel's own widgets, dressed for this page and wired to a function."""

from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh.models import Tooltip
from markupsafe import Markup
from panel.viewable import Viewable

from offbeat_app.views.mailbox import soon
from offbeat_app.views.theme import widget


def button(label: str, hint: str, action: Callable[[], None], **options: Any) -> pn.widgets.Button:
    # Beside the button, where Panel puts it, the tooltip would cover the next one.
    tip = Tooltip(content=hint, position="bottom", styles={"pointer-events": "none"})
    made = pn.widgets.Button(label=label, description=tip, **widget(**options))
    made.on_click(lambda _: soon(action))
    return made


def row(*items: Viewable, **options: Any) -> pn.Row:
    return pn.Row(*items, **widget(css_classes=["spaced"], **options))


def column(*items: Viewable, **options: Any) -> pn.Column:
    return pn.Column(
        *items, **widget(css_classes=["stacked"], sizing_mode="stretch_width", **options)
    )


class Text(pn.pane.HTML):
    """A pane that takes only `Markup`, whose `format` escapes whatever is put into it."""

    priority = False

    def __init__(self, **options: Any) -> None:
        super().__init__("", **widget(disable_math=True, **options))

    def show(self, *parts: Markup) -> None:
        self.object = str(Markup("").join(parts))


def on_user_change(
    control: pn.widgets.Widget, action: Callable[[Any], None], parameter: str = "value"
) -> None:
    """Call `action` with a new value, unless `follow` set it."""
    control._following = False
    control.param.watch(
        lambda event: None if control._following else soon(action, event.new), parameter
    )


def follow(control: pn.widgets.Widget, **state: Any) -> None:
    """Make a control show the state, without that counting as the user's choice."""
    control._following = True
    try:
        control.param.update(**state)
    finally:
        control._following = False
