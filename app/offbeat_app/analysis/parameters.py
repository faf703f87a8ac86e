"""The page's parameters, and what each method takes from them."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from typing import Any

import param

from offbeat.catalogue import DETECTORS, all_parameters
from offbeat.errors import InputError
from offbeat.parameters import Method
from offbeat_app.data.traits import traits


class _Compare(Method):
    """On the page, `normalize` is the exact discords' own. This sets it for all that have it."""

    compare = param.Selector(
        default="shape",
        objects=["shape", "values"],
        label="Compare",
        doc="Shape ignores each window's level and size, and suits cycles. Values sees outages, "
        "spikes and shifts, and suits metrics.",
    )


@cache
def page_parameters() -> Mapping[str, param.Parameter]:
    return all_parameters() | {"compare": _Compare.param.compare}


def parameters_for(method: str, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of the method's detector."""
    if traits(method).gives_findings:
        # It chooses its own lengths, so that setting the sliders to a finding does not move it.
        return {}
    given = {k: v for k, v in parameters.items() if k != "normalize" or method == "discords"}
    if given.get("compare") == "values":
        given.setdefault("normalize", False)
    return {name: given[name] for name in DETECTORS[method].parameter_names() if name in given}


def on_the_page(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """A detector's keywords as the page's parameters, with what they compare made explicit."""
    rest = {name: value for name, value in keywords.items() if name != "normalize"}
    return rest | {"compare": "shape" if keywords.get("normalize", True) else "values"}


def accepted(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Those that have a possible value. They come from a visitor, and go into controls."""
    valid = {}
    for name, value in parameters.items():
        with suppress(InputError):
            valid[name] = checked(name, value)
    return valid


def checked(name: str, value: Any) -> Any:
    owner = next((kind for kind in DETECTORS.values() if name in kind.parameter_names()), _Compare)
    return getattr(owner(**{name: value}), name)
