"""Which columns hold latitude and longitude, and the track that they make."""

import re
from dataclasses import replace

import numpy as np

from offbeat.arrays import Flags, Floats
from offbeat.errors import InputError
from offbeat.numerics.hilbert import continuous, hilbert_series
from offbeat_app.data.wording import counted, quoted
from offbeat_app.reading.column import Column, Numbers, chosen
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.options import NONE
from offbeat_app.reading.roles import free, is_measurement

# The short forms take few prefixes: `accel_lat` and `accel_long` are a car's accelerations.
_NAME = (
    r"(.*{}|((gps|gnss|geo|pos|position|location|coords?)[\W_]*)?({}))"
    r"([\W_]*(deg|degrees?|dd|wgs ?84|north|east|n|e))*[\W_]*"
)
_LATITUDE = re.compile(_NAME.format("(latitude?|breitengrad)", "lat"), re.I)
_LONGITUDE = re.compile(_NAME.format("(longitude?|längengrad)", "lon|lng|long"), re.I)

# What columns with no names must show to pass for positions. A degree is about 111 km.
_MOST_COLUMNS = 8
_FEWEST_FIXES = 100
_WIDEST_DEGREES = 2
_LONGEST_STEP_DEGREES = 0.002


_Pair = tuple[Column, Column]


def find_track(draft: Draft) -> None:
    numbers = free(draft)
    pair, why = _pair(draft, numbers)
    if pair:
        draft.track = _track(*pair, draft.numbers, draft.warnings)
    if len(numbers) > 1:
        for place, option in enumerate(["latitude_column", "longitude_column"]):
            draft.settle(option, pair[place].name if pair else NONE, why)
            draft.choices[option] = [NONE, *(column.name for column in numbers)]


def add_route(draft: Draft) -> None:
    """The track's Hilbert series becomes the column to analyse."""
    table, name = draft.table, "route"
    if table.track is not None:
        while name in table.header:
            name += " (Hilbert)"
        columns = {name: hilbert_series(table.track), **table.columns}
        draft.table = replace(table, columns=columns, value_column=name, route_column=name)
        draft.reasons["column"] = "the file has positions"


def _pair(draft: Draft, numbers: Numbers) -> tuple[_Pair | None, str]:
    """The chosen columns; or those named so, if they move; or two that only a track explains."""
    choices, columns = (
        (draft.reading.latitude_column, draft.reading.longitude_column),
        draft.columns,
    )
    if NONE in choices:
        return None, "a route needs both"
    latitude = _column(choices[0], _LATITUDE, columns, numbers)
    longitude = _column(choices[1], _LONGITUDE, columns, numbers)
    if any(choices):
        return _chosen(latitude, longitude, numbers, draft.warnings), "a route needs both"
    if latitude and longitude:
        fixes = _are_fixes(numbers[latitude], numbers[longitude])
        moves = fixes.any() and any(np.ptp(numbers[c][fixes]) for c in (latitude, longitude))
        if moves and _in_degrees(numbers[latitude], numbers[longitude]):
            return (latitude, longitude), "it is named so, and holds degrees"
        return None, "the columns that are named so hold no degrees that change"
    if len(columns) <= _MOST_COLUMNS and not any(column.named for column in columns):
        pair = [column for column, values in numbers.items() if is_measurement(values)][:2]
        if len(pair) == 2 and _moves_like_a_vehicle(numbers[pair[0]], numbers[pair[1]]):
            draft.warnings.append(
                f"Took {quoted(pair[0].name)} and {quoted(pair[1].name)} for latitude and "
                "longitude, by their values. If they are not, set the latitude column to none."
            )
            return (pair[0], pair[1]), "the values move as a vehicle does"
    return None, "no two columns are named like positions, or move like them"


def _column(
    choice: str | None, name: re.Pattern[str], columns: list[Column], numbers: Numbers
) -> Column | None:
    if not choice:
        return next((column for column in numbers if name.fullmatch(column.name)), None)
    column = chosen(choice, columns)
    if column not in numbers:
        raise InputError(
            f"Column {quoted(column.name)} cannot hold positions: it must have decimal degrees, "
            "such as 43.5225, and not be the time or label column."
        )
    return column


def _chosen(
    latitude: Column | None, longitude: Column | None, numbers: Numbers, warnings: list[str]
) -> _Pair | None:
    if latitude is None or longitude is None or latitude is longitude:
        # A form sets one field at a time, so half a choice must not refuse the file.
        warnings.append("For a route, set the latitude and the longitude to two different columns.")
        return None
    if not _in_degrees(numbers[latitude], numbers[longitude]):
        raise InputError(
            f"Columns {quoted(latitude.name)} and {quoted(longitude.name)} are not latitude and "
            "longitude in degrees, from -90 to 90 and from -180 to 360. Swap or convert them."
        )
    return latitude, longitude


def _track(latitude: Column, longitude: Column, numbers: Numbers, warnings: list[str]) -> Floats:
    track = np.column_stack([numbers[latitude], numbers[longitude]])
    fixes = _are_fixes(*track.T)
    if (false := ~fixes & np.isfinite(track).all(axis=1)).any():
        warnings.append(
            f"Took {counted(int(false.sum()), 'position')} at 0, 0 or off the globe as missing. "
            f"The first has latitude {latitude.first(false)}."
        )
    track[~fixes] = np.nan
    return continuous(track)


def _on_globe(latitude: Floats, longitude: Floats) -> Flags:
    return (np.abs(latitude) <= 90) & (longitude >= -180) & (longitude <= 360)


def _in_degrees(latitude: Floats, longitude: Floats) -> bool:
    known = np.isfinite(latitude) & np.isfinite(longitude)
    return bool(_on_globe(latitude, longitude).sum() > known.sum() / 2)


def _are_fixes(latitude: Floats, longitude: Floats) -> Flags:
    """A receiver with no fix writes 0, 0. That is a place only if the track comes near it."""
    zero = (latitude == 0) & (longitude == 0)
    near = (np.abs(latitude) < 1) & (np.abs(longitude) < 1) & ~zero
    return _on_globe(latitude, longitude) & (~zero | near.any())


def _moves_like_a_vehicle(latitude: Floats, longitude: Floats) -> bool:
    """Metres at a time, written to the metre, within a region that is far from 0, 0."""
    fixes = _are_fixes(latitude, longitude)
    if fixes.sum() < max(_FEWEST_FIXES, len(fixes) / 2):
        return False
    track = continuous(np.column_stack([latitude[fixes], longitude[fixes]]))
    extent = np.ptp(track, axis=0)
    if extent.max() > _WIDEST_DEGREES or np.abs(track[0]).max() < 2 * _WIDEST_DEGREES:
        return False
    steps = np.abs(np.diff(track, axis=0))
    finely_written = (np.abs(track - track.round(4)) > 1e-9).mean(axis=0) > 0.5
    return bool(
        finely_written.all()
        and np.quantile(steps, 0.99) < _LONGEST_STEP_DEGREES
        and (steps.mean(axis=0) < extent / 50).all()
    )
