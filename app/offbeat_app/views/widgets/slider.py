"""A slider with a number to type over, a logarithmic scale and an "auto" switch."""

from collections.abc import Callable
from typing import Any

import param

from offbeat_app.views.theme import asset
from offbeat_app.views.widgets.control import Control


class Slider(Control):
    """The user's moves go to `on_change` at once; `value` only ever follows the state."""

    label = param.String()
    hint = param.String()
    value = param.Number(default=None, allow_None=True, doc="None is automatic.")
    automatic = param.Number(default=None, allow_None=True, doc="What automatic came to.")
    optional = param.Boolean(default=False, doc="Whether the value may be automatic.")
    travel = param.List(default=None, allow_None=True, doc="The ends; None for a number alone.")
    limits = param.List(default=[None, None], doc="What a typed number is held within.")
    step = param.Number(default=1)
    logarithmic = param.Boolean(default=False)
    note = param.String(doc="How long that many points last.")
    shortcuts = param.List(doc="A label and a value for each button under the track.")

    _esm = asset("slider.js")
    _stylesheets = [asset("slider.css")]  # noqa: RUF012

    def __init__(self, on_change: Callable[[Any], None], **params: Any) -> None:
        super().__init__(**{"sizing_mode": "stretch_width", **params})
        self._on_change = on_change
        self._gesture = None
        self.continues = False
        """Whether the latest value belongs to the same drag as the one before."""

    def _receive(self, message: dict[str, Any]) -> None:
        value, gesture = message["value"], message["gesture"]
        self.continues, self._gesture = gesture == self._gesture, gesture
        self._on_change(round(value) if value is not None and self.step == 1 else value)
