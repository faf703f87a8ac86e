"""A trace's score, and the stretches that its windows' scores point to (section 3.5)."""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats, Ints, runs

# A departure under this share of the greatest in its stretch is faint.
_FAINTEST = 0.4


class Departure(NamedTuple):
    """An anomalous stretch, in resampled points."""

    start: int
    end: int
    score: float
    manner: str


def trace_score(scores: Floats) -> float:
    """The mean over the anomalous windows or, with none, the highest score."""
    return float(scores[scores > 1].mean() if scores.max() > 1 else scores.max())


def departures(scores: Floats, residual: Floats, edges: Ints, segment: int) -> list[Departure]:
    """One for each run of anomalous windows in a trace."""
    elsewhere = residual[np.repeat(scores <= 1, np.diff(edges))]
    found = []
    for first, last in zip(*runs(scores > 1), strict=True):
        # A fault may spill over an edge. Runs are a segment apart, so their margins never overlap.
        origin = max(0, int(edges[first]) - segment // 2)
        stretch = _less_offset(residual[origin : edges[last] + segment // 2], elsewhere)
        start, end = _core(stretch, smoothing=max(1, segment // 4))
        score = float(scores[first:last].max())
        found.append(Departure(origin + start, origin + end, score, _manner(stretch[start:end])))
    return found


def _less_offset(stretch: Floats, elsewhere: Floats) -> Floats:
    """Take away how far the whole trace runs high or low, unless that is the anomaly itself."""
    levelled = stretch - np.median(elsewhere) if len(elsewhere) else stretch
    return levelled if np.abs(levelled).max() > np.abs(stretch).max() / 2 else stretch


def _core(stretch: Floats, smoothing: int) -> tuple[int, int]:
    """The part of the stretch with the greatest sum of departure beyond the faint."""
    size = np.sqrt(np.convolve(stretch**2, np.ones(smoothing), "same"))
    gain = np.concatenate([[0], np.cumsum(size - _FAINTEST * size.max())])
    end = 1 + int(np.argmax((gain - np.minimum.accumulate(gain))[1:]))
    return int(np.argmin(gain[:end])), end


def _manner(residual: Floats) -> str:
    if abs(residual.sum()) < 0.75 * np.abs(residual).sum():
        return "different shape"
    return "higher" if residual.sum() > 0 else "lower"
