"""Which column holds the labels, and which the series."""

import re
from collections.abc import Callable

import numpy as np

from offbeat.arrays import Floats
from offbeat.errors import InputError
from offbeat_app.data.wording import counted, quoted
from offbeat_app.reading.column import Column, Numbers, chosen
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.options import NONE

FAR_SHORTER = 1 / 4
"""A series with under this share of another's readings is not chosen before it."""
TIME_NAME = re.compile(r"(t|ts|ds|(date|time|epoch|unix)(time|stamp)?|zeit|datum)($|[\W_])", re.I)
KEY_NAME = re.compile(r"(p?p|u|g|t|tg)id$|.*[ _]id$|id$|(?-i:.*[a-z]I[Dd]$)", re.I)

# Most columns show at a glance that they are no flags or counters.
_SAMPLE_ROWS = 1000
_FEWEST_READINGS = 10
_INDEX_NAME = re.compile(r"(index|idx|id|row|no|nr|sample|step|year|unnamed: 0)$|.*[ _]id$", re.I)
_LABEL_NAME = re.compile(r"label|anomal|outlier|class|target|fault|attack", re.I)
_VALUE_NAME = re.compile(r"(values?|data|y)$", re.I)

Doubts = dict[Column, tuple[bool, ...]]
"""For each column, what speaks against it as the series, the gravest first."""


def offered(draft: Draft) -> Numbers:
    """The numeric columns, less those that gave the dates."""
    used = draft.clock.used if draft.clock.stamps else []
    if numbers := {c: values for c, values in draft.numbers.items() if c not in used}:
        return numbers
    raise InputError("The time column is the only one with numbers. Set it to none.")


def free(draft: Draft) -> Numbers:
    """The columns that have no role yet, with their typical values."""
    taken = {*draft.clock.used, draft.labels}
    return {column: values for column, values in draft.typical.items() if column not in taken}


def find_labels(draft: Draft) -> None:
    """The chosen 0/1 column; or one that is named like a label, or is last and has no name."""
    numbers, typical, choice = offered(draft), draft.typical, draft.reading.label_column
    flags = [column for column in numbers if is_binary(typical[column])]
    why = "no column of 0 and 1 is named like a label"
    if choice and choice != NONE:
        draft.labels = chosen(choice, draft.columns)
        if draft.labels not in flags:
            raise InputError(
                f"Column {quoted(draft.labels.name)} cannot be the label column: it must hold "
                "only 0 and 1, or true and false."
            )
    elif not choice and len(numbers) > 1:
        last = next(reversed(numbers))
        likely = (c for c in flags if (_LABEL_NAME.search(c.name) if c.named else c is last))
        if labels := next(likely, None):
            draft.labels = labels
            why = "it holds 0 and 1, and " + ("is named so" if labels.named else "comes last")
    draft.settle("label_column", draft.labels.name if draft.labels else NONE, why)
    draft.choices["label_column"] = [NONE, *(column.name for column in flags)]
    if draft.labels and not is_binary(values := numbers[draft.labels]):
        others = (values != 0) & (values != 1) & ~np.isnan(values)
        draft.warnings.append(
            f"The labels have {counted(int(others.sum()), 'cell')} with neither 0 nor 1, read as "
            f"0. The first is {draft.labels.first(others)}."
        )


def find_series(draft: Draft, doubts: Callable[[Draft, Numbers], Doubts]) -> None:
    """The first of the columns that look most like measurements."""
    numbers = free(draft) or offered(draft)
    if len(numbers) == 1:
        draft.series, why = next(iter(numbers)), "it is the only one left with numbers"
    else:
        against = doubts(draft, numbers)
        draft.series = min(numbers, key=against.__getitem__)
        why = "it is the first that is least like a counter, a clock, a constant or a flag"
        why = "it is named like a value" if _VALUE_NAME.match(draft.series.name) else why
    draft.reasons["column"] = why


def plain_doubts(_: Draft, numbers: Numbers) -> Doubts:
    return {
        column: (
            not _VALUE_NAME.match(column.name) or not column.named,
            bool(_LABEL_NAME.search(column.name)) and is_binary(values),
            bool(_INDEX_NAME.match(column.name)) or is_counter(values),
            bool(TIME_NAME.match(column.name)) and _never_falls(values),
            bool(np.nanmin(values) == np.nanmax(values)),
            is_binary(values),
            _never_falls(values),
        )
        for column, values in numbers.items()
    }


def sparse_doubts(draft: Draft, numbers: Numbers) -> Doubts:
    """Also a column that is nearly empty."""
    return {
        column: (name, bool(np.isnan(numbers[column]).mean() > 0.9), *others)
        for column, (name, *others) in plain_doubts(draft, numbers).items()
    }


def all_doubts(draft: Draft, numbers: Numbers) -> Doubts:
    """Before all else: a counter of the calendar, an id, and a series far shorter than another."""
    plain = plain_doubts(draft, numbers)
    keys = {*draft.counters, *(column for column in numbers if KEY_NAME.match(column.name))}
    counts = {column: np.count_nonzero(~np.isnan(values)) for column, values in numbers.items()}
    measured = [counts[c] for c in numbers if c not in keys and not any(plain[c][1:-1])]
    fewest = min(_FEWEST_READINGS, FAR_SHORTER * max(counts.values()))
    enough = max(fewest, FAR_SHORTER * max(measured, default=0))
    return {c: (bool(counts[c] < enough), c in keys, *plain[c]) for c in numbers}


def is_index(name: str, values: Floats) -> bool:
    """Whether the column only counts the rows, or their time."""
    named = _INDEX_NAME.match(name) or TIME_NAME.match(name)
    return is_counter(values) and bool(named or np.ptp(np.diff(values[:_SAMPLE_ROWS])) < 1e-9)


def is_measurement(values: Floats) -> bool:
    return not (is_binary(values) or is_counter(values))


def is_binary(values: Floats) -> bool:
    parts = (values[:_SAMPLE_ROWS], values)
    return all(((part == 0) | (part == 1) | np.isnan(part)).all() for part in parts)


def _never_falls(values: Floats) -> bool:
    return not (values[1:] < values[:-1]).any()


def is_counter(values: Floats) -> bool:
    """Whether the values move one way like a counter or a clock, give or take rounding."""
    head = values[:_SAMPLE_ROWS]
    if (head[1:] >= head[:-1]).any() and (head[1:] <= head[:-1]).any():
        return False
    steps = np.diff(values[~np.isnan(values)] / 2)  # halves, whose differences cannot overflow
    if len(steps) < 2 or not ((steps > 0).all() or (steps < 0).all()):
        return False
    usual = abs(np.quantile(steps, 0.5, method="lower"))
    return bool((np.abs(np.abs(steps) - usual) <= usual / 2).mean() > 0.9)
