"""A pandas index may skip times. Those become gaps, or the seam would be an anomaly."""

from dataclasses import replace
from typing import Any

import numpy as np

from offbeat.arrays import Ints
from offbeat.auto.evidence import Band, Explanation
from offbeat.auto.recording import MOST_CELLS
from offbeat.numerics.holes import BRIDGED, holes_in
from offbeat.results import Anomaly, Detection
from offbeat.series import times_of


def with_gaps(table: Any) -> tuple[Any, Ints | None]:
    """With an empty row for each absent reading, and where its own rows are then, if they moved.

    One or two lost readings leave no seam to speak of, so their sides stay joined.
    """
    if (times := times_of(table)) is None or not table.index.is_monotonic_increasing:
        return table, None
    ticks = times.astype("M8[us]").view(np.int64)
    holes, added = holes_in(np.maximum.accumulate(ticks), dated=True, local=True), 0 * ticks
    added[holes.after + 1] = holes.readings * (holes.readings > BRIDGED)
    rows = np.arange(len(table)) + added.cumsum()
    if not added.any() or table.size * (rows[-1] + 1) > MOST_CELLS * len(table):
        return table, None
    every = np.arange(rows[-1] + 1)
    between = ticks[0] + np.interp(every, rows, ticks - ticks[0]).round().astype(np.int64)
    return table.astype(float).set_axis(rows).reindex(every).set_axis(between.view("M8[us]")), rows


def at_rows(found: Detection[Explanation], rows: Ints) -> Detection[Explanation]:
    """Without the rows that `with_gaps` added."""
    evidence, anomalies, findings = found.evidence, [], []
    for anomaly, finding in zip(found.anomalies, evidence.findings, strict=True):
        start, end = np.searchsorted(rows, [anomaly.start, anomaly.end]).tolist()
        expected = finding.expected and np.take(finding.expected, rows[start:end] - anomaly.start)
        anomalies.append(Anomaly(start, end, anomaly.score))
        findings.append(replace(finding, expected=tuple(map(float, expected))))
    band = Band(*(side[rows] for side in evidence.expected))
    evidence = Explanation(findings, evidence.channel_scores[rows], band, evidence.counters)
    return replace(found, anomalies=anomalies, scores=found.scores[rows], evidence=evidence)
