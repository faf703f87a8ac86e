"""What the expectation leaves unexplained: a point, a stretch, or more or less noise."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from offbeat.arrays import Floats, Ints
from offbeat.auto.constants import ENOUGH, FEWEST, NEGLIGIBLE, ROUNDING, SAMPLE, STEP, TENTH
from offbeat.auto.expectation.model import Expectation
from offbeat.auto.filters import median, moving_average, running_level
from offbeat.auto.scorers.curves import Curve, Measure, ladder, window_means

# A row is predicted from those around it, in a window of this length.
_SPAN = FEWEST + 1


class Stretches:
    """How far the residuals are from 0, on average over one row or many."""

    def __init__(self, ordinary: Expectation) -> None:
        longest, window = ordinary.signal.known / (2 * FEWEST), ordinary.model.window
        is_short = 1 <= longest < 2 * FEWEST  # then a few rows are a long fault, and still count
        self._lengths = ladder(1, max(min(longest, window / STEP), is_short * STEP))
        self._sides = ladder(FEWEST, min(longest, window))
        # A trend follows a short, smooth series so closely that it leaves no noise to go by. There
        # the least that counts is what a line through the whole range rises in a row.
        self._noise = max(ordinary.noise, 1 / ordinary.signal.known, ordinary.doubt)
        self._count = ordinary.signal.resolution / np.sqrt(2)

    def curves(self, data: Expectation) -> Iterator[Curve]:
        for length in self._lengths:
            _, hop, means = window_means(data.residuals, data.signal, length)
            least = self._noise + self._count / np.sqrt(length)
            yield Curve(Measure.STRETCH, length, hop, np.abs(means), least)
        # A trend follows a long fault, and leaves no residual. Its edges still show.
        for side in self._sides:
            starts, usable = data.signal.windows(2 * side, hop := side // STEP)
            if usable.any():
                means = moving_average(data.trend, side)
                shifts = means[starts + side] - means[starts]
                sizes = np.where(usable, np.abs(shifts - running_level(shifts, ENOUGH)), np.nan)
                # A start that only settles, as after a warm-up, has no edge.
                sizes[: np.argmax(np.diff(np.abs(shifts), append=np.inf) >= 0)] *= 0
                # A level that wanders shifts all the time, and a short series has few runners-up.
                wander = median(sizes[usable]) + median(np.abs(shifts - median(shifts))[usable])
                least = self._noise + self._count + wander
                yield Curve(Measure.SHIFT, 2 * side, hop, sizes, least)


class Predictions:
    """How badly each row is predicted by its neighbours, and how noisy that makes each stretch."""

    def __init__(self, ordinary: Expectation) -> None:
        starts = np.concatenate(ordinary.signal.sample(_SPAN, 1, SAMPLE))
        self._taps = [
            [_taps(values, starts, place) for place in (_SPAN // 2, _SPAN - 1)]
            for values in _sources(ordinary)
        ]
        self._lengths = ladder(2, ordinary.signal.known / (2 * FEWEST))[1:]

    def curves(self, data: Expectation) -> Iterator[Curve]:
        signal = data.signal
        if not (usable := signal.windows(_SPAN, 1)[1]).any():
            return
        # A cycle's sharp turns spoil one prediction, its changes the other. A fault spoils both.
        pairs = zip(_sources(data), self._taps, strict=True)
        errors = np.min([_errors(values, *taps) for values, taps in pairs], axis=0)
        errors[~np.pad(usable, _SPAN // 2, "edge")] = np.nan
        least = signal.resolution if signal.resolution > NEGLIGIBLE else TENTH * NEGLIGIBLE
        yield Curve(Measure.POINT, 1, 1, errors, least)
        typical = float(np.nanmean(errors))
        errors = np.nan_to_num(errors, nan=typical) + typical / 50
        for length in self._lengths:
            _, hop, noise = window_means(errors + least / np.sqrt(length), signal, length)
            if not np.isnan(noise).all():
                ratios = np.abs(np.log(noise / np.nanmedian(noise)))
                yield Curve(Measure.NOISE, length, hop, ratios, 0.5 / np.sqrt(length))


def _sources(data: Expectation) -> list[Floats]:
    patterned = data.model.cycles or data.model.levels is not None or data.model.scale.bend
    return [data.plain, data.signal.values] if patterned else [data.plain]


def _errors(values: Floats, around: Floats, ahead: Floats) -> Floats:
    """The newest rows have only their past to go by, so their errors are scaled to the others'."""
    errors = np.abs(np.correlate(values, around))
    late = np.abs(np.correlate(values[-SAMPLE:], ahead))
    late *= errors[-len(late) :].mean() / (late.mean() + ROUNDING)
    newest = late[-(_SPAN // 2) :]
    return np.r_[np.full(_SPAN // 2, np.nan), errors, np.zeros(_SPAN // 2 - len(newest)), newest]


def _taps(values: Floats, starts: Ints, place: int) -> Floats:
    """The filter that gives the error at this place in a window. The level drops out."""
    weights = np.ones(_SPAN - 1)
    if len(starts) >= ENOUGH:
        windows = sliding_window_view(values, _SPAN)[starts]
        steps = np.delete(windows - windows[:, [place]], place, axis=1)
        # The spikes that are sought must not shape the prediction.
        sizes = np.abs(steps).max(axis=1)
        steps = steps[sizes <= 3 * np.quantile(sizes, 0.95)]
        products = np.einsum("ij,ik->jk", steps, steps)
        ridge = ROUNDING * (np.trace(products) + 1) * np.eye(_SPAN - 1)
        weights = np.linalg.solve(products + ridge, weights)
    return np.insert(weights / weights.sum(), place, -1)
