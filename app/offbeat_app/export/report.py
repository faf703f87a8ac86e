"""One page that tells what was found. It holds no script and asks for nothing outside itself."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from offbeat.auto.evidence import Band, Explanation
from offbeat.catalogue import DETECTORS, all_parameters
from offbeat.results import Detection
from offbeat_app.data.axis import axis_of
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.marks import DISMISSED, Mark
from offbeat_app.data.traits import AUTO, traits
from offbeat_app.data.wording import counted
from offbeat_app.export import results
from offbeat_app.export.exports import mark_of, mark_records, with_verdicts
from offbeat_app.export.findings import SET_ASIDE, Shortlist, groups, kind_of, labels
from offbeat_app.export.pictures.svg import close_up_svg, timeline_svg
from offbeat_app.export.templates import render
from offbeat_app.export.verdict import (
    candidate,
    headline,
    notices,
    seen_by,
    statement,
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
) -> str:
    """The findings, and then the anomalies of `listed`. `offset` is as in `results`.

    Auto's detection is as the marks leave it.
    """
    detections = {method: moved(found, offset) for method, found in detections.items()}
    auto = detections.get(AUTO)
    told = _records(dataset, detections, AUTO, marks)
    findings = [record for record in told if record["clear"]]
    anomalies = (
        [] if traits(listed).gives_findings else _records(dataset, detections, listed, marks)
    )
    pictured = (findings or told[:1] or anomalies)[:_MOST_CLOSE_UPS]
    for record in pictured:
        record["picture"] = close_up_svg(_shown(dataset, record), record["anomaly"], auto)
    in_table = {mark_of(dataset, record, marks) for record in (findings if auto else anomalies)}
    others = [mark for mark in marks if mark not in in_table]
    # Another method's lane is of the analysed column, and Auto's alone goes with any.
    drawn = _shown(dataset, told[0]) if told and len(detections) == 1 else dataset
    return render(
        "report.html",
        dataset=dataset,
        whole=results.spans(dataset, [0], [len(dataset.values)])[0],
        dates_only=axis_of(dataset).has_dates_only,
        joint=bool(auto and dataset.channels),
        headline=auto and headline(auto),
        kinds=_kinds(dataset, auto, findings) if auto else [],
        candidate=auto and candidate(dataset, auto),
        checked=auto and what_was_checked(dataset, auto, offset),
        timeline=timeline_svg(drawn, detections, listed, marks),
        findings=findings,
        close_ups=pictured,
        candidates=[record for record in told if not record["clear"]],
        dismissed=mark_records(dataset, [mark for mark in others if mark.verdict == DISMISSED]),
        settled=getattr(auto, "settled", 0),
        other_marks=mark_records(dataset, [mark for mark in others if mark.verdict != DISMISSED]),
        method=None if traits(listed).gives_findings else DETECTORS[listed].title,
        anomalies=anomalies,
        compared=len(detections) > 1,
        settings=_settings(dataset, detections, offset),
        warnings=notices(dataset, detections),
    )


def _records(
    dataset: Dataset, detections: Mapping[str, Detection[Any]], method: str, marks: Sequence[Mark]
) -> list[results.Record]:
    """The method's anomalies, less any that marks set aside."""
    if (found := detections.get(method)) is None:
        return []
    records = with_verdicts(dataset, results.anomaly_records(dataset, found), marks)
    for place, (record, label) in enumerate(zip(records, labels(method, found), strict=True)):
        own, others = found.anomalies[place], results.agreeing(dataset, place, detections, method)
        lasts = axis_of(dataset).lasts(own.start, own.end) or counted(own.end - own.start, "point")
        lasts = results.onset_of(dataset, found, place) or lasts
        checked = results.is_cross_checked(dataset, place, detections, method)
        also = ", ".join(DETECTORS[other].title for other in others)
        also = also or ("none" if checked else "not checked")
        record |= {"anomaly": own, "label": label, "length": lasts, "also": also}
    if not traits(method).gives_findings:
        return records
    pairs = zip(records, found.evidence.findings, strict=True)
    return [r | {"seen_by": seen_by(own)} for r, own in pairs if own.standing not in SET_ASIDE]


def _kinds(
    dataset: Dataset, auto: Detection[Any], findings: list[results.Record]
) -> list[results.Record]:
    """The first finding of each group, and what stands behind it."""
    return [
        findings[group[0]]
        | {
            "told": statement(dataset, auto, group[0]),
            "kind": group[1:] and kind_of(dataset, auto, group),
        }
        for group in groups(auto, range(len(findings)))
    ]


def _shown(dataset: Dataset, record: results.Record) -> Dataset:
    return dataset.of_channel(record.get("columns", [dataset.column])[0])


def moved(found: Detection[Any], offset: int) -> Detection[Any]:
    """The result in the points of the whole dataset, training part included."""
    if offset == 0:
        return found
    if isinstance(found, Shortlist):
        found = replace(found, pool=moved(found.pool, offset))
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
            if value is not None and name not in results.WITHOUT_EFFECT
        }
        for method, found in detections.items()
    }
    steps = {Preparation.param[name].label: value for name, value in dataset.steps.items()}
    if dataset.normal:
        steps["Normal data"] = dataset.normal
    if offset:
        steps["Learned from rows before"] = int(dataset.to_rows(0, offset)[1])
    return {title: own for title, own in (settings | {"Preparation": steps}).items() if own}
