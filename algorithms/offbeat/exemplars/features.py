"""What is kept of a window: its smoothed trajectory and seven statistics (section 3)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from offbeat.arrays import Floats
from offbeat.numerics.jit import kernel, vector_kernel
from offbeat.numerics.windows import fill_rolling_statistics
from offbeat.progress import chunks

Singles = NDArray[np.float32]

# A feature vector holds these, then the trajectory. Stored models rely on the order.
STATISTICS = ("mean", "deviation", "step", "crossings", "rises", "repeats", "climb")
MEAN, DEVIATION, STEP, CROSSINGS, RISES, REPEATS, CLIMB = range(7)
TRAJECTORY = len(STATISTICS)

LONGEST_TRAJECTORY = 200
# Scaled values are held within this, so that their squares are safe in float32.
LARGEST = 1e6
# The features of this many windows exist at a time, and fit a core's cache.
BLOCK = 2048


class Layout(NamedTuple):
    """A trajectory is the window's moving averages of `smoothing` points, `stride` apart."""

    window: int
    stride: int
    smoothing: int

    @classmethod
    def of(cls, window: int) -> "Layout":
        stride = max(2, -(-window // LONGEST_TRAJECTORY))
        return cls(window, stride, max(stride, window // 10))

    @property
    def positions(self) -> Floats:
        """The centre of each average, in points from the window's start."""
        starts = np.arange(0, self.window - self.smoothing + 1, self.stride, dtype=np.float64)
        return starts + (self.smoothing - 1) / 2

    @property
    def weights(self) -> Singles:
        """One a feature, such that the statistics together weigh as much as the trajectory."""
        length = len(self.positions)
        return np.array([length / TRAJECTORY] * TRAJECTORY + [1] * length, np.float32)


class Scaling(NamedTuple):
    """The user's value is `scaled * scale + centre`."""

    centre: float
    scale: float


class Rescaled(NamedTuple):
    """Standardised values, read a stretch at a time in the units of a model."""

    values: Floats
    own: Scaling
    wanted: Scaling

    def stretch(self, start: int, end: int) -> Floats:
        with np.errstate(over="ignore"):
            values = self.values[start:end] * self.own.scale
            values += self.own.centre - self.wanted.centre
            values /= self.wanted.scale
        return np.clip(values, -LARGEST, LARGEST, out=values)

    def features(self, layout: Layout, first: int, last: int) -> Singles:
        """Those of the windows that start from `first` up to `last`, excluded."""
        return window_features(self.stretch(first, last + layout.window - 1), layout)

    def blocks(self, layout: Layout) -> list[tuple[int, int]]:
        return chunks(len(self.values) - layout.window + 1, BLOCK)


@kernel
def window_features(values: Floats, layout: Layout) -> Singles:
    """Windows × features (section 3). A window that touches a missing value has a NaN mean.

    A window costs O(trajectory), and a vectorised O(window) for its crossings.
    """
    window, stride, smoothing = layout
    count = len(values) - window + 1
    length = (window - smoothing) // stride + 1
    means, deviations = np.empty(count), np.empty(count)
    fill_rolling_statistics(values, window, means, deviations)
    singles, totals = _running_totals(values)

    # One row for each phase of the stride, so that every trajectory is contiguous.
    phases = min(stride, count)
    smoothed = np.empty((phases, count // stride + length), np.float32)
    for phase in range(phases):
        for column in range((len(values) - smoothing - phase) // stride + 1):
            start = phase + column * stride
            smoothed[phase, column] = (totals[start + smoothing, 0] - totals[start, 0]) / smoothing

    features = np.empty((count, TRAJECTORY + length), np.float32)
    phase = column = 0
    for i in range(count):
        mean, second, end = np.float32(means[i]), i + 1, i + window
        rises = totals[end, 2] - totals[second, 2]
        # A climb that is under way at the window's first step counts too.
        climbs = totals[end, 4] - totals[i + 2, 4] + totals[i + 2, 2] - totals[second, 2]
        features[i, MEAN] = mean
        features[i, DEVIATION] = deviations[i]
        features[i, STEP] = (totals[end, 1] - totals[second, 1]) / (window - 1)
        features[i, CROSSINGS] = _crossings(singles[i:end], mean) / window
        features[i, RISES] = rises / (window - 1)
        features[i, REPEATS] = (totals[end, 3] - totals[second, 3]) / (window - 1)
        features[i, CLIMB] = rises / max(climbs, 1.0) / window
        for k in range(length):
            features[i, np.uint64(TRAJECTORY + k)] = smoothed[phase, np.uint64(column + k)] - mean
        phase += 1
        if phase == stride:
            phase, column = 0, column + 1
    return features


@kernel
def _running_totals(values: Floats) -> tuple[Singles, Floats]:
    """The values as float32, and (points + 1) × 5 totals over the points before each row.

    The columns sum values, absolute steps, rises, repeats and starts of climbs. A step belongs to
    the point that it arrives at. Missing values add nothing, so they spoil no other window.
    """
    singles = np.empty(len(values), np.float32)
    totals = np.empty((len(values) + 1, 5))
    level = distance = rises = repeats = climbs = 0.0
    rising = False
    for column in range(5):
        totals[0, column] = 0.0
    for i in range(len(values)):
        singles[i] = values[i]
        step = values[i] - values[max(i - 1, 0)]
        level += values[i] if values[i] == values[i] else 0.0
        distance += abs(step) if step == step else 0.0
        rises += step > 0
        repeats += step == 0
        climbs += (step > 0) > rising
        rising = step > 0
        totals[i + 1, 0], totals[i + 1, 1], totals[i + 1, 2] = level, distance, rises
        totals[i + 1, 3], totals[i + 1, 4] = repeats, climbs
    return singles, totals


@vector_kernel
def _crossings(values: Singles, mean: np.float32) -> float:
    # Counted in float32, which fills twice the vector lanes of numba's 64-bit integers.
    count = np.float32(0)
    for i in range(len(values) - 1):
        count += np.float32(1) if (values[i] > mean) != (values[i + 1] > mean) else np.float32(0)
    return float(count)
