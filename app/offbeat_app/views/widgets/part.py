"""A place in the page's own markup, with plain controls that call back.

Beside Panel's widgets these cost no model, no layout pass and no shadow root, and have names that
a screen reader can say.
"""

from collections.abc import Callable, Mapping
from typing import Any

from markupsafe import Markup

# A slider move fills these a hundred times, and `%` is several times quicker than `format`.
_BUTTON = Markup('<button type="button" data-action="%s" title="%s"%s>%s</button>')
_OPTION = Markup('<option value="%s"%s>%s</option>')
_MENU = Markup('<select data-action="%s" aria-label="%s" title="%s">%s</select>')
_GROUP = Markup('<span class="ob-switch" role="group" aria-label="%s">%s</span>')
_FIELD = Markup(
    '<input type="text" data-action="%s" aria-label="%s" placeholder="%s" value="%s"%s>'
)
_TRACK = Markup(
    '<input type="range" data-action="%s" aria-label="%s" data-live min="0" max="%d" value="%d">'
)
_KEY = Markup('<span class="ob-key"><i style="background:%s"></i>%s</span>')

VERDICT = Markup('<strong class="ob-{}">{}</strong><p aria-live="polite">{}</p>')
"""Either page's first line: its look, a few words, and a sentence."""


class Part:
    """Takes only `Markup`, which escapes whatever is put into it."""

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
        return _BUTTON % (name or label, hint, state + " disabled" * disabled, label)

    def entry(
        self,
        name: str,
        content: str,
        action: Callable[[], None],
        *,
        hint: str = "",
        current: bool = False,
        expanded: bool | None = None,
    ) -> Markup:
        """A button that is a line of a list, and is called by what it says."""
        self._actions[name] = action
        state = ' aria-current="true"' * current
        state += "" if expanded is None else f' aria-expanded="{str(expanded).lower()}"'
        return _BUTTON % (name, hint, Markup(state), content)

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
        return _GROUP % (label, Markup().join(buttons))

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
            _OPTION % (text, " selected" * (own == value), text) for text, own in options.items()
        )
        return _MENU % (label, label, hint, Markup().join(entries))

    def field(
        self, label: str, example: str, value: str, enter: Callable[[str], None], *flags: str
    ) -> Markup:
        """With the flag `data-live`, it calls back at each key."""
        self._actions[label] = enter
        return _FIELD % (label, label, example, value, "".join(f" {flag}" for flag in flags))

    def track(self, label: str, value: int, highest: int, move: Callable[[int], None]) -> Markup:
        self._actions[label] = lambda text: move(min(int(text), highest))
        return _TRACK % (label, label, highest, value)


def key(colour: str, meaning: str) -> Markup:
    return _KEY % (colour, meaning)


class Caption:
    """What a card says beside its title and over its picture, and whether it is busy."""

    def __init__(self) -> None:
        self.status: dict[str, Any] = {}
        self.on_change: Callable[[], None] = lambda: None

    def show(
        self, state: str, note: str = "", message: str = "", notable: bool = False, hint: str = ""
    ) -> None:
        """The note's tooltip has the note in full, and then `hint`."""
        status = {
            "state": state,
            "note": note,
            "message": message,
            "notable": notable,
            "hint": hint,
        }
        if status != self.status:
            self.status = status
            self.on_change()
