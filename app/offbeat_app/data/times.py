"""Writing times and lengths of time, and finding a series' step. Lengths are in milliseconds."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from offbeat.arrays import Ints, Times
from offbeat.numerics.holes import HOUR, clocks_may_change
from offbeat.progress import chunks

DAY = 86_400_000
MONTH = 30.436875 * DAY

_UNITS = [("year", 12 * MONTH), ("week", 7 * DAY), ("day", DAY), ("h", 3_600_000), ("min", 60_000)]
_UNITS += [("s", 1000), ("ms", 1), ("µs", 1e-3), ("ns", 1e-6)]
# Months differ in length and clocks jitter; a step this much longer than usual skips a reading.
_HOLE = 1.5
_CHUNK = 2**15
_MOST_AUTUMNS = 100


def iso_column(times: Times, *, utc: bool = False, zone: str | None = None) -> pa.Array:
    """ISO 8601, all to the second or all as fine as the finest needs; with any Z or offset."""
    shown = local_times(times, zone)
    exact = (unit for unit in ("s", "ms") if (shown.astype(f"M8[{unit}]") == shown).all())
    text = pa.array(shown.astype(f"M8[{next(exact, 'us')}]")).cast(pa.string())
    text = pc.replace_substring(text, " ", "T")
    if zone in (None, "UTC"):
        return pc.binary_join_element_wise(text, "Z", "") if utc else text
    places, minutes = pd.factorize((shown - times) // np.timedelta64(1, "m"))
    offsets = [f"{'+-'[m < 0]}{abs(m) // 60:02}:{abs(m) % 60:02}" for m in minutes.tolist()]
    return pc.binary_join_element_wise(text, pa.array(offsets, pa.string()).take(places), "")


def iso_times(times: Times, *, utc: bool = False, zone: str | None = None) -> list[str]:
    return iso_column(times, utc=utc, zone=zone).to_pylist()


def iso_time(time: np.datetime64, *, utc: bool = False, zone: str | None = None) -> str:
    return iso_times(np.array([time]), utc=utc, zone=zone)[0]


def local_times(times: Times, zone: str | None) -> Times:
    """Times in UTC as a clock in the zone shows them."""
    if zone is None:
        return times
    return pd.DatetimeIndex(times, tz="UTC").tz_convert(zone).tz_localize(None).to_numpy("M8[us]")


def steady_ticks(times: Times) -> Ints:
    """Microseconds. The hour that comes twice in autumn is run through once, at double speed."""
    ticks = times.astype("M8[us]", copy=False).view(np.int64)
    backs = np.flatnonzero(ticks[1:] < ticks[:-1])
    backs = backs[(backs > 0) & (ticks[backs] - ticks[backs + 1] < HOUR)]
    backs = backs[clocks_may_change(ticks[backs + 1])]
    if not 0 < len(backs) <= _MOST_AUTUMNS:
        return ticks
    steady = ticks.copy()
    for last in backs:
        low, high, step = ticks[last + 1], ticks[last], ticks[last] - ticks[last - 1]
        if high - low + 2 * step >= 0.9 * HOUR:
            first = last + 1 - np.append(ticks[last::-1] < low, True).argmax()
            stop = last + 1 + np.append(ticks[last + 1 :] > high, True).argmax()
            steady[first:stop] = low + np.arange(stop - first) * (high - low) // (stop - first - 1)
    return steady


def step_and_holes(times: Times) -> tuple[np.timedelta64 | None, Ints]:
    """The usual step of ordered times, and the rows after which a reading is skipped."""
    times = times.astype("M8[us]", copy=False)
    no_holes = np.empty(0, np.int64)
    if (step := only_step(times)) is not None:
        return step, no_holes
    steps = np.diff(times.view(np.int64))
    if not len(moving := steps[steps > 0]):
        return None, no_holes
    moving.partition(middle := (len(moving) - 1) // 2)
    return np.timedelta64(moving[middle], "us"), np.flatnonzero(steps > moving[middle] * _HOLE)


def only_step(times: Times) -> np.timedelta64 | None:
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


def duration(span: float, *, monthly: bool = False) -> str:
    """Such as "1 day" or "2.5 h". With `monthly`, in whole months."""
    if monthly and (months := round(span / MONTH)):
        count, unit = (months, "month") if months % 12 else (months // 12, "year")
        return f"{count:,} {unit}{'s' * (count > 1)}"
    # 25 hours would be rounded to "1 day".
    fitting = ((u, n) for u, n in _UNITS if 0.9995 <= span / n <= 1.005 or span / n > 1.05)
    unit, size = next(fitting, _UNITS[-1])
    amount = f"{span / size:,.1f}".removesuffix(".0")
    return f"{amount} {unit}{'s' if size >= DAY and amount != '1' else ''}"
