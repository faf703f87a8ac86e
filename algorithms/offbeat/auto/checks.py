"""Simple checks for what shapes hide: spikes, levels, noise and stuck sensors."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from offbeat.arrays import Floats
from offbeat.auto.curves import Curve, Kind, Signal, moving_average

# A point is predicted from this many on each side.
_NEIGHBOURS = 4
_FITTED_POINTS = 20_000
# Fewer points than this give no fair measure of noise.
_SHORTEST_NOISE = 8


def check_curves(signal: Signal, base: int) -> Iterator[Curve]:
    tiny = 1e-4 * signal.range
    yield Curve(Kind.STUCK, 1, 1, _run_lengths(signal), resolution=max(8, base / 4))

    means = moving_average(signal.values, base)
    yield _departure(Kind.LEVEL, signal, base, means, tiny)
    if len(means) > base:
        yield _sampled(Kind.SHIFT, signal, 2 * base, np.abs(means[base:] - means[:-base]), tiny)

    if (surprises := _surprises(signal)) is None:
        return
    yield Curve(Kind.SPIKE, 1, 1, surprises, tiny)
    typical = float(np.nanmean(surprises))
    filled = np.nan_to_num(surprises, nan=typical)
    for length in sorted({max(_SHORTEST_NOISE, base // 4), max(_SHORTEST_NOISE, base)}):
        noise = np.log(moving_average(filled, length) + 0.02 * typical + tiny / 100)
        yield _departure(Kind.NOISE, signal, length, noise, 0.01)


def _run_lengths(signal: Signal) -> Floats:
    """For each point, how many equal values in a row it is one of."""
    values = np.where(signal.missing, np.nan, signal.values)
    lengths = np.diff(np.flatnonzero(np.diff(values, prepend=np.nan, append=np.nan) != 0))
    return np.where(signal.missing, np.nan, np.repeat(lengths, lengths))


def _surprises(signal: Signal) -> Floats | None:
    """How far each point is from a linear prediction by its neighbours; None if too few fit."""
    span = 2 * _NEIGHBOURS + 1
    starts = signal.starts(span, 1)
    whole = signal.whole(starts, span)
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


def _departure(kind: Kind, signal: Signal, length: int, means: Floats, resolution: float) -> Curve:
    """How far each window's mean is from the usual one, which a reference sets if there is one."""
    whole = signal.whole(np.arange(len(means)), length)
    known = whole[: signal.offset]
    normal = means[: len(known)][known] if known.any() else means[whole]
    usual = np.median(normal) if len(normal) else np.nan
    return _sampled(kind, signal, length, np.abs(means - usual), resolution)


def _sampled(kind: Kind, signal: Signal, length: int, values: Floats, resolution: float) -> Curve:
    hop = max(1, length // 16)
    starts = signal.starts(length, hop)
    kept = np.where(signal.whole(starts, length), values[starts], np.nan)
    return Curve(kind, length, hop, kept, resolution)
