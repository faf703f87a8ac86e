"""The data under analysis, in each form that the app needs."""

from dataclasses import dataclass
from typing import Self

from offbeat.series import Series
from offbeat_app.files.table import Dataset, Table
from offbeat_app.samples import Sample
from offbeat_app.state.axis import Axis


@dataclass(frozen=True, eq=False)
class Subject:
    table: Table
    dataset: Dataset
    series: Series
    axis: Axis
    sample: Sample | None = None

    @classmethod
    def of(cls, table: Table, column: str | None = None, sample: Sample | None = None) -> Self:
        dataset = table.dataset(column)
        return cls(table, dataset, Series.of(dataset.values), Axis(dataset), sample)

    def __len__(self) -> int:
        return len(self.series)
