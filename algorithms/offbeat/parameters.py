"""Parameters that are refused with what would work."""

from typing import Any

import numpy as np
import param

from offbeat.errors import InputError


class Method(param.Parameterized):
    """Parameters that are checked as they are given, and refused with an `InputError`."""

    def __init__(self, **parameters: Any) -> None:
        known = self.parameter_names()
        if unknown := sorted(parameters.keys() - known):
            raise InputError(
                f"{type(self).__name__} has no parameter {unknown[0]!r}. "
                f"It takes {', '.join(known)}."
            )
        values = {
            name: value.item() if isinstance(value, np.generic) else value
            for name, value in parameters.items()
        }
        try:
            super().__init__(**values)
        except ValueError:
            # Setting them one by one is several times slower, but tells which was refused.
            super().__init__()
            for name, value in values.items():
                self._set_checked(name, value)

    def _set_checked(self, name: str, value: object) -> None:
        try:
            setattr(self, name, value)
        except ValueError:
            wanted = allowed_values(self.param[name])
            raise InputError(f"{name} is {value!r}, but must be {wanted}.") from None

    @classmethod
    def summary(cls) -> str:
        """What the method finds: the first paragraph of its docstring."""
        return " ".join(str(cls.__doc__).partition("\n\n")[0].split())

    @classmethod
    def parameter_names(cls) -> list[str]:
        return [name for name in cls.param if name != "name"]

    def _parameters(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.parameter_names()}


def allowed_values(parameter: param.Parameter) -> str:
    if isinstance(parameter, param.Selector):
        return f"one of {', '.join(repr(each) for each in parameter.objects if each)}"
    if not isinstance(parameter, param.Number):
        return "True or False" if isinstance(parameter, param.Boolean) else "text"
    whole = isinstance(parameter, param.Integer)
    kind, style = ("a whole number", ",") if whole else ("a number", "g")
    low, high = parameter.bounds
    if high is None:
        return f"{kind} of at least {low:{style}}"
    return f"{kind} from {low:{style}} to {high:{style}}"
