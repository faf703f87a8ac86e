"""How new each reading is: its window's distance from the past, beside that of recent windows.

The past is held in eras of equal length. A window of values is as new as its nearest match is far.
For a window of residuals, the nearest matches in two more eras count as well, so a fault that comes
again is alerted again, and only what has happened a few times is ordinary. Time and memory for a
reading do not depend on how many came before.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from offbeat.arrays import Floats
from offbeat.monitor.expectation import HISTORY, LEVEL_ROWS, TURNS, Model, median_before
from offbeat.numerics.jit import inline_kernel, kernel, vector_kernel

Singles = NDArray[np.float32]

READINGS, VALUES, PLAIN, RESIDUALS = range(4)
"""What is remembered of each row: as given, standardised, less the cycle, and less the level."""
# For each view: what it looks at, the length of its windows, and the rows from one to the next,
# which are a power of two.
_SOURCES = VALUES, VALUES, VALUES, RESIDUALS, RESIDUALS, RESIDUALS
LENGTHS = 1, 4, 16, 1, 4, 16
_HOPS = 1, 2, 4, 1, 2, 4
STUCK = len(LENGTHS)
"""The last view is the length of a run of one value."""
VIEWS = STUCK + 1
# A distance is clear at `margin * (usual + a share of the noise + a share of the window's size)`.
# The benchmark `accuracy.monitor` measures these.
_MARGINS = 1.8, 1.8, 1.8, 1.1, 1.3, 1.3, 4.0
_NOISE_SHARES = 1.0, 0.5, 0.5, 1.0, 1.0, 1.0
_SIZE_SHARE = 0.1
_FEWEST_WINDOWS = 16

_ERA, _ERAS, _FEATURES, _NEAREST = 128, 64, 4, 3
_FIRSTS = tuple(
    np.cumsum(
        [0, *(_ERA // h * min(n, _FEATURES) for n, h in zip(LENGTHS, _HOPS, strict=True))]
    ).tolist()
)
# What is usual is read from the highest distances of so many blocks of so many rows.
_BLOCK, _BLOCKS, _QUANTILE = 32, 64, 0.8
# While the latest few blocks are noisier than all, a distance counts for that much less.
_LATEST_BLOCKS, _MOST_GROWTH = 4, 3.0
_NOISE, _RUN, _QUANTUM, _GROWTH, ORIGIN = range(VIEWS, VIEWS + 5)
_FAR, _WILDEST, _ROUNDING = 1e18, 1e8, 1e-6


class Memory(NamedTuple):
    """Each array has an entry for each channel."""

    models: Floats
    past: Floats
    windows: Singles
    """Features by eras, so that one comparison runs over all eras at once."""
    peaks: Floats
    usual: Floats
    """A distance for each view; then the noise, the current run, the smallest step, how much
    the noise has grown, and the row at which this memory began."""

    def of_channel(self, channel: int) -> "Memory":
        return Memory(*(part[channel : channel + 1] for part in self))  # type: ignore[arg-type]

    def forget(self) -> None:
        self.past[:], self.windows[:], self.peaks[:], self.usual[:] = 0, _FAR, 0, 0

    def recent(self, channel: int, source: int, start: int, end: int) -> Floats:
        """One of the things that are remembered, for these rows."""
        return self.past[channel, source, np.arange(start, end) % HISTORY]

    @classmethod
    def blank(cls, channels: int) -> "Memory":
        return cls(
            np.tile(np.array(Model(), float), (channels, 1)),
            np.zeros((channels, 4, HISTORY)),
            np.full((channels, _FIRSTS[-1], _ERAS), _FAR, np.float32),
            np.zeros((channels, VIEWS + 1, _BLOCKS)),
            np.zeros((channels, VIEWS + 5)),
        )


@kernel
def score_rows(
    readings: Floats,
    first: int,
    models: Floats,
    past: Floats,
    windows: Singles,
    peaks: Floats,
    usual: Floats,
    ratios: Floats,
) -> None:
    """Take in rows × channels, of which the first is row `first`, and fill `ratios`.

    That is rows × channels × views, and holds zeros. From 1 on, a ratio is clear. O(rows).
    """
    scratch, own = np.empty(_BLOCKS), np.empty(_ERAS, np.float32)
    for channel in range(readings.shape[1]):
        rings, levels, highest = past[channel], usual[channel], peaks[channel]
        for place in range(len(readings)):
            row, block = first + place, (first + place) // _BLOCK % _BLOCKS
            seen, ratio = row - int(levels[ORIGIN]), ratios[place, channel]
            if row % _BLOCK == 0:
                _calibrate(highest, levels, block, min(seen // _BLOCK, _BLOCKS), scratch)
            if row % _ERA == 0:
                for slot in range(windows.shape[1]):
                    windows[channel, slot, row // _ERA % _ERAS] = _FAR
            if not _remember(
                readings[place, channel], row, seen, models[channel], rings, levels, scratch
            ):
                # A gap must not pass for a calm time.
                highest[_NOISE, block] += levels[_NOISE] / _BLOCK
                if row % _BLOCK == _BLOCK - 1 and np.isnan(
                    rings[READINGS, (row - _BLOCK // 2) % HISTORY]
                ):
                    for view in range(VIEWS):
                        highest[view, block] = max(highest[view, block], levels[view])
                continue
            size = abs(rings[RESIDUALS, row % HISTORY])
            highest[_NOISE, block] += (
                min(size, 3 * levels[_NOISE] if levels[_NOISE] else size) / _BLOCK
            )
            for view in range(STUCK):
                if row & (_HOPS[view] - 1) == 0 and seen >= 2 * LENGTHS[view]:
                    library = windows[channel, _FIRSTS[view] : _FIRSTS[view + 1]]
                    ring = rings[_SOURCES[view]]
                    novelty = _novelty(view, row, ring, library, highest, levels, scratch, own)
                    # On a trend or a slow cycle, all early windows are new.
                    if seen >= _FEWEST_WINDOWS * LENGTHS[view]:
                        ratio[view] = novelty / (_MARGINS[view] * max(1.0, levels[_GROWTH]))
            highest[STUCK, block] = max(highest[STUCK, block], levels[_RUN])
            ratio[STUCK] = levels[_RUN] / (levels[STUCK] + 2) / _MARGINS[STUCK]


@inline_kernel
def _novelty(
    view: int,
    row: int,
    ring: Floats,
    library: Singles,
    highest: Floats,
    levels: Floats,
    features: Floats,
    nearest: Singles,
) -> float:
    """Store the window before the one that ends here, and compare this one with all stored."""
    length, block = LENGTHS[view], row // _BLOCK % _BLOCKS
    width, is_residual = min(length, _FEATURES), _SOURCES[view] == RESIDUALS
    _describe(ring, row - length, length, features)
    slot, era = row % _ERA // _HOPS[view] * width, row // _ERA % _ERAS
    for feature in range(width):
        library[slot + feature, era] = features[feature]
    _describe(ring, row, length, features)
    floor = _NOISE_SHARES[view] * levels[_NOISE] + levels[_QUANTUM] / 2 + _ROUNDING
    enough = max(floor / 4, min(highest[view, block], levels[view]))
    distance = _distance(library, width, features, nearest, enough, _NEAREST if is_residual else 1)
    highest[view, block] = max(highest[view, block], distance)
    squares = 0.0
    for feature in range(width * is_residual):
        squares += features[feature] ** 2
    return float(distance / (levels[view] + floor + _SIZE_SHARE * np.sqrt(squares)))


@inline_kernel
def _remember(
    reading: float,
    row: int,
    seen: int,
    model: Floats,
    rings: Floats,
    levels: Floats,
    scratch: Floats,
) -> bool:
    """False if the row has no value. What was expected then stands in for it."""
    counter, period, centre, unit = model[0], int(model[1]), model[2], model[3]
    now, last = row % HISTORY, (row - 1) % HISTORY
    value = reading
    if counter:
        value = (
            reading - rings[READINGS, last] if seen and reading >= rings[READINGS, last] else np.nan
        )
    rings[READINGS, now] = reading
    turns = min(TURNS, min(seen, HISTORY - 1) // period) if period else 0
    cycle = median_before(rings[VALUES], row, period, turns, scratch)
    level = median_before(rings[PLAIN], row, 1, min(seen, LEVEL_ROWS), scratch)
    is_known = not np.isnan(value)
    value = min(max((value - centre) / unit, -_WILDEST), _WILDEST) if is_known else cycle + level
    step = abs(value - rings[VALUES, last])
    if is_known and seen:
        levels[_RUN] = levels[_RUN] + 1 if step == 0 else 0
    rings[VALUES, now], rings[PLAIN, now] = value, value - cycle
    # The first cycle has none before it, so the level begins anew with the second.
    is_settled = seen >= (period + LEVEL_ROWS if period else 1)
    rings[RESIDUALS, now] = value - cycle - level if is_settled else 0.0
    if is_known and seen and step > 1e-9 and (levels[_QUANTUM] == 0 or step < levels[_QUANTUM]):
        levels[_QUANTUM] = step
    return is_known


@kernel
def _calibrate(highest: Floats, levels: Floats, block: int, count: int, scratch: Floats) -> None:
    """From the `count` blocks before this one, which is then emptied."""
    total = latest = 0.0
    for place in range(count):
        total += highest[_NOISE, (block - 1 - place) % _BLOCKS]
        latest = total / (place + 1) if place < _LATEST_BLOCKS else latest
    levels[_GROWTH] = min(latest * count / total, _MOST_GROWTH) if total else 0.0
    for view in range(VIEWS + 1):
        share = 0.5 if view == _NOISE else _QUANTILE
        # The highest few, in falling order.
        kept = count - int(share * count)
        for place in range(kept):
            scratch[place] = 0.0
        for place in range(count):
            value, at = highest[view, (block - 1 - place) % _BLOCKS], kept - 1
            if value > scratch[at]:
                while at > 0 and scratch[at - 1] < value:
                    scratch[at] = scratch[at - 1]
                    at -= 1
                scratch[at] = value
        levels[view] = scratch[0 if view == STUCK else kept - 1] if count else 0.0
        highest[view, block] = 0.0
    # A run is not measured against its own beginning.
    if levels[STUCK] > 0 and levels[STUCK] <= levels[_RUN] and levels[_RUN] < _BLOCK * count / 2:
        levels[STUCK] = 0.0
        for place in range(int(levels[_RUN]) // _BLOCK + 1, count):
            levels[STUCK] = max(levels[STUCK], highest[STUCK, (block - 1 - place) % _BLOCKS])


@inline_kernel
def _describe(ring: Floats, last: int, length: int, features: Floats) -> None:
    """The mean, the lowest and highest value and the mean step of the window that ends here."""
    total = low = high = before = ring[last % HISTORY]
    steps = 0.0
    for back in range(1, length):
        value = ring[(last - back) % HISTORY]
        total, low, high = total + value, min(low, value), max(high, value)
        steps, before = steps + abs(value - before), value
    features[0], features[1], features[2], features[3] = total / length, low, high, steps / length


@vector_kernel
def _distance(
    library: Singles, width: int, features: Floats, nearest: Singles, enough: float, eras: int
) -> float:
    """To the nearest match in 1 or 3 eras. Most windows are soon seen to be under `enough`: 0."""
    a, b = np.float32(features[0]), np.float32(features[1])
    c, d = np.float32(features[2]), np.float32(features[3])
    for era in range(_ERAS):
        nearest[era] = _FAR
    start, stop = 0, max(width, len(library) // 16)
    while start < len(library):
        for slot in range(start, stop, width):
            if width == 1:
                for era in range(_ERAS):
                    apart = library[slot, era] - a
                    square = apart * apart
                    nearest[era] = square if square < nearest[era] else nearest[era]
            else:
                for era in range(_ERAS):
                    p, q = library[slot, era] - a, library[slot + 1, era] - b
                    r, s = library[slot + 2, era] - c, library[slot + 3, era] - d
                    square = p * p + q * q + r * r + s * s
                    nearest[era] = square if square < nearest[era] else nearest[era]
        near = 0
        for era in range(_ERAS):
            near += nearest[era] < np.float32(enough * enough)
        if near >= eras:
            return 0.0
        start, stop = stop, min(2 * stop, len(library))
    first = second = third = np.float32(_FAR)
    for era in range(_ERAS):
        square = nearest[era]
        if square < third:
            third = max(second, square)
            second = max(first, min(second, square))
            first = min(first, square)
    if eras == 1 or third >= np.float32(_FAR):
        return float(np.sqrt(first)) if first < np.float32(_FAR) else 0.0
    return float(4 * np.sqrt(first) + np.sqrt(second) + np.sqrt(third)) / 6
