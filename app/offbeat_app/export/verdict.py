"""Auto's answer in words, and what else the user should know. The page and the report share it."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from offbeat.auto.evidence import NOTHING_CLEAR, Explanation, Finding, about
from offbeat.catalogue import DETECTORS
from offbeat.results import Detection
from offbeat_app.data.axis import axis_of
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.wording import counted, listed
from offbeat_app.export.findings import SET_ASIDE, Shortlist
from offbeat_app.export.results import clear_findings, columns_of, reason

NO_CLEAR_FINDING = "No clear finding"

_OF_OTHER_COLUMNS = re.compile(r"(?<=\.) Meanwhile .*", re.S)
_ISO_TIME = re.compile(r"(\d{4}-\d\d-\d\d)T(\d\d:\d\d)(?::00(?![.\d]))?")


class Statement(NamedTuple):
    when: str
    what: str
    columns: list[str]
    seen_by: str


def candidate(dataset: Dataset, found: Detection[Explanation]) -> Statement | None:
    """The strongest, if none is clear. A constant series has none."""
    first = found.evidence.findings[:1]
    is_one = first and not first[0].clear and first[0].standing not in SET_ASIDE
    return statement(dataset, found, 0) if is_one else None


def statement(dataset: Dataset, found: Detection[Explanation], index: int) -> Statement:
    start, finding = _onset(found, index), found.evidence.findings[index]
    what = _OF_OTHER_COLUMNS.sub("", reason(dataset, start, finding))
    columns = columns_of(dataset, finding)
    is_named = dataset.channels and finding.measures  # or else only the user saw it
    what = what if is_named else about(columns[0], what)
    return Statement(when(dataset, start), what, columns, seen_by(finding))


def _onset(found: Detection[Explanation], index: int) -> int:
    """A confirmed finding has the extent of its mark, but the reason of the event under it."""
    own, finding = found.anomalies[index], found.evidence.findings[index]
    if finding.standing == "confirmed" and isinstance(found, Shortlist):
        for event, its in zip(found.pool.anomalies, found.pool.evidence.findings, strict=True):
            if its.reason == finding.reason and event.start < own.end and own.start < event.end:
                return event.start
    return own.start


def when(dataset: Dataset, point: int) -> str:
    axis = axis_of(dataset)
    place = "row " * (not axis.timed and not axis.elapsed) + axis.place(point)
    return place + " UTC" * (dataset.utc and not dataset.zone)


def seen_by(finding: Finding) -> str:
    return f"Seen by: {', '.join(finding.measures)}." if finding.measures else ""


def clear_count(found: Detection[Explanation]) -> tuple[int, bool]:
    """How many findings are known to be clear, listed or not, and whether yet more are."""
    if isinstance(found, Shortlist):
        return found.clear, found.more
    return len(clear_findings(found)), False


def headline(found: Detection[Explanation]) -> str:
    """Such as "2 clear findings", or "More than 60 clear findings, of which 3 are listed"."""
    (count, more), listed = clear_count(found), len(found.anomalies)
    if not count:
        pool = found.pool if isinstance(found, Shortlist) else found
        return "No finding left" if clear_findings(pool) else NO_CLEAR_FINDING
    part = f", of which {listed:,} {'is' if listed == 1 else 'are'} listed"
    noun = "finding" if any(each.standing for each in found.evidence.findings) else "clear finding"
    return "More than " * more + counted(count, noun) + part * (more or listed < count)


def what_was_checked(dataset: Dataset, found: Detection[Explanation], offset: int = 0) -> str:
    """Or why there was nothing to check."""
    if not found.anomalies and found.warnings and found.warnings[-1] != NOTHING_CLEAR:
        return found.warnings[-1]
    columns = counted(len(dataset.channels), "column") if dataset.channels else dataset.column
    relations = ", and how the columns move together" * bool(dataset.channels)
    others = f" Taken as normal, and not searched: {dataset.normal}." * bool(dataset.normal)
    if names := dataset.unchecked:
        others += f" Not checked: {counted(len(names), 'other column')} ({listed(names, 5)})."
    if clear_count(found)[1]:
        others += " Yet more is clear than Auto went through."
    if not dataset.channels and (missing := ~np.isfinite(dataset.values)).any():
        lost = axis_of(dataset).total(missing) or counted(int(missing.sum()), "point")
        others += f" Missing, and so not checked: {lost}."
    return (
        f"Checked {columns}, {axis_of(dataset).stretch(offset, len(dataset.values))}, for changes "
        f"of level, drifts, spikes, noise, stuck values and odd shapes{relations}.{others}"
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
    plain = r"\1" if axis_of(dataset).has_dates_only else r"\1 \2"
    return [_ISO_TIME.sub(plain, text) for text in dict.fromkeys([*dataset.warnings, *said])]
