"""Every scorer's curves on one scale, where 1 is what an ordinary series seldom reaches.

What is ordinary is read from the curves themselves, so it follows the series' length and kind.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from offbeat.auto.constants import CLEAR, CLEARLY, ENOUGH, FEWEST, LONG, QUARTER, STEP, TENTH, THIRD
from offbeat.auto.filters import Heights, median
from offbeat.auto.scorers.curves import Curve, Measure
from offbeat.auto.signal import Rows
from offbeat.numerics.ranking import highest_apart


class Rule(NamedTuple):
    measures: tuple[Measure, ...]
    margin: float
    """For a lone fault, how many times its runners-up it must be. Otherwise, how far above the
    ordinary peaks, as a logarithm."""
    trust: tuple[float, float] = (1, 1)
    """What a strength counts where nothing repeats, and where a shape repeats closely."""
    over_reference: float = 0
    """If faults may recur: how many times the reference's highest peak they must be."""
    tries: float = QUARTER
    """Among many channels chance has many tries: the margin grows by so much for each factor of e.
    One that is the logarithm of a likelihood needs less."""


# The benchmark `accuracy.ablation` measures what each family is worth, and what the margins do.
FAMILIES = {
    "residuals": Rule((Measure.STRETCH, Measure.SHIFT, Measure.AMPLITUDE), 2.5, (1, 0.5)),
    "departures": Rule((Measure.STRETCH,), 0.4, (1, 1), 2),
    "extremes": Rule((Measure.EXTREME,), 4),
    "noise": Rule((Measure.NOISE,), 5),
    "stuck": Rule((Measure.STUCK, Measure.FLAT), 3, tries=TENTH),
    "lasting": Rule((Measure.LASTING, Measure.LASTING_NOISE), 1, tries=TENTH),
    "shapes": Rule((Measure.SHAPE, Measure.TEXTURE, Measure.POINT), 2.4, (0.4, 1)),
    "rarity": Rule((Measure.RARITY,), 0.3, (0, 1), 2),
    "values": Rule((Measure.VALUES, Measure.NEW, Measure.RESIDUE), 0.8, (1, 0.6), 1),
    "relations": Rule((Measure.RELATION,), 1, (1, 1), 2),
    "cross-channel": Rule((Measure.ALONE, Measure.COMMON), 2),
}
_RUNNERS_UP = 4
# Peaks that are so many times the next lower one are of another kind.
_CLIFF = 2.5
# So many blocks are many, if they are also one in so many.
_MANY = 10
# How many spreads of the lower peaks chance may add to a peak.
_TAIL = 3.5
# Chance moves a window less that is measured in many channels: its margin falls with this power.
_POOLING = 2 / 3


class Source(NamedTuple):
    measure: Measure
    length: int


SPIKE = Source(Measure.STRETCH, 1)


class Vote(NamedTuple):
    """What some curves say together, at each row."""

    strengths: Heights
    leads: NDArray[np.uint8]
    """The place in `sources` of the curve that says most."""
    sources: list[Source]

    def joined(self, other: "Vote") -> "Vote":
        ours, theirs = self.strengths, other.strengths
        leads = np.where(theirs > ours, other.leads + np.uint8(len(self.sources)), self.leads)
        return Vote(norm(ours, theirs), leads, self.sources + other.sources)

    def spikes(self) -> list[int]:
        """The rows that are clear alone, and stand well above both their neighbours."""
        rows = np.flatnonzero(self.strengths >= CLEAR)
        beside = self.strengths.take([rows - 1, rows + 1], mode="clip").max(axis=0)
        towering = rows[self.strengths[rows] >= CLEARLY * beside].tolist()
        return [row for row in towering if self.sources[self.leads[row]] == SPIKE]


class Kind(NamedTuple):
    """What calibration must know of the series beside its curves."""

    rows: Rows
    regularity: float
    """From 0, where nothing repeats, to 1, where a shape repeats closely and often."""
    channels: int
    cycle: int = 0
    """The rows of a turn, for the families that compare turns with each other."""


