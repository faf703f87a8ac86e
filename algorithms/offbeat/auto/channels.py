"""The columns that are worth analysing: no constant, each copy once, and a counter by its steps."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from offbeat.arrays import Floats
from offbeat.auto.constants import ENOUGH, FEWEST, HUNDREDTH, QUARTER, STEP, TENTH
from offbeat.auto.filters import median
from offbeat.auto.recording import Recording
from offbeat.detector import SHORTEST_WINDOW
from offbeat.series import Series

# Copies differ by less than this share, even if one has single precision.
_EQUAL = 1e-6
_COUNTER = "Taken for a counter, and analysed by its rate"
_RESTART = "A fall is taken for a restart, and is no finding."


@dataclass(eq=False)
class Channel:
    places: list[int]
    """Its column, then those that only repeat it."""
    name: str
    series: Series
    """Of a counter, its steps."""
    is_counter: bool
    is_flag: bool
    """Whether it is only ever 0 or 1."""


def channels_of(recording: Recording, warnings: list[str]) -> list[Channel]:
    found: dict[bytes, list[Channel]] = {}
    notes: dict[str, list[str]] = {}
    has_restarts = False
    for place, (name, series) in enumerate(zip(recording.names, recording.columns, strict=True)):
        if series is None or sum(map(len, _known(series))) < 2 * SHORTEST_WINDOW:
            notes.setdefault("Left out, with too few readings", []).append(name)
            continue
        if counts := is_counter(series):
            falls = restarts([part * series.scale + series.centre for part in _known(series)])
            series = _steps(series, falls)
        values = np.concatenate(_known(series)) * series.scale + series.centre
        if np.ptp(values / 2) <= counts * _EQUAL * abs(values[0]):
            notes.setdefault("Left out as constant or a plain count", []).append(name)
            continue
        shape, is_flag = _shape(series), bool(np.isin(values, (0, 1)).all())
        alike = found.setdefault(shape[:: 1 + len(shape) // ENOUGH].round(1).tobytes(), [])
        if same := [each for each in alike if np.allclose(shape, _shape(each.series), 0, _EQUAL)]:
            same[0].places.append(place)
            continue
        alike.append(Channel([place], name, series, counts, is_flag))
        if counts:
            notes.setdefault(_COUNTER, []).append(name)
            has_restarts |= falls
    for why, names in notes.items():
        note = f"The series is {why.lower()}." if recording.only else f"{why}: {some(names)}."
        warnings.append(f"{note} {_RESTART}" if has_restarts and why == _COUNTER else note)
    return sorted((each for alike in found.values() for each in alike), key=lambda c: c.places)


def some(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if names[most:] else "")


def _known(series: Series) -> list[Floats]:
    return [part.values[~part.missing] for part in (series.reference, series) if part is not None]


def _shape(series: Series) -> Floats:
    """The same for any shift or scale, with -1 in the gaps."""
    values = series.joined.values
    away = np.abs(values - values[series.joined.missing.argmin()])
    return np.nan_to_num(away / np.nanmax(away) * np.pi, nan=-1)


def is_counter(series: Series) -> bool:
    """Whether it rises often and falls only in a few restarts, each of which loses many steps."""
    parts = _known(series)
    steps = [np.diff(part) for part in parts]
    every = np.concatenate(steps)
    rises, falls = every[every > 0], -every[every < 0]
    if len(rises) <= max(FEWEST, QUARTER * len(every)) or any((own < 0).all() for own in steps):
        return False
    if not len(falls):
        return True
    are_few, step = len(falls) <= 1 + 2 * HUNDREDTH * len(every), median(rises)
    return are_few and TENTH * median(falls) > step and not _is_cleared(parts[-1], step)


def _is_cleared(values: Floats, step: float) -> bool:
    """Whether it falls on a schedule but to no fixed floor, as a heap or a disk of logs does."""
    rows = 1 + np.flatnonzero(np.diff(values) < 0)
    if len(rows) < STEP:
        return False
    gaps, floors = np.diff(rows).astype(np.float64), values[rows]
    on_time = median(np.abs(gaps - median(gaps))) <= QUARTER * median(gaps)
    return on_time and bool(np.ptp(np.quantile(floors, [TENTH, 1 - TENTH])) > STEP * step)


def restarts(parts: Sequence[Floats]) -> bool:
    """Whether a counter's readings have falls, and those are restarts. A lone one is not, unless it
    goes back to about 0 or to where they began: a total that halves has lost something."""
    falls = [own[row : row + 2] for own in parts for row in np.flatnonzero(np.diff(own) < 0)]
    if len(falls) != 1:
        return bool(falls)
    (before, after), first = falls[0], parts[0][0]
    return bool(min(abs(after), abs(after - first)) < TENTH * (before - after))


def _steps(counter: Series, has_restarts: bool) -> Series:
    """Each reading's rise a row since the one before. A restart has none, nor has a gap."""

    def of(part: Series) -> Floats:
        rows, steps = np.flatnonzero(~part.missing), np.full(len(part), np.nan)
        is_junk = part.missing.copy()  # a line with no reading and no time of its own takes none
        is_junk[is_junk] = part.times is not None and np.isin(part.times[is_junk], part.times[rows])
        apart = np.diff(rows - np.cumsum(is_junk)[rows])
        rises = np.diff(part.values[rows]) / apart * part.scale
        is_gap = apart > FEWEST * np.median(apart) if len(apart) else False
        steps[rows[1:]] = np.where((has_restarts & (rises < 0)) | is_gap, np.nan, rises)
        return steps

    if (known := counter.reference) is None:
        return Series.of(of(counter)).timed(counter.times)
    return Series.of(of(counter), of(known)).timed(counter.times, known.times)
