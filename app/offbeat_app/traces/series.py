"""Traces cut from one series, by a period or by the calendar.

Each point gets a slot on an even grid, so that a hole in time shifts nothing after it.
"""

import numpy as np

from offbeat.arrays import Flags, Floats, Ints
from offbeat.errors import InputError
from offbeat.numerics.period import dominant_period
from offbeat.series import Series
from offbeat_app.data import limits
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.times import (
    DAY,
    Times,
    duration,
    local_times,
    step_and_holes,
    usual_step,
)
from offbeat_app.data.wording import counted, listed
from offbeat_app.traces.clock import Clock
from offbeat_app.traces.options import Cutting
from offbeat_app.traces.tables import Notes, Run

_SPANS = {"week": 7 * DAY, "day": DAY}
_A_MONDAY = np.datetime64("1970-01-05", "ms")
# A guessed calendar must give this many traces, of this many points.
_ENOUGH_TRACES = {"week": 8, "day": 4}
_ENOUGH_POINTS = 12
_LEAST_FILLED = 0.9


def runs_in_series(dataset: Dataset, cutting: Cutting, notes: Notes) -> list[Run]:
    period, calendar, offset = cutting.period, cutting.calendar, cutting.offset or 0
    if not period and not calendar:
        period, calendar = _guess_cycle(dataset, notes)
    notes.understood |= {"period": period, "offset": offset, "calendar": calendar}
    if calendar:
        return _by_calendar(dataset, calendar, offset, notes)
    return _by_period(dataset, period, offset, notes)


def _guess_cycle(dataset: Dataset, notes: Notes) -> tuple[int | None, str | None]:
    period = dominant_period(Series.of(dataset.values))
    step = usual_step(dataset.times)
    # A machine that cycles many times a day does not keep to the calendar.
    if dataset.times is not None and step and not (period and period * step < DAY / 4):
        extent = (dataset.times[-1] - dataset.times[0]) / np.timedelta64(1, "ms") + step
        for calendar, span in _SPANS.items():
            if extent >= _ENOUGH_TRACES[calendar] * span and span >= _ENOUGH_POINTS * step:
                notes.warnings.append(
                    f"Cut the series by calendar {calendar}. "
                    "Set the period or the calendar to cut it otherwise."
                )
                return None, calendar
    if period is None:
        raise InputError(
            f"{dataset.name} was read as one series, and shows no cycle to cut it by. "
            "Set the period or the calendar, or choose another layout."
        )
    notes.warnings.append(
        f"Cut the series by its dominant period, {period:,} points. "
        "Set the period and the offset to cut it otherwise."
    )
    return period, None


def _by_period(dataset: Dataset, period: int, offset: int, notes: Notes) -> list[Run]:
    slots = _slots(dataset) - offset
    if slots[-1] + 1 < period:
        raise InputError(
            f"{dataset.name} has {counted(len(slots), 'point')}, too few for a period of "
            f"{period:,} after an offset of {offset:,}. Choose smaller ones."
        )
    skipped = int(np.searchsorted(slots, 0))
    pieces, cells = _folded(dataset.values[skipped:], slots[skipped:], period)
    starts, ends = (np.searchsorted(slots, edge * period) for edge in (pieces, pieces + 1))
    if dataset.times is None:
        rows = zip(*dataset.to_rows(starts, ends), strict=True)
        names = [f"rows {first}–{stop - 1}" for first, stop in rows]
    else:
        names = dataset.written(dataset.times[starts]).to_pylist()
    whole = (pieces + 1) * period <= slots[-1] + 1
    whole &= _filled(cells) >= _LEAST_FILLED * period
    notes.clock = Clock.of(dataset)
    return _complete(names, cells, whole, "piece", notes)


