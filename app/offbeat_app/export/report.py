"""One page that tells what was found. It holds no script and asks for nothing outside itself."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from offbeat.auto.evidence import Band, Explanation
from offbeat.catalogue import DETECTORS, all_parameters
from offbeat.results import Detection
from offbeat_app.data.axis import axis_of
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.marks import Mark
from offbeat_app.data.wording import counted
from offbeat_app.export import results
from offbeat_app.export.exports import mark_of, mark_records, with_verdicts
from offbeat_app.export.pictures.svg import close_up_svg, timeline_svg
from offbeat_app.export.templates import render
from offbeat_app.export.verdict import (
    candidate,
    headline,
    notices,
    seen_by,
    statements,
    what_was_checked,
)
from offbeat_app.prepare.preparation import Preparation

_MOST_CLOSE_UPS = 100


def report_html(
    dataset: Dataset,
    detections: Mapping[str, Detection[Any]],
    listed: str,
    marks: Sequence[Mark] = (),
    offset: int = 0,
    unchecked: int = 0,
) -> str:
    """The anomalies of `listed`, among the other methods' scores. `offset` is as in `results`."""
    detections = {method: moved(found, offset) for method, found in detections.items()}
    anomalies = detections[listed].anomalies if listed in detections else []
    records = results.anomaly_records(dataset, detections[listed]) if anomalies else []
    records = with_verdicts(dataset, records, marks)
    axis = axis_of(dataset)
    for record, anomaly in zip(records, anomalies, strict=True):
        points = anomaly.end - anomaly.start
        record["length"] = axis.lasts(anomaly.start, anomaly.end) or counted(points, "point")
        record["also"] = [DETECTORS[m].title for m in results.agreeing(anomaly, detections, listed)]
    if listed == "auto" and records:
        for record, finding in zip(records, detections[listed].evidence.findings, strict=True):
            record["seen_by"] = seen_by(finding)
    in_table = {mark_of(dataset, record, marks) for record in records}
    shown = [_shown(dataset, record) for record in records]
    # Another method's lane is of the analysed column, and Auto's alone goes with any.
    pictured = shown[0] if shown and len(detections) == 1 else dataset
    auto = detections.get("auto")
    findings = _findings(dataset, auto, marks) if auto and listed != "auto" else []
    in_table |= {mark_of(dataset, record, marks) for record in findings}
    return render(
        "report.html",
        dataset=dataset,
        whole=results.spans(dataset, [0], [len(dataset.values)])[0],
        method=DETECTORS[listed].title,
        compared=len(detections) > 1,
        timeline=timeline_svg(pictured, detections, listed, marks),
        anomalies=records,
        close_ups=list(map(partial(close_up_svg, auto=auto), shown, anomalies[:_MOST_CLOSE_UPS])),
        marks=marks,
        other_marks=mark_records(dataset, [mark for mark in marks if mark not in in_table]),
        settings=_settings(dataset, detections, offset),
        warnings=notices(dataset, detections),
        statements=auto and statements(dataset, auto),
        headline=auto and headline(auto),
        candidate=auto and candidate(dataset, auto),
        findings=findings,
        backed=results.backed(anomalies, dataset, auto),
        checked=auto and what_was_checked(dataset, auto, unchecked, offset),
        joint=listed in detections and results.is_joint(dataset, detections[listed]),
    )


def _findings(
    dataset: Dataset, auto: Detection[Any], marks: Sequence[Mark]
) -> list[results.Record]:
    """The clear ones, each with a close-up in its own column."""
    records = with_verdicts(dataset, results.anomaly_records(dataset, auto), marks)
    return [
        record | {"picture": close_up_svg(_shown(dataset, record), anomaly, auto)}
        for record, anomaly in zip(records, results.vouched_for(auto), strict=False)
    ]


def _shown(dataset: Dataset, record: results.Record) -> Dataset:
    return dataset.of_channel(record.get("columns", [dataset.column])[0])


def moved(found: Detection[Any], offset: int) -> Detection[Any]:
    """The result in the points of the whole dataset, training part included."""
    if offset == 0:
        return found
    anomalies = [replace(a, start=a.start + offset, end=a.end + offset) for a in found.anomalies]
    scores = np.concatenate([np.full(offset, np.nan), found.scores])
    if isinstance(evidence := found.evidence, Explanation):
        rows = ((offset, 0), (0, 0))
        band = Band(*(np.pad(side, rows, constant_values=np.nan) for side in evidence.expected))
        evidence = replace(evidence, expected=band)
    return replace(found, anomalies=anomalies, scores=scores, evidence=evidence)


def _settings(
    dataset: Dataset, detections: Mapping[str, Detection[Any]], offset: int
) -> dict[str, dict[str, Any]]:
    """Under each heading, the values that were used, by the labels of their controls."""
    labels = {name: parameter.label for name, parameter in all_parameters().items()}
    settings = {
        DETECTORS[method].title: {
            labels.get(name, name): value
            for name, value in found.parameters.items()
            if value is not None
        }
        for method, found in detections.items()
    }
    steps = {Preparation.param[name].label: value for name, value in dataset.steps.items()}
    if offset:
        steps["Learned from rows before"] = int(dataset.to_rows(0, offset)[1])
    return settings | ({"Preparation": steps} if steps else {})
