"""Results as plain records, in the file's own rows and times whatever the preparation.

`offset` is the point of the dataset at which the analysed part began, after any training part.
"""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from offbeat.arrays import Floats, Ints
from offbeat.auto.evidence import Finding, in_points
from offbeat.results import Anomaly, Detection
from offbeat_app.data.axis import axis_of
from offbeat_app.data.dataset import Dataset
from offbeat_app.export.output import inert

Record = dict[str, Any]

SPAN_FIELDS = ["start", "end", "start_time", "end_time"]
ANOMALY_FIELDS = ["rank", "start", "end", "score", "start_time", "end_time"]
WITHOUT_EFFECT = ("use_graph",)
"""Parameters that are accepted, but never shown."""


def spans(dataset: Dataset, starts: ArrayLike, ends: ArrayLike) -> list[Record]:
    """Stretches of points as rows, with the times of their first and last, or None."""
    first, stop = dataset.to_rows(starts, ends)
    times: Sequence[str | None] = [None] * (2 * len(first))
    if (stamps := dataset.original.times) is not None:
        times = dataset.written(stamps[np.concatenate([first, stop - 1])]).to_pylist()
    fields = (first.tolist(), stop.tolist(), times[: len(first)], times[len(first) :])
    columns = dict(zip(SPAN_FIELDS, fields, strict=True))
    columns |= {name: own.tolist() for name, own in seconds_of(dataset, first, stop).items()}
    return [dict(zip(columns, span, strict=True)) for span in zip(*columns.values(), strict=True)]


def seconds_of(dataset: Dataset, first: Ints, stop: Ints) -> dict[str, Floats]:
    """For stretches of rows, the fields that data with elapsed time has after all others."""
    if (seconds := dataset.original.seconds) is None:
        return {}
    return dict(zip(seconds_fields(dataset), (seconds[first], seconds[stop - 1]), strict=True))


def seconds_fields(dataset: Dataset) -> list[str]:
    return [] if dataset.seconds is None else ["start_seconds", "end_seconds"]


def anomaly_fields(found: Detection[Any]) -> list[str]:
    """Auto's anomalies also have their reasons."""
    return [*ANOMALY_FIELDS, *(["reason"] if hasattr(found.evidence, "findings") else [])]


def later_fields(dataset: Dataset, found: Detection[Any]) -> list[str]:
    """What only some data has. In a table, these come after all other columns."""
    clear = ["clear"] * hasattr(found.evidence, "findings")
    return seconds_fields(dataset) + ["columns"] * is_joint(dataset, found) + clear


def extended(record: Record, fields: Record) -> Record:
    """The record with more fields, among which `clear` stays the last."""
    return dict(sorted((record | fields).items(), key=lambda item: item[0] == "clear"))


def is_joint(dataset: Dataset, found: Detection[Any]) -> bool:
    return bool(dataset.channels) and hasattr(found.evidence, "findings")


def columns_of(dataset: Dataset, finding: Finding) -> list[str]:
    """The most responsible first."""
    names = names_of(dataset)
    return [names[place] for place in finding.channels]


def names_of(dataset: Dataset) -> list[str]:
    """Auto's channels, and after them the column on show if it is none of them."""
    return list(dict.fromkeys([*dataset.channels, dataset.column]))


def anomaly_records(dataset: Dataset, found: Detection[Any], offset: int = 0) -> list[Record]:
    anomalies = found.anomalies
    starts = [anomaly.start + offset for anomaly in anomalies]
    ends = [anomaly.end + offset for anomaly in anomalies]
    records = [
        {"rank": index + 1, "score": anomalies[index].score, **span}
        for index, span in enumerate(spans(dataset, starts, ends))
    ]
    for index, finding in enumerate(getattr(found.evidence, "findings", ())):
        records[index]["reason"] = reason(dataset, starts[index], finding)
        records[index]["columns"] = columns_of(dataset, finding)
        records[index]["clear"] = bool(finding.clear)
    fields = anomaly_fields(found) + later_fields(dataset, found)
    return [{field: record[field] for field in fields} for record in records]


def reason(dataset: Dataset, start: int, finding: Finding) -> str:
    """The reason for Auto's anomaly at this point, with a duration if there are times."""
    lasts = axis_of(dataset).lasts(start, start + finding.lasts)
    if dataset.is_route and not dataset.channels:  # whose values are places on a Hilbert curve
        return f"Takes an unusual way for {lasts or in_points(finding.lasts)}."
    return finding.reason_in(lasts) if lasts else finding.reason


