"""What a scorer is, and what it gives."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from offbeat.auto.constants import STEP
from offbeat.auto.filters import Heights, moving_average
from offbeat.auto.signal import Rows
from offbeat.numerics.jit import kernel

Data = TypeVar("Data", contravariant=True)


class Measure(Enum):
    """What a curve measures, by the name that findings give it."""

    POINT = "prediction errors"
    STRETCH = "residuals"
    SHIFT = "level shifts"
    EXTREME = "extreme values"
    AMPLITUDE = "cycle amplitude"
    NOISE = "noise"
    LASTING = "lasting change"
    LASTING_NOISE = "lasting change of noise"
    STUCK = "stuck values"
    FLAT = "flat stretches"
    VALUES = "value matching"
    NEW = "new values"
    RESIDUE = "residual matching"
    SHAPE = "shape matching"
    TEXTURE = "texture matching"
    RARITY = "rare shapes"
    RELATION = "regression residuals"
    ALONE = "lone departures"
    COMMON = "common change"


BY_SHAPE = Measure.SHAPE, Measure.TEXTURE, Measure.RARITY, Measure.POINT


@dataclass(eq=False)
class Curve:
    """One measure of strangeness, for windows of `length` rows that start every `hop`."""

    measure: Measure
    length: int
    hop: int
    values: Heights
    """Higher is stranger; NaN for a window that is not scored."""
    resolution: float
    """Chance moves the values by at least this much, however regular the series."""

    def __post_init__(self) -> None:
        self.values = self.values.astype(np.float32, copy=False)

    @cached_property
    def known(self) -> int:
        """How many windows are scored."""
        return len(self.values) - int(np.count_nonzero(np.isnan(self.values)))

    def add_to(
        self, heights: Heights, total: Heights, most: Heights, leads: NDArray[np.uint8], place: int
    ) -> None:
        """Add one height a window to `total`, which has one a row. Where it is more than `most`,
        it replaces that, and `leads` gets `place`."""
        _add(heights.astype(np.float32), (self.length - 1) / 2, self.hop, total, most, leads, place)


@kernel
def _add(
    heights: Heights,
    first: float,
    hop: int,
    total: Heights,
    most: Heights,
    leads: NDArray[np.uint8],
    place: int,
) -> None:
    """The heights are joined by lines through the windows' centres. O(rows)."""
    row, last = 0, len(heights) - 1
    for left in range(-1, last + 1):
        height = heights[max(left, 0)]
        slope = (heights[min(left + 1, last)] - height) / np.float32(hop)
        centre = first + left * hop
        end = len(total) if left == last else min(len(total), int(np.ceil(centre + hop)))
        height += slope * np.float32(row - centre)
        for at in range(np.uint64(row), np.uint64(end)):
            own = max(np.float32(0), height + slope * np.float32(at - np.uint64(row)))
            total[at] += own
            leads[at] = place if own > most[at] else leads[at]
            most[at] = max(own, most[at])
        row = end


class Scorer(Protocol[Data]):
    """Its constructor learns from some data. It then scores that data, with any rows added."""

    def curves(self, data: Data) -> Iterator[Curve]: ...


def scored(data: Data, *scorers: Callable[[Data], Scorer[Data]]) -> list[Curve]:
    """By scorers that learn from that same data."""
    return [curve for learn in scorers for curve in learn(data).curves(data)]


def window_means(values: Heights, rows: Rows, length: int) -> tuple[int, int, Heights]:
    """The length, the hop and the means of overlapping windows. NaN for one that is not usable."""
    starts, usable = rows.windows(length, hop := max(1, length // STEP))
    return length, hop, np.where(usable, moving_average(values, length)[starts], np.nan)


def ladder(shortest: int, longest: float) -> list[int]:
    """Lengths that are each `STEP` times the last. The shortest is always among them."""
    return [shortest, *(ladder(STEP * shortest, longest) if STEP * shortest <= longest else [])]
