"""A misspelt id makes no series of its own. Its rows go to the series that lacks them."""

from difflib import SequenceMatcher

import numpy as np
import pandas as pd

from offbeat.arrays import Flags, Floats, Ints
from offbeat_app.reading.layouts.ids import Ids

# Strays are this small beside the longest series, and all together beside the table.
_SHARE = 1 / 16
# Fewer rows make no series, wherever they lie.
_FEWEST_ROWS = 4
_MOST_PAIRS = 20_000


def without_strays(ids: Ids, ticks: Ints | None, values: Floats) -> tuple[Ids, dict[str, str]]:
    """Also gives each stray id with the one that it was taken for."""
    sizes = np.bincount(ids.codes)
    small = sizes < np.maximum(_SHARE * sizes.max(), min(_FEWEST_ROWS, sizes.max() / 4))
    strays, hosts = np.flatnonzero(small), np.flatnonzero(~small)
    many = (
        sizes[strays].sum() > 2 * _SHARE * len(ids.codes) or len(strays) * len(hosts) > _MOST_PAIRS
    )
    if ticks is None or not len(strays) or many:
        return ids, {}
    rows = np.flatnonzero(small[ids.codes])
    if len(rows) * len(hosts) > len(ids.codes) * _FEWEST_ROWS:
        return ids, {}
    places = [_places(np.sort(ticks[ids.codes == host]), ticks[rows]) for host in hosts]
    room, hole = (np.array(part) for part in zip(*places, strict=True))
    codes, taken_for = ids.codes.copy(), {}
    for stray in strays:
        own, name = ids.codes[rows] == stray, ids.names[stray].casefold()
        alike = [SequenceMatcher(None, name, ids.names[host].casefold()).ratio() for host in hosts]
        merit = room[:, own] * (1 + 2 * hole[:, own] + np.array(alike)[:, np.newaxis])
        fits = sizes[stray] < _FEWEST_ROWS or hole[:, own].any(axis=0).mean() > 0.8
        fits = fits or (len(hosts) == 1 and _carry_on(values, rows[own]))
        if fits and merit.any(axis=0).mean() > 0.8:
            codes[rows[own]] = hosts[merit.argmax(axis=0)]
            taken_for[ids.names[stray]] = ids.names[codes[rows[own][0]]]
    codes, kept = pd.factorize(codes)
    return Ids(ids.columns, codes, [ids.names[code] for code in kept]), taken_for


def _places(own: Ints, wanted: Ints) -> tuple[Flags, Flags]:
    """Whether a series with these ordered times has room at each wanted one, and a hole there."""
    times, counts = np.unique(own, return_counts=True)
    first, after = np.searchsorted(own, wanted), np.searchsorted(own, wanted, "right")
    room = after - first < np.median(counts)
    steps = np.diff(times)
    if not len(steps):
        return room, room
    step = np.median(steps)
    before, later = (
        wanted - own[np.maximum(first - 1, 0)],
        own[np.minimum(after, len(own) - 1)] - wanted,
    )
    # In a series that keeps time, a missing reading is a step or more from those beside it.
    apart = np.minimum(np.abs(before), np.abs(later))
    near = (first > 0) & (after < len(own)) | (apart <= step * len(wanted))
    steady = np.mean(np.abs(steps - step) <= step / 4) > 0.7
    return room, room & ((after > first) | (steady & near & (apart > 0.75 * step)))


def _carry_on(values: Floats, rows: Ints) -> bool:
    """Whether these rows' readings are as near their neighbours as all others are."""
    steps = np.nan_to_num(np.abs(np.diff(values)))
    return bool(np.median(steps[np.maximum(rows - 1, 0)]) <= 3 * np.median(steps))