class Calibration:
    """It learns from one family's curves, and `vote` is theirs.

    A lone fault shows as a peak well above the next ones. Faults that recur are each other's
    runners-up, so they are measured against the lower half of the peaks, which they leave alone.
    """

    def __init__(self, family: str, ordinary: Iterable[Curve], kind: Kind) -> None:
        self._rule = rule = FAMILIES[family]
        rows, curves, is_joint = kind.rows, self._own(ordinary, kind.rows), family == "values"
        known = rows.offset if rows.offset >= 2 * ENOUGH else len(rows)
        recurs = bool(rule.over_reference)
        self._usual = [_mean(each, known) if recurs else _runners_up(each, kind) for each in curves]
        vote, clear = self._fused(curves, len(rows)), rule.margin
        self._middle = median(vote.strengths[rows.normal if known < len(rows) else rows.some])
        if recurs:
            heights = np.where(rows.missing, 0, vote.strengths - self._middle)[:known]
            blocks = np.arange(0, known, max(STEP, int(np.sqrt(known)), kind.cycle))
            peaks = np.sort(np.maximum.reduceat(heights, blocks)[rows.telling(blocks, known)])
            low, usual = np.quantile(peaks, [QUARTER, 0.5])
            clear *= 1 + bool(kind.cycle) * STEP / len(peaks)  # a few turns may be alike by chance
            clear = usual + _TAIL * (usual - low) + clear / kind.channels ** (_POOLING * is_joint)
            # Values that are strange in many blocks are the series' nature, as floods are.
            often = is_joint * 2 * peaks[-max(_MANY, len(peaks) // _MANY) :][0]
            clear = max(clear, rule.over_reference * peaks[-1] if known < len(rows) else often)
        clear *= 1 if is_joint else 1 + rule.tries * np.log(kind.channels)
        self._gain = float(np.interp(kind.regularity, [0, 1], rule.trust) / clear)
        self.vote = self._scaled(vote, rows)

    def _own(self, curves: Iterable[Curve], rows: Rows) -> list[Curve]:
        """Where gaps leave few windows of a length, those have no runners-up to go by."""
        own = (curve for curve in curves if curve.measure in self._rule.measures)
        return [curve for curve in own if curve.known * curve.hop >= QUARTER * rows.known]

    def _fused(self, curves: list[Curve], rows: int) -> Vote:
        (total, most), leads = np.zeros((2, rows), np.float32), np.zeros(rows, np.uint8)
        for place, (curve, (middle, unit)) in enumerate(zip(curves, self._usual, strict=True)):
            ratios = np.fmax(curve.values - middle, 0) / float(unit + curve.resolution)
            if self._rule.over_reference:  # as logarithms, so that a giant hides no smaller fault
                lacks = np.isnan(curve.values)
                ratios[lacks] = min(1, median(ratios[~lacks]))
                ratios = np.log1p(ratios) / len(curves)
            else:
                ratios = np.square(ratios * ratios)
            curve.add_to(ratios, total, most, leads, place)
        total = total if self._rule.over_reference else np.sqrt(np.sqrt(total))
        return Vote(total, leads, [Source(curve.measure, curve.length) for curve in curves])

    def _scaled(self, vote: Vote, rows: Rows) -> Vote:
        strengths = np.maximum(vote.strengths - self._middle, 0) * self._gain
        strengths[rows.missing] = strengths[: rows.offset] = 0
        return vote._replace(strengths=strengths)


def norm(one: Heights, other: Heights | float) -> Heights:
    """Strengths add as fourth powers: the greater leads, and another that agrees adds a little."""
    together: Heights = np.sqrt(np.sqrt((one * one) ** 2 + (other * other) ** 2))
    return together


def _mean(curve: Curve, end: int) -> tuple[float, float]:
    """0, and the mean of the windows before `end`."""
    values = curve.values[: max(0, (end - curve.length) // curve.hop + 1)]
    return 0, float(np.nanmean(curve.values if np.isnan(values).all() else values))


def _runners_up(curve: Curve, kind: Kind) -> tuple[float, float]:
    """The curve's median, and how far above it the peaks after the highest are."""
    middle, rows = median(curve.values[~np.isnan(curve.values)]), kind.rows.known
    heights = np.fmax(curve.values - middle, 0)
    # Peaks that come in many channels at once are the plant's nature.
    if curve.measure is Measure.ALONE or (curve.measure is Measure.STRETCH and kind.channels == 1):
        heights = _below_cliff(heights, curve, rows, rests=middle <= TENTH * curve.resolution)
    # A fault of this length is not its own runner-up.
    widest = min(2 * kind.cycle or max(rows // ENOUGH, FEWEST), rows // 6)
    apart = max(2 * curve.length, widest) // curve.hop
    others = heights[highest_apart(heights.astype(np.float64), apart, _RUNNERS_UP + 1)[1:]]
    level = others.mean() if len(others) else heights.max()
    # With few cycles, the runners-up may be low by chance.
    mean = np.minimum(heights, level).sum() / curve.known
    chance = 2 * mean * min(1, apart / (TENTH * curve.known))
    return middle, float(level + chance)


def _below_cliff(heights: Heights, curve: Curve, rows: int, rests: bool) -> Heights:
    """Without a few peaks that tower over all others and keep no beat, such as a score of spikes.

    They would be each other's runners-up. The peaks of a heavy tail fall off with no such cliff.
    """
    apart = max(2 * curve.length, FEWEST) // curve.hop
    room = rows / curve.hop / apart  # where peaks run out there is a cliff in any series
    most = min(LONG, int(np.clip(FEWEST, TENTH * room, THIRD * room)))
    places = highest_apart(heights.astype(np.float64), apart, most + 1)
    peaks = heights[places] + curve.resolution
    # The fewer the peaks above it, the more easily chance makes a cliff.
    needed = _CLIFF ** np.maximum(1, _RUNNERS_UP / np.arange(1, len(peaks)))
    cliffs = 1 + np.flatnonzero(peaks[:-1] >= needed * peaks[1:])
    if rests:  # showers of all sizes end in a cliff too, where it is dry
        cliffs = cliffs[peaks[0] < 2 * peaks[cliffs - 1]]
    if not len(cliffs) or cliffs[-1] <= 2:
        return heights
    steps = np.diff(towering := np.sort(places[: cliffs[-1]]))
    misses = np.abs(steps - (beat := median(steps)))
    # A few keep a rough beat by chance. But a long one may always be off by a row.
    leeway = max(TENTH * min(1, len(steps) / FEWEST) * beat, beat >= 2 * FEWEST)
    if (median(misses) if len(steps) >= STEP else misses.max()) <= leeway:
        return heights
    rest = heights.copy()
    rest[(towering[:, np.newaxis] + np.arange(-apart, apart)).clip(0, len(rest) - 1)] = 0
    return rest
