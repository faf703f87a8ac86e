"""A place in the page's own markup, with plain controls that call back.

Beside Panel's widgets these cost no model, no layout pass and no shadow root, and have names that
a screen reader can say.
"""

from collections.abc import Callable, Mapping
from typing import Any

from markupsafe import Markup

_BUTTON = Markup('<button type="button" data-action="{}" title="{}"{}>{}</button>')
_OPTION = Markup('<option value="{0}"{1}>{0}</option>')
_MENU = Markup('<select data-action="{0}" aria-label="{0}" title="{1}">{2}</select>')
_GROUP = Markup('<span class="ob-switch" role="group" aria-label="{}">{}</span>')
_FIELD = Markup(
    '<input type="text" data-action="{0}" aria-label="{0}" placeholder="{1}" value="{2}"{3}>'
)
_KEY = Markup('<span class="ob-key"><i style="background:{}"></i>{}</span>')


class Part:
    """Takes only `Markup`, whose `format` escapes whatever is put into it."""

    def __init__(self) -> None:
        self.markup = Markup()
        self.on_change: Callable[[], None] = lambda: None
        self._actions: dict[str, Callable[..., None]] = {}
        self._tampered = False

    def show(self, *pieces: Markup | str | None) -> None:
        markup = Markup().join(piece for piece in pieces if piece)
        if markup != self.markup or self._tampered:
            self.markup, self._tampered = markup, False
            self.on_change()

    def act(self, name: str, *value: str) -> None:
        if action := self._actions.get(name):
            action(*value)

    def button(
        self,
        label: str,
        hint: str,
        action: Callable[[], None],
        *,
        name: str = "",
        pressed: bool | None = None,
        disabled: bool = False,
    ) -> Markup:
        """`name` is what it is called, if the label is a sign."""
        self._actions[name or label] = action
        state = Markup(' aria-label="{}"').format(name) if name else Markup()
        state += Markup("" if pressed is None else f' aria-pressed="{str(pressed).lower()}"')
        return _BUTTON.format(name or label, hint, state + Markup(" disabled" * disabled), label)

    def switch(
        self,
        label: str,
        hint: str,
        options: Mapping[str, Any],
        value: Any,
        choose: Callable[[Any], None],
    ) -> Markup:
        buttons = (
            self.button(text, hint, lambda own=own: choose(own), pressed=own == value)  # type: ignore[misc]
            for text, own in options.items()
        )
        return _GROUP.format(label, Markup().join(buttons))

    def menu(
        self,
        label: str,
        hint: str,
        options: Mapping[str, Any],
        value: Any,
        choose: Callable[[Any], None],
    ) -> Markup:
        def chosen(text: str) -> None:
            self._tampered = True  # the menu shows that choice now, though it may not come true
            if text in options:
                choose(options[text])

        self._actions[label] = chosen
        entries = (
            _OPTION.format(text, Markup(" selected" * (own == value)))
            for text, own in options.items()
        )
        return _MENU.format(label, hint, Markup().join(entries))

    def field(
        self, label: str, example: str, value: str, enter: Callable[[str], None], *flags: str
    ) -> Markup:
        """With the flag `data-live`, it calls back at each key."""
        self._actions[label] = enter
        return _FIELD.format(label, example, value, Markup("".join(f" {flag}" for flag in flags)))


def key(colour: str, meaning: str) -> Markup:
    return _KEY.format(colour, meaning)


class Caption:
    """What a card says beside its title and over its picture, and whether it is busy."""

    def __init__(self) -> None:
        self.status: dict[str, Any] = {}
        self.on_change: Callable[[], None] = lambda: None

    def show(self, state: str, note: str = "", message: str = "", notable: bool = False) -> None:
        status = {"state": state, "note": note, "message": message, "notable": notable}
        if status != self.status:
            self.status = status
            self.on_change()
