"""From a file's rows to evenly spaced points: a column's own readings, with gaps for holes."""

from dataclasses import replace
from typing import Any

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.numerics.holes import BRIDGED, NO_HOLES, Holes, holes_in
from offbeat_app.data import limits
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.table import Table
from offbeat_app.data.times import steady_ticks
from offbeat_app.prepare.filters import bin_means


def spaced(dataset: Dataset, table: Table, *, gaps: bool = True) -> Dataset:
    """A column of the table, or the same dataset if its rows are evenly spaced as they are."""
    holes = table.holes
    if dataset.column in table.sparse and len(kept := np.flatnonzero(~np.isnan(dataset.values))):
        # The columns beside it have their readings in other rows.
        edges = np.append(kept, kept[-1] + 1)
        others = dataset.with_others(lambda values: bin_means(values, edges))
        dataset = replace(dataset.taken(kept), beside=others.beside, channels=others.channels)
        dataset = replace(dataset, rows=edges, sparse=True)
        holes = NO_HOLES
        if stride := table.strides.get(dataset.column):
            dataset, holes = _at_its_own_rate(dataset, table, kept, stride)
        elif dataset.times is not None and table.understood.get("holes") != "joined":
            holes = holes_in(steady_ticks(dataset.times), dated=True, local=not dataset.utc)
    return _with_gaps(dataset, holes) if gaps else dataset


def _at_its_own_rate(
    dataset: Dataset, table: Table, rows: Ints, stride: float
) -> tuple[Dataset, Holes]:
    """A slower signal's readings lie between the rows, and a pause holds fewer of them."""
    after = np.searchsorted(rows, table.holes.after, "right") - 1
    inside = (after >= 0) & (after < len(rows) - 1)
    holes = Holes(after[inside], np.ceil(table.holes.readings[inside] / stride).astype(np.int64))
    if table.seconds is None:
        return dataset, holes
    late = np.ceil(rows / stride - 1e-9) * stride - rows
    step = np.diff(table.seconds[:3]).min()
    return replace(dataset, seconds=table.seconds[rows] + late * step), holes


def _with_gaps(dataset: Dataset, holes: Holes) -> Dataset:
    """With a point for each reading that a hole would hold. Such a point has no row."""
    count = len(dataset.values)
    if len(holes.after) == 0 or count + holes.readings.sum() > limits.POINTS:
        return dataset
    repeats = np.ones(count, np.int64)
    repeats[holes.after] += holes.readings
    before = np.repeat(np.arange(count), repeats)
    # How far each point is on the way from one row to the next: 0 for a row's own.
    way = (np.arange(len(before)) - (np.cumsum(repeats) - repeats)[before]) / repeats[before]
    added = np.flatnonzero(way)
    last, shares = before[added], way[added]
    bridged = repeats[last] <= BRIDGED + 1

    def between(values: Any) -> Any:
        made = values[before]
        made[added] += ((values[last + 1] - values[last]).T * shares).T
        return made

    def readings(values: Floats) -> Floats:
        made = between(values)
        made[added[~bridged]] = np.nan
        return made

    others = dataset.with_others(readings)
    rows: Ints = np.arange(count + 1) if dataset.rows is None else dataset.rows
    return replace(
        dataset.taken(before),
        channels=others.channels,
        values=readings(dataset.values),
        times=None if dataset.times is None else between(dataset.times),
        seconds=None if dataset.seconds is None else between(dataset.seconds),
        beside=others.beside,
        track=None if dataset.track is None else readings(dataset.track),
        rows=np.append(rows[before + (way > 0)], rows[-1]),
    )
