"""The findings as files: what the user decided, and what that rests on."""

from collections.abc import Sequence

from offbeat_app.data.dataset import Dataset
from offbeat_app.data.marks import DISMISSED, Mark
from offbeat_app.export import results
from offbeat_app.export.exports import mark_records, with_verdicts
from offbeat_app.export.findings import NO_POOL, Shortlist
from offbeat_app.export.results import Record
from offbeat_app.export.verdict import headline, what_was_checked


def findings_csv(dataset: Dataset, found: Shortlist, marks: Sequence[Mark]) -> str:
    fields = [*results.anomaly_fields(found), "group", "verdict", "note"]
    fields += results.later_fields(dataset, found)
    return results.csv_text(fields, _records(dataset, found, marks)[: found.clear])


def findings_json(dataset: Dataset, found: Shortlist, marks: Sequence[Mark]) -> str:
    records, checked = _records(dataset, found, marks), found.pool is not NO_POOL
    settled = [at for at in found.aside if found.evidence.findings[at].standing == "settled"]
    return results.json_text(
        {
            "verdict": headline(found) if checked else "No verdict",
            "checked": what_was_checked(dataset, found) if checked else None,
            "normal": dataset.normal or None,
            "not_checked": dataset.unchecked,
            **results.summary(dataset, found.parameters, found.warnings),
            "findings": records[: found.clear],
            "candidates": [records[at] | {"rank": None} for at in found.candidates],
            "dismissed": mark_records(dataset, [m for m in marks if m.verdict == DISMISSED]),
            "settled": [records[at] | {"rank": None} for at in settled],
        }
    )


def _records(dataset: Dataset, found: Shortlist, marks: Sequence[Mark]) -> list[Record]:
    records = with_verdicts(dataset, results.anomaly_records(dataset, found), marks)
    pairs = zip(records, found.evidence.findings, strict=True)
    return [results.extended(record, {"group": finding.group}) for record, finding in pairs]
