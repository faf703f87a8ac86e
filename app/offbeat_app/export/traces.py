"""Verdicts on repeated runs as plain records."""

from collections.abc import Iterable

from offbeat.slade.results import TraceDetection
from offbeat_app.export.results import Record
from offbeat_app.traces.cutting import TraceSet

SEGMENT_FIELDS = ["trace", "name", "score", "kind", "start", "end", "segment_score"]


def traces_record(runs: TraceSet, found: TraceDetection, warnings: Iterable[str] = ()) -> Record:
    """The whole result. `warnings` join those of the traces and the detection."""
    return {
        "traces": len(runs.traces),
        "cutting": runs.understood,
        "parameters": found.parameters,
        "warnings": [*warnings, *runs.warnings, *found.warnings],
        "kinds": list(found.kinds),
        "anomalous": [
            {
                "trace": verdict.trace,
                "name": runs.names[verdict.trace],
                "score": verdict.score,
                "kind": verdict.kind,
                "segments": [
                    {"start": segment.start, "end": segment.end, "score": segment.score}
                    for segment in verdict.segments
                ],
            }
            for verdict in found.anomalous
        ],
    }


def segment_records(result: Record) -> list[Record]:
    """A record for each segment in `traces_record`'s result, with the `SEGMENT_FIELDS`."""
    return [
        segment | verdict | {"segment_score": segment["score"]}
        for verdict in result["anomalous"]
        for segment in verdict["segments"]
    ]
