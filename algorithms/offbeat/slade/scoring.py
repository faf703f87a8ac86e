"""Anomaly scores, and the stretches that they point to (section 3.5)."""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats, Ints, runs
from offbeat.slade.clusters import Window
from offbeat.slade.traces import Traces

# Thresholds learned from so many traces are doubled, and from more, widened ever less.
_FEW_TRACES = 5
# A stretch is trimmed to where it departs by at least this share of its greatest departure.
_FAINTEST = 0.25


class Departure(NamedTuple):
    """An anomalous stretch, in resampled points."""

    start: int
    end: int
    score: float
    manner: str


def window_scores(
    traces: Traces, rows: slice, windows: list[Window], strictness: float
) -> tuple[Floats, Floats]:
    """Equation 3 as rows × windows, with 1 as the threshold; and rows × points less normal."""
    thresholds = np.array([window.thresholds for window in windows])
    # Where traces happen to agree closely, a difference that is usual elsewhere is no anomaly.
    limits = np.maximum(thresholds, np.median(thresholds, axis=0))
    limits *= strictness * (1 + _FEW_TRACES / len(traces))

    values = traces.values[rows]
    residuals = values - np.hstack([window.nearest_normal(values) for window in windows])
    residuals[traces.missing[rows]] = 0
    starts = [window.start for window in windows]
    known = np.add.reduceat(~traces.missing[rows], starts, axis=1, dtype=np.int64).clip(1)
    means = np.add.reduceat(residuals, starts, axis=1) / known
    squares = np.add.reduceat(residuals**2, starts, axis=1) / known
    in_value, in_shape = np.sqrt(squares), np.sqrt((squares - means**2).clip(0))
    rarity = np.column_stack([window.rarity(rows) for window in windows])
    return np.maximum(in_value / limits[:, 0], in_shape / limits[:, 1]) * rarity, residuals


def trace_score(scores: Floats) -> float:
    """The mean over the anomalous windows or, with none, the highest score."""
    return float(scores[scores > 1].mean() if scores.max() > 1 else scores.max())


def departures(scores: Floats, residual: Floats, edges: Ints, segment: int) -> list[Departure]:
    """One for each run of anomalous windows in a trace."""
    found = []
    for first, last in zip(*runs(scores > 1), strict=True):
        stretch = residual[edges[first] : edges[last]]
        energy = np.convolve(stretch**2, np.ones(max(1, segment // 4)), "same")
        marked = np.flatnonzero(energy >= _FAINTEST**2 * energy.max())
        start, end = int(edges[first] + marked[0]), int(edges[first] + marked[-1] + 1)
        score = float(scores[first:last].max())
        found.append(Departure(start, end, score, _manner(residual[start:end])))
    return found


def _manner(residual: Floats) -> str:
    if abs(residual.sum()) < 0.75 * np.abs(residual).sum():
        return "different shape"
    return "higher" if residual.sum() > 0 else "lower"
