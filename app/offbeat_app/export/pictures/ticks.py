"""Round numbers and round times for a picture's axes, each with its label."""

import math

import numpy as np

Ticks = list[tuple[float, str]]

_EPOCH = np.datetime64(0, "ms")
# A unit, its rough length in milliseconds, and the steps in it that a calendar or clock shows.
_TIME_STEPS = [
    ("ms", 1, (1, 2, 5, 10, 20, 50, 100, 200, 500)),
    ("s", 1000, (1, 2, 5, 10, 15, 30)),
    ("m", 60_000, (1, 2, 5, 10, 15, 30)),
    ("h", 3_600_000, (1, 2, 3, 6, 12)),
    ("D", 86_400_000, (1, 2, 4, 7, 14)),
    ("M", 2_630_000_000, (1, 2, 3, 6)),
    ("Y", 31_560_000_000, (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 10_000)),
]


def number_ticks(low: float, high: float, most: int, finest: float = 1e-300) -> Ticks:
    rough = max(high / most - low / most, finest)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    values = [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]
    largest, last_place = max(abs(low), abs(high), step), math.floor(math.log10(step))
    style = f",.{max(0, -last_place)}f"
    if largest >= 1e8 or last_place < -6:
        style = f".{math.floor(math.log10(largest)) - last_place + 1}g"
    return [(value, format(value, style)) for value in values]


def time_ticks(low: float, high: float, most: int) -> Ticks:
    """For milliseconds since 1970. A label gives the date only where the date changes."""
    steps = [(unit, count, size * count) for unit, size, counts in _TIME_STEPS for count in counts]
    unit, count, _ = next((step for step in steps if step[2] * most >= high - low), steps[-1])
    first, last = np.array([low, high], np.int64).astype("M8[ms]").astype(f"M8[{unit}]").view("i8")
    times = np.arange(first - first % count, last + 1, count).astype(f"M8[{unit}]")
    ticks, day = [], ""
    for time in times:
        if low <= (place := float((time - _EPOCH) / np.timedelta64(1, "ms"))) <= high:
            date, _, clock = str(time.astype("M8[m]") if unit == "h" else time).partition("T")
            ticks.append((place, clock if date == day else f"{date} {clock}".strip()))
            day = date
    return ticks
