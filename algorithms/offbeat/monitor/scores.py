"""How strange each reading is, beside the strangest of recent blocks of rows.

| Scorer | Measures |
|---|---|
| `POINT` | How far the latest residual is from the nearest earlier one |
| `SHORT`, `LONG` | How far the latest values are from their nearest match |
| `STRETCH` | How far the latest rows are from the level before |
| `JUMP` | How far the latest step is from the one before, which shows a blip on a slope |
| `FLAT` | How little the latest values move, as those of a dead sensor with jitter do |
| `STUCK` | For how long the value has not changed |

`drift.py` has the scorer of slow changes. Time and memory for a reading do not depend on how many
came before.
"""

import numpy as np

from offbeat.arrays import Floats
from offbeat.auto.constants import TENTH
from offbeat.monitor.expectation import HISTORY, LEVEL_ROWS, TURNS, WARM_UP, median_before
from offbeat.monitor.memory import (
    BLOCK,
    BLOCKS,
    ERA,
    ERAS,
    FAR,
    FEATURES,
    FLAT,
    GROWTH,
    HIGH,
    HOPS,
    JUMP,
    LENGTHS,
    LOW,
    NOISE,
    ORIGIN,
    PLAIN,
    POINT,
    QUANTUM,
    READINGS,
    RESIDUALS,
    RUN,
    SLOTS,
    STRETCH,
    STUCK,
    VALUES,
    Singles,
)
from offbeat.numerics.jit import inline_kernel, kernel, vector_kernel

