"""Windows whose level, spread, extremes, steps and spikes occur nowhere else, in all channels."""

from collections.abc import Iterator, Sequence
from functools import cache, partial

import numpy as np

from offbeat.arrays import Flags, Floats, Ints, runs
from offbeat.auto.constants import ENOUGH, FEWEST, LONG, SIGNIFICANT, SMALL_SAMPLE, STEP
from offbeat.auto.expectation.model import Expectation
from offbeat.auto.filters import Heights, median
from offbeat.auto.scorers.curves import Curve, Measure, ladder
from offbeat.auto.scorers.neighbours import LANES, Sketches, pool_of, search
from offbeat.auto.signal import Rows
from offbeat.numerics.jit import kernel

# With more cells than these, the shortest windows overlap less, or are left to other scorers.
# That happens sooner where values do not lead.
_LEISURELY, _VAST = 30_000, 3_000_000
_STATISTICS = 7
# Beyond this many deviations a statistic grows as a logarithm. So no channel drowns the rest, and a
# spike that is a little higher than others is not new.
_TAME = 3


class Values:
    """Nearest neighbours among a sample of the reference's windows, or else of the series' own.

    A lone channel's residuals are matched too, in short windows, which a cycle's swing would drown.
    """

    def __init__(self, ordinary: Sequence[Expectation], lead: bool = True) -> None:
        self._learned, rows = [], rows_of(ordinary)
        is_vast = len(rows) * len(ordinary) > (_VAST if lead else _LEISURELY)
        lengths = ladder(STEP, min(LONG, rows.known / FEWEST))[is_vast:]
        floors = np.array([[each.signal.resolution] for each in ordinary])
        views = [(Measure.VALUES, length) for length in lengths]
        views += [(Measure.RESIDUE, n) for n in lengths if n < ENOUGH and len(ordinary) == 1]
        source = cache(partial(_sources, ordinary))
        for measure, length in views:
            own, known = rows.sample(length, 1, SMALL_SAMPLE)
            if len(starts := known if len(known) > length else own) > 1:
                sources = source(measure)
                samples = np.array(list(_statistics(sources, starts, length)))
                spreads = samples.std(axis=1) + floors
                sketch = partial(_sketches, np.median(samples, axis=1), spreads, length)
                pool, noise = pool_of(starts, partial(sketch, sources, True)), floors / spreads
                self._learned.append((measure, length, sketch, pool, float(np.linalg.norm(noise))))

    def curves(self, data: Sequence[Expectation]) -> Iterator[Curve]:
        rows, source = rows_of(data), cache(partial(_sources, data))
        for measure, length, sketch, pool, noise in self._learned:
            hop = max(length // STEP, min(STEP, 1 + len(rows) * len(data) // _LEISURELY))
            starts, usable = rows.windows(length, hop)
            sources = source(measure)
            found = np.full((2, len(starts)), np.nan)
            parts = []
            for at, present in _by_gaps(data, starts[usable], length):
                # A line across a gap is like no other window, so there its channel has no say.
                kept = np.repeat(present, _STATISTICS - (len(data) > 1))
                kept = np.pad(kept, (0, -len(kept) % LANES))
                own = pool._replace(tiles=pool.tiles * kept[:, np.newaxis])
                sketcher = partial(sketch, sources, kept)
                parts += search(at, sketcher, [own], length, partial(_near, pool.ends))
            found[:, usable] = np.hstack(parts) if parts else 0
            yield Curve(measure, length, hop, found[0], noise)
            if measure is Measure.VALUES:
                yield Curve(Measure.NEW, length, hop, found[1], noise)


def rows_of(channels: Sequence[Expectation]) -> Rows:
    """A row is missing if it is in every channel."""
    missing = np.logical_and.reduce([each.signal.missing for each in channels])
    return Rows(missing, channels[0].signal.offset) if channels[1:] else channels[0].signal


def _by_gaps(data: Sequence[Expectation], starts: Ints, length: int) -> list[tuple[Ints, Flags]]:
    """The windows in runs, each with the channels that have no long gap in it."""
    present = np.ones((len(starts), len(data)), bool)
    for place, each in enumerate(data if data[1:] else ()):
        gaps = np.array(runs(each.signal.missing)).T
        for first, end in gaps[np.diff(gaps)[:, 0] >= FEWEST]:
            present[slice(*np.searchsorted(starts, [first - length + 1, end])), place] = False
    edges = 1 + np.flatnonzero((present[1:] != present[:-1]).any(axis=1))
    pairs = zip(np.split(starts, edges), np.split(present, edges), strict=True)
    return [(at, own[0]) for at, own in pairs if len(at)]


def _sources(data: Sequence[Expectation], measure: Measure) -> list[Heights]:
    return [_source(channel, measure) for channel in data]


def _source(channel: Expectation, measure: Measure) -> Heights:
    """Neither is on the model's scale, which would shrink a gross fault to the size of a blip."""
    signal, (scale, cycles, *_) = channel.signal, channel.model
    if measure is Measure.RESIDUE:
        expected = scale.undo(channel.trend + channel.pattern)
        return (signal.values - expected) * scale.slopes(expected) / channel.spread
    if signal.offset and _keeps_growing(channel):  # then no level of the series is in the reference
        return channel.pattern + channel.residuals
    # A bend never comes again, and so few turns of a cycle are too few to match.
    if channel.model.start:
        return scale.undo(channel.plain)
    if channel.model.curve or (cycles and signal.known < (1 + STEP) * cycles[-1].clock.length):
        return scale.undo(scale.apply(signal.values) - channel.pattern)
    # But where a trend makes nearly all of the range, its highest level would always be new.
    trend, rest = channel.trend[signal.some], (channel.pattern + channel.residuals)[signal.some]
    return scale.apply(signal.values) if trend.std() > SIGNIFICANT * rest.std() else signal.values


def _keeps_growing(channel: Expectation) -> bool:
    """Whether the reference goes one way throughout, and the series goes on at about that pace."""
    parts = [channel.trend[part] + channel.residuals[part] for part in channel.signal.parts]
    if len(parts) < 2 or min(map(len, parts)) < FEWEST:
        return False
    known, own = ([median(each) for each in np.array_split(part, STEP)] for part in parts)
    rise, longer = known[-1] - known[0], len(parts[1]) / len(parts[0])
    if abs(rise) <= SIGNIFICANT * channel.noise or (np.diff(known) * rise <= 0).any():
        return False
    least, most = longer / STEP, (1 + longer) * STEP
    return bool((own[-1] - own[0]) / rise > least and np.ptp(known + own) / abs(rise) < most)


def _statistics(sources: list[Heights], starts: Ints, length: int) -> Iterator[Floats]:
    """Among several channels the last, a spike, is left to the cross-channel scorer."""
    for values in sources:
        yield window_statistics(values, starts, length)[:, : -1 if sources[1:] else None]


def _sketches(
    centres: Floats, spreads: Floats, length: int, sources: list[Heights], kept: Flags, starts: Ints
) -> Sketches:
    count = centres.shape[1]
    sketches = np.zeros((len(starts), centres.size + -centres.size % LANES), np.float32)
    for place, own in enumerate(_statistics(sources, starts, length)):
        sketches[:, place * count : (place + 1) * count] = (own - centres[place]) / spreads[place]
    return _TAME * np.arcsinh(sketches / _TAME) * kept


def _near(ends: Ints, starts: Ints, by_era: Heights, _: Ints) -> Floats:
    """The mean distance to the nearest few eras, and to the nearest two that are over."""
    # The nearest era may hold the rest of the same incident, so the next few count.
    # The first two eras have too little past, so all others stand in for it.
    is_over = (ends <= starts[:, None]) | (starts[:, None] < ends[:2][-1])
    earlier = np.sort(np.where(is_over, by_era, np.inf))
    return np.array([_mean(np.sort(by_era)[:, 1 : 1 + STEP]), _mean(earlier[:, :2])])


def _mean(distances: Heights) -> Floats:
    """Of each row's finite ones."""
    found = np.isfinite(distances)
    return np.where(found, distances, 0).sum(1) / np.where(found.any(1), found.sum(1), np.nan)


@kernel
def window_statistics(values: Heights, starts: Ints, length: int) -> Floats:
    """Each one's mean, deviation, extremes, mean and greatest step, and greatest spike.

    A spike leaves and returns at once, as a flood does not. O(windows × length).
    """
    statistics = np.empty((len(starts), _STATISTICS))
    for row in range(len(starts)):
        first = high = low = np.float64(values[starts[row]])
        total = squares = steps = jump = spike = 0.0
        before, value = np.float64(values[max(starts[row] - 1, 0)]), first
        for at in range(starts[row] + 1, starts[row] + length + 1):
            after = np.float64(values[np.uint64(min(at, len(values) - 1))])
            total, squares = total + (value - first), squares + (value - first) ** 2
            high, low = max(high, value), min(low, value)
            step = abs(value - before) if at > starts[row] + 1 else 0.0
            steps, jump = steps + step, max(jump, step)
            spike = max(spike, value - max(before, after), min(before, after) - value)
            before, value = value, after
        deviation = np.sqrt(max(0, squares / length - (total / length) ** 2))
        found = first + total / length, deviation, high, low, steps / length, jump, spike
        for column in range(_STATISTICS):
            statistics[row, column] = found[column]
    return statistics
