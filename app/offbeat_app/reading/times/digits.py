"""Dates that are written as one run of digits, such as 2025030314."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from offbeat.arrays import Floats, Ints, Times
from offbeat_app.reading.column import as_text
from offbeat_app.reading.times.timestamps import to_times

_SAMPLE_ROWS = 2000
_FIELDS = {"YYYY": (1900, 2099), "YY": (0, 99), "MM": (1, 12), "DD": (1, 31), "DDD": (1, 366)}
_FIELDS |= {"hh": (0, 24), "mm": (0, 59), "ss": (0, 59)}
_SECONDS = {"DD": 86400, "DDD": 86400, "hh": 3600, "mm": 60, "ss": 1}
# The likelier come first.
_LAYOUTS = [["YYYY", "MM"], ["YYYY", "DDD"]] + [
    [*date.split(), *["hh", "mm", "ss"][:clock]]
    for date in ("YYYY MM DD", "DD MM YYYY", "MM DD YYYY", "YY MM DD")
    for clock in range(4)
]


class Dated(NamedTuple):
    times: Times
    """NaT where the digits make no date."""
    spelling: str


def plain_dates(values: Floats) -> Times | None:
    """Times like 20240131 or 202401311345, if every number is one."""
    low, high = np.nanmin(values), np.nanmax(values)
    for digits in (8, 12, 14):
        if 19 * 10 ** (digits - 2) <= low and high < 21 * 10 ** (digits - 2):
            whole = pa.array(np.nan_to_num(values).astype(np.int64), mask=values % 1 != 0)
            times = to_times(as_text(whole).to_pandas(), "%Y%m%d%H%M%S"[: digits - 2])
            if (np.isnat(times) == np.isnan(values)).all():
                return times
    return None


def dates_in_digits(values: Floats, odd: int) -> Dated | None:
    """All but `odd` numbers must be in the calendar, and step more evenly as dates than as numbers.

    A count of seconds leaves the calendar within minutes, and dates leap where a count would not.
    """
    head = values[:_SAMPLE_ROWS]
    if not len(head := head[~np.isnan(head)]):
        return None
    as_numbers, readings = _evenness(head), []
    for layout in _LAYOUTS:
        times = _read(head, layout)
        if np.isnat(times).sum() <= min(odd, len(head) // 10):
            ticks = times[~np.isnat(times)].astype("M8[M]" if layout[-1] == "MM" else "M8[s]")
            readings.append((_evenness(ticks.view(np.int64)), layout))
    for evenness, layout in sorted(readings, key=lambda each: -each[0]):
        # Any few numbers may fit a short year by chance.
        sure = layout[0] == "YYYY" or len(np.unique(head)) > 60
        if evenness > as_numbers or (sure and (evenness == as_numbers or as_numbers < 0.9)):
            times = _read(values, layout)
            if np.isnat(times).sum() <= odd + np.isnan(values).sum():
                return Dated(times, "".join(layout))
    return None


def _evenness(ticks: Floats | Ints) -> float:
    """The share of the steps that are the usual one."""
    steps = np.diff(ticks)
    if not len(moves := steps[steps != 0]):
        return 0
    return float(np.unique(moves, return_counts=True)[1].max() / len(moves))


def _read(values: Floats, layout: list[str]) -> Times:
    digits = len("".join(layout))
    # A first 0 is lost on the way to a number.
    valid = (values >= 10 ** (digits - 2)) & (values < 10**digits) & (values % 1 == 0)
    rest, fields = np.where(valid, values, 0).astype(np.int64), {}
    for name in reversed(layout):
        rest, fields[name] = np.divmod(rest, 10 ** len(name))
        valid &= (_FIELDS[name][0] <= fields[name]) & (fields[name] <= _FIELDS[name][1])
    years = fields["YYYY"] if "YYYY" in fields else (fields["YY"] - 70) % 100 + 1970
    months = (12 * (years - 1970) + fields.get("MM", 1) - 1).astype("M8[M]")
    days = months.astype("M8[D]") + np.asarray(fields.get("DD", 1) - 1).astype("m8[D]")
    valid &= days.astype("M8[M]") == months
    seconds = sum((fields[n] - (n[0] == "D")) * _SECONDS[n] for n in layout if n in _SECONDS)
    times = months.astype("M8[us]") + np.asarray(seconds).astype("m8[s]")
    return np.where(valid, times, np.datetime64("NaT", "us"))
