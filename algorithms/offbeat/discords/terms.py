"""Preparing a series for the sweep."""

import numpy as np

from offbeat.arrays import Flags, Floats
from offbeat.discords.sweep import Terms
from offbeat.numerics.jit import kernel
from offbeat.numerics.windows import NEGLIGIBLE, Normalisation

# The sweep rounds closeness to whole numbers, so that equal matches tie despite rounding error.
# This is the closeness of a correlation of 1.
PERFECT = 2.0**36
# A covariance carries the rounding error of the liveliest windows that it has been through, so it
# restarts once the deviation has fallen by this factor.
_DYNAMIC_RANGE = 64.0


def normalised_terms(
    values: Floats, means: Floats, deviations: Floats, normalisation: Normalisation
) -> Terms:
    """Terms whose closeness is `PERFECT` × (1 − squared distance / 2 window).

    Between windows that are not faint, that is their correlation. Flat windows are passed over.
    """
    window = len(values) - len(means) + 1
    flat = deviations < max(normalisation.flat_below, NEGLIGIBLE)
    weights = np.where(flat, np.nan, np.sqrt(PERFECT / window) * normalisation.gains(deviations))
    energies = np.where(flat, 0, np.minimum(deviations / normalisation.floor, 1) ** 2)
    divisors = np.maximum(deviations, normalisation.floor)
    return _terms(values, means, divisors, weights, PERFECT / 2 * (1 - energies))


def raw_terms(values: Floats, means: Floats, deviations: Floats, unit: float) -> Terms:
    """Terms whose closeness is the mean squared difference, in `unit`s, times -`PERFECT`."""
    window = len(values) - len(means) + 1
    # A power of two scales without rounding.
    gain = 2.0 ** np.round(np.log2(np.sqrt(PERFECT / window) / unit))
    deviations = deviations * gain
    # Error that is small beside the unit is harmless, however still the window.
    divisors = np.maximum(deviations, unit * gain)
    return _terms(values * gain, means * gain, divisors, 0 * divisors + 1, -window * deviations**2)


def raw_unit(values: Floats, deviations: Floats) -> float:
    """A typical difference between points, unmoved by a trend or by a few wild values."""
    spreads = np.abs(values - np.nanmedian(values)), deviations
    return min((float(np.median(s[s > 0])) for s in spreads if (s > 0).any()), default=1.0)


def _terms(
    values: Floats, means: Floats, deviations: Floats, weights: Floats, biases: Floats
) -> Terms:
    count = len(means)
    outgoing, incoming = values[: count - 1], values[len(values) - count + 1 :]
    changes, residuals = np.zeros(count), np.zeros(count)
    changes[1:] = (incoming - outgoing) / 2
    residuals[1:] = (incoming - means[1:]) + (outgoing - means[:-1])
    restarts = np.ones(count + 1, bool)
    _mark_restarts(deviations, weights, restarts)
    changes[restarts[:-1]] = residuals[restarts[:-1]] = 0.0
    return Terms(values, means, changes, residuals, weights, biases, np.flatnonzero(restarts))


@kernel
def _mark_restarts(deviations: Floats, weights: Floats, restarts: Flags) -> None:
    """Flag the first window in use, and the first after a gap or a far livelier one. O(windows)."""
    peak = np.inf
    for i in range(len(deviations)):
        deviation = deviations[i]
        restarts[i] = not np.isnan(weights[i]) and peak > _DYNAMIC_RANGE * deviation
        if restarts[i]:
            peak = deviation
        elif np.isnan(deviation):
            peak = np.inf
        else:
            peak = max(peak, deviation)
