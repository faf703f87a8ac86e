"""A control for any declared parameter."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import panel as pn
import param
from panel.viewable import Viewable

from offbeat_app.views.theme import widget
from offbeat_app.views.widgets.basics import follow, on_user_change
from offbeat_app.views.widgets.slider import Slider

# A menu shows None as blank, so this stands for it.
_AUTO = ("auto",)
_LONGEST_TRACK = 10**9


def field(
    parameter: param.Parameter, on_change: Callable[[Any], None], *, choice: bool = False
) -> Viewable:
    """With `choice`, a menu whose entries are given to `show`."""
    if isinstance(parameter, param.Number) and not choice:
        low, high = parameter.get_soft_bounds()
        return Slider(
            on_change,
            label=parameter.label,
            hint=parameter.doc,
            optional=parameter.allow_None,
            travel=None if high is None or high > _LONGEST_TRACK else [low, high],
            limits=list(parameter.bounds),
            step=1 if isinstance(parameter, param.Integer) else parameter.step or 0.01,
        )
    options = widget(label=parameter.label, description=parameter.doc, sizing_mode="stretch_width")
    if choice or isinstance(parameter, (param.Selector, param.Boolean)):
        control = pn.widgets.Select(**options)
        on_user_change(control, lambda value: on_change(None if value is _AUTO else value))
    else:
        control = pn.widgets.TextInput(**options)
        on_user_change(control, lambda text: on_change(text.strip() or parameter.default))
    return control


def form(kind: Any, on_change: Callable[[str, Any], None], *menus: str) -> dict[str, Viewable]:
    """A field for each parameter of a class. Names that end in one of `menus` are a `choice`."""
    return {
        name: field(kind.param[name], partial(on_change, name), choice=name.endswith(menus))
        for name in kind.parameter_names()
    }


def show(
    control: Viewable,
    parameter: param.Parameter,
    value: Any,
    automatic: Any = None,
    choices: Sequence[Any] = (),
) -> None:
    """Make a field show `value`. None is automatic, which came to `automatic`."""
    if isinstance(control, Slider):
        control.follow(value=value, automatic=automatic if value is None else control.automatic)
        return
    guess = "" if automatic is None or value is not None else _word(automatic)
    if isinstance(control, pn.widgets.TextInput):
        follow(control, value=value or "", placeholder=guess)
        return
    if isinstance(parameter, param.Boolean):
        choices = [True, False]
    options = {_word(each): each for each in choices or getattr(parameter, "objects", ())}
    if parameter.default is None:
        options.pop("None", None)
        options = {f"auto: {guess}" if guess else "auto": _AUTO} | options
        value = _AUTO if value is None else value
    if value not in options.values():
        options[_word(value)] = value
    follow(control, options=options, value=value)


def _word(value: Any) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else str(value)
