"""Curves that compare the windows' level, spread, extremes and steps, whatever their shape."""

from collections.abc import Iterator

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.auto.measures.curves import Curve, Measure
from offbeat.auto.measures.filters import moving_average
from offbeat.auto.measures.neighbours import LANES, Sketches, pools_of, search
from offbeat.auto.measures.season import Season
from offbeat.auto.measures.signal import Signal
from offbeat.numerics.jit import kernel

_LENGTHS = (4, 16, 64, 256)
_POOL = 2048
# The nearest era may hold the rest of the same incident, so the next few count.
_ANYWHERE = slice(1, 5)
_EARLIER = slice(0, 2)
_NO_PAST = 4
_SHORTEST_DAY = 20
# The statistics that describe the window itself. The other two set it against its neighbours.
OWN = 6
# Beyond this many points, the shortest windows start at every other one.
_LONG = 50_000


def value_curves(signal: Signal, season: Season | None) -> Iterator[Curve]:
    """At each length: against the whole series, against its past, and less what the season says."""
    residue = signal.values if season is None else season.residue()
    of_residue = Measure.VALUES if season is None else Measure.SEASON
    # One count more or less is no news, even where most windows are exactly alike.
    resolution = 0.01 + 0.3 * signal.quantum / (signal.values.std() + 1e-9)
    for length in _LENGTHS:
        if signal.known < (length if length == _LENGTHS[0] else 8 * length):
            break
        hop = max(length // 4, 2 if len(signal) > _LONG else 1)
        hop = max(4, length // 2) if signal.hasty else hop
        anywhere, earlier = _distances(signal, signal.values, length, hop, LANES)
        unseasonal, _ = _distances(signal, residue, length, hop, OWN)
        yield Curve(Measure.VALUES, length, hop, anywhere, resolution)
        yield Curve(Measure.NOVELTY, length, hop, earlier, resolution)
        yield Curve(of_residue, length, hop, unseasonal, resolution)
    if season is not None and season.strong and season.length >= _SHORTEST_DAY:
        for length in sorted({max(4, int(season.length / part)) for part in (64, 16)}):
            yield _departures(signal, residue, length)


def _departures(signal: Signal, residue: Floats, length: int) -> Curve:
    """Holidays resemble each other, so they show only in how far they are from the season."""
    starts = signal.starts(length, length // 4)
    means = np.abs(moving_average(residue, length)[starts])
    departures = np.where(signal.usable(starts, length), means, np.nan)
    return Curve(Measure.DEPARTURE, length, length // 4, departures, 1e-3 * signal.range)


def _distances(signal: Signal, values: Floats, length: int, hop: int, used: int) -> Floats:
    """2 × windows: how far each is from the other eras, and from the earlier ones alone."""
    starts = signal.starts(length, hop)
    usable = signal.usable(starts, length)
    distances = np.full((2, len(starts)), np.nan)
    if not usable.any() or not len((pooled := signal.sample(length, 1, _POOL))[0]):
        return distances
    sums = np.concatenate([[0.0], np.cumsum(values)])
    sample = starts[usable][:: 1 + usable.sum() // 20_000].copy()
    spreads = window_statistics(values, sums, sample, length).std(axis=0)
    scales = (np.arange(LANES) < used) / (spreads + 1e-3 * signal.range)

    def sketch(at: Ints) -> Sketches:
        return (window_statistics(values, sums, at, length) * scales).astype(np.float32)

    pools = pools_of(*pooled, sketch)
    ends = np.concatenate([pool.ends for pool in pools])
    # The first few eras have too little past, so all others stand in for it.
    first_ones = np.sort(ends)[:_NO_PAST][-1]

    def summary(at: Ints, by_era: Floats, _: Ints) -> Floats:
        now = np.where(at < first_ones, len(values), at)
        past = np.where(ends <= now[:, None], by_era, np.inf)
        return np.stack([mean_of_ranks(by_era, _ANYWHERE), mean_of_ranks(past, _EARLIER)])

    distances[:, usable] = np.hstack(search(starts[usable], sketch, pools, length, summary))
    return distances


def mean_of_ranks(distances: Floats, ranks: slice) -> Floats:
    """The mean of each row's distances of these ranks, as far as it has any."""
    nearest = np.sort(distances, axis=1)[:, ranks]
    found = np.isfinite(nearest)
    with np.errstate(invalid="ignore"):
        means: Floats = np.where(found, nearest, 0).sum(axis=1) / found.sum(axis=1)
    return means


@kernel
def window_statistics(values: Floats, sums: Floats, starts: Ints, length: int) -> Floats:
    """Windows × 8: mean, deviation, greatest, least, mean and greatest step, and how far the
    means of the windows before and after are from the window's own. O(windows × length).
    """
    statistics = np.empty((len(starts), LANES))
    for row in range(len(starts)):
        start = starts[row]
        mean = (sums[start + length] - sums[start]) / length
        previous = high = low = values[start]
        squares = steps = jump = 0.0
        for i in range(start, start + length):
            step = abs(values[i] - previous)
            previous = values[i]
            squares += (previous - mean) ** 2
            high, low = max(high, previous), min(low, previous)
            steps, jump = steps + step, max(jump, step)
        before, after = max(0, start - length), min(start + length, len(values) - length)
        out = statistics[row]
        out[0], out[1], out[2], out[3] = mean, np.sqrt(squares / length), high, low
        out[4], out[5] = steps / length, jump
        out[6] = (sums[before + length] - sums[before]) / length - mean
        out[7] = (sums[after + length] - sums[after]) / length - mean
    return statistics
