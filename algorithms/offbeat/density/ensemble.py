"""Ensemble grammar induction: the median of many rule density curves (Gao et al. 2020)."""

from dataclasses import dataclass, field
from itertools import product
from queue import LifoQueue
from typing import NamedTuple

import numpy as np
import param
from numpy.typing import NDArray

from offbeat.arrays import Floats, Ints
from offbeat.density.curves import MOST_CURVES, Curves, Levels, fill_levels
from offbeat.density.detector import fill_relative_density, fill_rule_counts
from offbeat.density.troughs import deepest_troughs
from offbeat.errors import InputError
from offbeat.grammar.base import WordDetector
from offbeat.grammar.rules import walk_parse_tree
from offbeat.grammar.sequitur import sequitur
from offbeat.numerics.windows import Flatness
from offbeat.progress import in_parallel, thread_count
from offbeat.results import RawDetection
from offbeat.sax.resolutions import LARGEST_SIZE, shared_words
from offbeat.sax.words import Sax, Words
from offbeat.series import Series, stage

# The points of all grammars in the making at one time, which bounds memory on many cores.
_POINTS_AT_ONCE = 20_000_000


class _Room(NamedTuple):
    """Where a member works out its curve."""

    counts: Ints
    relative: Floats


@dataclass(frozen=True)
class Member:
    paa: int
    alphabet: int
    spread: float
    """The standard deviation of its density curve, in rule occurrences."""
    kept: bool


@dataclass(frozen=True, eq=False)
class EnsembleEvidence:
    relative: Floats
    """The median of the kept curves, with 1 for typical and NaN for missing."""
    members: list[Member]
    """By falling spread."""
    _curves: Curves = field(repr=False)
    _rows: Ints = field(repr=False)
    """Each member's row in `_curves`."""

    def curves(self, start: int, end: int, cells: int) -> NDArray[np.float32]:
        """Every member's curve over the points `start` to `end`, shaped (members, cells).

        A cell holds its lowest value as a share of the curve's maximum, or NaN if all its points
        are missing. With more cells than points, points repeat.
        """
        if not 0 <= start < end <= len(self.relative) or cells < 1:
            raise InputError(
                f"Rows {start:,} to {end:,} cannot be shown in {cells:,} cells. Ask for a stretch "
                f"between 0 and {len(self.relative):,}, and at least one cell."
            )
        offset = self._curves.levels.shape[1] - len(self.relative)  # a reference comes first
        return self._curves.lowest(offset + start, offset + end, cells)[self._rows]


class Ensemble(WordDetector[EnsembleEvidence]):
    """Finds the stretches that few rules cover in most grammars, with no PAA or alphabet to set.

    >>> import numpy as np
    >>> values = np.random.default_rng(0).normal(np.sin(np.arange(2000) * np.pi / 10), 0.02)
    >>> values[1000:1020] = np.linspace(-1, 1, 20)
    >>> first = Ensemble(window=20).detect(values).anomalies[0]
    >>> first.start <= 1010 < first.end
    True
    """

    title = "Ensemble"

    members = param.Integer(
        default=50,
        bounds=(1, MOST_CURVES),
        softbounds=(1, 81),
        label="Members",
        doc="How many grammars to induce, each with its own PAA and alphabet size.",
    )
    keep = param.Number(
        default=0.4,
        bounds=(0, 1),
        step=0.01,
        label="Keep",
        doc="The share of members that have a say: those whose density varies most.",
    )
    seed = param.Integer(
        default=0,
        bounds=(0, None),
        softbounds=(0, 100),
        label="Seed",
        doc="Decides which PAA and alphabet sizes the members draw.",
    )
    largest_paa = param.Integer(
        default=10,
        bounds=(2, LARGEST_SIZE),
        label="Largest PAA",
        doc="The members' PAA sizes are drawn from 2 up to this.",
    )
    largest_alphabet = param.Integer(
        default=10,
        bounds=(2, LARGEST_SIZE),
        label="Largest alphabet",
        doc="The members' alphabet sizes are drawn from 2 up to this.",
    )

    def _detect(self, series: Series, top: int) -> RawDetection[EnsembleEvidence]:
        largest = min(self.largest_paa, self.window), self.largest_alphabet
        drawn = draw_members(self.members, *largest, self.seed)
        curves, spreads = _member_curves(series.joined, self.window, drawn, self._flatness())
        ranked = np.argsort(-spreads, kind="stable")
        kept = max(1, round(self.keep * len(drawn)))
        relative = _over_typical(curves.median(ranked[:kept]))[series.offset :]
        anomalies = deepest_troughs(relative, 1.0, self.window, top)

        members = [
            Member(drawn[row][0], drawn[row][1], float(spreads[row]), rank < kept)
            for rank, row in enumerate(ranked.tolist())
        ]
        evidence = EnsembleEvidence(relative, members, curves, ranked)
        warnings = () if anomalies else (_NO_TROUGH,)
        return RawDetection(anomalies, 1 - relative, evidence, warnings)


_NO_TROUGH = (
    "The ensemble's density has no trough, as happens when few members find any rule. "
    "Shorten the window, or keep fewer members."
)


def draw_members(count: int, paa: int, alphabet: int, seed: int) -> tuple[tuple[int, int], ...]:
    """Up to `count` distinct (PAA, alphabet) pairs up to those sizes, finest first."""
    pairs = list(product(range(2, paa + 1), range(2, alphabet + 1)))
    chosen = np.random.default_rng(seed).permutation(len(pairs))[:count]
    return tuple(sorted((pairs[i] for i in chosen), reverse=True))


@stage
def _member_curves(
    series: Series, window: int, drawn: tuple[tuple[int, int], ...], flatness: Flatness | None
) -> tuple[Curves, Floats]:
    """Each member's normalised curve, and its spread (section 6.1)."""
    levels = np.empty((len(drawn), len(series)), np.uint8)
    # Members take turns with the room, since fresh memory is slow.
    rooms: LifoQueue[_Room] = LifoQueue()
    for _ in range(min(thread_count(), max(1, _POINTS_AT_ONCE // len(series)))):
        rooms.put(_Room(np.empty(len(series) + 1, np.int64), np.empty(len(series))))
    largest = max(alphabet for _, alphabet in drawn)

    def induce(row: int) -> float:
        sax, room = Sax(window, *drawn[row], "exact", flatness), rooms.get()
        try:
            return _fill_curve(series, shared_words(series, sax, largest), room, levels[row])
        finally:
            rooms.put(room)

    spreads = in_parallel("Inducing grammars", induce, range(len(drawn)))
    return Curves(levels), np.array(spreads)


def _fill_curve(series: Series, words: Words, room: _Room, levels: Levels) -> float:
    # Left in the order of the series, the occurrences pass through memory once.
    spans, _ = walk_parse_tree(sequitur(words.tokens), len(words.tokens))
    starts, ends = words.points(spans.first, spans.last)
    counts, relative = room
    counts[:] = 0
    fill_rule_counts(starts, ends, counts)
    tally = np.bincount(ends - starts)
    typical = fill_relative_density(series, words, tally, counts[:-1], words.window, relative)
    return float(typical * fill_levels(relative, np.fmax.reduce(relative), levels))


def _over_typical(median: Floats) -> Floats:
    """The curve divided, in place, by its mean. If rules cover next to nothing, all is typical."""
    known = ~np.isnan(median)
    mean = median.mean(where=known)
    if mean == 0 or np.ptp(median[known]) == 0:
        median[known] = mean = 1
    median /= mean
    return median