def _slots(dataset: Dataset) -> Ints:
    """Each point's place if no reading had been skipped or written twice."""
    strides = np.ones(len(dataset.values) - 1, np.int64)
    if dataset.times is not None:
        step, holes = step_and_holes(dataset.times)
        gaps = np.diff(dataset.times)
        repeats = gaps == np.timedelta64(0, "s")
        # Where times often repeat, the clock is too coarse to place the readings.
        if step is not None and repeats.mean() < 1 - _LEAST_FILLED:
            strides[holes], strides[repeats] = np.rint(gaps[holes] / step), 0
    return np.concatenate([[0], np.cumsum(strides)])


def _by_calendar(dataset: Dataset, calendar: str, offset: int, notes: Notes) -> list[Run]:
    span, step = _SPANS[calendar], usual_step(dataset.times)
    if dataset.times is None or step is None:
        raise InputError(
            f"{dataset.name} has no times to cut by {calendar}. Set the time column, or a period."
        )
    if (length := round(span / step)) < 2:
        raise InputError(
            f"The readings are {duration(step)} apart, too far to cut by {calendar}. Set a period."
        )
    if offset >= length:
        raise InputError(f"A {calendar} has {length:,} points. Choose an offset below that.")
    if dataset.utc:
        notes.warnings.append(
            f"Each {calendar} is counted from midnight in {dataset.zone or 'UTC'}."
        )
    slots = (
        _calendar_slots(
            np.maximum.accumulate(local_times(dataset.times, dataset.zone)), span / length
        )
        - offset
    )
    pieces, cells = _folded(dataset.values, slots, length)
    dates = _A_MONDAY + pieces * np.timedelta64(span, "ms")
    names = np.datetime_as_string(dates, unit="D").tolist()

    # Measured against the other pieces, since nights or weekends may never be recorded.
    filled = _filled(cells)
    whole = filled >= _LEAST_FILLED * np.quantile(filled, 0.75, method="higher")
    usual = np.flatnonzero((~np.isnan(cells[whole])).mean(axis=0) >= 0.5)
    if len(usual):
        whole[0] &= slots[0] % length <= usual[0]
        whole[-1] &= slots[-1] % length >= usual[-1]
    recorded = ~np.isnan(cells[whole]).all(axis=0)
    notes.clock = Clock(span / length, calendar, np.flatnonzero(recorded) + offset)
    return _complete(names, cells[:, recorded], whole, calendar, notes)


def _calendar_slots(times: Times, step: float) -> Ints:
    """Steps since a Monday's midnight, rounded about the readings' own phase to absorb jitter."""
    places = (times - _A_MONDAY) / np.timedelta64(1, "ms") / step
    phase = np.angle(np.exp(2j * np.pi * (places % 1)).mean()) / (2 * np.pi)
    # A reading just before a step belongs to it; any other belongs to the step before.
    return np.rint(places - ((phase + 0.1) % 1 - 0.1)).astype(np.int64)


def _folded(values: Floats, slots: Ints, length: int) -> tuple[Ints, Floats]:
    """The pieces that have any point, and a row of slot means for each; NaN in an empty slot."""
    pieces, rows = np.unique(slots // length, return_inverse=True)
    if (size := len(pieces) * length) > 2 * limits.POINTS:
        raise InputError("The times are too uneven to cut. Resample to a longer step.")
    known = ~np.isnan(values)
    places = (rows * length + slots % length)[known]
    counts = np.bincount(places, minlength=size)
    sums = np.bincount(places, values[known], size)
    return pieces, (sums / np.where(counts, counts, np.nan)).reshape(-1, length)


def _filled(cells: Floats) -> Ints:
    return np.count_nonzero(~np.isnan(cells), axis=1)


def _complete(names: list[str], cells: Floats, whole: Flags, noun: str, notes: Notes) -> list[Run]:
    if dropped := [names[piece] for piece in np.flatnonzero(~whole)]:
        notes.warnings.append(
            f"Left out {counted(len(dropped), f'incomplete {noun}')}: {listed(dropped, 5)}."
        )
    return [Run(names[piece], cells[piece]) for piece in np.flatnonzero(whole)]
