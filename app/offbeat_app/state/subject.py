"""The data under analysis: how it is to be made, and each form that the app needs it in."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from offbeat.arrays import Floats, Ints, runs
from offbeat.numerics.period import strong_periods
from offbeat.series import Series
from offbeat_app.analysis.saved import fingerprint
from offbeat_app.data.axis import Axis, axis_of
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.table import Table
from offbeat_app.prepare.preparation import prepare, prepare_reference
from offbeat_app.reading.reader import read_table
from offbeat_app.reading.samples import Sample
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


@dataclass(frozen=True, eq=False)
class Subject:
    recipe: Recipe
    table: Table
    dataset: Dataset
    series: Series
    fingerprint: str
    reference: Floats | None = None
    """In the file's units."""
    normal: Stretch | None = None
    """The points that the reference was cut from, if it is part of this series."""

    @classmethod
    def of(cls, recipe: Recipe, table: Table | None = None, known: str = "") -> Self:
        """Follow the recipe. `table` and `known` are its file and fingerprint, if at hand."""
        if isinstance(source := recipe.source, Table):
            table = source
        else:
            table = table or read_table(source, recipe.name, **recipe.reading)
            known = known or fingerprint(source)
        # Reading a file in another way may rename its columns.
        column = recipe.column if recipe.column in table.columns else None
        beside = [name for name in recipe.beside if name in table.columns]
        dataset = prepare(table, column, beside, **recipe.preparation)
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
        return cls(recipe, table, dataset, series, known, reference, normal)

    @cached_property
    def gaps(self) -> tuple[Ints, Ints]:
        return runs(~np.isfinite(self.dataset.values))

    @property
    def periods(self) -> list[int]:
        """The strong ones, shortest first. It is quick once a method has run."""
        return sorted(strong_periods(self.series.reference or self.series))

    @property
    def axis(self) -> Axis:
        return axis_of(self.dataset)

    def __len__(self) -> int:
        return len(self.series)
