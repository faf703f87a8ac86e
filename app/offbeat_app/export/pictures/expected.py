"""The band that Auto expects, for one column and at the resolution of a picture."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats, Ints, runs
from offbeat.auto.channels import restarts
from offbeat.auto.evidence import Band, Explanation
from offbeat.results import Detection
from offbeat_app.data.dataset import Dataset

RATE = "rise per point"


class Ribbon(NamedTuple):
    """A part of a band, ready to draw. NaN breaks it."""

    x: Floats
    middle: Floats
    low: Floats
    high: Floats

    @classmethod
    def of(cls, x: Floats, band: Band, shown: slice, starts: Ints | None = None) -> "Ribbon":
        """The `shown` points, which lie at `x`.

        With `starts`, each piece is cut down to its widest reach, and to the middle at its centre.
        """
        middle, low, high = (side[shown] for side in band)
        if starts is None:
            return cls(x, middle, low, high)
        lasts = np.append(starts[1:], len(x)) - 1
        low, high = np.fmin.reduceat(low, starts), np.fmax.reduceat(high, starts)
        return cls((x[starts] + x[lasts]) / 2, middle[(starts + lasts) // 2], low, high)

    def within(self, bottom: float, top: float) -> "Ribbon":
        """Cut off at a picture's edges."""
        middle = np.where((self.middle >= bottom) & (self.middle <= top), self.middle, np.nan)
        return Ribbon(self.x, middle, self.low.clip(bottom, top), self.high.clip(bottom, top))

    def outline(self) -> Floats:
        """Three rows: x and y around each unbroken part, and the middle along its way out."""
        out = np.stack([self.x, self.high, self.middle])
        back = np.stack([self.x, self.low, np.full(len(self.x), np.nan)])
        pieces, gap = [out[:, :0]], np.full((3, 1), np.nan)
        for part in map(slice, *runs(np.isfinite(self.low) & np.isfinite(self.high))):
            pieces += [out[:, part], back[:, part][:, ::-1], gap]
        return np.hstack(pieces)


def expected_in(dataset: Dataset, found: Detection[Explanation] | None) -> Band | None:
    """For the dataset's own column, one value a point. A place on a Hilbert curve has no range."""
    names = list(dataset.channels) or [dataset.column]
    if found is None or dataset.is_route or dataset.column not in names:
        return None
    band = found.evidence.expected
    if band.middle.shape != (len(dataset.values), len(names)):
        return None
    return Band(*(side[:, names.index(dataset.column)] for side in band))


def as_analysed(
    dataset: Dataset, found: Detection[Explanation] | None
) -> tuple[Dataset, Band | None]:
    """The column and its band, or a counter's rate. A change in that hardly shows in the total."""
    band = expected_in(dataset, found)
    if not (found and band and is_by_rate(dataset, found)):
        return dataset, band
    last = np.append(np.nan, dataset.values[:-1])
    rate = replace(dataset, values=rises(dataset.values), unit=RATE)
    return rate, Band(*(side - last for side in band))


def is_by_rate(dataset: Dataset, found: Detection[Explanation]) -> bool:
    names = list(dataset.channels or [dataset.column])
    return dataset.column in [names[at] for at in found.evidence.counters if at < len(names)]


def rises(counter: Floats) -> Floats:
    """A restart has none."""
    steps = np.diff(counter, prepend=np.nan)
    return np.where((steps < 0) & restarts([counter[~np.isnan(counter)]]), np.nan, steps)
