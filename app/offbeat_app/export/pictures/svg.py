"""The timeline and the graph as SVG files that need nothing else to be shown."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from offbeat.catalogue import DETECTORS
from offbeat.graph.walk import Graph
from offbeat.results import Anomaly, Detection
from offbeat_app.data.axis import axis_of
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.marks import Mark, about
from offbeat_app.data.traits import AUTO, DENSITY, traits
from offbeat_app.data.wording import counted, shortened
from offbeat_app.export.findings import labels
from offbeat_app.export.pictures.canvas import Band, Canvas, Scale
from offbeat_app.export.pictures.cells import spaced
from offbeat_app.export.pictures.expected import RATE, as_analysed, expected_in
from offbeat_app.export.pictures.graph_look import (
    automatic_theta,
    edge_widths,
    radial_power,
    spread,
)
from offbeat_app.export.results import clear_findings
from offbeat_app.export.templates import render

_TIMELINE = {"width": 1200, "height": 250}
_CLOSE_UP = {"width": 560, "height": 140}
_LANE_HEIGHT = 44
_MARGIN, _BADGE_WIDTH = 24, 22
_DIGIT_WIDTH = 6.5
# The relative rule density that gets the deepest shade.
_DENSEST = 1.6

_GRAPH_SIZE = 720
_MOST_EDGES = 5000


def timeline_svg(
    dataset: Dataset,
    detections: Mapping[str, Detection[Any]],
    listed: str,
    marks: Sequence[Mark] = (),
    start: int = 0,
    end: int | None = None,
) -> str:
    """The points `start` to `end`: the findings, the anomalies of `listed`, and all lanes."""
    canvas, plot = _plot(dataset, detections, marks, start, end, **_TIMELINE, close=False)
    lanes = []
    for method, found in detections.items():
        lanes.append(
            {
                "method": method,
                "title": DETECTORS[method].title,
                "line": canvas.line(found.scores, Scale.around(found.scores, _LANE_HEIGHT - 16)),
                "anomalies": _ranked(canvas, method, found),
            }
        )
    findings, discords = (
        _ranked(canvas, method, detections[method]) if method in detections else []
        for method in (AUTO, "" if traits(listed).gives_findings else listed)
    )
    title = f"{shortened(dataset.name)} · {shortened(dataset.column)}"
    return render(
        "pictures/timeline.svg",
        **plot,
        title=title,
        findings=findings,
        badges=_badges(canvas, findings),
        discords=discords,
        listed=listed,
        lanes=lanes,
    )


def close_up_svg(dataset: Dataset, anomaly: Anomaly, auto: Detection[Any] | None = None) -> str:
    """An anomaly with enough on either side to show what it departs from."""
    context = max(20, 2 * (anomaly.end - anomaly.start))
    start, end = anomaly.start - context, anomaly.end + context
    detections = {AUTO: auto} if auto else {}
    canvas, plot = _plot(dataset, detections, (), start, end, **_CLOSE_UP, close=True)
    band = canvas.band(anomaly.start, anomaly.end)
    bare: dict[str, Any] = {"title": "", "badges": [], "discords": [], "lanes": []}
    return render("pictures/timeline.svg", **plot, **bare, findings=[(None, band)])


def graph_svg(graph: Graph) -> str:
    """The graph where it lies in the embedding: normal edges dark and heavy, rare ones faint."""
    edges, side = graph.edges, _GRAPH_SIZE - 4 * _MARGIN
    power = radial_power(graph)
    x, y = (Scale.around(axis, side).y(axis) for axis in spread(graph.nodes, power).T)
    x, y = np.round([side - x, y], 1) + 2 * _MARGIN
    normal = edges.normality >= automatic_theta(edges)
    widths = edge_widths(edges, normal).round(1)
    ends = x[edges.source], y[edges.source], x[edges.target], y[edges.target]
    shown = np.lexsort([edges.weight, normal])[-_MOST_EDGES:]
    busy = np.bincount(edges.source[normal], minlength=len(x)) > 0
    return render(
        "pictures/graph.svg",
        size=_GRAPH_SIZE,
        caption=f"{counted(len(x), 'node')}, {normal.sum():,} of "
        f"{counted(len(normal), 'edge')} normal{', centre enlarged' * (power < 1)}",
        edges=zip(*(column[shown].tolist() for column in (*ends, widths, normal)), strict=True),
        nodes=zip(x.tolist(), y.tolist(), busy.tolist(), strict=True),
    )


def _plot(
    dataset: Dataset,
    detections: Mapping[str, Detection[Any]],
    marks: Sequence[Mark],
    start: int,
    end: int | None,
    width: int,
    height: int,
    close: bool,
) -> tuple[Canvas, dict[str, Any]]:
    """If `close`, the middle of the expected band is drawn too, and is always in the picture."""
    points = len(dataset.values)
    start = min(max(start, 0), points - 1)
    end = points if end is None else min(max(end, start + 1), points)
    auto = detections.get(AUTO)
    dataset, expected = (
        as_analysed(dataset, auto) if close else (dataset, expected_in(dataset, auto))
    )
    heights = dataset.values[start:end]
    if expected and close:
        heights = np.append(heights, expected.middle[start:end])
    scale = Scale.around(heights, height)
    levels = scale.ticks(height // 35)
    left = _MARGIN + int(_DIGIT_WIDTH * max((len(label) for _, label in levels), default=0))
    canvas = Canvas(axis_of(dataset), start, end, width - left - _MARGIN)
    shading, unscored = [], []
    if DENSITY in detections:
        shading = canvas.shading((1 - detections[DENSITY].scores) / _DENSEST)
        unscored = canvas.flagged(np.isnan(detections[DENSITY].scores))
    marked = (
        (mark, dataset.to_points(mark.start, mark.end)) for mark in about(marks, [dataset.column])
    )
    bands = ((mark.verdict, canvas.band(int(first), int(stop))) for mark, (first, stop) in marked)
    outline, middle = canvas.ribbon(expected, scale) if expected else ("", "")
    return canvas, {
        "width": width,
        "left": left,
        "inner": canvas.width,
        "height": height,
        "lane_height": _LANE_HEIGHT,
        "levels": levels,
        "ticks": canvas.ticks(),
        "clock": axis_of(dataset).clock,
        "shading": shading,
        "unscored": unscored,
        "expected": outline,
        "middle": middle if close else "",
        "quantity": RATE * (dataset.unit == RATE),
        "line": canvas.line(dataset.values, scale),
        "labels": [] if dataset.labels is None else canvas.flagged(dataset.labels),
        "marks": [(verdict, band) for verdict, band in bands if band],
    }


def _badges(canvas: Canvas, findings: list[tuple[str, Band]]) -> list[tuple[str, float]]:
    """Where there is no room for all, the strangest get it."""
    kept = findings[-canvas.width // _BADGE_WIDTH // 2 :]
    middles = np.array([band.x + band.width / 2 for _, band in kept])
    places = spaced(middles, _BADGE_WIDTH, 0, canvas.width).round(1).tolist()
    return [(label, x) for (label, _), x in zip(kept, places, strict=True)]


def _ranked(canvas: Canvas, method: str, found: Detection[Any]) -> list[tuple[str, Band]]:
    """Those in view by their labels, with the strangest last, so that it is drawn on top."""
    bands = (canvas.band(anomaly.start, anomaly.end) for anomaly in clear_findings(found))
    pairs = zip(labels(method, found), bands, strict=False)
    return [(label, band) for label, band in pairs if band][::-1]
