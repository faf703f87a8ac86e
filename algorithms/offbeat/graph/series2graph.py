"""The Series2Graph detector (Boniol and Palpanas 2020)."""

from typing import Self

import param

from offbeat.detector import Detector
from offbeat.errors import InputError
from offbeat.graph.lengths import (
    RAYS,
    SHORTEST_PATTERN,
    clearest_lengths,
    usual_pattern,
    usual_smoothing,
)
from offbeat.graph.scores import peaks_only, window_scores
from offbeat.graph.walk import Graph, build_graph
from offbeat.numerics.ranking import centred, top_windows
from offbeat.results import RawDetection
from offbeat.series import Series


class Series2Graph(Detector[Graph]):
    """Finds windows that take a rare path through the graph of the series' shapes.

    Unlike a discord, such an anomaly is still found when it recurs.

    >>> import numpy as np
    >>> values = np.random.default_rng(0).normal(np.sin(np.arange(2000) * np.pi / 10), 0.02)
    >>> values[1000:1020] = np.linspace(-1, 1, 20)
    >>> first = Series2Graph(window=20).detect(values).anomalies[0]
    >>> first.start <= 1010 < first.end
    True
    """

    title = "Series2Graph"

    pattern = param.Integer(
        default=None,
        allow_None=True,
        bounds=(SHORTEST_PATTERN, None),
        label="Pattern length",
        doc="How many points make one shape in the graph. Up to two thirds of the window if unset.",
    )
    smoothing = param.Integer(
        default=None,
        allow_None=True,
        bounds=(1, None),
        label="Smoothing",
        doc="How many points are averaged to quieten noise. A third of the pattern if unset.",
    )
    rays = param.Integer(
        default=RAYS,
        bounds=(4, 360),
        softbounds=(10, 100),
        label="Rays",
        doc="At how many angles the graph has nodes. More rays draw a finer graph.",
    )
    bandwidth = param.Number(
        default=None,
        allow_None=True,
        bounds=(0.001, 10),
        softbounds=(0.01, 1),
        step=0.01,
        label="Bandwidth",
        doc="A node's width, as a share of the spread along its ray. By Scott's rule if unset.",
    )

    def _detect(self, series: Series, top: int) -> RawDetection[Graph]:
        graph = build_graph(series, self.pattern, self.smoothing, self.rays, self.bandwidth)
        scores = window_scores(series, graph, self.window)
        anomalies = top_windows(peaks_only(scores, self.window), self.window, top)
        warnings = () if anomalies else ("All paths through the graph are about equally common.",)
        return RawDetection(anomalies, centred(scores, self.window), graph, warnings)

    def _resolved(self, series: Series) -> tuple[Self, list[str]]:
        detector, warnings = super()._resolved(series)
        # A warning says that the window is no whole period, and names it.
        if (self.window, self.pattern, self.smoothing) == (None, None, None) and not warnings:
            detector.window, detector.pattern = clearest_lengths(series, detector.window)
        if detector.pattern is None:
            shortest = (self.smoothing or 1) + SHORTEST_PATTERN - 1
            detector.pattern = max(shortest, usual_pattern(detector.window))
        if detector.smoothing is None:
            detector.smoothing = usual_smoothing(detector.pattern)
        return detector, warnings

    def _check(self, series: Series) -> None:
        super()._check(series)
        most = self.pattern - SHORTEST_PATTERN + 1
        if self.smoothing > most:
            raise InputError(
                f"Smoothing over {self.smoothing:,} points leaves no shape in a pattern of "
                f"{self.pattern:,}. Use a smoothing of at most {most:,}, or a longer pattern."
            )
        for what, part in (("series", series), ("reference", series.reference)):
            if part is not None and part.longest_stretch < self.pattern:
                raise InputError(
                    f"The {what} has at most {part.longest_stretch:,} points in a row, too few for "
                    f"a pattern of {self.pattern:,}. Use a pattern of at most "
                    f"{part.longest_stretch:,}, with less smoothing than that."
                )
