"""Verdicts on repeated runs as plain records, and as a report."""

from collections.abc import Iterable

import numpy as np

from offbeat.slade.results import TraceDetection, Verdict
from offbeat_app.data.axis import Axis
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.wording import counted
from offbeat_app.export.pictures.canvas import Canvas, Scale
from offbeat_app.export.results import Record
from offbeat_app.export.templates import render
from offbeat_app.traces.cutting import TraceSet

SEGMENT_FIELDS = ["trace", "name", "score", "kind", "start", "end", "segment_score"]
_WIDTH, _HEIGHT, _MOST_CLOSE_UPS = 540, 120, 60


def kinds_of(runs: TraceSet, found: TraceDetection) -> list[str]:
    """In times, if the file has them."""
    return [f"{manner} around {runs.clock.span(*where)}" for manner, *where in found.places]


def where_in(runs: TraceSet, verdict: Verdict) -> str:
    return ", ".join(runs.clock.span(each.start, each.end) for each in verdict.segments)


def traces_record(runs: TraceSet, found: TraceDetection, warnings: Iterable[str] = ()) -> Record:
    """The whole result. `warnings` join those of the traces and the detection."""
    return {
        "traces": len(runs.traces),
        "cutting": runs.understood,
        "parameters": found.parameters,
        "warnings": [*warnings, *runs.warnings, *found.warnings],
        "kinds": kinds_of(runs, found),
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


def summary_of(runs: TraceSet, found: TraceDetection) -> tuple[str, str]:
    """The verdict in a few words, and in a sentence."""
    if not found.anomalous:
        return (
            "Nothing stands out",
            f"Compared {counted(len(found.traces), 'trace')}, stretch by stretch.",
        )
    first = found.anomalous[0]
    kind = kinds_of(runs, found)[first.kind or 0]
    return (
        f"{len(found.anomalous):,} of {counted(len(found.traces), 'trace')}",
        f"The strangest is {runs.names[first.trace]}. Its kind is {kind}.",
    )


def traces_report(runs: TraceSet, found: TraceDetection) -> str:
    """One page with no script. Each anomalous trace is drawn over the median of all."""
    record, usual = traces_record(runs, found), np.nanmedian(found.traces, axis=0)
    scale = Scale.around(np.array([np.nanmin(found.traces), np.nanmax(found.traces)]), _HEIGHT)
    canvas = Canvas(Axis(Dataset("", "", usual)), 0, len(usual), _WIDTH)
    close_ups = []
    for verdict in record["anomalous"][:_MOST_CLOSE_UPS]:
        stretch = len(usual) / len(runs.traces[verdict["trace"]])
        spans = (
            (int(s["start"] * stretch), int(np.ceil(s["end"] * stretch)))
            for s in verdict["segments"]
        )
        bands = filter(None, (canvas.band(start, min(end, len(usual))) for start, end in spans))
        close_ups.append((canvas.line(found.traces[verdict["trace"]], scale), list(bands)))
    return render(
        "traces_report.html",
        **record,
        name=runs.name,
        summary=summary_of(runs, found),
        places=[where_in(runs, verdict) for verdict in found.anomalous],
        close_ups=close_ups,
        usual=canvas.line(usual, scale),
        size=(_WIDTH, _HEIGHT),
    )
