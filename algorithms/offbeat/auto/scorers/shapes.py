"""Windows whose shape or roughness has no close match, at many lengths."""

from collections.abc import Iterator
from functools import partial
from itertools import chain
from math import gcd
from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.auto import constants
from offbeat.auto.constants import ENOUGH, FEWEST, NEGLIGIBLE, QUARTER, SMALL_SAMPLE, STEP, TENTH
from offbeat.auto.filters import centred_average, median, moving_average, running_level
from offbeat.auto.scorers.curves import Curve, Measure
from offbeat.auto.scorers.neighbours import (
    LANES,
    Matches,
    Pool,
    Sketcher,
    Sketches,
    match,
    pools_of,
)
from offbeat.auto.signal import Signal
from offbeat.numerics.jit import kernel
from offbeat.progress import in_parallel

# A length is compared if it has so many rows, and the series so many windows. Roughness needs two
# such windows, and regularity four, since a few rows match some others by chance.
_DOZEN = 12
# The work that one curve may spend on a row, in pairs of values compared.
_EFFORT = 3000
# A window that varies less than this share of an active one is not blown up to full size.
_QUIET = TENTH
# Regularity rests on the decimal logarithm of this power of the cycles, and begins at this height.
_POWER, _IRREGULAR = 1.5, 2.8


class _View(NamedTuple):
    """How windows of one length are sketched: by the means of `step` rows at each offset."""

    measure: Measure
    length: int
    step: int
    offsets: Ints
    full_size: float

    def source(self, signal: Signal) -> Floats:
        if self.measure is Measure.TEXTURE:
            return np.log(moving_average(signal.roughness(), self.step) + self.full_size)
        return moving_average(signal.values, self.step) / self.full_size

    def sketcher(self, source: Floats) -> Sketcher:
        centred, scaled = self.measure is not Measure.TEXTURE, self.measure is Measure.SHAPE
        return partial(sketches_of, source, self.offsets, centred, scaled)


