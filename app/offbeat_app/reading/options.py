"""The reader's guesses that a user can overrule. Flags and the app's form derive from these."""

import param

from offbeat_app.data.options import Options

NONE = "none"
"""As a time, label or position column: the file has none. As a separator: a line is one cell."""
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "spaces": " ", NONE: None}
DECIMAL_MARKS = {"point": ".", "comma": ","}


def _choice(words: list[str], label: str, doc: str) -> param.Selector:
    return param.Selector(default=None, objects=[None, *words], label=label, doc=doc)


class Reading(Options):
    """How to read a file. An option left at None is guessed."""

    noun = "reading option"

    encoding = param.String(
        None, label="Encoding", doc="The text's encoding, such as utf-8 or windows-1252."
    )
    separator = _choice(list(SEPARATORS), "Separator", "What stands between a line's cells.")
    decimal = _choice(list(DECIMAL_MARKS), "Decimal mark", "The mark in 1.5 or 1,5.")
    skip_rows = param.Integer(
        None, bounds=(0, None), label="Skip rows", doc="How many lines to skip above the header."
    )
    header = _choice(["yes", "no"], "Header", "Whether the first row names the columns.")
    sheet = param.String(None, label="Sheet", doc="A workbook's sheet, by name or place from 0.")
    time_column = param.String(
        None, label="Time column", doc="The column of times, by name or place from 0, or none."
    )
    date_order = _choice(
        ["day-first", "month-first", "year-first"], "Date order", "How a date like 01/02/03 begins."
    )
    time_unit = _choice(
        ["s", "ms", "us", "ns", "days"],
        "Time unit",
        "For times given as numbers: the unit since 1970, or a spreadsheet's days.",
    )
    time_format = param.String(
        None, label="Time format", doc="How times are written, such as %d.%m.%Y %Hh%M."
    )
    label_column = param.String(
        None,
        label="Label column",
        doc="The 0/1 column that marks known anomalies, by name or place from 0, or none.",
    )
    latitude_column = param.String(
        None, label="Latitude column", doc="A route's latitudes, by name or place from 0, or none."
    )
    longitude_column = param.String(
        None,
        label="Longitude column",
        doc="A route's longitudes, by name or place from 0, or none.",
    )
