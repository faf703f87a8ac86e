"""The result of a search by example, and its records."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from offbeat.arrays import Floats
from offbeat.auto.channels import is_counter
from offbeat.errors import InputError
from offbeat.results import Match
from offbeat.series import Series
from offbeat.similarity import cut_off, similar
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.example import Example
from offbeat_app.data.marks import Mark
from offbeat_app.export import results
from offbeat_app.export.exports import with_verdicts
from offbeat_app.export.pictures.expected import rises
from offbeat_app.export.results import Record

MOST = 500


@dataclass(frozen=True, eq=False)
class Matches:
    example: Example
    start: int
    end: int
    """The example's points."""
    nearest: list[Match]
    cut_off: float

    @classmethod
    def of(cls, dataset: Dataset, example: Example, most: int = MOST) -> "Matches":
        start, end = map(int, dataset.to_points(example.start, example.end))
        first, stop = dataset.to_rows(0, len(dataset.values))
        if example.start < first or example.end > stop:
            raise InputError(
                f"Rows {example.start:,} to {example.end:,} are out of range: the series runs from "
                f"{int(first):,} to {int(stop):,}."
            )
        table = np.column_stack([compared(dataset, name) for name in example.channels])
        try:
            nearest = similar(table, start, end, most, example.normalize)
        except InputError as error:  # whose rows are the table's, and so points
            points, rows = f"{start:,} to {end:,}", f"{example.start:,} to {example.end:,}"
            raise InputError(str(error).replace(points, rows, 1)) from error
        limit = example.cut_off
        if limit is None:
            limit = cut_off(table, start, end, nearest, example.normalize)
        return cls(example, start, end, nearest, limit)

    @property
    def alike(self) -> list[Match]:
        return [match for match in self.nearest if match.distance <= self.cut_off]

    @property
    def count(self) -> str:
        """Of those that are alike, such as "65" or "500 or more"."""
        return f"{len(self.alike):,}" + " or more" * (len(self.alike) >= MOST)


def compared(dataset: Dataset, name: str) -> Floats:
    """A column, or a counter's rate. A total is like its neighbours in time, and no other."""
    values = dataset.of_channel(name).values
    return rises(values) if not np.isnan(values).all() and is_counter(Series.of(values)) else values


def match_fields(dataset: Dataset) -> list[str]:
    fields = ["rank", "start", "end", "distance", "start_time", "end_time", "alike"]
    return fields + results.seconds_fields(dataset)


def match_records(dataset: Dataset, found: Matches, matches: Sequence[Match]) -> list[Record]:
    spans = results.spans(dataset, [m.start for m in matches], [m.end for m in matches])
    records = (
        span | {"rank": rank, "distance": match.distance, "alike": match.distance <= found.cut_off}
        for rank, (match, span) in enumerate(zip(matches, spans, strict=True), 1)
    )
    return [{field: record[field] for field in match_fields(dataset)} for record in records]


def matches_csv(dataset: Dataset, found: Matches, marks: Sequence[Mark]) -> str:
    """Those within the cut-off."""
    named = {"columns": list(found.example.channels)}
    records = [record | named for record in match_records(dataset, found, found.alike)]
    fields = [*match_fields(dataset), "columns", "verdict", "note"]
    return results.csv_text(fields, with_verdicts(dataset, records, marks))