class Shapes:
    """Nearest neighbours among a sample of the series' windows, and of the reference's."""

    def __init__(self, ordinary: Signal, base: int, channels: int) -> None:
        self._base, self._learned = max(base, FEWEST), list[tuple[_View, list[Pool]]]()
        rough = QUARTER * float(ordinary.roughness()[ordinary.some].mean()) + constants.ROUNDING
        thinning = 1 + (channels - 1) // constants.FEW_CHANNELS
        # From a handful of rows, through halves of the base length, to four times it.
        halves = {round(STEP * base / 2**power) for power in range(10)}
        fitting = {n for n in halves if _DOZEN <= n <= ordinary.known // _DOZEN} | {FEWEST}
        for length in sorted({self._base} | (fitting if thinning == 1 else set())):
            # A whole cycle has more detail than a part of one.
            size = min(length, ENOUGH if length >= max(base, 2 * ENOUGH) else ENOUGH // 2)
            step = -(-length // size)
            offsets = np.linspace(0, length - step, size).round().astype(np.int64)
            most = min(2 * constants.SAMPLE, _EFFORT * _hop(length) // size // thinning)
            # A stride that divides the cycle would pool some phases only, and a reference others.
            stride = max((n for n in range(1, step // 2 + 1) if gcd(n, base) == 1), default=1)
            own, known = ordinary.sample(length, stride, most // len(ordinary.parts))
            if not len(own) or 2 * length > ordinary.known:
                continue
            full_size = _full_size(_deviations(moving_average(ordinary.values, step), own, offsets))
            sizes = {Measure.SHAPE: full_size}
            sizes |= {Measure.TEXTURE: rough} if length >= 2 * _DOZEN else {}
            sizes |= {Measure.RARITY: full_size} if length == self._base else {}
            for measure, usual in sizes.items():
                view = _View(measure, length, step, offsets, usual)
                sketch = view.sketcher(view.source(ordinary))
                self._learned.append((view, pools_of(own, known, sketch)))

    def curves(self, data: Signal) -> Iterator[Curve]:
        each = in_parallel("Matching windows", lambda own: [*self._of(data, *own)], self._learned)
        return chain.from_iterable(each)

    def _of(self, data: Signal, view: _View, pools: list[Pool]) -> Iterator[Curve]:
        length, hop, found = view.length, _hop(view.length), list[tuple[Measure, Floats, int]]()
        starts, usable = data.windows(length, hop)
        # A first or last row has one neighbour, so it misses a jump that it lies beside.
        for part in data.parts if view.measure is Measure.TEXTURE else ():
            usable &= (starts != part.start) & (starts + length != part.stop)
        if not usable.any():
            return
        source = view.source(data)
        matches = match(starts[usable], view.sketcher(source), pools, length)
        if view.measure is not Measure.TEXTURE:
            self._try_again(matches, starts[usable], view, source, pools)
        if view.measure is not Measure.RARITY:
            found.append((view.measure, _novelty(matches, starts[usable]), length // 2))
        if view.measure is not Measure.TEXTURE and self._base // 2 <= length <= self._base:
            found.append((Measure.RARITY, _rarity(matches, ENOUGH * self._base // hop), length))
        for measure, heights, smoothing in found:
            values = np.full(len(starts), np.nan)
            values[usable] = heights
            smooth = _smoothed(values, smoothing // hop // 2)
            yield Curve(measure, length, hop, smooth, constants.HUNDREDTH)

    def _try_again(
        self, matches: Matches, starts: Ints, view: _View, source: Floats, pools: list[Pool]
    ) -> None:
        """Lower the greatest distances, as far as the others, where a near miss has a match.

        The sample can lack one phase of a sharp edge, so the window is moved by a row. The slowest
        and the quickest cycle have no equal, so it is stretched by a tenth. A fault stays odd.
        """
        distances = matches.third, matches.common
        count = min(constants.LONG, 1 + len(starts) // ENOUGH)
        greatest = [np.argpartition(each, -count)[-count:] for each in distances]
        floors = [each[at].min() for each, at in zip(distances, greatest, strict=True)]
        odd = np.unique(greatest)
        paces = [1 - TENTH, 1 + TENTH] * (view.length >= self._base // 2)
        for shift, pace in (-1, 1.0), (1, 1.0), *((0, pace) for pace in paces):
            offsets = (view.offsets * pace).round().astype(np.int64)
            at = starts[odd] + shift - (offsets[-1] - view.offsets[-1]) // 2
            sketch = view._replace(offsets=offsets).sketcher(source)
            again = match(at.clip(0, len(source) - offsets[-1] - 1), sketch, pools, view.length)
            for own, new, floor in zip(distances, (again.third, again.common), floors, strict=True):
                own[odd] = np.minimum(own[odd], new.clip(floor))


def regularity(signal: Signal, base: int, cyclic: bool) -> float:
    """From 0 to 1: how much an odd shape means. More with more cycles, less as they differ anyway.

    Their mismatch is one less the correlation of an active window with its match in most eras.
    """
    length = min(max(base, STEP * _DOZEN), signal.known // 3)
    if length < FEWEST or not len((pooled := signal.sample(length, 1, SMALL_SAMPLE))[0]):
        return 0
    offsets = np.linspace(0, length - 1, min(length, 2 * ENOUGH)).round().astype(np.int64)
    deviations = _deviations(signal.values, pooled[0], offsets)
    view = _View(Measure.SHAPE, length, 1, offsets, _full_size(deviations))
    active = pooled[0][2 * deviations >= min(view.full_size, deviations.max())]
    queries = active[:: 1 + len(active) // constants.LONG].copy()
    sketch = view.sketcher(view.source(signal))
    distance = median(match(queries, sketch, pools_of(*pooled, sketch), length).common)
    # Counts match exactly by chance, and smooth stretches resemble each other with no cycle.
    mismatch = min(1, distance**2 / 2) + (signal.resolution / view.full_size) ** 2 / 12
    mismatch = mismatch if cyclic else max(1, 10 * mismatch)
    cycles = signal.known / length * min(1, 2 * len(active) / len(deviations))
    return float(np.clip((np.log10(cycles**_POWER / mismatch) - _IRREGULAR) / 2, 0, 1))


def _hop(length: int) -> int:
    return max(STEP, length // (2 * STEP))


def _deviations(values: Floats, starts: Ints, offsets: Ints) -> Floats:
    deviations: Floats = values[
        starts[:: 1 + (len(starts) - 1) // SMALL_SAMPLE, None] + offsets
    ].std(1)
    return deviations


def _full_size(deviations: Floats) -> float:
    return max(NEGLIGIBLE, float(np.quantile(deviations, 1 - TENTH)))


@kernel
def sketches_of(
    source: Floats, offsets: Ints, centred: bool, scaled: bool, starts: Ints
) -> Sketches:
    """Windows such that the distance between two is the root of a mean square. O(their values)."""
    size = len(offsets)
    sketches, window = np.zeros((len(starts), size + -size % LANES), np.float32), np.empty(size)
    for row in range(len(starts)):
        total = squares = 0.0
        for i in range(size):
            window[i] = source[starts[row] + offsets[i]]
            total += window[i]
        for i in range(size):
            window[i] -= centred * total / size
            squares += window[i] ** 2
        factor = 1 / np.sqrt(squares + size * _QUIET**2 if scaled else size)
        for i in range(size):
            sketches[row, i] = window[i] * factor
    return sketches


def _novelty(matches: Matches, starts: Ints) -> Floats:
    """Each window's distance over that of its nearest match.

    Some parts of a normal series never repeat closely. Their matches do not either.
    """
    distances = np.where(np.isfinite(matches.third), matches.third, np.nan)
    if np.isnan(distances).all():
        return distances
    between = (starts[1:] + starts[:-1]) / 2
    theirs = distances[np.searchsorted(between, matches.nearest)]
    novelty: Floats = distances / (theirs + np.nanmedian(distances) + NEGLIGIBLE)
    return novelty


def _rarity(matches: Matches, beside: int) -> Floats:
    """Against the windows around. A shape that takes over for long is a new habit, and not rare."""
    distances = np.minimum(matches.common, matches.known).astype(np.float64)
    if not np.isfinite(distances).all():
        return np.where(np.isfinite(distances), distances, np.nan)
    habit = (running_level(distances, beside) + NEGLIGIBLE) / (np.median(distances) + NEGLIGIBLE)
    rarity: Floats = distances / np.maximum(1, habit)
    return rarity


def _smoothed(values: Floats, reach: int) -> Floats:
    """A centred moving average that passes over what is not scored, and leaves it NaN."""
    scored = np.isfinite(values)
    sums, counts = (centred_average(a, reach) for a in (np.where(scored, values, 0), scored * 1.0))
    return np.where(scored, sums / np.where(scored, counts, 1), np.nan)
