"""Rows among the data that are no readings: totals, and the header written again."""

import numpy as np
import pyarrow.compute as pc

from offbeat.arrays import Flags, Floats
from offbeat_app.data.wording import counted
from offbeat_app.reading.column import Column, as_flags
from offbeat_app.reading.roles import Numbers
from offbeat_app.reading.times.timestamps import holds_dates

_FEWEST_ROWS = 6


def without_repeated_headers(columns: list[Column], warnings: list[str]) -> list[Column]:
    """Files that were joined end to end have them."""
    named = [column for column in columns if column.named]
    if not named or not all(column.is_text for column in named):
        return columns
    repeats = np.ones(len(named[0].stored), bool)
    for column in named[:3]:
        repeats &= as_flags(pc.equal(column.stored, column.name))
        if not repeats.any() or repeats.all():
            return columns
    warnings.append(f"Skipped {counted(int(repeats.sum()), 'line')} that repeat the header.")
    return [column.taken(~repeats) for column in columns]


def without_totals(
    columns: list[Column], numbers: Numbers, warnings: list[str]
) -> tuple[list[Column], Numbers]:
    """Less a first or last row that holds the sum of the others, or a last that has no time."""
    count = len(columns[0].stored)
    if count < _FEWEST_ROWS:
        return columns, numbers
    kept: Flags = np.ones(count, bool)
    dates = next((c for c in columns if c.is_text and c not in numbers and holds_dates(c)), None)
    for row, others in ((0, slice(1, None)), (count - 1, slice(-1))):
        sums = [c for c, values in numbers.items() if _is_sum(values[row], values[others])]
        undated = dates and row and not dates.cells[row].as_py() and dates.cells[row - 1].as_py()
        if sums or undated:
            kept[row] = False
            cell = (sums or list(numbers))[0].first(np.arange(count) == row)
            why = "is the sum of the others" if sums else "has no time"
            warnings.append(
                f"Skipped {cell} as a total, since it {why}. If it is none, keep totals."
            )
    if kept.all():
        return columns, numbers
    shorter = {column: column.taken(kept) for column in columns}
    return list(shorter.values()), {shorter[c]: values[kept] for c, values in numbers.items()}


def _is_sum(total: float, others: Floats) -> bool:
    """To within the rounding of its parts. A sum that is no larger than they are does no harm."""
    if not abs(total) > 2 * np.fmax.reduce(np.abs(others[:1000])):
        return False
    with np.errstate(over="ignore", invalid="ignore"):
        near = abs(np.nansum(others) - total) <= 0.002 * abs(total)
    return bool(near and abs(total) > 2 * np.nanmax(np.abs(others)))
