"""A lasting step, a slope that sets in, or a new noise, which any model would absorb."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from offbeat.arrays import Floats, Ints
from offbeat.auto.constants import (
    ENOUGH,
    FEWEST,
    LONG,
    NEGLIGIBLE,
    QUARTER,
    ROUNDING,
    SIGNIFICANT,
    TENTH,
)
from offbeat.auto.expectation.model import Expectation
from offbeat.auto.scorers.curves import Curve, Measure

_FEWEST_ROWS = 12
# How much of a block's error may carry over to the next: from none, to a random walk.
_MEMORIES = (0, 0.5, 0.8, 1)
# A smooth trend is a cubic. It can mimic a bend, so it gets a handicap, and a walk a head start.
_TERMS, _HANDICAP = 4, 2


class Breaks:
    """The likeliest break in a straight line, against a line, a smooth curve and a random walk.

    It is sought in the level, and if there is none, in the logarithm of the noise.
    """

    def __init__(self, ordinary: Expectation) -> None:
        self._noise = ordinary.noise
        # Where most readings are 0, so is their median noise, however great the others are.
        tail = np.quantile(np.abs(ordinary.residuals[ordinary.signal.some]), 1 - TENTH)
        self._least = max(self._noise / 2, float(tail) / FEWEST, ordinary.doubt)

    def curves(self, data: Expectation) -> Iterator[Curve]:
        signal, chance = data.signal, np.log(max(data.signal.known, LONG))
        # The reference is another recording, whose trend need not go on into the series.
        rows = signal.offset + np.flatnonzero(~signal.missing[signal.offset :])
        if len(rows) < _FEWEST_ROWS:
            return
        blocks = np.array_split(rows, min(ENOUGH, len(rows)))
        # A brief fault would pass for a break.
        most, size = SIGNIFICANT * self._noise + signal.resolution, len(blocks[0])
        plain = data.trend + data.residuals.clip(-most, most)
        least = max(self._least, QUARTER * signal.resolution / np.sqrt(size))
        measure, bar = Measure.LASTING, chance + _TERMS
        evidence, row = _break_in(blocks, [_level(plain[block]) for block in blocks], least, bar)
        if evidence < bar and size >= FEWEST:
            own, at = _break_in_noise(blocks, signal.roughness() + signal.resolution)
            if own >= (own_bar := max(FEWEST, chance)):
                measure, evidence, row, bar = Measure.LASTING_NOISE, own, at, own_bar
        scores = np.where(signal.missing, np.nan, 0)
        scores[row] = evidence
        yield Curve(measure, 1, 1, scores, bar)


def _break_in(blocks: list[Ints], levels: ArrayLike, least: float, bar: float) -> tuple[float, int]:
    """The evidence, and the first row of the block in which it begins."""
    times = np.array([block.mean() for block in blocks]) / blocks[-1][-1]
    evidence, place = likeliest_break(np.asarray(levels), times, least, bar)
    return evidence, int(blocks[place][0])


def _break_in_noise(blocks: list[Ints], rough: Floats) -> tuple[float, int]:
    """Bursts change its mean, and lulls its middle. A new noise at least doubles or halves both."""
    sizes = np.log([(rough[block].mean(), _level(rough[block])) for block in blocks])
    evidence, row = min(_break_in(blocks, each, TENTH, 0) for each in sizes.T)
    after = np.array([block[0] >= row for block in blocks])
    changes = np.median(sizes[after], axis=0) - np.median(sizes[~after], axis=0)
    return evidence * (np.abs(changes).min() >= np.log(2)), row


def _level(values: Floats) -> float:
    """The mean of the middle half."""
    cut = int(QUARTER * len(values))
    return float(np.sort(values)[cut : len(values) - cut].mean())


def likeliest_break(
    levels: Floats, times: Floats, resolution: float, bar: float
) -> tuple[float, int]:
    """The logarithm of its likelihood ratio, and its place, by generalised least squares.

    A level that wanders makes any slope likely. So unless a curve explains it, a break also
    reaches the `bar` if it ends twice as far away as the level had ever ranged.
    """
    count = len(levels)
    places = np.arange(max(2, int(TENTH * count)), count - 2)
    has_trend = places >= int(QUARTER * count)  # an earlier slope only ends a start that settles
    after = np.arange(count)[:, None] >= places
    steps, slopes = after * 1.0, after * (times[:, None] - times[places])
    powers = np.vander(times, _TERMS, increasing=True)
    unbroken, broken = [], []
    for memory in _MEMORIES:
        own, basis, step, slope = (a[1:] - memory * a[:-1] for a in (levels, powers, steps, slopes))
        basis = np.linalg.qr(basis[:, int(memory) :])[0]  # differences leave no constant
        line = basis[:, : 2 - int(memory)]
        own, step, slope = (a - line @ (line.T @ a) for a in (own, step, slope))
        step /= np.linalg.norm(step, axis=0)
        slope -= step * (step * slope).sum(axis=0)
        slope /= np.linalg.norm(slope, axis=0)
        unbroken.append([own @ own, own @ own - ((own @ basis) ** 2).sum()])
        broken.append(own @ own - (own @ step) ** 2 - has_trend * (own @ slope) ** 2)
    least, walk = np.min(broken, axis=0).clip(0), _left_by_walk(levels)
    straight, cubic = np.min(unbroken, axis=0).clip(0)
    # Against a line or a curve, a break must also be great enough to matter.
    floors = count * np.array([resolution, resolution, NEGLIGIBLE * resolution]) ** 2
    ratios = (np.array([straight, cubic, walk]) + floors) / (least.min() + floors)
    over_line, over_cubic, over_walk = (count - _TERMS) / 2 * np.log(ratios)
    place, end = int(places[least.argmin()]), float(np.median(levels[places[-1] :]))
    if 2 * place < count and levels[:place].min() < end < levels[:place].max():
        return 0, place  # the start was a swing, and no trend to measure the rest by
    far = bar / 2 * _escape(levels[:place], times, end) / (np.ptp(levels[:place]) + resolution)
    evidence = max(min(over_line, over_walk - _HANDICAP), far if 2 * place >= count else 0)
    return max(0, min(evidence, _TERMS * (over_cubic + _HANDICAP))), place


def _escape(before: Floats, times: Floats, end: float) -> float:
    """How far the end is beyond the line through the levels before, whether it goes on or stops."""
    line = np.polyfit(times[: len(before)], before, 1)
    return abs(end - float(np.clip(end, *sorted(np.polyval(line, times[[len(before) - 1, -2]])))))


def _left_by_walk(levels: Floats) -> float:
    """The squares left by a random walk with a drift and momentum, such as prices take."""
    rises = np.diff(levels) - np.diff(levels).mean()
    momentum = max(0, rises[1:] @ rises[:-1]) / (rises[:-1] @ rises[:-1] + ROUNDING**2)
    return float(len(rises) * np.var(rises[1:] - momentum * rises[:-1]))
