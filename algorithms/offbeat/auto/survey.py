"""Every curve of a series, and what they find together."""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Flags, Floats
from offbeat.auto.checks import check_curves
from offbeat.auto.curves import Curve, Kind, Signal
from offbeat.auto.merging import Event, combined, events
from offbeat.auto.shapes import lengths_for, shape_curves
from offbeat.auto.votes import Weighing, votes_of
from offbeat.errors import InputError
from offbeat.series import Series, stage


class Survey(NamedTuple):
    """Positions count in the reference and the series in a row."""

    curves: list[Curve]
    base: int
    offset: int
    """Where the series begins."""
    present: Flags
    """The points that may be reported on."""

    def rank(self, top: int, weighing: Weighing) -> tuple[list[Event], Floats]:
        """The strongest events, and a score for each point of the series alone."""
        votes = votes_of(self.curves, self.base, self.offset, weighing)
        points = np.arange(self.offset, len(self.present), max(1, self.base // 16))
        scores = combined(votes, points, weighing.power)
        listed = events(votes, points, scores, self.present, self.base, top, weighing)
        return listed, np.interp(np.arange(self.offset, len(self.present)), points, scores)


@stage
def survey(series: Series, base: int, use_graph: bool) -> Survey:
    signal = Signal(series)
    curves = list(check_curves(signal, base))
    lengths = lengths_for(base, int((~signal.missing).sum()))
    for length in lengths:
        curves += shape_curves(signal, base, length)
    if use_graph:
        curves += _graph_curves(series, signal, base)
    present = ~signal.missing
    present[: signal.offset] = False
    return Survey(curves, base, signal.offset, present)


def _graph_curves(series: Series, signal: Signal, base: int) -> list[Curve]:
    """Series2Graph's score, or nothing if the series leaves no room for its patterns."""
    # Imported here, so that Auto runs without it.
    from offbeat.graph.series2graph import Series2Graph

    try:
        scores = Series2Graph(window=base).detect(series, top=1).scores
    except InputError:
        return []
    hop = max(1, base // 8)
    starts = signal.starts(base, hop)
    scored = signal.whole(starts, base) & (starts >= signal.offset)
    values = np.full(len(starts), np.nan)
    values[scored] = scores[starts[scored] - signal.offset + base // 2]
    return [Curve(Kind.GRAPH, base, hop, values, resolution=0.01)]
