"""The columns that Auto scans together, and bringing them onto the same points."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from offbeat.arrays import Floats, Times
from offbeat.auto.recording import Recording, check_size, has_readings
from offbeat.series import Series
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.table import Table
from offbeat_app.data.times import local_times
from offbeat_app.data.wording import listed
from offbeat_app.prepare.filters import fill_gaps
from offbeat_app.reading.roles import is_index

OTHER_ROLES = ("time_column", "label_column", "latitude_column", "longitude_column")
# A slower channel is bridged over this many of its usual steps. A longer pause is a gap.
_STEPS_BRIDGED = 3
_MAY_MISS = 0.1


def measurements(table: Table, *, constants: bool = False) -> list[str]:
    """Every column that is no clock, index, position or label, and by default no constant."""
    taken = {table.understood.get(role) for role in OTHER_ROLES} | table.redundant
    return [
        name
        for name in table.columns
        if name not in taken
        and not is_index(name, values := table.readings(name))
        and (constants or np.fmin.reduce(values) < np.fmax.reduce(values))
    ]


def chosen_channels(table: Table, choice: str | None) -> list[str]:
    """Those named, parted by commas, or else all. A name may hold commas itself."""
    if choice is None:
        return measurements(table) or [table.value_column]
    names, rest = [], choice.split(",")
    while rest:
        spans = range(len(rest), 1, -1)
        count = next((n for n in spans if ",".join(rest[:n]) in table.columns), 1)
        name, rest = ",".join(rest[:count]), rest[count:]
        names.append(table.dataset(name if name in table.columns else name.strip()).column)
    return list(dict.fromkeys(names))


def fullest(table: Table, names: Sequence[str]) -> str:
    """The column on whose points the others are best analysed."""
    dense = [name for name in names if name not in table.sparse]
    return dense[0] if dense else min(names, key=lambda name: np.isnan(table.columns[name]).sum())


def is_brief(table: Table, name: str) -> bool:
    """Whether a column with times of its own misses over a tenth of the rows, before and after."""
    if name not in table.sparse:
        return False
    known = ~np.isnan(table.columns[name])
    return bool(known.argmax() + known[::-1].argmax() > _MAY_MISS * len(known))


def with_channels(dataset: Dataset, table: Table, names: Iterable[str]) -> Dataset:
    if len(names := list(dict.fromkeys(names))) < 2:
        return dataset
    check_size(len(table), len(names))
    channels = {name: table.columns[name] for name in names}
    warnings = dataset.warnings
    if slower := [name for name in channels if name in table.sparse and name != dataset.column]:
        channels |= {name: _bridged(channels[name]) for name in slower}
        warnings += (
            f"To scan the columns together, {listed(slower, 5)} are interpolated between their "
            f"readings, at the times of {dataset.column}.",
        )
    if is_brief(table, dataset.column):
        warnings += (
            f"The columns are scanned only from the first reading of {dataset.column} to its "
            "last. Choose a longer column to scan the rest.",
        )
    return replace(dataset, channels=channels, warnings=warnings)


def analysed(
    dataset: Dataset, reference: Dataset | None = None, normal: tuple[int, int] | None = None
) -> Any:
    """For a detector: the `Recording` of the channels if there are any, or else the `Series`."""
    times = _clock(dataset)
    of_normal = _clock(reference) if reference else None
    if normal and times is not None:
        of_normal = times[slice(*normal)]

    def series(values: Floats, known: Floats | None) -> Series:
        own = Series.with_normal_stretch(values, *normal) if normal else Series.of(values, known)
        return own.timed(times, of_normal)

    if not dataset.channels:
        return series(dataset.values, reference.values if reference else None)
    knowns = reference.channels.values() if reference else [None] * len(dataset.channels)
    check_size(len(dataset.values) + (len(reference.values) if reference else 0), len(knowns))
    columns = []
    for values, known in zip(dataset.channels.values(), knowns, strict=True):
        parts = [values, known]
        if normal:
            parts = [np.delete(values, slice(*normal)), values[slice(*normal)]]
        columns.append(series(values, known) if all(map(has_readings, parts)) else None)
    if normal and normal[1] - normal[0] == len(dataset.values):
        series(dataset.values, None)  # which says that nothing is left
    return Recording(columns, list(dataset.channels), len(dataset.values))


def _clock(dataset: Dataset) -> Times | None:
    """The times as the user sees them, since days and weeks follow the local clock."""
    return None if dataset.times is None else local_times(dataset.times, dataset.zone)


def _bridged(values: Floats) -> Floats:
    steps = np.diff(np.flatnonzero(~np.isnan(values)))
    return fill_gaps(values, int(_STEPS_BRIDGED * np.median(steps))) if len(steps) else values
