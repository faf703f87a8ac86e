"""A value that repeats for longer than this channel's values do, exactly or nearly."""

from collections.abc import Iterator

import numpy as np

from offbeat.arrays import Ints
from offbeat.auto.constants import ENOUGH, FEWEST, QUARTER, SIGNIFICANT, SMALL_SAMPLE, TENTH
from offbeat.auto.expectation.model import Expectation
from offbeat.auto.scorers.curves import Curve, Measure, ladder, window_means
from offbeat.auto.signal import Signal


class Runs:
    def __init__(self, ordinary: Expectation) -> None:
        """Runs end by chance, so the longer they usually are, the more their lengths vary."""
        values = ordinary.signal.values
        starts, ends = runs_of(ordinary.signal)
        self._held, which = np.unique(values[starts], return_inverse=True)
        self._rows = np.bincount(which, ends - starts)
        self._visits = np.bincount(which)
        self._usual = float(np.quantile(ends - starts, 1 - TENTH))

    def curves(self, data: Expectation) -> Iterator[Curve]:
        """Each run is scored at its first row, by how unlikely it was to go on for so long."""
        starts, ends = runs_of(data.signal)
        lengths = ends - starts
        which = np.searchsorted(self._held, data.signal.values[starts]).clip(0, len(self._held) - 1)
        others = (self._rows[which] - lengths).clip(0) / np.maximum(1, self._visits[which] - 1)
        goes_on = np.maximum(TENTH, 1 - 1 / np.maximum(others, self._usual))
        scores = np.where(data.signal.missing, np.nan, 0)
        scores[starts] = (lengths - 1) * -np.log(goes_on)
        scores[[part.start for part in data.signal.parts]] = 0  # nobody saw it stick
        yield Curve(Measure.STUCK, 1, 1, scores, 6)


class Flats:
    """How many times less a window moves than a calm one does. A dead sensor still has jitter.

    At its floor or ceiling any series is calm, so there it does not count.
    """

    def __init__(self, ordinary: Expectation) -> None:
        self._lengths = ladder(FEWEST, min(ENOUGH, ordinary.signal.known / FEWEST))
        signal, self._calm = ordinary.signal, 0.0
        starts = np.concatenate(signal.sample(FEWEST, 2, SMALL_SAMPLE))
        is_coarse = np.mean(np.diff(runs_of(signal), axis=0) > 1) > TENTH  # then runs tell
        if len(starts) and not is_coarse:
            spreads = signal.values[starts[:, np.newaxis] + np.arange(FEWEST)].std(axis=1)
            self._calm = float(np.quantile(spreads, QUARTER)) + signal.resolution

    def curves(self, data: Expectation) -> Iterator[Curve]:
        for length in self._lengths if self._calm else ():
            _, hop, means = window_means(data.signal.values, data.signal, length)
            squares = window_means(data.signal.values**2, data.signal, length)[2]
            spreads = np.sqrt((squares - means**2).clip(0)) + data.signal.resolution
            is_inside = data.signal.room(means) > SIGNIFICANT * spreads
            yield Curve(Measure.FLAT, length, hop, is_inside * self._calm / spreads, 2)


def runs_of(signal: Signal) -> tuple[Ints, Ints]:
    """The starts and ends of the runs of one value. A few missing rows do not end a run."""
    rows = np.flatnonzero(~signal.missing)
    ends = (np.diff(signal.values[rows]) != 0) | (np.diff(rows) >= FEWEST)
    ends |= rows[1:] == signal.parts[-1].start
    return rows[np.append(True, ends)], rows[np.append(ends, True)] + 1