# A score is clear at its margin times the sum of its usual peak and of shares of the noise and of
# the series' swing. The benchmark `accuracy.monitor` measures these.
_MARGINS = 0.8, 1.7, 1.7, 1.7, 1.7, 8.0, 4.0
_NOISE_SHARE, _SWING_SHARE = 0.7, 0.02
# A residual that differs from earlier ones by less than this share of itself is more of the same.
_SIZE_SHARE = 0.3
# The usual peak is the highest but for so many, or else the median. So a few faults in a short
# history do not hide the next.
_UNUSUAL = 12
# While the latest few blocks are noisier than all, a score counts for that much less.
_LATEST_BLOCKS, _MOST_GROWTH = 4, 3.0
# The level before a stretch is the median of so many rows, so far apart.
_LEVELS, _STRIDE = 15, 4
_FEWEST_WINDOWS = 16
# A value that has held for so many rows is a state, and not a count of rare events.
_SETTLED = 512
_WILDEST, _ROUNDING = 1e8, 1e-6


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

    That is rows × channels × scorers, and holds zeros. From 1 on, a ratio is clear. O(rows).
    """
    scratch, nearest = np.empty(BLOCKS), np.empty(ERAS, np.float32)
    for channel in range(readings.shape[1]):
        model, rings = models[channel], past[channel]
        highest, levels = peaks[channel], usual[channel]
        for place in range(len(readings)):
            row, block = first + place, (first + place) // BLOCK % BLOCKS
            seen, ratio = row - int(levels[ORIGIN]), ratios[place, channel]
            if seen == 0 and np.isnan(readings[place, channel]):
                rings[READINGS, row % HISTORY], levels[ORIGIN] = np.nan, row + 1
                continue
            if row % BLOCK == 0:
                _calibrate(highest, levels, block, min(seen // BLOCK, BLOCKS), model[1], scratch)
            if row % ERA == 0:
                for slot in range(windows.shape[1]):
                    windows[channel, slot, row // ERA % ERAS] = FAR
            has_moved = levels[QUANTUM] > 0
            is_known = _remember(readings[place, channel], row, seen, model, rings, levels, scratch)
            _note_spread(row, is_known, rings, highest, levels)
            if not is_known:
                continue
            # The first step of a constant is no measure of itself. Early on, it may be one count.
            count = (seen < _SETTLED) / model[3]
            quantum = levels[QUANTUM] if has_moved else min(levels[QUANTUM], count)
            floor = _NOISE_SHARE * levels[NOISE] + quantum + _ROUNDING
            floor += _SWING_SHARE * max(0.0, levels[HIGH] + levels[LOW])
            for scorer in range(FLAT):
                if row & (HOPS[scorer] - 1) or seen < 2 * LENGTHS[scorer]:
                    continue
                if scorer == STRETCH:
                    score = _departure(row, seen - int(model[1]), rings[PLAIN], scratch)
                elif scorer == JUMP:
                    # A cycle's sharp turns are steps of the values, and its changes of the rest.
                    score = min(_bend(rings[VALUES], row), _bend(rings[PLAIN], row))
                else:
                    ring = rings[RESIDUALS if scorer == POINT else VALUES]
                    library = windows[channel, SLOTS[scorer] : SLOTS[scorer + 1]]
                    # No distance below this can be clear, or be its block's highest and matter.
                    enough = max(floor / 4, min(highest[scorer, block], levels[scorer]))
                    score = _novelty(scorer, row, ring, library, enough, scratch, nearest)
                highest[scorer, block] = max(highest[scorer, block], score)
                size = abs(rings[RESIDUALS, row % HISTORY]) if scorer == POINT else 0.0
                least = levels[QUANTUM] + _ROUNDING if scorer == JUMP else floor
                bar = _MARGINS[scorer] * (levels[scorer] + least + _SIZE_SHARE * size)
                # On a trend or a slow cycle, all early windows are new.
                if seen >= max(WARM_UP, _FEWEST_WINDOWS * LENGTHS[scorer]):
                    ratio[scorer] = score / (bar * max(1.0, levels[GROWTH]))
                if scorer == JUMP and 2 * _bend(rings[VALUES], row) > levels[HIGH] + levels[LOW]:
                    ratio[JUMP] = 0  # a switch of states, or a fault that the others see
            if not row & (HOPS[FLAT] - 1) and seen >= LENGTHS[FLAT]:
                score, counts = _calm(row, rings, levels, scratch)
                highest[FLAT, block] = max(highest[FLAT, block], score)
                if counts and seen >= _FEWEST_WINDOWS * LENGTHS[FLAT] and levels[FLAT]:
                    ratio[FLAT] = score / (_MARGINS[FLAT] * levels[FLAT])
            highest[STUCK, block] = max(highest[STUCK, block], levels[RUN])
            if seen >= WARM_UP:
                ratio[STUCK] = levels[RUN] / (levels[STUCK] + 2) / _MARGINS[STUCK]


@inline_kernel
def _note_spread(row: int, is_known: bool, rings: Floats, highest: Floats, levels: Floats) -> None:
    """Add the row to its block's noise and extremes. A gap must not pass for a calm time."""
    block, value = row // BLOCK % BLOCKS, rings[VALUES, row % HISTORY]
    size = abs(rings[RESIDUALS, row % HISTORY]) if is_known else levels[NOISE]
    highest[NOISE, block] += (min(size, 3 * levels[NOISE]) if levels[NOISE] else size) / BLOCK
    highest[HIGH, block] = max(highest[HIGH, block], value) if row % BLOCK else value
    highest[LOW, block] = max(highest[LOW, block], -value) if row % BLOCK else -value
    is_last = row % BLOCK == BLOCK - 1
    if is_last and not is_known and np.isnan(rings[READINGS, (row - BLOCK // 2) % HISTORY]):
        for scorer in range(STUCK + 1):
            highest[scorer, block] = max(highest[scorer, block], levels[scorer])


@inline_kernel
def _novelty(
    scorer: int,
    row: int,
    ring: Floats,
    library: Singles,
    enough: float,
    features: Floats,
    nearest: Singles,
) -> float:
    """Store the window before the one that ends here, and compare this one with all stored."""
    length = LENGTHS[scorer]
    width = min(length, FEATURES)
    _describe(ring, row - length, length, features)
    for feature in range(width):
        library[row % ERA // HOPS[scorer] * width + feature, row // ERA % ERAS] = features[feature]
    _describe(ring, row, length, features)
    return _distance(library, width, features, nearest, enough)


@inline_kernel
def _calm(row: int, rings: Floats, levels: Floats, features: Floats) -> tuple[float, bool]:
    """One over the range of the window that ends here, and whether that counts. It does not if the
    window is stuck or has a gap, nor near the usual extremes, where any series is calm."""
    _describe(rings[VALUES], row, LENGTHS[FLAT], features)
    low, high, room = features[1], features[2], TENTH * (levels[HIGH] + levels[LOW])
    counts = room - levels[LOW] < low < high < levels[HIGH] - room
    for back in range(LENGTHS[FLAT]):
        counts &= not np.isnan(rings[READINGS, (row - back) % HISTORY])
    return float(1 / (high - low + levels[QUANTUM] + _ROUNDING)), bool(counts)


@inline_kernel
def _bend(ring: Floats, row: int) -> float:
    """The size of the second difference that ends here."""
    now, last, before = ring[row % HISTORY], ring[(row - 1) % HISTORY], ring[(row - 2) % HISTORY]
    return float(abs(now - 2 * last + before))


@inline_kernel
def _departure(row: int, settled: int, plain: Floats, features: Floats) -> float:
    """Of the stretch that ends here. Only the latest `settled` rows are free of the cycle."""
    length = LENGTHS[STRETCH]
    count = min(_LEVELS, (settled - length) // _STRIDE)
    if count < 1:
        return 0.0
    level = median_before(plain, row + _STRIDE - length, _STRIDE, count, features)
    _describe(plain, row, length, features)
    mean, low, high = features[0] - level, features[1] - level, features[2] - level
    return float(abs(mean) + max(high, -low))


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
        levels[RUN] = levels[RUN] + 1 if step == 0 else 0
    rings[VALUES, now], rings[PLAIN, now] = value, value - cycle
    # The first cycle has none before it, so the level begins anew with the second.
    is_settled = seen >= (period + LEVEL_ROWS if period else 1)
    rings[RESIDUALS, now] = value - cycle - level if is_settled else 0.0
    if is_known and seen and step > 1e-9 and (levels[QUANTUM] == 0 or step < levels[QUANTUM]):
        levels[QUANTUM] = step
    return is_known


@kernel
def _calibrate(
    highest: Floats, levels: Floats, block: int, count: int, period: float, scratch: Floats
) -> None:
    """From the `count` blocks before this one, which is then emptied."""
    total = latest = 0.0
    for place in range(count):
        total += highest[NOISE, (block - 1 - place) % BLOCKS]
        latest = total / (place + 1) if place < _LATEST_BLOCKS else latest
    levels[GROWTH] = min(latest * count / total, _MOST_GROWTH) if total else 0.0
    for kind in range(len(highest)):
        # The highest few, in falling order.
        kept = min((count + 1) // 2, 1 if kind == STUCK else count if kind == NOISE else _UNUSUAL)
        for place in range(kept):
            scratch[place] = -FAR
        for place in range(count):
            value, at = highest[kind, (block - 1 - place) % BLOCKS], kept - 1
            if value > scratch[at]:
                while at > 0 and scratch[at - 1] < value:
                    scratch[at] = scratch[at - 1]
                    at -= 1
                scratch[at] = value
        levels[kind] = scratch[kept - 1] if count else 0.0
        if count and kind in (STRETCH, JUMP):
            # These two match nothing with the past, so what recurs must raise their usual peak: a
            # bend that comes in one block of five, and a stretch that comes in every other turn.
            often = count * _UNUSUAL / BLOCKS if kind == JUMP else count * BLOCK / (2 * period + 1)
            rank = min(kept, max(2, int(np.ceil(often))))
            levels[kind] = min(scratch[rank - 1], 2 * levels[kind])
        highest[kind, block] = 0.0
    # A run is not measured against its own beginning.
    if levels[STUCK] > 0 and levels[STUCK] <= levels[RUN] and levels[RUN] < BLOCK * count / 2:
        levels[STUCK] = 0.0
        for place in range(int(levels[RUN]) // BLOCK + 1, count):
            levels[STUCK] = max(levels[STUCK], highest[STUCK, (block - 1 - place) % BLOCKS])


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
    library: Singles, width: int, features: Floats, nearest: Singles, enough: float
) -> float:
    """To the nearest stored window. Most are soon seen to be under `enough`, and get 0."""
    a, b = np.float32(features[0]), np.float32(features[1])
    c, d = np.float32(features[2]), np.float32(features[3])
    for era in range(ERAS):
        nearest[era] = FAR
    start, stop = 0, max(width, len(library) // 16)
    while start < len(library):
        for slot in range(start, stop, width):
            if width == 1:
                for era in range(ERAS):
                    apart = library[slot, era] - a
                    square = apart * apart
                    nearest[era] = square if square < nearest[era] else nearest[era]
            else:
                for era in range(ERAS):
                    p, q = library[slot, era] - a, library[slot + 1, era] - b
                    r, s = library[slot + 2, era] - c, library[slot + 3, era] - d
                    square = p * p + q * q + r * r + s * s
                    nearest[era] = square if square < nearest[era] else nearest[era]
        near = 0
        for era in range(ERAS):
            near += nearest[era] < np.float32(enough * enough)
        if near:
            return 0.0
        start, stop = stop, min(2 * stop, len(library))
    least = np.float32(FAR)
    for era in range(ERAS):
        least = min(least, nearest[era])
    return float(np.sqrt(least)) if least < np.float32(FAR) else 0.0
