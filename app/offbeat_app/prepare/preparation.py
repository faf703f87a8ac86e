"""What can be done to a column before it is analysed."""

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from typing import Any, Self
from zoneinfo import ZoneInfo

import numpy as np
import param

from offbeat.arrays import Floats
from offbeat.errors import InputError
from offbeat.numerics import hilbert
from offbeat_app.data import limits
from offbeat_app.data.axis import axis_of
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.options import Options
from offbeat_app.data.table import Table
from offbeat_app.data.times import usual_step
from offbeat_app.prepare import filters
from offbeat_app.prepare.channels import chosen_channels, fullest, with_channels
from offbeat_app.prepare.flags import DataFlags
from offbeat_app.prepare.resampling import check_step, resample, span_of
from offbeat_app.prepare.spacing import spaced


class Preparation(Options):
    """The steps, in the order in which they are applied. The defaults change nothing."""

    noun = "preparation step"

    start = param.String(
        "",
        label="From",
        doc="Begin at this row, or at this time, such as 2024-03-01 12:00 or 2.5s.",
    )
    end = param.String("", label="Until", doc="Stop before this row or time.")
    resample = param.String(
        "",
        label="Resample to",
        doc="Average to a regular step: 15min, 1h, a number of rows, or auto (the usual one).",
    )
    interpolate = param.Integer(
        0,
        bounds=(0, limits.POINTS),
        softbounds=(0, 50),
        label="Fill gaps up to",
        doc="Bridge gaps of up to this many points with a straight line.",
    )
    smooth = param.Integer(
        0,
        bounds=(0, limits.POINTS),
        softbounds=(0, 100),
        label="Smooth over",
        doc="Replace each point by the mean of this many around it.",
    )
    hilbert_order = param.Integer(
        hilbert.ORDER,
        bounds=(1, hilbert.MAX_ORDER),
        softbounds=(2, 12),
        label="Hilbert order",
        doc="For a route: how fine the grid over it is. Order 8 has 256 cells a side.",
    )
    detrend = param.Integer(
        0,
        bounds=(0, limits.POINTS),
        softbounds=(0, 5000),
        label="Detrend over",
        doc="Remove drift that is slower than this many points. Choose several whole cycles.",
    )
    difference = param.Boolean(
        False, label="Difference", doc="Analyse the change from each point to the next."
    )

    @classmethod
    def checked(cls, **steps: Any) -> Self:
        texts = (name for name in ("start", "end", "resample") if steps.get(name) is not None)
        plan = super().checked(**steps | {name: str(steps[name]).strip() for name in texts})
        for limit in filter(None, (plan.start, plan.end)):
            _row_or_time(limit)
        if plan.resample:
            check_step(plan.resample.lower())
        if plan.detrend in (1, 2):
            raise InputError(f"Detrending over {plan.detrend} leaves no shape. Choose 3 or more.")
        return plan

    def changed(self) -> dict[str, Any]:
        """The steps that are not at their defaults."""
        values = {name: getattr(self, name) for name in self.parameter_names()}
        return {name: value for name, value in values.items() if value != self.param[name].default}


def prepare(
    table: Table,
    column: str | None = None,
    beside: Iterable[str] = (),
    channels: Iterable[str] = (),
    **steps: Any,
) -> Dataset:
    """A column after the `Preparation` steps. Those `beside` it get the range and resampling,
    and the `channels` every step.
    """
    plan = Preparation.checked(**steps)
    others = {other.column: other.values for other in map(table.dataset, beside)}
    original = with_channels(replace(table.dataset(column), beside=others), table, channels)
    dataset = _prepared(original, table, plan)
    if table.route_column in others and dataset.track is not None:
        route = hilbert.hilbert_series(dataset.track, plan.hilbert_order)
        dataset = replace(dataset, beside=dataset.beside | {table.route_column: route})
    return dataset


def prepare_as_flagged(table: Table, data: DataFlags) -> Dataset:
    names = chosen_channels(table, data.columns) if data.together else []
    column = fullest(table, names) if names else data.column
    return prepare(table, column, (), names, **data.preparation)


def prepare_reference(table: Table, column: str | None, like: Dataset) -> Dataset:
    """Normal data, prepared as `like` was, to the same step and box, but without its range."""
    steps = {name: value for name, value in like.steps.items() if name not in ("start", "end")}
    step = usual_step(like.times)
    if steps.get("resample", "").lower() == "auto" and step and step != usual_step(table.times):
        steps["resample"] = f"{step:.3f}ms"
    if absent := [name for name in like.channels if name not in table.columns]:
        raise InputError(f"{table.name} has no column {absent[0]!r}. Leave it out of the scan.")
    original = with_channels(table.dataset(column), table, like.channels)
    return _prepared(original, table, Preparation.checked(**steps), like.box)


