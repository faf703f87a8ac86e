"""The flags that name data known to be normal, and the series that they leave to analyse."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import click

from offbeat.arrays import Floats
from offbeat.errors import InputError
from offbeat_app.cli.inputs import open_reference
from offbeat_app.data.axis import axis_of
from offbeat_app.data.dataset import Dataset
from offbeat_app.prepare.channels import analysed
from offbeat_app.prepare.flags import DataFlags


class RowRange(click.ParamType):
    name = "START:END"

    def convert(self, value: Any, param: Any, ctx: Any) -> tuple[int, int]:
        start, _, end = value.partition(":")
        if not (start.isdecimal() and end.isdecimal() and int(start) < int(end)):
            self.fail(f"{value!r} is not two rows in rising order, such as 0:500.", param, ctx)
        return int(start), int(end)


@dataclass(frozen=True, eq=False)
class Split:
    """A dataset, parted into what is reported on and what is learned from."""

    series: Any
    """A `Series`, or the `Recording` of several columns."""
    normal: Floats | None
    """In the file's units."""
    source: Dataset
    """Where the normal data comes from."""
    offset: int = 0
    """The point of the dataset at which `series` begins."""
    warnings: list[str] = field(default_factory=list)
    told: str = ""
    """The normal data, in words."""


@dataclass(frozen=True)
class NormalFlags:
    train_end: int | None
    stretch: tuple[int, int] | None
    reference: Path | None

    def __post_init__(self) -> None:
        flags = {
            "--train-end": self.train_end,
            "--normal": self.stretch,
            "--reference": self.reference,
        }
        given = [flag for flag, value in flags.items() if value is not None]
        if len(given) > 1:
            raise InputError(f"Use either {given[0]} or {given[1]}, not both.")

    def split(self, dataset: Dataset, data: DataFlags) -> Split:
        values, axis = dataset.values, axis_of(dataset)
        if self.train_end is not None:
            end = _training_points(dataset, self.train_end)
            parts = dataset.taken(slice(end, None)), dataset.taken(slice(end))
            return Split(analysed(*parts), values[:end], dataset, end, told=axis.stretch(0, end))
        if self.stretch is not None:
            start, end = _normal_points(dataset, *self.stretch)
            series = analysed(dataset, normal=(start, end))
            return Split(series, values[start:end], dataset, told=axis.stretch(start, end))
        if self.reference is not None:
            known = open_reference(self.reference, dataset, data)
            warnings = [f"{known.name}: {text}" for text in known.warnings]
            return Split(analysed(dataset, known), known.values, known, 0, warnings, known.name)
        return Split(analysed(dataset), None, dataset)


def _training_points(dataset: Dataset, train_end: int) -> int:
    rows = len(dataset.original.values)
    points = int(dataset.to_points([0], [min(max(train_end, 0), rows)])[1][0])
    if not 0 < points < len(dataset.values):
        raise InputError(
            f"--train-end is {train_end:,}, but {_extent(dataset)}. "
            "Choose a row that leaves some on either side."
        )
    return points


def _normal_points(dataset: Dataset, start: int, end: int) -> tuple[int, int]:
    if end <= len(dataset.original.values):
        first, stop = map(int, dataset.to_points(start, end))
        if first < stop:
            return first, stop
    raise InputError(f"--normal is {start}:{end}, but {_extent(dataset)}. Choose among those.")


def _extent(dataset: Dataset) -> str:
    extent = f"{dataset.name} has {len(dataset.original.values):,} rows"
    if dataset.rows is not None:
        extent += f", of which {dataset.rows[0]:,} to {dataset.rows[-1] - 1:,} are analysed"
    return extent