def onset_of(dataset: Dataset, found: Detection[Any], place: int, offset: int = 0) -> str:
    """What stands for the length of a lasting change, which is listed where it begins; or ""."""
    own, findings = found.anomalies[place], getattr(found.evidence, "findings", None)
    if not findings or (points := findings[place].lasts) <= 2 * (own.end - own.start):
        return ""
    lasts = axis_of(dataset).lasts(own.start + offset, own.start + offset + points)
    return f"onset of {lasts or in_points(points)}"


def agreeing(
    dataset: Dataset, place: int, found: Mapping[str, Detection[Any]], listed: str
) -> list[str]:
    """The other methods that report some points of the listed one's anomaly, in a column of its."""

    anomaly, own = found[listed].anomalies[place], _columns(dataset, found[listed], place)
    return [
        method
        for method, detection in found.items()
        if method != listed
        and any(
            a.start < anomaly.end
            and anomaly.start < a.end
            and own & _columns(dataset, detection, at)
            for at, a in enumerate(clear_findings(detection))
        )
    ]


def is_cross_checked(
    dataset: Dataset, place: int, found: Mapping[str, Detection[Any]], listed: str
) -> bool:
    """Whether another method looked at a column of the listed one's anomaly."""
    own = _columns(dataset, found[listed], place)
    return any(
        own.intersection(dataset.channels if is_joint(dataset, detection) else [dataset.column])
        for method, detection in found.items()
        if method != listed
    )


def _columns(dataset: Dataset, found: Detection[Any], place: int) -> set[str]:
    if is_joint(dataset, found):
        return set(columns_of(dataset, found.evidence.findings[place]))
    return {dataset.column}


def clear_findings(found: Detection[Any]) -> list[Anomaly]:
    """All its anomalies; of Auto's, only the clear ones, which come first."""
    findings = getattr(found.evidence, "findings", None)
    return found.anomalies[: None if findings is None else sum(each.clear for each in findings)]


def summary(dataset: Dataset, parameters: Mapping[str, Any], warnings: Iterable[str]) -> Record:
    """What every JSON result says about its input."""
    prepared = {"rows": len(dataset.original.values), "preparation": dataset.steps}
    return {
        "parameters": parameters,
        "column": dataset.column,
        "points": len(dataset.values),
        **(prepared if dataset.source else {}),
        "warnings": [*dataset.warnings, *warnings],
    }


def detection_record(
    method: str,
    dataset: Dataset,
    found: Detection[Any],
    offset: int = 0,
    warnings: Iterable[str] = (),
) -> Record:
    """One method's whole result. `warnings` join those of the dataset and the detection."""
    return {
        "method": method,
        **summary(dataset, found.parameters, [*warnings, *found.warnings]),
        **({"columns": list(dataset.channels)} if is_joint(dataset, found) else {}),
        "anomalies": anomaly_records(dataset, found, offset),
    }


def row_scores(dataset: Dataset, scores: Floats, offset: int = 0) -> Floats:
    """A score for each of the file's rows: NaN for those left out or used for training."""
    edges = np.arange(len(dataset.values) + 1) if dataset.rows is None else dataset.rows
    edges = edges[offset:]
    by_row = np.full(len(dataset.original.values), np.nan)
    by_row[edges[0] : edges[-1]] = np.repeat(scores, np.diff(edges))
    # A point inside a hole has no row of its own, and counts towards the next.
    rowless = np.flatnonzero((np.diff(edges) == 0) & (edges[:-1] < len(by_row)))
    np.fmax.at(by_row, edges[rowless], scores[rowless])
    return by_row


def json_text(result: Record) -> str:
    return json.dumps(result, indent=2, allow_nan=False) + "\n"


def csv_text(fields: Sequence[str], records: Iterable[Record]) -> str:
    """The named fields of each record, with all text made inert."""
    lines = [_csv_line(fields)]
    lines += (_csv_line(record[field] for field in fields) for record in records)
    return "".join(lines)


def _csv_line(cells: Iterable[Any]) -> str:
    return ",".join(map(_csv_cell, cells)) + "\n"


def _csv_cell(cell: Any) -> str:
    if isinstance(cell, bool):
        return json.dumps(cell)
    if not isinstance(cell, str | list):
        return "" if cell is None else str(cell)
    text = inert(cell if isinstance(cell, str) else ", ".join(cell))
    # Some spreadsheets split at semicolons or tabs, and would find a formula after one.
    return '"' + text.replace('"', '""') + '"' if re.search(r'[,;\t"\r\n]', text) else text
