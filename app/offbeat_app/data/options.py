"""Options that users set by name, and that are refused with what would work."""

from typing import Any, ClassVar, Self

from offbeat.errors import InputError
from offbeat.parameters import Method, allowed_values


class Options(Method):
    noun: ClassVar[str]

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
                label, allowed = cls.param[name].label, allowed_values(cls.param[name])
                raise InputError(f"{label} cannot be {value!r}. Use {allowed}.") from None
        return made
