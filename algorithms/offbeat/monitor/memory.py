"""All that a monitor keeps of the past. Its size does not depend on how many readings came."""

from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from offbeat.arrays import Floats
from offbeat.monitor.expectation import HISTORY, Model

Singles = NDArray[np.float32]

READINGS, VALUES, PLAIN, RESIDUALS = range(4)
"""What is remembered of each row: as given, standardised, less the cycle, and less the level."""

POINT, SHORT, LONG, STRETCH, JUMP, FLAT, STUCK = range(7)
NOISE, HIGH, LOW, RUN, QUANTUM, GROWTH, ORIGIN = range(7, 14)
"""The places in `usual`. The first are the scorers, and all up to `LOW` are also in `peaks`."""
DRIFT, SCORERS = STUCK + 1, STUCK + 2
"""The last scorer reads the past itself, and has no place in `usual` or `peaks`."""
LENGTHS, HOPS = (1, 4, 16, 8, 1, 16), (1, 2, 4, 2, 1, 4)
"""For each scorer of windows: their rows, and those from one to the next."""
AHEAD = 1024
"""The memory may be so many rows past the row that is being judged."""

ERA, ERAS, FEATURES = 128, 64, 4
SLOTS = tuple(
    accumulate((ERA // HOPS[n] * min(LENGTHS[n], FEATURES) for n in range(STRETCH)), initial=0)
)
"""Where the features of an era's windows begin, for each scorer that matches windows."""
BLOCK, BLOCKS = 32, 64
FAR = 1e18


class Memory(NamedTuple):
    """Each array has an entry for each channel."""

    models: Floats
    past: Floats
    """Rings of `HISTORY` rows."""
    windows: Singles
    """Slots by eras of `ERA` rows, so that one comparison runs over all eras at once."""
    peaks: Floats
    """For each of the latest blocks of rows: each scorer's highest score, the mean size of a
    residual, the highest value, and the lowest with its sign turned."""
    usual: Floats
    """What is usual among those peaks; then the current run of one value, the smallest step, how
    much the noise has grown, and the row at which this memory began."""

    @classmethod
    def blank(cls, channels: int) -> "Memory":
        return cls(
            np.tile(np.array(Model(), float), (channels, 1)),
            np.zeros((channels, RESIDUALS + 1, HISTORY)),
            np.full((channels, SLOTS[-1], ERAS), FAR, np.float32),
            np.zeros((channels, LOW + 1, BLOCKS)),
            np.zeros((channels, ORIGIN + 1)),
        )

    def of_channel(self, channel: int) -> "Memory":
        return Memory(*(part[channel : channel + 1] for part in self))  # type: ignore[arg-type]

    def forget(self) -> None:
        self.past[:], self.windows[:], self.peaks[:], self.usual[:] = 0, FAR, 0, 0

    def recent(self, channel: int, source: int, start: int, end: int) -> Floats:
        """One of the things that are remembered, for these rows."""
        first = start % HISTORY
        ring = self.past[channel, source]
        wrapped = max(0, first + end - start - HISTORY)
        return np.concatenate((ring[first:][: end - start], ring[:wrapped]))

    def remembered(self, channel: int, source: int, row: int) -> Floats:
        """All up to this row that is sure to be there, however the readings were batched."""
        first = max(int(self.usual[channel, ORIGIN]), row + AHEAD - HISTORY + 1)
        return self.recent(channel, source, min(first, row + 1), row + 1)
