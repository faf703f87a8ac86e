"""A few odd cells change no guess about their column."""

import numpy as np

from offbeat.arrays import Flags, Floats
from offbeat_app.reading.draft import Draft

_SAMPLE_ROWS = 1000


def few(rows: int) -> int:
    """How many of so many cells are a few."""
    return min(rows // 10, max(5, rows // 100))


def tolerate(draft: Draft) -> None:
    draft.odd = few(len(draft.columns[0].stored))


def tidy(draft: Draft) -> None:
    """Constants, flags and counters are known as such despite a few cells."""
    for column, values in draft.numbers.items():
        if (own := tidied(values, draft.odd)) is not values:
            draft.tidied[column] = own


def tidied(values: Floats, odd: int) -> Floats:
    """The values themselves, unless they follow a plain pattern but for at most `odd` cells."""
    head = values[:_SAMPLE_ROWS]
    if not odd or not len(head := head[~np.isnan(head)]):
        return values
    usual, steps = np.median(head), np.diff(head)
    if np.mean(head == usual) > 0.8:
        differ = (values != usual) & ~np.isnan(values)
        if 0 < np.count_nonzero(differ) <= odd:
            return np.where(differ, usual, values)
    if np.mean((head == 0) | (head == 1)) > 0.8:
        differ = (values != 0) & (values != 1) & ~np.isnan(values)
        return np.where(differ, 0, values) if 0 < np.count_nonzero(differ) <= odd else values
    if len(steps) and max(np.mean(steps >= 0), np.mean(steps <= 0)) > 0.8:
        astray = out_of_line(values) | np.isnan(values)
        if 0 < np.count_nonzero(astray) <= odd:
            return _drawn_through(values, astray)
    return values


def out_of_line(values: np.ndarray) -> Flags:
    """Among values that mostly run one way, those that are not between their neighbours."""
    astray = np.zeros(len(values), bool)
    rises, falls = values[1:] > values[:-1], values[1:] < values[:-1]
    way, backs = (1, falls) if np.count_nonzero(rises) >= np.count_nonzero(falls) else (-1, rises)
    if len(values) < 5 or not len(back := np.flatnonzero(backs)):
        return astray
    # Either side of a step back may be the odd one. The two values on each side of it tell.
    rows = np.union1d(back, back + 1)
    around = np.clip(rows - 2, 0, len(values) - 5)[:, np.newaxis] + np.arange(5)
    others = values[around[around != rows[:, np.newaxis]].reshape(-1, 4)].astype(float)
    middle = np.median(others, axis=1)
    apart = np.abs(others - middle[:, np.newaxis])
    in_order = (way * np.diff(others) >= 0).sum(axis=1) >= 2
    astray[rows] = in_order & (np.abs(values[rows] - middle) > 4 * np.median(apart, axis=1))
    # After a restart the values stay where they went.
    astray[rows] &= np.sort(np.abs(others - values[rows, np.newaxis]))[:, 1] > 2 * apart.min(axis=1)
    astray[rows] &= np.sort(apart)[:, 2] < np.abs(values[rows] - middle) / 2
    return astray


def _drawn_through(values: Floats, astray: Flags) -> Floats:
    kept, rows = np.flatnonzero(~astray), np.flatnonzero(astray)
    beyond = rows - np.clip(rows, kept[0], kept[-1])
    drawn = values.copy()
    drawn[rows] = np.interp(rows, kept, values[kept])
    drawn[rows] += beyond * np.median(np.diff(values[kept[:_SAMPLE_ROWS]]))
    return drawn
