"""Simple checks for what matching hides: spikes, excursions, shifts, noise and stuck sensors."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from offbeat.arrays import Floats
from offbeat.auto.measures.curves import Curve, Measure
from offbeat.auto.measures.filters import block_peaks, moving_average, running_median
from offbeat.auto.measures.signal import Signal

# A point is predicted from this many on each side.
_NEIGHBOURS = 4
_FITTED_POINTS = 20_000
# A shift of level is sought between stretches of these lengths.
_SIDES = (32, 256)
_BLOCK = 64
# Fewer points than this give no fair measure of noise.
_SHORTEST_NOISE = 8


def check_curves(signal: Signal, plain: Floats, base: int) -> Iterator[Curve]:
    if signal.known >= 8 * _BLOCK:
        yield _excursions(signal, plain)
    for side in _SIDES:
        if 12 * side <= signal.known:
            yield _shifts(signal, plain, side)
    yield Curve(Measure.STUCK, 1, 1, _run_lengths(signal), resolution=12)
    if len(signal) <= 2 * _NEIGHBOURS or (surprises := _surprises(signal)) is None:
        return
    tiny = 1e-4 * signal.range
    yield Curve(Measure.SPIKE, 1, 1, surprises, tiny)
    typical = float(np.nanmean(surprises))
    filled = np.nan_to_num(surprises, nan=typical)
    for length in sorted({max(_SHORTEST_NOISE, base // 4), max(_SHORTEST_NOISE, base)}):
        hop = max(1, length // 16)
        starts = signal.starts(length, hop)
        if (usable := signal.usable(starts, length)).any():
            noise = np.log(moving_average(filled, length)[starts] + 0.02 * typical + tiny / 100)
            departures = np.where(usable, np.abs(noise - np.median(noise[usable])), np.nan)
            yield Curve(Measure.NOISE, length, hop, departures, 0.01)


def _shifts(signal: Signal, plain: Floats, side: int) -> Curve:
    """How much the level differs between the halves of a window, over how much it often does.

    Both the mean and the median must differ: a spike moves only one, and a burst mostly the other.
    """
    hop = side // 8
    blocks = plain[: len(plain) // hop * hop].reshape(-1, hop)
    means = moving_average(blocks.mean(axis=1), 8)
    medians = np.median(sliding_window_view(np.median(blocks, axis=1), 8), axis=1)
    by_mean, by_median = (np.abs(levels[8:] - levels[:-8]) for levels in (means, medians))
    usable = signal.usable(signal.starts(2 * side, hop), 2 * side)
    often = np.percentile(by_mean[usable], 75) if usable.any() else 0
    shifts = np.minimum(by_mean, 1.5 * by_median) / (often + 1e-3 * signal.range)
    return Curve(Measure.SHIFT, 2 * side, hop, np.where(usable, shifts, np.nan), 0)


def _excursions(signal: Signal, plain: Floats) -> Curve:
    """How far three points in a row are from the level around, over how far they often are.

    Many like incidents are each other's matches, but this still sees them.
    """
    away = np.where(signal.missing, np.nan, plain - running_median(plain, _BLOCK // 8, 13))
    threes = away[:-2], away[1:-1], away[2:]
    distances = np.maximum(np.minimum.reduce(threes), -np.maximum.reduce(threes)).clip(0)
    # What comes in a quarter of the blocks, or fills 3% of the time, is the metric's nature.
    peaks = block_peaks(np.nan_to_num(distances), _BLOCK)
    often = max(np.percentile(peaks, 75), np.nanpercentile(np.abs(away), 97))
    return Curve(Measure.EXCURSION, 3, 1, distances / (often + 1e-2 * signal.range), 0)


def _run_lengths(signal: Signal) -> Floats:
    """For each point, how many equal values in a row it is one of. Gaps do not end a run."""
    values = signal.values[~signal.missing]
    lengths = np.diff(np.flatnonzero(np.diff(values, prepend=np.nan, append=np.nan) != 0))
    of_points = np.full(len(signal), np.nan)
    of_points[~signal.missing] = np.repeat(lengths, lengths)
    return of_points


def _surprises(signal: Signal) -> Floats | None:
    """How far each point is from a linear prediction by its neighbours; None if too few fit."""
    span = 2 * _NEIGHBOURS + 1
    starts = signal.starts(span, 1)
    whole = moving_average(signal.missing.astype(float), span) == 0
    if whole.sum() < 4 * span:
        return None
    fitted = starts[whole][:: 1 + whole.sum() // _FITTED_POINTS]
    windows = sliding_window_view(signal.values, span)[fitted]
    # Relative to the point itself, so that the level drops out.
    steps = np.delete(windows - windows[:, [_NEIGHBOURS]], _NEIGHBOURS, axis=1)
    # The spikes that are sought must not shape the prediction.
    sizes = np.abs(steps).max(axis=1)
    steps = steps[sizes <= 3 * np.percentile(sizes, 95)]
    products = np.einsum("ij,ik->jk", steps, steps)
    ridge = 1e-9 * (np.trace(products) + signal.range**2) * np.eye(span - 1)
    weights = np.linalg.solve(products + ridge, np.ones(span - 1))
    taps = np.insert(weights / weights.sum(), _NEIGHBOURS, -1)
    errors = np.where(whole, np.abs(np.correlate(signal.values, taps)), np.nan)
    return np.pad(errors, _NEIGHBOURS, constant_values=np.nan)
