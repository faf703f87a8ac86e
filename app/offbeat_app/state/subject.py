"""The data under analysis: how it is to be made, and each form that the app needs it in."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from offbeat.series import Series
from offbeat_app.files.preparation import prepare
from offbeat_app.files.reader import read_table
from offbeat_app.files.table import Dataset, Table
from offbeat_app.samples import Sample
from offbeat_app.state.axis import Axis


@dataclass(frozen=True, eq=False)
class Recipe:
    """The way from a file to a series."""

    source: Path | bytes | Table = field(repr=False)
    """A path only ever comes from the command line or the samples, never from a visitor."""
    name: str
    reading: dict[str, Any] = field(default_factory=dict)
    column: str | None = None
    preparation: dict[str, Any] = field(default_factory=dict)
    beside: tuple[str, ...] = ()
    sample: Sample | None = None

    def reads_like(self, other: Self) -> bool:
        return self.source is other.source and self.reading == other.reading

    def read(self) -> Table:
        if isinstance(self.source, Table):
            return self.source
        return read_table(self.source, self.name, **self.reading)


@dataclass(frozen=True, eq=False)
class Subject:
    recipe: Recipe
    table: Table
    dataset: Dataset
    series: Series
    axis: Axis

    @classmethod
    def of(cls, recipe: Recipe, table: Table | None = None) -> Self:
        """Follow the recipe. `table` is its file, if that has been read already."""
        table = table or recipe.read()
        # Reading a file in another way may rename its columns.
        column = recipe.column if recipe.column in table.columns else None
        beside = [name for name in recipe.beside if name in table.columns]
        dataset = prepare(table, column, beside, **recipe.preparation)
        return cls(recipe, table, dataset, Series.of(dataset.values), Axis(dataset))

    @property
    def has_gaps(self) -> bool:
        return self.series.longest_stretch < len(self)

    def __len__(self) -> int:
        return len(self.series)
