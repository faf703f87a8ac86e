"""Curves gathered into a few votes on one scale, where 1 is what a clean series seldom reaches."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.auto.measures.curves import Curve, Heights, Measure
from offbeat.auto.measures.filters import block_peaks, centred_average, centred_maximum
from offbeat.auto.measures.season import same_time
from offbeat.auto.measures.survey import Survey
from offbeat.numerics.ranking import highest_apart

CLEAR = 1.0

# A fault is rare if it spares the lower half of this many blocks of the series.
_BLOCKS = 100
# How many spreads of that half chance may add to a peak.
_TAIL = 3.5
# A shift of level and an excursion are clear at these multiples of what the series often does.
_CLEAR_AT = {Measure.SHIFT: 15, Measure.EXCURSION: 4.5}
_RUNNERS_UP = 4
_LOOSER = 1
# Among curves that are all sure, the surest need not know best where. So from here on, a height
# grows as a logarithm.
SURE = 4.0
# The shortest windows place an incident and the longest weigh it; those between mostly repeat them.
_BY_LENGTH = {4: 2, 16: 1, 64: 0.7, 256: 2}


class Weighing(NamedTuple):
    """The constants that decide the most. They were chosen on labelled and on clean series."""

    regular_from: float = 3.8
    """The regularity at which shapes start to take the lead. At half more, they have it."""
    value_margin: float = 1.0
    """How far above the ordinary peaks of the values' vote a clear one is, as a logarithm."""
    lone_margin: float = 3.4
    """How many times their runners-up the shape curves must be, together."""
    rare_margin: float = 0.4
    """As `value_margin`, for shapes that are rare."""


class Vote(NamedTuple):
    """What some curves say together."""

    strengths: Heights
    """One a point of the signal."""
    curves: list[Curve]
    heights: list[Heights]
    """Each curve's say, one a window."""
    shares: Sequence[float] = ()
    """If the vote is a mean of the heights of windows' values, each curve's share in it."""
    power: float = 1
    """What the strengths above 1 were raised to."""

    def sureness(self, tries: int) -> Heights:
        """As the strengths, but 1 is what a clean series seldom reaches in so many tries."""
        # The vote on values is a logarithm already, and so has the lighter tail.
        tail = 0.12 if self.curves[0].measure is Measure.VALUES else 0.25
        unbent = np.where(
            self.strengths > 1, np.clip(self.strengths, 1, 50) ** (1 / self.power), self.strengths
        )
        return unbent / np.float32(1 + tail * np.log(tries))


def votes_of(survey: Survey, weighing: Weighing) -> list[Vote]:
    """Where cycles repeat closely, shapes lead. Elsewhere odd shapes are no news, and values do."""
    regular = min(1, max(0, 2 * (survey.regularity - weighing.regular_from)))
    of_shapes, of_values = 0.2 + 0.8 * regular, 1 - 0.4 * regular

    def curves(*measures: Measure) -> list[Curve]:
        return [c for c in survey.curves if c.measure in measures and not np.isnan(c.values).all()]

    votes = []
    if own := curves(Measure.VALUES, Measure.NOVELTY, Measure.SEASON):
        vote = _strange_values(own, survey, weighing.value_margin)
        # Among regular cycles, it takes a gross value to outrank a faint fault of shape.
        gross = 1 + 2 * regular
        eased = np.interp(vote.strengths, [0, 1, gross + 1e-9], [0, of_values, 1])
        strengths = np.where(vote.strengths > gross, vote.strengths / gross, eased)
        votes.append(_bent(vote._replace(strengths=strengths), above=1 - 0.9 * regular))
    if own := curves(Measure.DEPARTURE):
        votes.append(_bent(_out_of_season(own, survey, weighing.value_margin), 4, 0.3))
    for measure, clear in _CLEAR_AT.items():
        if own := curves(measure):
            # Cycles that differ shift the level, but what keeps time has no excursions.
            timely = measure is Measure.EXCURSION and survey.season and survey.season.strong
            votes.append(_bent(_beyond(own, survey, clear / (1 if timely else of_values)), 4, 0.1))
    if own := curves(Measure.SHAPE, Measure.TEXTURE, Measure.SPIKE, Measure.NOISE):
        lone = _lone_shape(own, survey, weighing.lone_margin)
        # Looser cycles, such as a few heartbeats, still make a lone shape clear, if only just.
        loose = min(1, max(0, 2 * (survey.regularity - weighing.regular_from + _LOOSER)))
        leading, allowed = _bent(lone, 0.6, 1, of_shapes), _bent(lone, 8, 0.1, loose)
        votes.append(leading._replace(strengths=np.maximum(leading.strengths, allowed.strengths)))
    if own := curves(Measure.RARITY):
        votes.append(_bent(_rare_shape(own, survey, weighing.rare_margin), 1, 0.1, of_shapes))
    if own := curves(Measure.STUCK):
        votes.append(_bent(_stuck(own[0], survey), 4, 0.1))
    return votes


