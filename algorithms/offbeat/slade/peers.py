"""A second opinion: each trace against the one most like it among the trusted.

Real runs vary in ways that a few centroids cannot follow, but another run has usually varied
in the same way. What sets a trace apart from its nearest peer is its own.
"""

import numpy as np

from offbeat.arrays import Flags, Floats, Ints
from offbeat.slade.kernels import FINEST, nth_nearest

# Bounds on the peers, and on the points by which they are matched, keep a trace's cost constant.
_MOST_PEERS = 512
_SKETCH_POINTS = 256
# The most isolated traces are nobody's peers, lest a few with one fault excuse each other.
_ISOLATED = 0.15


class Peers:
    def __init__(self, values: Floats, trusted: Flags):
        """Choose among the trusted rows of `values`, of which there must be at least four."""
        rows = np.flatnonzero(trusted)
        rows = rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_PEERS)).astype(np.int64)]
        sketches = _sketch(values[rows])
        _, isolation = nth_nearest(sketches, rows, sketches, rows, max(3, 1 + len(rows) // 100))
        # Ties stay in, even those that rounding has parted.
        kept = isolation <= np.quantile(isolation, 1 - _ISOLATED, method="higher") + FINEST**2
        self._rows, self._sketches, self._values = rows[kept], sketches[kept], values[rows[kept]]

    def nearest(self, values: Floats, rows: Ints) -> Floats:
        """For each of these traces, the nearest peer other than itself."""
        peers, _ = nth_nearest(_sketch(values), rows, self._sketches, self._rows, 1)
        return self._values[peers]


def _sketch(values: Floats) -> Floats:
    length = values.shape[1]
    edges = np.linspace(0, length, min(length, _SKETCH_POINTS) + 1).astype(np.int64)
    return np.add.reduceat(values, edges[:-1], axis=1) / np.diff(edges)
