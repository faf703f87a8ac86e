"""The data under analysis: how it is to be made, and each form that the app needs it in."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from offbeat.arrays import Floats, Ints, runs
from offbeat.period import strong_periods
from offbeat.series import Series
from offbeat_app.files.analysis import fingerprint
from offbeat_app.files.preparation import prepare, prepare_reference
from offbeat_app.files.reader import read_table
from offbeat_app.files.table import Dataset, Table
from offbeat_app.samples import Sample
from offbeat_app.state.axis import Axis
from offbeat_app.state.selection import Stretch


@dataclass(frozen=True, eq=False)
class NormalFile:
    name: str
    content: bytes = field(repr=False)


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
    normal: Stretch | NormalFile | None = None
    """The reference: some of the file's rows, or another file."""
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
    fingerprint: str
    reference: Floats | None = None
    """In the file's units."""
    normal: Stretch | None = None
    """The points that the reference was cut from, if it is part of this series."""

    @classmethod
    def of(cls, recipe: Recipe, table: Table | None = None, known: str = "") -> Self:
        """Follow the recipe. `table` and `known` are its file and fingerprint, if at hand."""
        table = table or recipe.read()
        # Reading a file in another way may rename its columns.
        column = recipe.column if recipe.column in table.columns else None
        beside = [name for name in recipe.beside if name in table.columns]
        dataset = prepare(table, column, beside, **recipe.preparation)
        if not known and not isinstance(recipe.source, Table):
            known = fingerprint(recipe.source)
        reference = normal = None
        if isinstance(recipe.normal, Stretch):
            normal = Stretch(*map(int, dataset.to_points(recipe.normal.start, recipe.normal.end)))
            reference = dataset.values[normal.start : normal.end]
            series = Series.with_normal_stretch(dataset.values, normal.start, normal.end)
        else:
            if recipe.normal is not None:
                second = read_table(recipe.normal.content, recipe.normal.name, **recipe.reading)
                column = dataset.column if dataset.column in second.columns else None
                reference = prepare_reference(second, column, dataset).values
            series = Series.of(dataset.values, reference)
        return cls(recipe, table, dataset, series, Axis(dataset), known, reference, normal)

    @cached_property
    def gaps(self) -> tuple[Ints, Ints]:
        return runs(~np.isfinite(self.dataset.values))

    @property
    def periods(self) -> list[int]:
        """The strong ones, shortest first. It is quick once a method has run."""
        return sorted(strong_periods(self.series.reference or self.series))

    @cached_property
    def file_axis(self) -> Axis:
        """The axis of the file's own rows, before any preparation."""
        return self.axis if self.dataset.source is None else Axis(self.dataset.source)

    def __len__(self) -> int:
        return len(self.series)
