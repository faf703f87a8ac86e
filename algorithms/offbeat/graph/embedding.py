"""Every subsequence as a point of a plane, where like shapes lie close (section 4.1)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from offbeat.arrays import Flags, Floats, Ints
from offbeat.numerics.jit import kernel, vector_kernel
from offbeat.numerics.windows import rolling_statistics
from offbeat.progress import chunks, in_parallel

Points = NDArray[np.float32]

# Neighbouring moving averages say nearly the same, so a long pattern is described by this many,
# evenly spread. The cost then does not grow with the pattern.
_MOST_TAPS = 36
# Enough subsequences to estimate a covariance of that size.
_SAMPLE = 8192
# A shape this many times the size of an ordinary large one is wild.
_WILD = 4.0
# Below this share of the series' spread, a shape is rounding error.
_NEGLIGIBLE = 1e-12
_BLOCK = 512


class Plane(NamedTuple):
    """A linear map from a subsequence's moving averages to two coordinates."""

    taps: Ints
    """Where in the subsequence each moving average starts."""
    axes: Floats
    """2 × taps, orthonormal. Each sums to 0, so a subsequence's level does not move its point."""
    origin: Floats
    reach: float
    """The unit of the coordinates. Wild shapes are pulled in to this distance from the origin."""


def embed(values: Floats, learned: int, pattern: int, smoothing: int) -> Points:
    """The point of each subsequence, within the unit circle; NaN at gaps.

    The plane is fitted to the first `learned` values.
    """
    # Moving averages must be wide enough to leave no value out between taps.
    smoothing = max(smoothing, -(-pattern // _MOST_TAPS))
    count = min(pattern - smoothing + 1, _MOST_TAPS)
    taps = np.linspace(0, pattern - smoothing, count).round().astype(np.int64)
    smoothed, _ = rolling_statistics(values, smoothing)
    plane = _fit_plane(values[:learned], smoothed, taps, pattern)
    points = np.empty((len(values) - pattern + 1, 2), np.float32)

    def fill(chunk: tuple[int, int]) -> None:
        start, end = chunk
        project(smoothed[start:], plane, points[start:end])

    in_parallel("Embedding", fill, point_chunks(len(points)))
    return points


def point_chunks(count: int) -> list[tuple[int, int]]:
    """Several for a short series, so that threads share it; larger ones for a long series."""
    return chunks(count, min(max(2**15, count // 4 + 1), 2**17))


def touches_gap(values: Floats, length: int) -> Flags:
    """For each subsequence of this length, whether a value in it is missing."""
    missing = np.isnan(values)
    if not missing.any():
        return missing[length - 1 :]
    missed = np.concatenate([[0], np.cumsum(missing)])
    return missed[length:] > missed[:-length]


def _fit_plane(values: Floats, smoothed: Floats, taps: Ints, pattern: int) -> Plane:
    """The two principal components of the subsequences, once each one's level is taken out."""
    whole = ~touches_gap(values, pattern)
    count = int(np.count_nonzero(whole))
    wild_share = min(0.25, max(0.01, 3 * pattern / count))
    starts = _spread_sample(count)
    if count < len(whole):
        starts = np.flatnonzero(whole)[starts]
    shapes = np.empty((len(taps), len(starts)))
    for tap, averages in zip(taps, shapes, strict=True):
        smoothed[tap:].take(starts, out=averages, mode="clip")
    levels = shapes.mean(axis=0)
    shapes -= levels
    sizes = np.sqrt(np.einsum("ij,ij->j", shapes, shapes))
    ordinary = np.quantile(sizes, 1 - wild_share, method="lower")
    # In a series that is flat but for one event, the event sets the scale.
    reach = _WILD * float(ordinary if ordinary > _NEGLIGIBLE else max(sizes.max(), _NEGLIGIBLE))
    # As zeros, wild shapes add nothing to any sum, and the others need no copy.
    wild = np.flatnonzero(sizes > reach)
    shapes[:, wild] = 0
    mean = shapes.sum(axis=1) / (len(starts) - len(wild))
    shapes -= mean[:, None]
    shapes[:, wild] = 0
    products = covariance(shapes)
    # All directions but the level gain variance, so that it is no axis even when nothing varies.
    lift = max(np.trace(products), _NEGLIGIBLE**2) * (np.eye(len(taps)) - 1 / len(taps))
    # `eigh` would wake BLAS's threads, which then spin on the other cores for longer than we run.
    components = np.linalg.svd(products + lift).Vh
    heights = (values[starts + pattern // 2] + values[starts + (pattern - 1) // 2]) / 2 - levels
    axes = _upright(components[:2], products, np.einsum("ij,j->i", shapes, heights))
    return Plane(taps, axes, axes @ mean, reach)


def _spread_sample(count: int) -> Ints:
    """One from each equal share of `range(count)`. Even steps could fall in with the cycle."""
    if count <= _SAMPLE:
        return np.arange(count)
    places = np.arange(_SAMPLE) + np.random.default_rng(0).random(_SAMPLE)
    return (places * count / _SAMPLE).astype(np.int64)


def _upright(axes: Floats, products: Floats, peak: Floats) -> Floats:
    """The same plane, turned so that a peak in mid-subsequence is up and time runs clockwise.

    A cycle's two components have about the same variance, so their order and signs are chance.
    `peak` is each tap's covariance with the middle value, up to a factor.
    """
    # Up is the direction that best predicts that value: covariance over variance, on each axis.
    covariances, variances = axes @ peak, np.diag(axes @ products @ axes.T)
    angle = np.arctan2(covariances[1] * variances[0], covariances[0] * variances[1])
    up = np.cos(angle) * axes[0] + np.sin(angle) * axes[1]
    right = np.cos(angle) * axes[1] - np.sin(angle) * axes[0]
    # A step in time moves a shape one tap along, which gives the area that the walk sweeps.
    now, later = products[:-1, 1:], products[1:, :-1]
    clockwise = up[:-1] @ (now - later) @ right[:-1] >= 0
    return np.array([right if clockwise else -right, up])


@vector_kernel
def covariance(shapes: Floats) -> Floats:
    """taps × taps, from centred taps × subsequences, in O(taps² × subsequences).

    BLAS would do, but its sums depend on the number of threads.
    """
    taps, count = shapes.shape
    products = np.empty((taps, taps))
    for row in range(taps):
        for column in range(row + 1):
            total = 0.0
            for i in range(count):
                total += shapes[row, i] * shapes[column, i]
            products[row, column] = products[column, row] = total / count
    return products


@kernel
def project(smoothed: Floats, plane: Plane, points: Points) -> None:
    """Fill `points`, subsequences × 2, by convolution in O(taps × subsequences)."""
    xs, ys = np.empty(_BLOCK), np.empty(_BLOCK)
    for first in range(0, len(points), _BLOCK):
        count = min(_BLOCK, len(points) - first)
        # Taken from its first average, a constant subsequence is exactly 0 at any level.
        level = smoothed[first:]
        for i in range(count):
            xs[i], ys[i] = -plane.origin[0], -plane.origin[1]
        for tap in range(1, len(plane.taps)):
            averages = smoothed[first + plane.taps[tap] :]
            right, up = plane.axes[0, tap], plane.axes[1, tap]
            for i in range(count):
                rise = averages[i] - level[i]
                xs[i] += right * rise
                ys[i] += up * rise
        for i in range(count):
            radius = np.sqrt(xs[i] * xs[i] + ys[i] * ys[i])
            pull = 1 / (radius if radius > plane.reach else plane.reach)
            points[first + i, 0], points[first + i, 1] = pull * xs[i], pull * ys[i]
