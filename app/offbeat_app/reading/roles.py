"""Which column holds the labels, and which the series."""

import re

import numpy as np

from offbeat.arrays import Floats
from offbeat.errors import InputError
from offbeat_app.data.wording import quoted
from offbeat_app.reading.column import Column, place_of
from offbeat_app.reading.options import NONE, Reading

Numbers = dict[Column, Floats]
"""A file's numeric columns, in its order."""

# Most columns show at a glance that they are no flags or counters.
_GLANCE = 1000
TIME_NAME = re.compile(r"(t|ts|ds|(date|time|epoch|unix)(time|stamp)?|zeit|datum)($|[\W_])", re.I)
_INDEX_NAME = re.compile(r"(index|idx|id|row|no|nr|sample|step|year|unnamed: 0)$|.*[ _]id$", re.I)
_LABEL_NAME = re.compile(r"label|anomal|outlier|class|target|fault|attack", re.I)
_VALUE_NAME = re.compile(r"(values?|data|y)$", re.I)


def find_labels(columns: list[Column], numbers: Numbers, choice: str | None) -> Column | None:
    """The chosen 0/1 column; or one that is named like a label, or is last and has no name."""
    if choice == NONE:
        return None
    if choice:
        column = chosen(choice, columns)
        if column not in numbers or not is_binary(numbers[column]):
            raise InputError(
                f"Column {quoted(column.name)} cannot be the label column: it must hold only "
                "0 and 1, or true and false."
            )
        return column
    last = next(reversed(numbers))
    for column, values in numbers.items():
        likely = _LABEL_NAME.search(column.name) if column.named else column is last
        if likely and len(numbers) > 1 and is_binary(values):
            return column
    return None


def find_series(numbers: Numbers, reading: Reading) -> Column:
    """The first of the columns that look most like measurements."""

    def doubts(column: Column) -> tuple[bool, ...]:
        values = numbers[column]
        return (
            not _VALUE_NAME.match(column.name) or not column.named,
            not reading.first_edition and bool(np.isnan(values).mean() > 0.9),
            bool(_LABEL_NAME.search(column.name)) and is_binary(values),
            bool(_INDEX_NAME.match(column.name)) or is_counter(values),
            bool(TIME_NAME.match(column.name)) and _never_falls(values),
            bool(np.nanmin(values) == np.nanmax(values)),
            is_binary(values),
            _never_falls(values),
        )

    return min(numbers, key=doubts) if len(numbers) > 1 else next(iter(numbers))


def is_index(name: str, values: Floats) -> bool:
    """Whether the column only counts the rows, or their time."""
    named = _INDEX_NAME.match(name) or TIME_NAME.match(name)
    return is_counter(values) and bool(named or np.ptp(np.diff(values[:_GLANCE])) < 1e-9)


def is_measurement(values: Floats) -> bool:
    return not (is_binary(values) or is_counter(values))


def chosen(choice: str, columns: list[Column]) -> Column:
    return columns[place_of(choice, [column.name for column in columns], "column")]


def is_binary(values: Floats) -> bool:
    parts = (values[:_GLANCE], values)
    return all(((part == 0) | (part == 1) | np.isnan(part)).all() for part in parts)


def _never_falls(values: Floats) -> bool:
    return not (values[1:] < values[:-1]).any()


def is_counter(values: Floats) -> bool:
    """Whether the values move one way like a counter or a clock, give or take rounding."""
    head = values[:_GLANCE]
    if (head[1:] >= head[:-1]).any() and (head[1:] <= head[:-1]).any():
        return False
    steps = np.diff(values[~np.isnan(values)] / 2)  # halves, whose differences cannot overflow
    if len(steps) < 2 or not ((steps > 0).all() or (steps < 0).all()):
        return False
    usual = abs(np.quantile(steps, 0.5, method="lower"))
    return bool((np.abs(np.abs(steps) - usual) <= usual / 2).mean() > 0.9)
