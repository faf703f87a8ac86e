"""The alert over the views, and the warnings in the sidebar."""

from collections.abc import Iterable

from markupsafe import Markup
from panel.viewable import Viewable

from offbeat_app.state.desk import Desk
from offbeat_app.views.widgets.basics import Text, button, row


class Alert:
    def __init__(self, desk: Desk, *remedies: Viewable) -> None:
        self._desk = desk
        self._text = Text(sizing_mode="stretch_width")
        dismiss = button("Close", "Hide this message.", desk.dismiss_error)
        self.body = row(self._text, *remedies, dismiss, sizing_mode="stretch_width", visible=False)
        self.body.css_classes = ["spaced", "alert"]
        desk.param.watch(self._draw, "problem")
        self._draw()

    def _draw(self, *_: object) -> None:
        self._text.show(Markup('<div role="alert">{}</div>').format(self._desk.problem))
        self.body.visible = bool(self._desk.problem)


class Warnings(Text):
    def __init__(self) -> None:
        super().__init__(sizing_mode="stretch_width")

    def list(self, warnings: Iterable[str]) -> None:
        self.show(*map(Markup('<div class="warning">{}</div>').format, dict.fromkeys(warnings)))
