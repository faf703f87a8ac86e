"""Times that make no sense: a few are put back in line, and the rest are named in a warning."""

import numpy as np

from offbeat.arrays import Flags, Floats, Ints, Times
from offbeat.numerics.holes import DAY
from offbeat_app.data.times import duration, iso_time, only_step
from offbeat_app.data.wording import counted, quoted
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.odd_cells import out_of_line

_YEAR = 365 * DAY
# Readings of our time, or of the first weather stations.
_PLAUSIBLE = np.datetime64("1600-01-01"), np.datetime64("2301-01-01")


def mend_times(draft: Draft) -> None:
    """A row whose time is unreadable or wild gets the one that the rows around it leave out."""
    clock, stamps = draft.clock, draft.clock.stamps
    if clock.column is None or not draft.odd:
        return
    if stamps is not None:
        if only_step(stamps.times) is None:
            ticks = _mended(draft, stamps.times.view(np.int64), stamps.unread, 20 * _YEAR)
            times = ticks.view(stamps.times.dtype)
            unread = (times != stamps.times) | (False if stamps.unread is None else stamps.unread)
            clock.stamps = stamps._replace(times=times, unread=unread)
    elif clock.seconds is not None:
        empty = np.isnan(draft.numbers[clock.column]) if clock.column in draft.numbers else None
        clock.seconds = _mended(draft, clock.seconds, empty, np.inf)


def doubt_times(draft: Draft) -> None:
    times = draft.table.times
    if times is not None and len(times) > 3 and (doubt := _doubt(draft, times)):
        ends = " to ".join(iso_time(time) for time in times[[0, -1]])
        draft.warnings.append(
            f"The times in {quoted(draft.understood['time_column'])} run from {ends}, {doubt}. "
            "Check the time column, and its unit or format."
        )


def _doubt(draft: Draft, times: Times) -> str | None:
    ticks, counted_from = times.view(np.int64), draft.understood["time_unit"]
    span, edge = ticks[-1] - ticks[0], max(1, draft.odd * len(ticks) // len(draft.series.stored))
    bulk = ticks[-1 - edge] - ticks[edge]
    if span == 0:
        return "and never change"
    if times[0] < _PLAUSIBLE[0] or times[-1] >= _PLAUSIBLE[1]:
        return "which is hard to believe"
    if counted_from and ticks[-1] > np.datetime64("now", "us").astype(np.int64) + _YEAR:
        return "which is in the future"
    if 0 <= ticks[0] < DAY and span < _YEAR and span < DAY * (len(ticks) - 1):
        return "as from a clock that was never set"
    if 0 < 10 * bulk < span and len(ticks) > 20:
        return f"though all but a few rows lie within {duration(bulk / 1000)}"
    return None


def _mended(draft: Draft, ticks: np.ndarray, unread: Flags | None, far: float) -> np.ndarray:
    wild = _wild(ticks, draft.odd, far)
    if wild.any() and (column := draft.clock.column):
        draft.warnings.append(
            f"Column {quoted(column.name)} has {counted(int(wild.sum()), 'time')} far from all "
            f"others. The first is {column.first(wild)}. Such rows stay beside their neighbours."
        )
    unknown = wild if unread is None else wild | unread
    return _filled(ticks, unknown) if unknown.any() else ticks


def _wild(ticks: Ints | Floats, odd: int, far: float) -> Flags:
    """Further from the others than those are long, and either out of line or very `far`."""
    wild = np.zeros(len(ticks), bool)
    sample = np.sort(ticks[:: 1 + len(ticks) // 10_000])
    low, high = sample[len(sample) // 10], sample[-1 - len(sample) // 10]
    if low == high or (ticks.min() >= 2 * low - high and ticks.max() <= 2 * high - low):
        return wild
    apart = np.maximum(low - ticks, ticks - high)
    wild = (apart > 2 * (high - low)) & (out_of_line(ticks) | (apart > far))
    return wild & (np.count_nonzero(wild) <= odd)


def _filled(ticks: np.ndarray, unknown: Flags) -> np.ndarray:
    """By the usual step where there is one, and otherwise with the time of the row before."""
    known, rows = np.flatnonzero(~unknown), np.flatnonzero(unknown)
    steps = np.diff(ticks[known[:10_000]])
    lag = max(1, round(len(steps) / max(1, int(np.count_nonzero(steps)))))  # rows that share a time
    steps = ticks[known[lag:10_000]] - ticks[known[: len(known[:10_000]) - lag]]
    step = np.sort(steps)[len(steps) // 2] if len(steps) else 0
    filled = ticks.copy()
    filled[rows] = ticks[known[np.maximum(np.searchsorted(known, rows) - 1, 0)]]
    if not len(steps) or np.mean(np.isclose(steps, step)) < 0.7:
        return filled
    for way in (1, -1):  # from the row a step later, and better still from that a step earlier
        for reach in (3, 2, 1):
            source = np.clip(rows + way * reach * lag, 0, len(ticks) - 1)
            good = ~unknown[source] & (source == rows + way * reach * lag)
            filled[rows[good]] = ticks[source[good]] - way * reach * step
    return filled