def _bent(vote: Vote, below: float = 1, above: float = 1, weight: float = 1) -> Vote:
    """Powers below and above 1 decide which vote leads, and leave what each finds clear alone."""
    strengths = vote.strengths.astype(np.float32)
    strengths **= np.where(strengths < CLEAR, np.float32(below), np.float32(above))
    return vote._replace(strengths=np.float32(weight) * strengths, power=above)


def _strange_values(curves: list[Curve], survey: Survey, margin: float) -> Vote:
    weights = [_BY_LENGTH[c.length] * (1 if c.measure is Measure.VALUES else 1.5) for c in curves]
    vote = _mean_of_logs(curves, weights, survey)
    total = vote.strengths.astype(np.float64)
    if (season := survey.season) is not None:
        # What comes at the same time in most cycles, such as a nightly job, is expected.
        expected = same_time(centred_maximum(total, 1 + int(season.length / 200)), season.length)
        total /= np.maximum(1, expected / (1.5 * np.percentile(total, 90) + 1e-9))
    return vote._replace(strengths=total / seldom(_peaks(total, survey), margin))


def _out_of_season(curves: list[Curve], survey: Survey, margin: float) -> Vote:
    vote = _mean_of_logs(curves, [1] * len(curves), survey)
    known = vote.strengths[: survey.signal.offset].max(initial=0)
    clear = max(seldom(_peaks(vote.strengths, survey), margin), 1.1 * known)
    return vote._replace(strengths=vote.strengths / clear)


def _beyond(curves: list[Curve], survey: Survey, clear: float) -> Vote:
    """For checks that have their own measure of what the series often does."""
    heights: list[Heights] = [np.nan_to_num(curve.values) / clear for curve in curves]
    points = np.arange(len(survey.signal))
    total = np.max([c.spread(h, points) for c, h in zip(curves, heights, strict=True)], axis=0)
    return Vote(total, curves, heights, [1 / len(curves)] * len(curves))


def _mean_of_logs(curves: list[Curve], weights: Sequence[float], survey: Survey) -> Vote:
    """Each curve counts by its ratio to its own mean, so one giant hides no smaller incident."""
    shares = [weight / sum(weights) for weight in weights]
    heights = [_log_ratios(curve, float(np.nanmean(curve.values))) for curve in curves]
    points, total = np.arange(len(survey.signal)), np.zeros(len(survey.signal))
    for curve, own, share in zip(curves, heights, shares, strict=True):
        total += curve.spread(share * own, points)
    return Vote(total, curves, heights, shares)


