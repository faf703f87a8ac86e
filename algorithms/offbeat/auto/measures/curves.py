"""Curves of strangeness, and what each measures."""

from dataclasses import dataclass
from enum import Enum

import numpy as np
from numpy.typing import NDArray

from offbeat.arrays import Floats, Ints

Heights = NDArray[np.floating]
"""One a window. Those that are kept have single precision, since a series has dozens."""


class Measure(Enum):
    """What a curve measures, by the name that reasons give it."""

    VALUES = "value matching"
    NOVELTY = "the check for new values"
    SEASON = "value matching without the cycle"
    DEPARTURE = "the comparison with other cycles"
    SHAPE = "shape matching"
    TEXTURE = "texture matching"
    RARITY = "the check for rare shapes"
    SPIKE = "the spike check"
    NOISE = "the noise check"
    SHIFT = "the check for level shifts"
    EXCURSION = "the check for excursions"
    STUCK = "the check for stuck values"
    STATE = "value matching across channels"
    TOGETHER = "the check for common changes"


@dataclass(eq=False)
class Curve:
    """One measure of strangeness, for windows of `length` points that start every `hop`."""

    measure: Measure
    length: int
    hop: int
    values: Heights
    """Higher is stranger; NaN for a window that is not scored."""
    resolution: float
    """Differences much smaller than this mean nothing, however regular the series."""

    def __post_init__(self) -> None:
        self.values = self.values.astype(np.float32)

    def index(self, points: Ints | int) -> Ints:
        """The window whose centre is nearest to each point."""
        nearest = (np.asarray(points) - self.length // 2 + self.hop // 2) // self.hop
        return np.clip(nearest, 0, len(self.values) - 1)

    def around(self, point: int, reach: int) -> slice:
        """The windows whose centres are within `reach` of the point."""
        first, last = self.index(np.array([point - reach, point + reach])).tolist()
        return slice(first, last + 1)

    def centre(self, index: int) -> int:
        return index * self.hop + self.length // 2

    def spread(self, heights: Heights, points: Ints) -> Floats:
        """One height a window, as a height at each of `points`."""
        centres = np.arange(len(heights)) * self.hop + (self.length - 1) / 2
        return np.interp(points, centres, heights)
