"""A row for each series, the clearest anomaly first, then a row for each failure."""

from dataclasses import dataclass, field
from pathlib import Path

from offbeat_app.export.output import atomic_bytes
from offbeat_app.export.results import SPAN_FIELDS, Record, csv_text

_OF_FIRST_ANOMALY = [*SPAN_FIELDS, "score", "reason"]
_FIELDS = ["rank", "file", "column", "standout", "points", "anomalies", *_OF_FIRST_ANOMALY]
_FIELDS += ["warnings", "result", "error", "clear"]


def summary_row(result: Record, standout: float) -> Record:
    first: Record = next(iter(result["anomalies"]), {})
    return {
        "column": ", ".join(first.get("columns") or result.get("columns") or [result["column"]]),
        "standout": standout,
        "points": result["points"],
        "anomalies": len(result["anomalies"]),
        **{name: first.get(name) for name in _OF_FIRST_ANOMALY},
        "warnings": " ".join(result["warnings"]),
        "clear": first.get("clear"),
    }


@dataclass
class Summary:
    rows: list[Record] = field(default_factory=list)
    failures: list[Record] = field(default_factory=list)
    """Each has `file`, `error` and `column`, which is empty if the whole file failed."""
    reused: int = 0
    """How many of the rows an earlier run had finished."""

    def ranked(self) -> list[Record]:
        rows = sorted(self.rows, key=lambda r: (-r["standout"], not r["anomalies"], *_place(r)))
        return [{"rank": rank, **row} for rank, row in enumerate(rows, 1)]

    def failed(self) -> list[Record]:
        return sorted(self.failures, key=_place)

    def write(self, path: Path) -> None:
        records = (dict.fromkeys(_FIELDS) | row for row in [*self.ranked(), *self.failed()])
        with atomic_bytes(path) as stream:
            # A file's name need not be valid text.
            stream.write(csv_text(_FIELDS, records).encode(errors="backslashreplace"))


def _place(row: Record) -> tuple[str, str]:
    return row["file"], row["column"]
