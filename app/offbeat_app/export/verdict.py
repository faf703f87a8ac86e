"""Auto's answer in words, and what else the user should know. The page and the report share it."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from offbeat.auto.evidence import NOTHING_CLEAR, Explanation, about
from offbeat.catalogue import DETECTORS
from offbeat.results import Detection
from offbeat_app.data.axis import axis_of
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.wording import counted
from offbeat_app.export.results import columns_of, reason

_AFTER_THE_ACCOUNT = re.compile(r" (Meanwhile|Found by|Seen by) .*", re.S)
_ISO_TIME = re.compile(r"(\d{4}-\d\d-\d\d)T(\d\d:\d\d)(?::00(?![.\d]))?")


class Statement(NamedTuple):
    when: str
    what: str
    columns: list[str]


def statements(dataset: Dataset, found: Detection[Explanation]) -> list[Statement]:
    """One for each clear finding. They come first in Auto's list."""
    axis, told = axis_of(dataset), []
    for anomaly, finding in zip(found.anomalies, found.evidence.findings, strict=True):
        if finding.clear:
            what = _AFTER_THE_ACCOUNT.sub("", reason(dataset, anomaly.start, finding))
            when = "row " * (not axis.timed and not axis.elapsed) + axis.place(anomaly.start)
            what = what if dataset.channels else about(dataset.column, what)
            told.append(
                Statement(
                    when + " UTC" * (dataset.utc and not dataset.zone),
                    what,
                    columns_of(dataset, finding),
                )
            )
    return told


def what_was_checked(dataset: Dataset, unchecked: int = 0) -> str:
    columns = counted(len(dataset.channels), "column") if dataset.channels else dataset.column
    relations = ", and how the columns move together" * bool(dataset.channels)
    others = f" Not checked: {counted(unchecked, 'other column')}." * bool(unchecked)
    if missing := 0 if dataset.channels else int((~np.isfinite(dataset.values)).sum()):
        lost = axis_of(dataset).duration(missing) or counted(missing, "point")
        others += f" Missing, and so not checked: {lost}."
    return (
        f"Checked {columns}, {axis_of(dataset).stretch(0, len(dataset.values))}, for changes of "
        f"level, spikes, noise, stuck values and odd shapes{relations}.{others}"
    )


def notices(dataset: Dataset, detections: Mapping[str, Detection[Any]]) -> list[str]:
    """Each said once. Warnings that begin alike have one cause, and the first speaks for all.

    It is named, unless it is the leading method, whose window the page shows, and is not alone.
    """
    by_cause: dict[str, tuple[str, list[str]]] = {}
    for method, found in detections.items():
        for warning in found.warnings:
            cause = re.split(r"\. |, so ", warning)[0]
            by_cause.setdefault(cause, (warning, []))[1].append(DETECTORS[method].title)
    leader = next((DETECTORS[method].title for method in detections), None)
    said = (
        text if by[1:] and by[0] == leader else f"{by[0]}: {text}"
        for text, by in by_cause.values()
        if text != NOTHING_CLEAR
    )
    return [_ISO_TIME.sub(r"\1 \2", text) for text in dict.fromkeys([*dataset.warnings, *said])]
