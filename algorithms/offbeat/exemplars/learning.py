"""From a series to its exemplars (section 4)."""

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.exemplars.features import Layout, Rescaled, Scaling, Singles, window_features
from offbeat.exemplars.merging import Clusters, merge_closest, merge_neighbours, rows
from offbeat.numerics.jit import kernel
from offbeat.progress import Progress, chunks, in_parallel, report, reporting_to
from offbeat.series import Series

# This bounds the cost of a series in which nothing repeats.
MOST_EXEMPLARS = 400
_CHUNK = 150
_SAMPLED_PAIRS = 1000
_SAMPLED_VALUES = 2**14
# Blocks whose clusters are held at once.
_BATCH = 16
# Windows closer than this differ by rounding error.
_LEAST_THRESHOLD = 1e-8
_TASK = "Learning exemplars"


def usual_range(series: Series) -> tuple[float, float]:
    """Standardised values outside this are wild: they set neither the scale nor the threshold."""
    values = series.values[~series.missing]
    if len(values) > _SAMPLED_VALUES:
        values = values[np.random.default_rng(0).integers(len(values), size=_SAMPLED_VALUES)]
    ordered, tail = np.sort(values), -(-len(values) // 200)
    low, high = ordered[tail], ordered[-1 - tail]
    reach = 10 * (high - low) if high > low else np.inf
    return low - reach, high + reach


def scaling_of(series: Series, usual: tuple[float, float]) -> Scaling:
    """The mean and deviation of the usual values, in the user's units."""
    values = series.values[(series.values >= usual[0]) & (series.values <= usual[1])]
    deviation = float(values.std()) if values.min() < values.max() else 1.0
    return Scaling(series.centre + float(values.mean()) * series.scale, deviation * series.scale)


def merging_threshold(signal: Rescaled, layout: Layout, usual: tuple[float, float]) -> float:
    """Three deviations above the mean distance between windows a short way apart (section 4.4)."""
    shift = 1 + layout.window // 100
    span = layout.window + shift
    unusual = ~((signal.values >= usual[0]) & (signal.values <= usual[1]))
    before = np.concatenate([[0], np.cumsum(unusual)])
    starts = np.flatnonzero(before[span:] == before[:-span])
    if len(starts) == 0:
        return _LEAST_THRESHOLD
    if len(starts) > _SAMPLED_PAIRS:
        starts = starts[np.random.default_rng(0).integers(len(starts), size=_SAMPLED_PAIRS)]
    values, weights = signal.stretch(0, len(signal.values)), layout.weights
    parts = in_parallel(
        "Choosing the threshold",
        lambda chunk: _shifted_distances(values, starts[slice(*chunk)], shift, layout, weights),
        chunks(len(starts), 1 + 2**17 // span),
    )
    distances = np.concatenate(parts)
    return max(float(distances.mean() + 3 * distances.std()), _LEAST_THRESHOLD)


@kernel
def _shifted_distances(
    values: Floats, starts: Ints, shift: int, layout: Layout, weights: Singles
) -> Floats:
    """Equation 1 between the window at each start and the one `shift` later, in O(window) each."""
    distances = np.zeros(len(starts))
    for i in range(len(starts)):
        start, end = starts[i], starts[i] + layout.window
        early = window_features(values[start:end], layout)
        late = window_features(values[start + shift : end + shift], layout)
        total = 0.0
        for k in range(len(weights)):
            total += weights[k] * (early[0, k] - late[0, k]) ** 2
        distances[i] = total
    return distances


def learn_clusters(
    signal: Rescaled, layout: Layout, threshold: float, known: Clusters | None = None
) -> Clusters:
    """Merge all whole windows, and any `known` clusters, in a hierarchy (section 4.2)."""
    weights, blocks = layout.weights, signal.blocks(layout)

    def merged(parts: list[Clusters]) -> Clusters:
        return merge_closest(parts, weights, threshold, MOST_EXEMPLARS)

    def summarise(block: tuple[int, int]) -> Clusters:
        runs = merge_neighbours(signal.features(layout, *block), weights, threshold, layout.window)
        pieces = chunks(max(1, len(runs.members)), _CHUNK)
        parts = [merged([rows(runs, slice(*piece))]) for piece in pieces]
        while len(parts) > 1:
            parts = [merged(pair) for pair in _pairs(parts)]
        return parts[0]

    for first, last in chunks(len(blocks), _BATCH):
        report(_TASK, first / len(blocks))
        # Within a batch, each level's fractions would start again from nothing.
        with reporting_to(_unheard):
            parts = in_parallel(_TASK, summarise, blocks[first:last])
        while len(parts) > 1:
            report(_TASK, last / len(blocks))
            with reporting_to(_unheard):
                parts = in_parallel(_TASK, merged, _pairs(parts))
        known = parts[0] if known is None else merged([known, *parts])
    assert known is not None
    return known


def without_rare(clusters: Clusters) -> Clusters:
    """Drop what the series seldom visits, so that an anomaly cannot be its own exemplar.

    Visits count, not members: one long fault has many members.
    """
    order = np.argsort(clusters.visits, kind="stable")
    windows = np.cumsum(clusters.members[order])
    typical = clusters.visits[order[np.searchsorted(windows, windows[-1] / 2)]]
    needed = max(2, min(3, typical / 2), typical / 10)
    return rows(clusters, np.flatnonzero(clusters.visits >= min(needed, clusters.visits.max())))


def _pairs(parts: list[Clusters]) -> list[list[Clusters]]:
    return [parts[start:end] for start, end in chunks(len(parts), 2)]


def _unheard(_: Progress) -> None:
    pass
