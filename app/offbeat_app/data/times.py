"""Writing times and lengths of time, and finding a series' step. Lengths are in milliseconds."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from offbeat.arrays import Ints
from offbeat.progress import chunks
from offbeat_app.data.dataset import Times

DAY = 86_400_000

_UNITS = [("week", 7 * DAY), ("day", DAY), ("h", 3_600_000), ("min", 60_000), ("s", 1000)]
# Months differ in length and clocks jitter; a step this much longer than usual skips a reading.
_HOLE = 1.5
_CHUNK = 2**15


def iso_column(times: Times, *, utc: bool = False) -> pa.Array:
    """ISO 8601, all to the second or all as fine as the finest needs; with a Z if `utc`."""
    exact = (unit for unit in ("s", "ms") if (times.astype(f"M8[{unit}]") == times).all())
    text = pa.array(times.astype(f"M8[{next(exact, 'us')}]")).cast(pa.string())
    text = pc.replace_substring(text, " ", "T")
    return pc.binary_join_element_wise(text, "Z", "") if utc else text


def iso_times(times: Times, *, utc: bool = False) -> list[str]:
    return iso_column(times, utc=utc).to_pylist()


def iso_time(time: np.datetime64, *, utc: bool = False) -> str:
    return iso_times(np.array([time]), utc=utc)[0]


def step_and_holes(times: Times) -> tuple[np.timedelta64 | None, Ints]:
    """The usual step of ordered times, and the rows after which a reading is skipped."""
    times = times.astype("M8[us]", copy=False)
    no_holes = np.empty(0, np.int64)
    if (step := _only_step(times)) is not None:
        return step, no_holes
    steps = np.diff(times.view(np.int64))
    if not len(moving := steps[steps > 0]):
        return None, no_holes
    moving.partition(middle := (len(moving) - 1) // 2)
    return np.timedelta64(moving[middle], "us"), np.flatnonzero(steps > moving[middle] * _HOLE)


def _only_step(times: Times) -> np.timedelta64 | None:
    """The step of times that rise perfectly evenly, found without a copy of their length."""
    ticks = times.view(np.int64)
    if len(ticks) < 2 or (step := ticks[1] - ticks[0]) <= 0:
        return None
    parts = (ticks[start : end + 1] for start, end in chunks(len(ticks), _CHUNK))
    even = all((np.diff(part) == step).all() for part in parts)
    return np.timedelta64(step, "us") if even else None


def usual_step(times: Times | None) -> float | None:
    """The median step between different times, or None if there are no two."""
    step = None if times is None else step_and_holes(times)[0]
    return None if step is None else float(step / np.timedelta64(1, "ms"))


def duration(span: float) -> str:
    """Such as "1 day" or "2.5 h"."""
    unit, size = next(((unit, size) for unit, size in _UNITS if span >= size), ("ms", 1))
    amount = f"{span / size:,.1f}".removesuffix(".0") if span >= 1 else f"{span:.2g}"
    return f"{amount} {unit}{'s' if size >= DAY and amount != '1' else ''}"
