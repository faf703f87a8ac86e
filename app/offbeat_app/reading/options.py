"""The reader's guesses that a user can overrule. Flags and the app's form derive from these."""

from typing import Any

import param

from offbeat_app.data.options import Options

NONE = "none"
"""As a time, label or position column: the file has none. As a separator: a line is one cell."""
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "spaces": " ", NONE: None}
DECIMAL_MARKS = {"point": ".", "comma": ","}
EDITIONS = ["1", "2", "3"]
EDITION = EDITIONS[-1]


def word_for(mark: str | None, words: dict[str, Any]) -> str:
    return next(word for word in words if words[word] == mark)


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
    sheet = param.String(
        None,
        label="Sheet or part",
        doc="A workbook's sheet, a MATLAB variable or a JSON list, by name or place from 0.",
    )
    transpose = _choice(
        ["yes", "no"], "Transpose", "Whether each row is a series, and each column a time."
    )
    time_column = param.String(
        None, label="Time column", doc="The column of times, by name or place from 0, or none."
    )
    date_order = _choice(
        ["day-first", "month-first", "year-first"], "Date order", "How a date like 01/02/03 begins."
    )
    time_unit = _choice(
        ["s", "ms", "us", "ns", "days", "datenum"],
        "Time unit",
        "For times given as numbers: the unit since 1970, a spreadsheet's days, or MATLAB's.",
    )
    time_format = param.String(
        None, label="Time format", doc="How times are written, such as %d.%m.%Y %Hh%M."
    )
    year = param.Integer(
        None, bounds=(1700, 2200), label="Year", doc="The year in which dates with none begin."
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
    id_column = param.String(
        None,
        label="Id column",
        doc="The column that tells several series in one column apart, or several parted by "
        "commas, or none.",
    )
    unroll = _choice(
        ["yes", "no"],
        "Unroll",
        "Whether a row's columns are the hours of a day, or a year's months.",
    )
    totals = _choice(["skip", "keep"], "Totals", "A first or last row that sums the others.")
    missing = param.String(
        None,
        label="Code for missing",
        doc="A number that means no reading, such as -9999, or several parted by commas, or none.",
    )
    holes = _choice(
        ["gaps", "joined"],
        "Holes",
        "Whether times with no rows are gaps, or their sides are joined.",
    )
    rate = param.Number(
        None,
        bounds=(1e-9, 1e15),
        label="Sampling rate",
        doc="Readings a second, for a time axis in seconds.",
    )
    time_zone = param.String(
        None,
        label="Time zone",
        doc="Show and cut times in this zone, such as Europe/Berlin. Times with none are in it.",
    )
    edition = _choice(
        EDITIONS,
        "Reader's edition",
        "An earlier one guesses as an earlier Offbeat did, and gives the same rows and names.",
    )
