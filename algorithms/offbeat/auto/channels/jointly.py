"""What only the channels together show: an unusual state, and a slight change in many."""

from collections.abc import Sequence

import numpy as np

from offbeat.arrays import Flags, Floats, Ints
from offbeat.auto.channels.looks import Look
from offbeat.auto.measures.curves import Curve, Heights, Measure
from offbeat.auto.measures.filters import block_peaks, moving_average, running_median
from offbeat.auto.measures.neighbours import LANES, Sketches, pool_of, search
from offbeat.auto.measures.signal import Signal
from offbeat.auto.measures.values import OWN, mean_of_ranks, window_statistics
from offbeat.auto.votes import Vote, seldom

_LENGTHS = (4, 16, 64, 256)
_POOL = 1536
# Beyond this many deviations, a statistic grows as a logarithm, so that no channel drowns the rest.
_TAME = 3
_STATE_MARGIN = 0.5
# No channel counts towards a common change by more than this many deviations.
_MOST_DEVIATIONS = 3
_FEWEST_TOGETHER = 4
_TOGETHER_MARGIN = 2.0


class Rows:
    """Which rows are there in any channel, and which are the measure of the usual."""

    def __init__(self, signals: Sequence[Signal]) -> None:
        self.missing: Flags = np.logical_and.reduce([signal.missing for signal in signals])
        self.offset, self.count = signals[0].offset, len(self.missing)
        self.known = int(np.count_nonzero(~self.missing))
        self._missing_before = np.append(0, np.cumsum(self.missing))

    def lengths(self, ladder: Sequence[int] = _LENGTHS) -> list[int]:
        return [length for length in ladder if length == ladder[0] or 8 * length <= self.known]

    def windows(self, length: int, hop: int) -> tuple[Ints, Flags]:
        """Their starts, and which have no gap to speak of."""
        starts = np.arange(0, self.count - length + 1, hop)
        absent = self._missing_before[starts + length] - self._missing_before[starts]
        seam = (starts < self.offset) & (starts + length >= self.offset)
        return starts, (5 * absent <= length) & ~seam

    def normal(self, starts: Ints, length: int) -> Flags:
        """The windows of the reference, or all if that is too short for them."""
        return starts < self.offset if self.offset > 2 * length else np.ones(len(starts), bool)

    def ordinary_peaks(self, heights: Heights) -> Heights:
        normal = self.normal(np.arange(self.count), 16) & ~self.missing
        return block_peaks(heights[normal], max(4, int(normal.sum()) // 100))


def unusual_states(looks: Sequence[Look], rows: Rows) -> Vote:
    """Value matching with the statistics of all channels side by side."""
    curves = [c for length in rows.lengths() if (c := _state_curve(looks, rows, length))]
    heights = []
    for curve in curves:
        normal = rows.normal(np.arange(len(curve.values)) * curve.hop, curve.length)
        filled = np.nan_to_num(curve.values, nan=float(np.nanmedian(curve.values)))
        heights.append(np.log1p(filled / (filled[normal].mean() + curve.resolution)))
    points, shares = np.arange(rows.count), [1 / max(1, len(curves))] * len(curves)
    total = np.zeros(rows.count)
    for curve, own in zip(curves, heights, strict=True):
        total += curve.spread(own / len(curves), points)
    return Vote(total / seldom(rows.ordinary_peaks(total), _STATE_MARGIN), curves, heights, shares)


def _state_curve(looks: Sequence[Look], rows: Rows, length: int) -> Curve | None:
    hop = max(4, length // 4)
    starts, usable = rows.windows(length, hop)
    every, whole = rows.windows(length, 1)
    candidates = every[whole & rows.normal(every, length)]
    if not usable.any() or len(candidates) < 2:
        return None
    pooled = np.sort(np.random.default_rng(0).permutation(candidates)[:_POOL])
    describers = [_Describer(look.survey.signal, length, pooled) for look in looks]

    def sketch(at: Ints) -> Sketches:
        padding = np.zeros((len(at), -OWN * len(looks) % LANES))
        return np.hstack([*(describe(at) for describe in describers), padding], dtype=np.float32)

    # In the series itself, the nearest era may hold the rest of the same incident.
    ranks = slice(0, 2) if pooled[-1] < rows.offset else slice(1, 4)
    parts = search(
        starts[usable],
        sketch,
        [pool_of(pooled, sketch)],
        length,
        lambda _, d, __: mean_of_ranks(d, ranks),
    )
    distances = np.full(len(starts), np.nan)
    distances[usable] = np.concatenate(parts)
    return None if np.isnan(distances).all() else Curve(Measure.STATE, length, hop, distances, 0.01)


class _Describer:
    """A channel's windows, by statistics that are each measured in their own deviations."""

    def __init__(self, signal: Signal, length: int, pooled: Ints) -> None:
        self._signal, self._length = signal, length
        self._sums = np.append(0.0, np.cumsum(signal.values))
        sample = self._statistics(pooled)[signal.usable(pooled, length)]
        sample = sample if len(sample) else np.zeros((1, OWN))
        self._middle = np.median(sample, axis=0)
        self._spread = sample.std(axis=0) + 0.02 * signal.values.std() + 1e-12

    def __call__(self, starts: Ints) -> Floats:
        deviations = (self._statistics(starts) - self._middle) / self._spread
        deviations[~self._signal.usable(starts, self._length)] = 0
        return _TAME * np.arcsinh(deviations.astype(np.float32) / _TAME)

    def _statistics(self, starts: Ints) -> Floats:
        return window_statistics(self._signal.values, self._sums, starts, self._length)[:, :OWN]


def common_changes(looks: Sequence[Look], rows: Rows) -> tuple[Vote, list[Heights]]:
    """How far the channels' levels or noise are from the usual on average, and each one's part.

    The parts are windows × channels, one array for each of the vote's curves.
    """
    if len(looks) < _FEWEST_TOGETHER or rows.known < 256:
        return Vote(np.zeros(rows.count), [], []), []
    curves, heights, parts, points = [], [], [], np.arange(rows.count)
    residues = [_residues(look) for look in looks]
    for length in rows.lengths():
        hop = max(1, length // 4)
        starts, usable = rows.windows(length, hop)
        normal = usable & rows.normal(starts, length)
        for kind in range(2) if normal.sum() > 8 else ():
            squares = np.column_stack(
                [
                    _squared_deviations(
                        moving_average(own[kind], length)[starts],
                        look.survey.signal.usable(starts, length),
                        normal,
                    )
                    for look, own in zip(looks, residues, strict=True)
                ]
            )
            means = squares.mean(axis=1) * usable
            peaks = block_peaks(means[normal], max(8, int(normal.sum()) // 50))
            curves.append(Curve(Measure.TOGETHER, length, hop, means, 0))
            heights.append(
                means / max(seldom(peaks, _TOGETHER_MARGIN), 2 * np.percentile(peaks, 85))
            )
            parts.append(squares)
    spread = [curve.spread(own, points) for curve, own in zip(curves, heights, strict=True)]
    total = np.max([np.zeros(rows.count), *spread], axis=0)
    return Vote(total, curves, heights, [1 / max(1, len(curves))] * len(curves)), parts


def _residues(look: Look) -> Heights:
    """2 × points: the values less their season and slow drift, and the size of their steps."""
    plain = look.survey.plain
    level = plain - running_median(plain, max(8, len(plain) // 40), 13)
    return np.stack([level, np.abs(np.diff(plain, prepend=plain[0]))], dtype=np.float32)


def _squared_deviations(means: Floats, usable: Flags, normal: Flags) -> Heights:
    sample = means[usable & normal]
    if len(sample) < 8:
        return np.zeros(len(means), np.float32)
    low, middle, high = np.percentile(sample[:: 1 + len(sample) // 2000], [10, 50, 90])
    deviation = max(high - middle, middle - low) / 1.28 + 0.1 * sample.std() + 1e-12
    squares = np.minimum(((means - middle) / deviation) ** 2, _MOST_DEVIATIONS**2)
    return np.where(usable, squares, 0).astype(np.float32)
