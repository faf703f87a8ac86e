"""The data under analysis: how it is to be made, and each form that the app needs it in."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from offbeat.arrays import Floats, Ints, runs
from offbeat.auto.recording import check_size
from offbeat.errors import InputError
from offbeat.numerics.period import strong_periods
from offbeat.series import Series
from offbeat_app.analysis.saved import fingerprint
from offbeat_app.data.axis import Axis, axis_of
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.table import Source, Table
from offbeat_app.prepare.channels import analysed, measurements
from offbeat_app.prepare.preparation import prepare, prepare_reference
from offbeat_app.reading.reader import read_table
from offbeat_app.reading.samples import Sample
from offbeat_app.state.auto_input import AutoInput
from offbeat_app.state.selection import Stretch


@dataclass(frozen=True, eq=False)
class NormalFile:
    name: str
    content: bytes = field(repr=False)
    rows: Stretch | None = None
    """None for all."""

    def read(self, options: dict[str, Any]) -> Table:
        table = read_table(self.content, self.name, **options)
        if self.rows is None:
            return table
        if self.rows.end > len(table):
            raise InputError(f"{self.name} has too few rows for its normal period.")
        place = axis_of(table.dataset()).stretch(self.rows.start, self.rows.end)
        part = table.taken(np.arange(self.rows.start, self.rows.end))
        return replace(part, name=f"{self.name}, {place}", own_times={})


@dataclass(frozen=True, eq=False)
class Recipe:
    """The way from a file to a series."""

    source: Source = field(repr=False)
    """A path only ever comes from the command line or the samples, never from a visitor."""
    name: str
    reading: dict[str, Any] = field(default_factory=dict)
    column: str | None = None
    preparation: dict[str, Any] = field(default_factory=dict)
    beside: tuple[str, ...] = ()
    normal: Stretch | NormalFile | None = None
    """The reference: some of the file's rows, or another file."""
    sample: Sample | None = None
    channels: tuple[str, ...] | None = None
    """The columns that Auto scans together; None for every measurement."""
    until: int | None = None
    """In a replay, how many points have arrived."""

    def reads_like(self, other: Self) -> bool:
        return self.source is other.source and self.reading == other.reading


@dataclass(frozen=True, eq=False)
class Subject:
    recipe: Recipe
    table: Table
    dataset: Dataset
    series: Series
    fingerprint: str
    auto_input: AutoInput
    measurements: list[str]
    whole_length: int
    """Its points, with those that a replay has not reached."""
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
        second = own.read(recipe.reading) if isinstance(own := recipe.normal, NormalFile) else None
        measured = measurements(table) if len(table.columns) > 1 else list(table.columns)
        channels, warnings = _channels(recipe, table, measured, second)
        dataset = prepare(table, column, beside, channels, **recipe.preparation)
        whole, arrived = len(dataset.values), True
        if recipe.until is not None and recipe.until < whole:
            rows = None if dataset.rows is None else dataset.rows[: recipe.until + 1]
            dataset = replace(
                dataset.taken(slice(recipe.until)), rows=rows, source=dataset.original
            )
            ends = recipe.normal.end if isinstance(recipe.normal, Stretch) else 0
            arrived = bool(ends < dataset.to_rows(0, recipe.until)[1])
        scanned_names = dataset.channels or [dataset.column]
        unchecked = tuple(name for name in measured if name not in scanned_names)
        dataset = replace(dataset, warnings=dataset.warnings + warnings, unchecked=unchecked)
        reference = normal = other = span = None
        if isinstance(recipe.normal, Stretch) and arrived:
            start, end = map(int, dataset.to_points(recipe.normal.start, recipe.normal.end))
            normal, span, reference = Stretch(start, end), (start, end), dataset.values[start:end]
            dataset = replace(
                dataset, normal=axis_of(dataset).stretch(start, end) if start < end else ""
            )
        elif second is not None:
            column = dataset.column if dataset.column in second.columns else None
            other = prepare_reference(second, column, dataset)
            reference, dataset = other.values, replace(dataset, normal=second.name)
        series = analysed(replace(dataset, channels={}), other, span)
        make = partial(analysed, dataset, other, span) if dataset.channels else lambda: series
        rest = known, AutoInput(make), measured, whole, reference, normal
        return cls(recipe, table, dataset, series, *rest)

    def after(self, earlier: "Subject") -> Self:
        """With the earlier one's scan, if they differ only in the column that is analysed."""
        same = self.has_points_of(earlier) and self.recipe.normal == earlier.recipe.normal
        if (
            same
            and self.dataset.channels
            and [*self.dataset.channels] == [*earlier.dataset.channels]
        ):
            return replace(self, auto_input=earlier.auto_input)
        return self

    def has_points_of(self, other: "Subject | None") -> bool:
        if other is None or (other.table, other.recipe.until) != (self.table, self.recipe.until):
            return False
        columns = {self.dataset.column, other.dataset.column}
        alike = len(columns) == 1 or not columns & self.table.sparse
        return alike and self.recipe.preparation == other.recipe.preparation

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


def _channels(
    recipe: Recipe, table: Table, measured: list[str], normal: Table | None
) -> tuple[list[str], tuple[str, ...]]:
    """A route is about its positions, so its other columns are scanned only on request."""
    usual = [] if table.route_column or len(table.columns) < 2 else measured
    wanted = usual if recipe.channels is None else recipe.channels
    names = [name for name in wanted if name in table.columns and name in (normal or table).columns]
    try:
        check_size(len(table), len(names))
    except InputError as error:
        return [], (f"Auto checked only the column on show. {error}",)
    return names, ()
