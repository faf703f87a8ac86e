"""Results as files for other tools. Positions are the file's rows, whatever the preparation."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from offbeat.grammar.grammar import Grammar
from offbeat.graph.walk import Graph
from offbeat.results import Detection
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.marks import Mark, about, labels_from, mark_on
from offbeat_app.export import results
from offbeat_app.export.results import Record
from offbeat_app.export.templates import render

_VERDICT_FIELDS = ["verdict", "note"]


def anomalies_csv(
    dataset: Dataset, method: str, detection: Detection[Any], marks: Sequence[Mark] = ()
) -> bytes:
    records = with_verdicts(dataset, results.anomaly_records(dataset, detection), marks)
    fields = [*results.anomaly_fields(detection), "method", *_VERDICT_FIELDS]
    fields += results.later_fields(dataset, detection)
    return _encoded(results.csv_text(fields, (record | {"method": method} for record in records)))


def anomalies_json(
    dataset: Dataset, method: str, detection: Detection[Any], marks: Sequence[Mark] = ()
) -> bytes:
    """The object that `offbeat detect` prints, with each anomaly's verdict, and all the marks."""
    result = results.detection_record(method, dataset, detection)
    result["anomalies"] = with_verdicts(dataset, result["anomalies"], marks)
    return _encoded(results.json_text(result | {"marks": mark_records(dataset, marks)}))


def marks_csv(dataset: Dataset, marks: Sequence[Mark]) -> bytes:
    fields = [*results.SPAN_FIELDS, *_VERDICT_FIELDS, *results.seconds_fields(dataset)]
    fields += ["columns"] * any(mark.channels for mark in marks)
    return _encoded(results.csv_text(fields, mark_records(dataset, marks)))


def scores_csv(
    dataset: Dataset, detections: Mapping[str, Detection[Any]], offset: int = 0
) -> bytes:
    """A line for each of the file's rows, with a column for each method."""
    original = dataset.original
    columns: dict[str, Any] = {"row": np.arange(len(original.values))}
    if original.times is not None:
        columns["time"] = original.written(original.times)
    columns["value"] = original.values
    for method, detection in detections.items():
        columns[method] = results.row_scores(dataset, detection.scores, offset)
    if original.seconds is not None:
        columns["seconds"] = original.seconds
    for method, detection in detections.items():
        if results.is_joint(dataset, detection):
            for name, own in zip(
                dataset.channels, detection.evidence.channel_scores.T, strict=True
            ):
                columns[f"{method} of {name}"] = results.row_scores(dataset, own, offset)
    return _long_csv(columns)


def labelled_csv(dataset: Dataset, marks: Sequence[Mark]) -> bytes:
    """The file's own values in TimeEval's layout, labelled by the file and then by the marks."""
    original = dataset.original
    rows, times = np.arange(len(original.values)), original.times
    labels = labels_from(marks, original)
    return _long_csv(
        {
            "timestamp": rows if times is None else original.written(times),
            "value": original.values,
            "is_anomaly": np.zeros_like(rows) if labels is None else labels.astype(np.int8),
        }
    )


def rules_csv(dataset: Dataset, grammar: Grammar) -> bytes:
    """A line for each occurrence of each rule, as `offbeat grammar` prints them."""
    rule, starts, ends = grammar.occurrences
    first, stop = dataset.to_rows(starts, ends)
    times = pa.nulls(2 * len(rule), pa.string())
    if (stamps := dataset.original.times) is not None:
        times = dataset.written(stamps[np.concatenate([first, stop - 1])])
    names = [f"R{number + 1}" for number in range(grammar.rule_count)]
    return _long_csv(
        {
            "rule": pa.array(names, pa.string()).take(rule - 1),
            "level": grammar.levels[rule],
            "start": first,
            "end": stop,
            "start_time": times[: len(rule)],
            "end_time": times[len(rule) :],
            "right_hand_side": pa.array(grammar.right_hand_sides(), pa.string()).take(rule - 1),
            **results.seconds_of(dataset, first, stop),
        }
    )


def graph_graphml(graph: Graph) -> bytes:
    edges = zip(*(column.tolist() for column in graph.edges), strict=True)
    return _encoded(render("graph.graphml", nodes=graph.nodes.tolist(), edges=edges))


def with_verdicts(dataset: Dataset, records: list[Record], marks: Sequence[Mark]) -> list[Record]:
    """Each record with the verdict and note of the mark on its rows, or None for both."""
    found = (mark_of(dataset, record, marks) for record in records)
    return [
        results.extended(record, {field: getattr(mark, field, None) for field in _VERDICT_FIELDS})
        for record, mark in zip(records, found, strict=True)
    ]


def mark_of(dataset: Dataset, record: Record, marks: Sequence[Mark]) -> Mark | None:
    own = about(marks, record.get("columns", [dataset.column]))
    return mark_on(own, record["start"], record["end"])


def mark_records(dataset: Dataset, marks: Sequence[Mark]) -> list[Record]:
    """The marks, with the times of their first and last rows."""
    starts, ends = [mark.start for mark in marks], [mark.end for mark in marks]
    spans = results.spans(dataset.original, starts, ends)
    named = any(mark.channels for mark in marks)
    return [
        span
        | {"start": mark.start, "end": mark.end, "verdict": mark.verdict, "note": mark.note}
        | ({"columns": list(mark.channels)} if named else {})
        for span, mark in zip(spans, marks, strict=True)
    ]


def _long_csv(columns: dict[str, Any]) -> bytes:
    """Nothing is quoted, so no column may hold a user's text. NaN becomes an empty cell."""
    table = pa.table({name: pa.array(cells, from_pandas=True) for name, cells in columns.items()})
    stream = io.BytesIO()
    stream.write(_encoded(results.csv_text(list(columns), [])))
    plain = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
    pyarrow.csv.write_csv(table, stream, plain)
    return stream.getvalue()


def _encoded(text: str) -> bytes:
    return text.encode(errors="replace")
