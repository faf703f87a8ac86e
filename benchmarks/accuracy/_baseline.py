"""The plain detector that Auto must beat: nearest neighbours on six statistics of a window."""

import numpy as np
import pandas as pd
from sklearn.metrics import euclidean_distances

from offbeat import Anomaly
from offbeat.arrays import Floats
from offbeat.numerics.ranking import highest_apart

_SAMPLED = 1000
_APART = 50


def baseline(values: Floats, train_end: int, top: int) -> tuple[list[Anomaly], Floats]:
    """The sum, over windows of 4 to 256 points, of the standardised distance to sampled others."""
    table = values.reshape(len(values), -1)
    column = pd.DataFrame((table - table.mean(axis=0)) / (table.std(axis=0) + 1e-300))
    steps, points = column.diff().abs().fillna(0), np.arange(len(values))
    random, scores = np.random.default_rng(0), np.zeros(len(values))
    for length in (4, 16, 64, 256):
        if len(values) < 8 * length:
            break
        own, stepping = (
            part.rolling(length, center=True, min_periods=1) for part in (column, steps)
        )
        table = np.column_stack(
            [own.mean(), own.std(ddof=0), own.max(), own.min(), stepping.mean(), stepping.max()]
        )
        trained = train_end >= 2 * length
        others = random.permutation(train_end if trained else len(values))[:_SAMPLED]
        centres = points[:: length // 4]
        distances = euclidean_distances(table[centres], table[others])
        distances[np.abs(centres[:, None] - others) < length] = 1e6
        nearest = np.sort(distances, axis=1)[:, : 3 if trained else 20].mean(axis=1)
        scores += np.interp(points, centres, (nearest - nearest.mean()) / (nearest.std() or 1))
    peaks = train_end + highest_apart(scores[train_end:], _APART, top)
    return [Anomaly(peak, peak + 1, scores[peak]) for peak in peaks.tolist()], scores
