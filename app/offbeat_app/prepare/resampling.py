"""Putting a series on a regular grid."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from offbeat.arrays import Floats, Ints, Times
from offbeat.errors import InputError
from offbeat_app.data import limits
from offbeat_app.data.axis import axis_of
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.times import DAY, duration, local_times, usual_step
from offbeat_app.prepare.filters import along_track, bin_means
from offbeat_app.reading.times.order import EVENLY_SPACED

_STEP = re.compile(r"(-?\d{1,12}(?:\.\d+)?)\s*([a-z]+)")
_MILLISECONDS = {
    name: size
    for names, size in {
        "us": 0.001,
        "ms": 1,
        "s sec second seconds": 1000,
        "min minute minutes": 60_000,
        "h hour hours": 3_600_000,
        "d day days": DAY,
        "w week weeks": 7 * DAY,
    }.items()
    for name in names.split()
}


def span_of(text: str) -> float | None:
    """The milliseconds in such as "15min" or "2.5 s"."""
    match = _STEP.fullmatch(text)
    return (
        float(match[1]) * _MILLISECONDS[match[2]] if match and match[2] in _MILLISECONDS else None
    )


def check_step(step: str) -> None:
    if step != "auto" and _row_count(step) is None:
        _length(step)


def resample(dataset: Dataset, step: str) -> Dataset:
    """One point a step: the mean of its rows, missing if it has none, labelled if any is."""
    points = len(dataset.values)
    times = seconds = None
    if count := _row_count(step):
        edges = np.append(np.arange(0, points, count), points)
        firsts = dataset.taken(edges[:-1])
        times, seconds = firsts.times, firsts.seconds
    elif dataset.seconds is not None:
        seconds, edges = _elapsed_grid(dataset, dataset.seconds, step)
    elif dataset.times is None:
        raise InputError(
            f"{dataset.name} has no times, so it cannot be resampled to {step!r}. "
            "Give a number of rows, such as 4."
        )
    elif step == "auto":
        times, edges = _usual_grid(np.maximum.accumulate(dataset.times))
    else:
        times, edges = _clock_grid(dataset.times, _length(step), dataset.zone)

    labels, track = dataset.labels, dataset.track
    even = tuple(text.replace(EVENLY_SPACED, "") for text in dataset.warnings)
    return replace(
        dataset.with_others(lambda values: bin_means(values, edges)),
        values=bin_means(dataset.values, edges),
        times=times,
        seconds=seconds,
        sparse=False,
        labels=None if labels is None else np.diff(np.append(0, labels.cumsum())[edges]) > 0,
        warnings=dataset.warnings if count else even,
        rows=edges if dataset.rows is None else dataset.rows[edges],
        track=None if track is None else along_track(bin_means, track, edges),
    )


def _row_count(step: str) -> int | None:
    return int(step) if re.fullmatch(r"[1-9]\d{0,11}", step) else None


def _length(step: str) -> np.timedelta64:
    span = span_of(step) or _MILLISECONDS.get(step, 0)
    if not 0.001 <= span <= 36_500 * DAY:
        raise InputError(
            f"{step!r} is not a step to resample to. "
            "Give one such as 30s, 15min, 1h, 1d or 1w, a number of rows, or auto."
        )
    return np.timedelta64(round(span * 1000), "us")


def _clock_grid(times: Times, length: np.timedelta64, zone: str | None) -> tuple[Times, Ints]:
    """From midnight in the zone. Whole days follow its clock through the changes of the year."""
    local = local_times(times, zone)
    start = local[0] - (local[0] - local[0].astype("M8[D]")) % length
    if zone is None or length % np.timedelta64(1, "D"):
        return _grid(np.maximum.accumulate(times), start + (times[0] - local[0]), length)
    grid, edges = _grid(np.maximum.accumulate(local), start, length)
    placed = pd.DatetimeIndex(grid).tz_localize(zone, np.ones(len(grid), bool), "shift_forward")
    return placed.tz_convert(None).to_numpy("M8[us]"), edges


def _elapsed_grid(dataset: Dataset, seconds: Floats, step: str) -> tuple[Floats, Ints]:
    usual = axis_of(dataset).step
    length = usual if step == "auto" else float(_length(step) / np.timedelta64(1, "s"))
    grid = (
        seconds[0]
        + np.arange(_points(int((seconds[-1] - seconds[0]) / length + 1e-6) + 1, length * 1000))
        * length
    )
    return grid, np.append(np.searchsorted(seconds + min(usual, length) / 2, grid), len(seconds))


def _usual_grid(times: Times) -> tuple[Times, Ints]:
    step = usual_step(times)
    if step is None:
        raise InputError("All rows have the same time, so there is no usual step to resample to.")
    months = times.astype("M8[M]")
    if step >= 28 * DAY and (np.diff(months).astype(np.int64) > 0).all():
        # Months differ in length, so a fixed step would drift against them.
        apart = np.quantile(np.diff(months).astype(np.int64), 0.5, method="lower")
        grid, edges = _grid(months, months[0], np.timedelta64(int(apart), "M"))
        return grid.astype(times.dtype), edges
    # Each row goes to the nearest step, so that a clock's jitter opens no gaps.
    length = np.timedelta64(max(round(step * 1000), 1), "us")
    return _grid(times + length // 2, times[0], length)


def _grid(times: Times, first: np.datetime64, step: np.timedelta64) -> tuple[Times, Ints]:
    """The start of each step, and the rows at which the steps begin and end."""
    points = _points(int((times[-1] - first) // step) + 1, step.astype("m8[us]").astype(int) / 1000)
    grid = first + np.arange(points) * step
    return grid, np.append(np.searchsorted(times, grid), len(times))


def _points(count: int, step: float) -> int:
    if count > limits.POINTS:
        raise InputError(
            f"A step of {duration(step)} would make {count:,} points, and the limit is "
            f"{limits.POINTS:,}. Choose a longer step or a shorter range."
        )
    return count
