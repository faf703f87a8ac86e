"""A logarithmic scale, for noise and swings that grow with the level."""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Flags, Floats
from offbeat.auto.constants import ENOUGH, FEWEST, HUNDREDTH, QUARTER, TENTH

# Where the logarithm's origin is tried: this many times the distance from the median to the
# lowest tenth of the values beyond that tenth.
_ORIGINS = QUARTER * np.sqrt(2) ** np.arange(12)
# What a logarithm must gain, in log likelihood, beside a hundredth for each row.
_PRICE = 5
# A row may be a fault, which has no say, with a likelihood of one in so many usual errors.
_FAULTS = 600


class Scale(NamedTuple):
    """A logarithm with a slope of 1 at 0, which is the median. Its origin is fitted, so that
    shifting a series changes nothing. Near the origin and beyond, it goes on as a line.
    """

    bend: float = 0
    """One over the distance to the origin, which lies above if this is negative. 0 is linear."""
    knee: float = 1
    """The line begins where the distance to the origin is this share of the median's."""

    def apply(self, values: Floats) -> Floats:
        if not self.bend:
            return values
        away = 1 + self.bend * values
        kept = np.maximum(away, self.knee)
        return (np.log(kept) + (away - kept) / self.knee) / self.bend

    def undo(self, values: Floats) -> Floats:
        if not self.bend:
            return values
        logs = self.bend * values
        kept = np.maximum(logs, np.log(self.knee))
        return (np.exp(kept.clip(max=ENOUGH)) + (logs - kept) * self.knee - 1) / self.bend

    def slopes(self, values: Floats) -> Floats:
        return 1 / np.maximum(1 + self.bend * values, self.knee)


class Fit:
    """How unlikely some values are under a scale, if they vary about the middle as Student's t."""

    def __init__(self, values: Floats, middle: Floats, resolution: float) -> None:
        # Counts that hit the middle exactly would favour any scale that stretches them.
        self._values = values + resolution * (np.arange(len(values)) * np.e % 1 - 0.5)
        self._resolution = resolution
        self._fault = 1 / (_FAULTS * (np.median(np.abs(values - middle)) + resolution))

    def cost(self, scale: Scale, middle: Floats) -> float:
        errors = np.abs(scale.apply(self._values) - scale.apply(middle))
        spread = 2 * np.median(errors) + QUARTER * self._resolution
        each = scale.slopes(self._values) / (2 * spread * (1 + (errors / spread) ** 2 / 2) ** 2)
        price = bool(scale.bend) * (_PRICE / len(middle) + HUNDREDTH)
        return price - float(np.log(each + self._fault).mean())

    def ranked(self, middle: Floats) -> list[Scale]:
        """The likeliest first."""
        options = [Scale()]
        for tenth in np.quantile(self._values, [TENTH, 1 - TENTH]):
            if abs(tenth) > 2 * self._resolution:
                options += [Scale(-1 / (tenth * (1 + k)), QUARTER * k / (1 + k)) for k in _ORIGINS]
        return sorted(options, key=lambda scale: self.cost(scale, middle))


def without_strays(values: Floats) -> Flags:
    """All but the few that lie further from the others than those range. They are a fault, and
    a logarithm could bring them near."""
    ordered, few = np.sort(values), min(FEWEST, int(QUARTER * len(values)))
    gaps = np.diff(ordered)
    low = np.flatnonzero((gaps > ordered[-1] - ordered[1:])[:few])
    high = np.flatnonzero((gaps > ordered[:-1] - ordered[0])[::-1][:few])
    least, most = ordered[low.max(initial=-1) + 1], ordered[-2 - high.max(initial=-1)]
    return (least <= values) & (values <= most)
