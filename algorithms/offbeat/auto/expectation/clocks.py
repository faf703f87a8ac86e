"""The cycles that a series may keep time with: its own periods, and the calendar's."""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Flags, Floats, Times, runs
from offbeat.auto.constants import ENOUGH, FEWEST, HUNDREDTH, QUARTER, SMALL_SAMPLE, STEP
from offbeat.auto.filters import moving_average
from offbeat.auto.signal import Signal, sampled
from offbeat.series import Series

_DAY = np.timedelta64(1, "D")
WEEK, _LONGEST_MONTH, _MONTHS, _YEAR = 7, 31, 12, 365.25
# A period needs so many cycles, and a cycle of the calendar so many rows.
_FEWEST = 3
TURNS = 8
"""A cycle is followed over this many turns, where an error in its length has added up."""


class Clock(NamedTuple):
    turns: Floats
    """For each row, how many cycles have passed. It never falls."""
    length: float
    """Of a cycle, in rows."""
    calendar: bool = False
    drifts: bool = False
    """Whether it follows the series' own phase, as a breath or a motor needs."""
    day: int = 0
    """For the calendar's, the rows of a day."""
    weekend: Flags | None = None
    """If given, its turns are days, and those of the weekend are compared only with each other."""

    @property
    def blur(self) -> int:
        """Rows that are no further apart than this are at much the same time of the cycle."""
        return int(self.length) // (2 * ENOUGH)

    @property
    def repeat(self) -> int:
        """The rows after which it all comes again."""
        return round(self.length * (1 if self.weekend is None else WEEK))

    def sparse(self) -> "Clock":
        """With so many cycles to a turn that the nearest turns reach over the whole series."""
        apart = max(1, len(self.turns) // (2 * TURNS * self.length))
        return self._replace(turns=self.turns / apart, length=self.length * apart)


def clocks_for(signal: Signal, periods: list[int], series: Series) -> list[Clock]:
    """The calendar's first, so that they win a tie."""
    parts = [part.times for part in (series.reference, series) if part is not None]
    known = [times for times in parts if times is not None and not np.isnat(times).any()]
    found = _calendar(known, signal) if len(known) == len(parts) else []
    # Without times, seven short cycles may still be a week.
    weeks = [WEEK * period for period in sorted(periods)[:1] if not found]
    for period in dict.fromkeys(periods + weeks):
        is_new = all(abs(clock.length - period) > period / ENOUGH for clock in found)
        if is_new and _FEWEST * period <= signal.known:
            length = _exact(signal, period)
            found.append(Clock(_aligned(signal, length) / length, length))
    if FEWEST <= (shortest := min(periods, default=0)) <= signal.known / (2 * _FEWEST):
        found.append(Clock(_phases(signal, shortest), shortest, drifts=True))
    return found


def _phases(signal: Signal, period: int) -> Floats:
    """In turns, by complex demodulation over two cycles."""
    turns = np.arange(len(signal)) / period
    for part in signal.parts:
        own, angles = signal.values[part], 2 * np.pi * turns[part]
        span = min(period, len(own))
        swings = own - np.pad(moving_average(own, span), (span // 2, (span - 1) // 2), "edge")
        mixed = (np.pad(swings * wave(angles), period - 1) for wave in (np.cos, np.sin))
        x, y = (moving_average(moving_average(each, period), period) for each in mixed)
        turns[part] -= np.unwrap(np.arctan2(y, x)) / (2 * np.pi)
    return _in_order(turns, signal.offset)


def _in_order(turns: Floats, offset: int) -> Floats:
    """The series follows the reference, whenever it was recorded."""
    if offset:
        turns[offset:] += np.ceil(turns[:offset].max() - turns[offset:].min())
    return np.maximum.accumulate(turns)


def _calendar(parts: list[Times], rows: Signal) -> list[Clock]:
    """Days, weeks, months counted from either end, and years."""
    times = np.concatenate([parts[0], parts[0][-1:], parts[1]]) if parts[1:] else parts[0]
    days, months = (times - np.datetime64(0, "D")) / _DAY, times.astype("M8[M]")
    since, until = (times - months) / _DAY, (months + np.timedelta64(1, "M") - times) / _DAY
    number, step, clocks = months.astype(np.int64), float(np.median(np.diff(days))), []
    for turns, span in (
        (days, 1),
        (days / WEEK, WEEK),
        (number + since / _LONGEST_MONTH, _LONGEST_MONTH),
        (number - until / _LONGEST_MONTH, _LONGEST_MONTH),
        ((number + since / (since + until)) / _MONTHS, _YEAR),
    ):
        if step > 0 and _FEWEST * step <= span <= (1 + HUNDREDTH) * rows.known * step / 2:
            turns = _in_order(turns, rows.offset)
            clocks.append(Clock(turns, span / step, calendar=True, day=round(1 / step)))
    # A few weeks are too few to tell what each day brings, but they hold many working days.
    if _FEWEST * step <= 1 and WEEK - 1 < rows.known * step < STEP * WEEK:
        weekend = ~np.is_busday(times.astype("M8[D]"))
        if len(runs(~weekend)[0]) > 1:  # one that is not seen to come and go could be a step
            clocks.insert(1, clocks[0]._replace(weekend=weekend))
    return clocks


def _exact(signal: Signal, period: int) -> float:
    """The length near `period`, whole or not, that still fits several cycles on."""
    values = signal.values[max(signal.parts, key=lambda part: part.stop - part.start)]
    means = moving_average(values, min(period, len(values)))
    swings, slack = values[period // 2 :][: len(means)] - means, 1 + period // ENOUGH
    if not (turns := min(TURNS, len(swings) // (2 * period))):
        return period
    at = sampled(np.arange(len(swings) - turns * (period + 2 * slack)), SMALL_SAMPLE)

    def misfit(length: float) -> float:
        lags, shares = np.divmod(length * np.arange(1, turns + 1)[:, None], 1)
        later = at + lags.astype(np.int64)
        between = swings[later] * (1 - shares) + swings[later + 1] * shares
        return float(np.abs(between - swings[at]).sum())

    stride = 1 + slack // TURNS
    rough = min(range(period - slack + 1, period + slack, stride), key=misfit)
    whole = min(range(rough - stride + 1, rough + stride), key=misfit)
    finer = min(whole + np.linspace(-1, 1, STEP * turns + 1), key=misfit)
    # Between two rows, noise averages out, which alone would make a length look better.
    return float(finer if misfit(finer) < (1 - QUARTER) * misfit(whole) else whole)


def _aligned(signal: Signal, length: float) -> Floats:
    """The rows' numbers, with the series moved on to where its phase fits the reference's."""
    rows, period = np.arange(len(signal), dtype=np.float64), round(length)
    if signal.offset:
        known, own = signal.parts
        end = slice(max(known.start, known.stop - 2 * period), known.stop)
        start = slice(own.start, min(own.stop, own.start + 2 * period))
        spectra = []
        for part in (end, start):
            phases = (rows[part] % length / length * period).round().astype(np.int64) % period
            swings = signal.values[part] - signal.values[part].mean()
            spectra.append(np.fft.rfft(np.bincount(phases, swings, period)))
        shift = np.fft.irfft(spectra[0] * spectra[1].conj(), period).argmax()
        # A normal stretch that was cut from the start leaves a gap, which is no time at all.
        rows[signal.offset :] += shift - (own.start - signal.offset) // length * length
    return np.maximum.accumulate(rows)
