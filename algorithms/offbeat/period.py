"""The length of a series' cycle."""

import numpy as np

from offbeat.arrays import Floats
from offbeat.jit import kernel
from offbeat.series import Series, stage

# The most points that one autocorrelation looks at.
_SPAN = 2**17
# How far the autocorrelation must rise from the trough before a peak, and how high it must get.
_LEAST_RISE = 0.2
_LEAST_HEIGHT = 0.1
# A multiple of the period correlates about as well as the period, so the first peak that comes
# this close to the best one is taken.
_NEARLY_BEST = 0.7


@stage
def dominant_period(series: Series) -> int | None:
    """The lag at which the detrended series first resembles itself well, or None."""
    values = series.values
    period = _period_of(values[:_SPAN])
    if period is None and len(values) > _SPAN:
        # Long cycles, and cycles that start late, show in a thinned view of the whole.
        step = -(-len(values) // _SPAN)
        thinned = _period_of(values[::step])
        return None if thinned is None else thinned * step
    return period


def _period_of(values: Floats) -> int | None:
    known = np.flatnonzero(~np.isnan(values))
    if len(known) < 12:
        return None
    filled = np.interp(np.arange(len(values)), known, values[known])
    low, high = np.percentile(filled, [0.1, 99.9], method="nearest")
    filled = filled.clip(2 * low - high, 2 * high - low)
    # A slow wander hides a short cycle, so ever shorter trends are taken out until one shows.
    span = len(filled)
    while span >= 16:
        detrended = _detrended(filled, span)
        if period := _first_clear_peak(_autocorrelation(detrended)[: span // 2], len(detrended)):
            return period
        span //= 4
    return None


def _detrended(values: Floats, span: int) -> Floats:
    """The values less their moving average over `span` points, or less a line if that is all."""
    if span >= len(values):
        time = np.arange(len(values)) - (len(values) - 1) / 2
        return values - values.mean() - time * (time * values).sum() / (time * time).sum()
    sums = np.concatenate([[0.0], np.cumsum(values)])
    trend = (sums[span:] - sums[:-span]) / span
    return values[span // 2 : span // 2 + len(trend)] - trend


def _autocorrelation(values: Floats) -> Floats:
    size = 1 << (len(values) * 3 // 2).bit_length()
    spectrum = np.fft.rfft(values - values.mean(), size)
    products = np.fft.irfft(spectrum.real**2 + spectrum.imag**2, size)[: len(values) // 2]
    # What is left of a straight line is rounding error, and has no period.
    return products / products[0] if products[0] > 1e-18 * len(values) else products * 0


def _first_clear_peak(correlation: Floats, points: int) -> int | None:
    """The first lag whose peak is nearly the best, in the autocorrelation of so many points."""
    negative = np.flatnonzero(correlation < 0)
    if len(negative) == 0:
        return None
    lags = np.arange(negative[0] + 1, len(correlation) - 1)
    heights = correlation[lags]
    peaks = (heights > correlation[lags - 1]) & (heights >= correlation[lags + 1]) & (lags >= 3)
    rises = heights - np.minimum.accumulate(correlation)[lags]
    # Bartlett's standard error: smooth noise makes high peaks by chance.
    chance = np.sqrt((2 * np.sum(correlation[: negative[0]] ** 2) - 1) / points)
    clear = peaks & (rises > _LEAST_RISE) & (heights > max(_LEAST_HEIGHT, min(4.5 * chance, 0.6)))
    if not clear.any():
        return None
    first = lags[clear & (heights >= _NEARLY_BEST * heights[clear].max())][0]
    # Noise ripples the flank of a broad peak, so climb to its top. Longer lags sum fewer
    # products, which would pull the top forward.
    near = np.arange(first, min(first + first // 3 + 1, len(correlation)))
    return int(near[np.argmax(correlation[near] / (points - near))])


@stage
def exact_period(series: Series) -> int | None:
    """The length of the cycle if the series only repeats it, to rounding error; 1 if constant."""
    return _shortest_repeat(series.values, 1e-9) or None


@kernel
def _shortest_repeat(values: Floats, tolerance: float) -> int:
    """The least lag, up to a third of the length, that maps the values onto themselves, or 0.

    A point that broke one lag is tried first on the next, which keeps a lone fault in an
    otherwise exact series from costing a pass for each lag.
    """
    suspect = 0
    for lag in range(1, max(1, len(values) // 3) + 1):
        partner = suspect - lag if suspect >= lag else suspect + lag
        if partner < len(values) and abs(values[suspect] - values[partner]) > tolerance:
            continue
        compared = 0
        for i in range(lag, len(values)):
            difference = abs(values[i] - values[i - lag])
            if difference > tolerance:
                suspect, compared = i, -1
                break
            compared += difference <= tolerance
        # A lag that lines up mostly gaps proves nothing.
        if compared > 0 and 2 * compared >= np.sum(~np.isnan(values)):
            return lag
    return 0
