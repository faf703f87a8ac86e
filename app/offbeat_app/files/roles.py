"""Which column holds the times, which the labels, and which the series."""

import re

import numpy as np

from offbeat.arrays import Flags, Floats
from offbeat_app.files.cells import Column
from offbeat_app.files.timestamps import (
    Timestamps,
    holds_clock_times,
    holds_dates,
    parse_dates,
    parse_numeric_times,
    with_clock,
)

Numbers = dict[Column, Floats]
"""A file's numeric columns, in its order."""

_TIME_NAME = re.compile(r"(t|ts|ds|(date|time|epoch|unix)(time|stamp)?|zeit|datum)($|[\W_])", re.I)
_INDEX_NAME = re.compile(r"(index|idx|id|row|no|nr|sample|step|year|unnamed: 0)$|.*[ _]id$", re.I)
_LABEL_NAME = re.compile(r"label|anomal|outlier|class|target|fault|attack", re.I)
_VALUE_NAME = re.compile(r"(values?|data|y)$", re.I)


def find_dates(columns: list[Column], warnings: list[str]) -> Timestamps | None:
    """The first column of dates, joined with a column of times of day if it has none itself."""
    dates = next(filter(holds_dates, columns), None)
    if dates is None:
        return None
    clock = next(filter(holds_clock_times, columns), None)
    if clock is not None and not dates.matches(":").any():
        dates = with_clock(dates, clock)
    return parse_dates(dates, warnings)


def take_numeric_times(numbers: Numbers, warnings: list[str]) -> Timestamps | None:
    """The times of a column of epoch seconds or the like, which then leaves `numbers`."""
    for place, (column, values) in enumerate(numbers.items()):
        likely = _TIME_NAME.match(column.name) or (place == 0 and _steps_evenly(values))
        if likely and len(numbers) > 1 and (found := parse_numeric_times(column, values, warnings)):
            del numbers[column]
            return found
    return None


def counts_down(numbers: Numbers) -> bool:
    """Whether a column of elapsed time shows that the newest row comes first."""
    return len(numbers) > 1 and any(
        _TIME_NAME.match(column.name) and _steps_evenly(values) and values[0] > values[-1]
        for column, values in numbers.items()
    )


def find_labels(numbers: Numbers) -> Flags | None:
    """A 0/1 column that is named like a label, or is the last and has no name."""
    columns = list(numbers)
    for column in columns:
        if column.named:
            likely = len(columns) > 1 and bool(_LABEL_NAME.search(column.name))
        else:
            likely = len(columns) > 1 and column is columns[-1]
        if likely and _is_binary(numbers[column]):
            return numbers[column] == 1
    return None


def find_series(numbers: Numbers) -> Column:
    """The first of the columns that look most like measurements."""

    def doubts(column: Column) -> tuple[bool, ...]:
        values = numbers[column]
        return (
            not _VALUE_NAME.match(column.name) or not column.named,
            bool(_LABEL_NAME.search(column.name)) and _is_binary(values),
            bool(_INDEX_NAME.match(column.name)) or _steps_evenly(values),
            bool(_TIME_NAME.match(column.name)) and _never_falls(values),
            bool(np.nanmin(values) == np.nanmax(values)),
            _is_binary(values),
            _never_falls(values),
        )

    return min(numbers, key=doubts)


def is_measurement(values: Floats) -> bool:
    return not (_is_binary(values) or _steps_evenly(values))


def _is_binary(values: Floats) -> bool:
    return bool(((values == 0) | (values == 1) | np.isnan(values)).all())


def _never_falls(values: Floats) -> bool:
    return not (values[1:] < values[:-1]).any()


def _steps_evenly(values: Floats) -> bool:
    """Whether the values move one way like a counter or a clock, give or take rounding."""
    steps = np.diff(values[~np.isnan(values)] / 2)  # halves, whose differences cannot overflow
    if len(steps) < 2 or not ((steps > 0).all() or (steps < 0).all()):
        return False
    usual = abs(np.quantile(steps, 0.5, method="lower"))
    return bool((np.abs(np.abs(steps) - usual) <= usual / 2).mean() > 0.9)
