"""Rows among the data that are no readings: totals, and the header written again."""

import numpy as np
import pyarrow.compute as pc

from offbeat.arrays import Flags, Floats
from offbeat_app.data.wording import counted
from offbeat_app.reading.column import as_flags
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.times.timestamps import holds_dates

_FEWEST_ROWS = 6


def skip_repeated_headers(draft: Draft) -> None:
    """Files that were joined end to end have them."""
    named = [column for column in draft.columns if column.named]
    if not named or not all(column.is_text for column in named):
        return
    repeats = np.ones(len(named[0].stored), bool)
    for column in named[:3]:
        repeats &= as_flags(pc.equal(column.stored, column.name))
        if not repeats.any() or repeats.all():
            return
    draft.warnings.append(f"Skipped {counted(int(repeats.sum()), 'line')} that repeat the header.")
    draft.columns = [column.taken(~repeats) for column in draft.columns]


def skip_totals(draft: Draft) -> None:
    """A first or last row that holds the sum of the others, or a last that has no time."""
    columns, numbers, count = draft.columns, draft.numbers, len(draft.columns[0].stored)
    if count < _FEWEST_ROWS or draft.reading.totals == "keep":
        return
    kept: Flags = np.ones(count, bool)
    dates = next((c for c in columns if c.is_text and c not in numbers and holds_dates(c)), None)
    for row, others in ((0, slice(1, None)), (count - 1, slice(-1))):
        sums = [c for c, values in numbers.items() if _is_sum(values[row], values[others])]
        undated = dates and row and not dates.cells[row].as_py() and dates.cells[row - 1].as_py()
        if sums or undated:
            kept[row] = False
            cell = (sums or list(numbers))[0].first(np.arange(count) == row)
            why = "is the sum of the others" if sums else "has no time"
            draft.settle("totals", "skip", f"row {row:,} {why}")
            draft.warnings.append(
                f"Skipped {cell} as a total, since it {why}. If it is none, keep totals."
            )
    if not kept.all():
        shorter = {column: column.taken(kept) for column in columns}
        draft.columns = list(shorter.values())
        draft.numbers = {shorter[column]: values[kept] for column, values in numbers.items()}


def _is_sum(total: float, others: Floats) -> bool:
    """To within the rounding of its parts. A sum that is no larger than they are does no harm."""
    if not abs(total) > 2 * np.fmax.reduce(np.abs(others[:1000])):
        return False
    with np.errstate(over="ignore", invalid="ignore"):
        near = abs(np.nansum(others) - total) <= 0.002 * abs(total)
    return bool(near and abs(total) > 2 * np.nanmax(np.abs(others)))