def _rare_shape(curves: list[Curve], survey: Survey, margin: float) -> Vote:
    """Faults that recur are each other's runners-up, so this vote looks at the bulk alone."""
    heights = [_log_ratios(curve, float(np.nanmedian(curve.values))) for curve in curves]
    points = _grid(survey)
    total = np.mean([c.spread(h, points) for c, h in zip(curves, heights, strict=True)], axis=0)
    total = np.maximum(total - np.log(2), 0)
    known = total[points < survey.signal.offset].max(initial=0)
    clear = max(seldom(block_peaks(total, survey.base // _step(survey)), margin), 1.5 * known)
    return Vote(_everywhere(total / clear, survey), curves, heights)


def _lone_shape(curves: list[Curve], survey: Survey, margin: float) -> Vote:
    """A faint fault shows only as a peak well above the next ones, best in several curves."""
    heights = [_over_runners_up(curve, survey.base) for curve in curves]
    points = _grid(survey)
    total = np.zeros(len(points))
    for curve, own in zip(curves, heights, strict=True):
        widened = centred_maximum(own, _step(survey) // curve.hop)
        total += widened[curve.index(points)] ** 4
    total = centred_average(total**0.25, 1).clip(0)
    return Vote(_everywhere(total / margin, survey), curves, heights)


def _stuck(curve: Curve, survey: Survey) -> Vote:
    """A run of one value that is long for this series. It is news where it sticks."""
    signal, lengths = survey.signal, np.nan_to_num(curve.values)
    firsts = np.diff(signal.values, prepend=np.nan) != 0
    # Each run counts once, or a long one would be its own measure.
    usual = np.percentile(block_peaks(np.where(firsts, lengths, 0), len(firsts) // 16), 75)
    points = np.flatnonzero(lengths > usual)
    long, starts = lengths[points], np.flatnonzero(firsts)
    # A metric that often rests at one value now and then rests there for long.
    resting = signal.values == np.median(signal.values[~signal.missing])
    patience = np.where(resting[points] & (resting.sum() - long > signal.known / 3), 9, 3)
    since = starts[np.searchsorted(starts, points, "right") - 1]
    ages = np.where(since > 0, points - since, long - points)  # the first run has only an end
    heights = np.zeros(len(signal))
    heights[points] = np.log2(1 + (long - usual) / (patience * usual + curve.resolution))
    heights[points[ages >= usual + curve.resolution]] = 0
    return Vote(heights, [curve], [heights])


def _log_ratios(curve: Curve, usual: float) -> Heights:
    filled = np.nan_to_num(curve.values, nan=float(np.nanmedian(curve.values)))
    return np.log1p(filled / (usual + curve.resolution))


def _peaks(total: Heights, survey: Survey) -> Heights:
    present = np.where(survey.signal.missing, np.nan, total)
    return block_peaks(present, max(4, survey.signal.known // _BLOCKS))


def seldom(peaks: Heights, margin: float) -> float:
    """How high chance seldom gets, told from the lower half of the peaks.

    Faults leave that half alone, where their runners-up would hide them. In a series that is
    spiky or bursty by nature, it is spread wide.
    """
    low, usual = np.percentile(peaks, [25, 50])
    return float(usual + _TAIL * (usual - low) + margin)


def _over_runners_up(curve: Curve, base: int) -> Heights:
    heights = np.fmax(curve.values - np.nanmedian(curve.values), 0).astype(np.float64)
    apart = 2 * max(1, max(curve.length, base) // curve.hop)
    runners_up = heights[highest_apart(heights, apart, _RUNNERS_UP + 1)[1:]]
    ordinary = runners_up.mean() if len(runners_up) else heights.max()
    # With few cycles, the runners-up may be low by chance.
    ordinary += 2 * heights.mean() * min(1, 10 * apart / len(heights))
    heights /= ordinary + curve.resolution
    sure = heights > SURE
    heights[sure] = SURE * (1 + np.log(heights[sure] / SURE))
    return heights.astype(np.float32)


def _step(survey: Survey) -> int:
    return max(1, survey.base // 16)


def _grid(survey: Survey) -> Ints:
    return np.arange(0, len(survey.signal), _step(survey))


def _everywhere(on_grid: Floats, survey: Survey) -> Floats:
    return np.interp(np.arange(len(survey.signal)), _grid(survey), on_grid)
