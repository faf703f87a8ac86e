"""The length of a series' cycle."""

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.numerics.jit import kernel
from offbeat.series import Series, stage

# The most points that one autocorrelation looks at.
_SPAN = 2**17
# How far the autocorrelation must rise from the trough before a peak, and how high it must get.
_LEAST_RISE = 0.2
_LEAST_HEIGHT = 0.1
# A multiple of the period correlates about as well as the period, so the first peak that comes
# this close to the best one is taken.
_NEARLY_BEST = 0.7
# A multiple is a cycle of its own, as a week is beside a day, if it correlates this much better.
_GAIN = 0.1
_MOST_MULTIPLE = 12
# A peak that chance could make still counts if it is this high again at twice the lag.
_ECHO = 0.2
# A cycle under this many points may be a ripple on a longer one.
RIPPLE = 8


def dominant_period(series: Series) -> int | None:
    """The length of the series' cycle, or None."""
    return next(iter(strong_periods(series)), None)


@stage
def strong_periods(series: Series) -> tuple[int, ...]:
    """The lags at which the detrended series resembles itself well, the dominant one first."""
    values = series.values
    periods = _periods_of(values[:_SPAN])
    if not periods and len(values) > _SPAN:
        # Long cycles, and cycles that start late, show in a thinned view of the whole.
        step = -(-len(values) // _SPAN)
        return tuple(period * step for period in _periods_of(values[::step]))
    return periods


def _periods_of(values: Floats) -> tuple[int, ...]:
    known = np.flatnonzero(~np.isnan(values))
    if len(known) < 12:
        return ()
    filled = np.interp(np.arange(len(values)), known, values[known])
    # A few wild values would drown the cycle, unless they are the cycle, as a train of pulses is.
    ordered = np.sort(filled)
    periods: tuple[int, ...] = ()
    # So would an outage, which is set aside only if no cycle shows otherwise.
    for share, cycles in ((0.01, 2), (0.001, 8), (0.1, 8)):
        if periods and share > 0.01:
            break
        wild = max(1, round(share * len(filled)))
        low, high = ordered[wild], ordered[-1 - wild]
        reined = filled.clip(1.5 * low - high / 2, 1.5 * high - low / 2)
        if period := _first_period(reined, len(filled) // cycles):
            periods = tuple(dict.fromkeys(_with_multiple(reined, period) + periods))
            if period >= RIPPLE:
                break
    return periods


def _first_period(values: Floats, longest: int) -> int | None:
    """A slow wander hides a short cycle, so ever shorter trends are taken out until one shows."""
    span = len(values)
    while span >= 16:
        if lag := _first_clear_peak(_detrended(values, span), min(span // 2, longest)):
            return _top_of_peak(_detrended(values, lag), lag)
        span //= 2
    return None


def _with_multiple(values: Floats, period: int) -> tuple[int, ...]:
    """The period and a longer cycle, if any. That comes first if it leaves half as much unsaid."""
    most = min(_MOST_MULTIPLE, len(values) // (3 * period))
    if most < 2:
        return (period,)
    steady = _detrended(values, min(most * period, len(values) // 2))
    lags = period * np.arange(1, most + 1)
    correlation = _autocorrelation(steady, most * period + 1)
    heights = correlation[lags] * len(steady) / (len(steady) - lags)
    best = int(np.argmax(heights > heights.max() - _GAIN / 2))
    if heights[best] < max(0.5, heights[0] + _GAIN):
        return (period,)
    longer = int(lags[best])
    return (longer, period) if 2 * (1 - heights[best]) < 1 - heights[0] else (period, longer)


def _detrended(values: Floats, span: int) -> Floats:
    """The values less their moving average over `span` points, or less a line if that is all."""
    if span >= len(values):
        time = np.arange(len(values)) - (len(values) - 1) / 2
        return values - values.mean() - time * (time * values).sum() / (time * time).sum()
    sums = np.concatenate([[0.0], np.cumsum(values)])
    trend = (sums[span:] - sums[:-span]) / span
    return values[span // 2 : span // 2 + len(trend)] - trend


def _autocorrelation(values: Floats, lags: int) -> Floats:
    # The next size with small factors.
    unit = 1 << max(0, (len(values) + lags).bit_length() - 3)
    size = unit * next(n for n in (5, 6, 8) if n * unit > len(values) + lags)
    spectrum = np.fft.rfft(values - values.mean(), size)
    products = np.fft.irfft(spectrum.real**2 + spectrum.imag**2, size)[:lags]
    # What is left of a straight line is rounding error, and has no period.
    return products / products[0] if products[0] > 1e-18 * len(values) else products * 0


def _first_clear_peak(values: Floats, longest: int) -> int | None:
    """The first lag whose autocorrelation peak is nearly the best."""
    points, longest = len(values), min(longest, len(values) // 2)
    further = _autocorrelation(values, 2 * longest)
    correlation = further[:longest]
    negative = np.flatnonzero(correlation < 0)
    if len(negative) == 0:
        return None
    lags = np.arange(negative[0] + 1, len(correlation) - 1)
    heights = correlation[lags]
    peaks = (heights > correlation[lags - 1]) & (heights >= correlation[lags + 1]) & (lags >= 3)
    rises = heights - np.minimum.accumulate(correlation)[lags]
    # Bartlett's standard error: smooth noise makes high peaks by chance.
    chance = np.sqrt((2 * np.sum(correlation[: negative[0]] ** 2) - 1) / points)
    high = heights > max(_LEAST_HEIGHT, min(4.5 * chance, 0.6))
    echoed = np.minimum(heights, further[2 * lags]) > max(_ECHO, min(2.5 * chance, 0.3))
    echoed &= (further[3 * lags // 2] < 0) & (8 * lags <= points)
    clear = peaks & (rises > _LEAST_RISE) & (high | echoed)
    if not clear.any():
        return None
    return int(lags[clear & (heights >= _NEARLY_BEST * heights[clear].max())][0])


def _top_of_peak(values: Floats, lag: int) -> int:
    """The best lag near `lag`, which noise or a trend may have left on the flank of its peak."""
    correlation = _autocorrelation(values, min(lag + lag // 3 + 1, len(values) - 1))
    near = np.arange(min(lag - lag // 8, len(correlation) - 1), len(correlation))
    # Each lag is scaled by the points that it compares, or the ends would pull the top aside.
    energy = np.cumsum((values - values.mean()) ** 2)
    compared = energy[len(values) - near - 1] + energy[-1] - energy[near - 1]
    heights = correlation[near] / np.maximum(compared, 1e-300)
    # The top of a long cycle's peak is so level that the middle of it is the better estimate.
    level = np.flatnonzero(heights >= heights.max() - 0.02 * abs(heights.max()))
    return int(near[level[len(level) // 2] if len(level) > 4 else heights.argmax()])


@stage
def exact_period(series: Series) -> int | None:
    """The length of the cycle if the series only repeats it, to rounding error; 1 if constant."""
    known = np.flatnonzero(~series.missing)  # gaps would be walked again for every lag
    return _shortest_repeat(series.values[known[0] :], known - known[0], 1e-9) or None


@kernel
def _shortest_repeat(values: Floats, known: Ints, tolerance: float) -> int:
    """The least lag, up to a third of the length, that maps the values onto themselves, or 0.

    A point that broke one lag is tried first on the next, which keeps a lone fault in an
    otherwise exact series from costing a pass for each lag.
    """
    suspect = first = 0
    for lag in range(1, max(1, len(values) // 3) + 1):
        first += first < len(known) and known[first] < lag
        partner = suspect - lag if suspect >= lag else suspect + lag
        if partner < len(values) and abs(values[suspect] - values[partner]) > tolerance:
            continue
        compared = 0
        for i in known[first:]:
            earlier = i - lag
            while earlier >= lag and np.isnan(values[earlier]):
                earlier -= lag  # or a fault just after a long gap would be compared with nothing
            difference = abs(values[i] - values[earlier])
            if difference > tolerance:
                suspect, compared = i, -1
                break
            compared += difference <= tolerance
        # A lag that lines up mostly gaps proves nothing.
        if compared > 0 and 2 * compared >= len(known):
            return lag
    return 0