def _prepared(
    original: Dataset, table: Table, plan: Preparation, box: hilbert.Box | None = None
) -> Dataset:
    steps = plan.changed()
    if not original.is_route:
        steps.pop("hilbert_order", None)
    # A step in time makes its own gaps, of the true length.
    dataset = spaced(original, table, gaps=not plan.resample or plan.resample.isdecimal())
    if not steps and box is None and dataset is original:
        return original

    dataset = replace(dataset, source=original, steps=steps)
    if plan.start or plan.end:
        dataset = _in_range(dataset, plan.start, plan.end)
    if plan.resample:
        dataset = resample(dataset, plan.resample.lower())
    if dataset.is_route and dataset.track is not None:
        # The mean of two cells' numbers may lie anywhere, so it is the positions that are filtered.
        track = filters.along_track(_filled_and_smoothed, dataset.track, plan)
        box = box or hilbert.Box.around(track)
        values = hilbert.hilbert_series(track, plan.hilbert_order, box)
        dataset = replace(dataset, track=track, box=box)
    else:
        values = _filled_and_smoothed(dataset.values, plan)
    channels = {name: _filled_and_smoothed(own, plan) for name, own in dataset.channels.items()}
    if plan.detrend:
        values = filters.without_trend(values, plan.detrend)
        channels = {
            name: filters.without_trend(own, plan.detrend) for name, own in channels.items()
        }
    dataset = replace(dataset, values=values, channels=channels)
    return _differences(dataset) if plan.difference else dataset


def _filled_and_smoothed(values: Floats, plan: Preparation) -> Floats:
    if plan.interpolate:
        values = filters.fill_gaps(values, plan.interpolate)
    if plan.smooth > len(values):
        raise InputError(
            f"There are only {len(values):,} points, too few to smooth over {plan.smooth:,}."
        )
    return filters.moving_mean(values, plan.smooth) if plan.smooth > 1 else values


def _in_range(dataset: Dataset, start: str, end: str) -> Dataset:
    points = len(dataset.values)
    first = _point(dataset, start) if start else 0
    stop = _point(dataset, end) if end else points
    if first >= stop:
        extent = f"{dataset.name} has {len(dataset.original.values):,} rows"
        if dataset.times is not None:
            extent += ", from {} to {}".format(*dataset.written(dataset.times[[0, -1]]).to_pylist())
        elif dataset.seconds is not None:
            extent += f", from {axis_of(dataset).stretch(0, points)}"
        raise InputError(
            f"No row lies from {start or 'the start'} until {end or 'the end'}. {extent}."
        )
    return _part(dataset, first, stop)


def _point(dataset: Dataset, limit: str) -> int:
    """The first point at or after the limit."""
    place = _row_or_time(limit)
    if isinstance(place, int):
        return int(dataset.to_points(min(place, limits.POINTS), 0)[0])
    if isinstance(place, float) and dataset.seconds is not None:
        return int(np.searchsorted(dataset.seconds, place - 1e-6 * axis_of(dataset).step))
    if dataset.times is None or isinstance(place, float):
        lacks = "elapsed time" if isinstance(place, float) else "times"
        raise InputError(f"{dataset.name} has no {lacks}. Give a row number in place of {limit!r}.")
    if dataset.zone and place.tzinfo is None:
        place = place.replace(tzinfo=ZoneInfo(dataset.zone))
    time = np.datetime64(place.replace(tzinfo=None), "us")
    if (offset := place.utcoffset()) is not None:
        if not dataset.utc:
            raise InputError(f"The times in {dataset.name} have no zone. Leave it off {limit!r}.")
        time -= np.timedelta64(offset)
    return int(np.searchsorted(np.maximum.accumulate(dataset.times), time))


def _row_or_time(limit: str) -> int | float | datetime:
    """A row, elapsed seconds or a date."""
    if (span := span_of(limit)) is not None:
        return span / 1000
    if re.fullmatch(r"\d{1,18}|\d{1,3}(,\d{3}){1,5}", limit):
        return int(limit.replace(",", ""))
    try:
        return datetime.fromisoformat(limit + "-01" * bool(re.fullmatch(r"\d{4}-\d\d", limit)))
    except ValueError:
        raise InputError(
            f"{limit!r} is neither a row number nor a time such as 2024-03-01 12:00."
        ) from None


def _differences(dataset: Dataset) -> Dataset:
    """Each change belongs to the point that it leads to, so the first point is dropped."""
    if len(dataset.values) < 2:
        raise InputError("Differencing needs two points, and only one is left.")
    channels = {name: np.diff(values) for name, values in dataset.channels.items()}
    later = _part(dataset, 1, len(dataset.values))
    return replace(later, values=np.diff(dataset.values), channels=channels)


def _part(dataset: Dataset, first: int, stop: int) -> Dataset:
    rows = np.arange(first, stop + 1) if dataset.rows is None else dataset.rows[first : stop + 1]
    return replace(dataset.taken(slice(first, stop)), rows=rows)
