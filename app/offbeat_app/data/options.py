"""Options that users set by name, and that are refused with what would work."""

from typing import Any, ClassVar, Self

import param

from offbeat.errors import InputError


class Options(param.Parameterized):
    noun: ClassVar[str]

    @classmethod
    def parameter_names(cls) -> list[str]:
        return [name for name in cls.param if name != "name"]

    @classmethod
    def checked(cls, **given: Any) -> Self:
        """None and empty text stand for the default."""
        made = cls()
        for name, value in given.items():
            if name not in (known := cls.parameter_names()):
                raise InputError(f"There is no {cls.noun} {name!r}. Use: {', '.join(known)}.")
            try:
                setattr(made, name, cls.param[name].default if value in (None, "") else value)
            except ValueError:
                label, allowed = cls.param[name].label, _allowed(cls.param[name])
                raise InputError(f"{label} cannot be {value!r}. Use {allowed}.") from None
        return made


def _allowed(option: param.Parameter) -> str:
    if isinstance(option, param.Integer):
        low, high = option.bounds
        return f"a whole number from {low:,}" + (f" to {high:,}" if high else "")
    if isinstance(option, param.Number):
        return "a number from {:g} to {:g}".format(*option.bounds)
    plain = "true or false" if isinstance(option, param.Boolean) else "text"
    return ", ".join(filter(None, getattr(option, "objects", []))) or plain
