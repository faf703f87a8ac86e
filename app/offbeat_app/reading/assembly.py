"""From a file's columns and their roles to a table in the file's own order."""

from dataclasses import replace

import numpy as np

from offbeat.errors import InputError
from offbeat.numerics.holes import Holes
from offbeat.progress import report
from offbeat_app.data.origins import Origins
from offbeat_app.data.table import Table
from offbeat_app.data.wording import quoted
from offbeat_app.reading import roles
from offbeat_app.reading.column import Column
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.options import NONE
from offbeat_app.reading.source import TASK
from offbeat_app.reading.text import numbers as parsing
from offbeat_app.reading.times import elapsed
from offbeat_app.reading.times.timestamps import holds_clock_times, holds_dates


def require_numbers(draft: Draft) -> None:
    """Failing all else, the last column may be a series of durations."""
    if draft.numbers:
        return
    if not elapsed.is_clock(draft.columns[-1]):
        raise _no_numbers(draft.columns[-1])
    draft.columns[-1] = durations = replace(draft.columns[-1], unit="s")
    draft.numbers[durations] = elapsed.clock_seconds(durations)


def assemble(draft: Draft) -> None:
    clock, numbers, stamps = draft.clock, roles.offered(draft), draft.clock.stamps
    others = [c for c in draft.columns if c not in numbers and c not in clock.used]
    for column in filter(parsing.carries_signs, others):
        # Labels or an index must not stand in for the series that could not be read.
        if not roles.is_measurement(numbers[draft.series]):
            raise _no_numbers(column)
        draft.warnings.append(
            f"Column {quoted(column.name)} was left out, because its numbers carry other signs, "
            f"as in {parsing.with_signs(column)}. Remove them to analyse it."
        )
    texts = [column for column in others if not parsing.is_empty(column)]
    for column in others:
        draft.left_out.setdefault(column.name, _holds(column) if column in texts else "is empty")
    for column in (c for c in clock.used if c not in numbers):
        draft.left_out[column.name] = "gives the times"
    draft.understood["time_column"] = clock.column.name if clock.column else NONE
    draft.choices["time_column"] = [NONE, *(column.name for column in draft.columns)]

    report(TASK, 0.9)
    lines, restarts = draft.series.lines, np.array(draft.restarts, np.int64)
    if lines is None or lines[0] == lines[-1]:
        lines = range(len(draft.series.stored))
    # Nothing tells how long a recorder was off, so the gap is one that no window bridges.
    seam = np.clip(len(lines) // 10 // max(1, len(restarts)), 4, 256)
    draft.table = Table(
        draft.name,
        columns={column.name: values for column, values in numbers.items()},
        value_column=draft.series.name,
        times=stamps.times if stamps else None,
        labels=numbers[draft.labels] == 1 if draft.labels else None,
        utc=stamps is not None and stamps.utc,
        header=tuple(column.name for column in draft.columns),
        texts={column.name: column.cells for column in texts},
        understood=draft.understood,
        track=draft.track,
        seconds=clock.seconds,
        units={column.name: column.unit for column in numbers if column.unit},
        sparse=frozenset(draft.sparse),
        redundant=frozenset(c.name for c in (*clock.used, *draft.counters) if c in numbers),
        guessed_times=bool(stamps and stamps.unread is not None and stamps.unread.any()),
        holes=Holes(restarts, np.full(len(restarts), seam)),
        origins=Origins(lines),
    )


def _holds(column: Column) -> str:
    example = next(filter(None, column.sample()), "")
    kind = "times" if holds_dates(column) or holds_clock_times(column) else "text"
    return f"holds {kind}" + f", such as {quoted(example)}" * bool(example)


def _no_numbers(column: Column) -> InputError:
    return InputError(
        f"No column holds a series of numbers. Column {quoted(column.name)} begins with "
        f"{quoted(column.cells[0].as_py())}. Put one plain number in each cell, or check the "
        "separator and the decimal mark."
    )
