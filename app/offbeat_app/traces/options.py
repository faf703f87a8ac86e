"""The guesses about repeated runs that a user can overrule. Flags and forms derive from these."""

from typing import Any

import param

from offbeat.errors import InputError
from offbeat_app.data import limits
from offbeat_app.data.options import Options
from offbeat_app.reading.options import NONE

AS_THEY_STAND = {"id_column": NONE, "unroll": "no", "transpose": "no", "holes": "joined"}
"""How to read a table for cutting, which finds ids and holes itself."""
SERIES_OPTIONS = ("period", "offset", "calendar")


class Cutting(Options):
    """How a table becomes traces. An option left at None is guessed."""

    noun = "cutting option"

    layout = param.Selector(
        default=None,
        objects=[None, "rows", "columns", "long", "series"],
        label="Layout",
        doc="A trace in each row, in each column, for each run id (long), or cut from one series.",
    )
    id_column = param.String(
        None,
        label="Run id column",
        doc="The column that names each run, by name or place from 0, or none.",
    )
    period = param.Integer(
        None,
        bounds=(2, limits.POINTS),
        label="Period",
        doc="Cut one series into traces of this many points.",
    )
    offset = param.Integer(
        None,
        bounds=(0, limits.POINTS),
        label="Offset",
        doc="Begin this many points into the series, or into the calendar day or week.",
    )
    calendar = param.Selector(
        default=None,
        objects=[None, "day", "week"],
        label="Calendar",
        doc="Cut one series with times into days, or into weeks from Monday.",
    )


def checked(options: dict[str, Any]) -> Cutting:
    """The options as a `Cutting`, or an `InputError` that says what is allowed."""
    cutting = Cutting.checked(**options)
    if cutting.period and cutting.calendar:
        raise InputError("Cut either by a period or by the calendar, not both.")
    if cuts := [name for name in SERIES_OPTIONS if getattr(cutting, name) is not None]:
        if cutting.layout not in (None, "series"):
            raise InputError(
                f"The {cuts[0]} cuts one series, but the layout is {cutting.layout}. "
                "Leave one of them out."
            )
        cutting.layout = "series"
    return cutting
