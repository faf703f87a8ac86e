"""A checked, standardised series that remembers the stages computed from it."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from offbeat.arrays import Flags, Floats, Times, runs
from offbeat.errors import InputError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Standardised values are held within this, so that products of sums of squares stay finite.
_LARGEST = 1e60
# Enough points to tell a series' level and spread.
_SAMPLE = 4096


class Series:
    """The values that detectors work on: float64, around 0 with a spread near 1, NaN if missing.

    Pass one `Series` to several `detect` calls and they share their stages. Kernels may rely on
    `values` being contiguous and writable, and must not write to it.
    """

    def __init__(self, values: Floats, centre: float, scale: float, reference: "Series | None"):
        self.values = values
        self.centre = centre
        self.scale = scale
        """The user's value is `values * scale + centre`."""
        self.reference = reference
        """Data known to be normal, standardised in the same way."""
        self.withheld = slice(0, 0)
        """The points that were blanked here because they are the reference."""
        self.times: Times | None = None
        """One a point, as the local clock shows them. Auto takes its calendar from them."""
        self._stages: dict[Hashable, OrderedDict[Hashable, _Slot]] = {}
        self._lock = threading.Lock()

    @classmethod
    def of(cls, values: ArrayLike, reference: ArrayLike | None = None) -> "Series":
        """Check and standardise a user's input. It is copied, never changed."""
        numbers = as_numbers(values, "series")
        centre, scale = _level_and_spread(numbers)
        normal = None
        if reference is not None:
            known = _standardise(as_numbers(reference, "reference"), centre, scale)
            normal = cls(known, centre, scale, None)
        series = cls(_standardise(numbers, centre, scale), centre, scale, normal)
        return series.timed(times_of(values), times_of(reference))

    @classmethod
    def with_normal_stretch(cls, values: ArrayLike, start: int, end: int) -> "Series":
        """The points `start` to `end` become the reference, and the others keep their places."""
        numbers = as_numbers(values, "series")
        reference = numbers[start:end].copy()
        numbers[start:end] = np.nan
        if np.isnan(numbers).all():
            raise InputError("The normal stretch leaves nothing to analyse. Mark a shorter one.")
        series = cls.of(numbers, reference)
        series.withheld = slice(start, end)
        return series

    def __len__(self) -> int:
        return len(self.values)

    @property
    def readings(self) -> Floats:
        """The values in the user's units."""
        return self.values * self.scale + self.centre

    def timed(self, times: Times | None, of_reference: Times | None = None) -> "Series":
        """Itself, now with these times."""
        self.times = times
        if self.reference is not None:
            self.reference.times = of_reference
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickled without its stages."""
        parts = self.values, self.centre, self.scale, self.reference
        return _restored, (*parts, self.withheld, self.times)

    def without(self, unwanted: Flags) -> "Series":
        """With those points missing, and no reference."""
        return Series(np.where(unwanted, np.nan, self.values), self.centre, self.scale, None)

    def uncached(self) -> "Series":
        """The same values with a memory of their own, so that work on them evicts no stage here."""
        reference = None if self.reference is None else self.reference.uncached()
        return _restored(self.values, self.centre, self.scale, reference, self.withheld, self.times)

    @cached_property
    def missing(self) -> Flags:
        return np.isnan(self.values)

    @cached_property
    def longest_stretch(self) -> int:
        """The most points in a row with none missing."""
        if not self.missing.any():
            return len(self)
        starts, ends = runs(~self.missing)
        return int((ends - starts).max())

    @property
    def offset(self) -> int:
        """Where this series begins in `joined`."""
        return 0 if self.reference is None else len(self.reference) + 1

    @property
    def joined(self) -> "Series":
        """The reference, one missing point, then this series: no window spans the two."""
        return self if self.reference is None else _join(self)

    def _slot(self, stage: Hashable, key: Hashable) -> "_Slot":
        # A stage's result is about as large as the series, so long series keep fewer.
        capacity = min(16, max(1, 2_000_000 // len(self)))
        with self._lock:
            slots = self._stages.setdefault(stage, OrderedDict())
            slot = slots.setdefault(key, _Slot())
            slots.move_to_end(key)
            if len(slots) > capacity:
                slots.popitem(last=False)
            return slot


def _restored(
    values: Floats,
    centre: float,
    scale: float,
    reference: Series | None,
    withheld: slice,
    times: Times | None = None,
) -> Series:
    # An array that came over a network may be read-only, and kernels take one array type.
    series = Series(np.require(values, requirements=["C", "A", "W"]), centre, scale, reference)
    series.withheld, series.times = withheld, times
    return series


@dataclass
class _Slot:
    lock: threading.Lock = field(default_factory=threading.Lock)
    result: list[Any] = field(default_factory=list)


def stage(
    compute: Callable[Concatenate[Series, Arguments], Result],
) -> Callable[Concatenate[Series, Arguments], Result]:
    """Remember the latest results of `compute` on the series, by its other arguments.

    A thread that asks for a result in the making waits for it. Results are shared, so callers
    must not change them. They must not hold the series, or it would be freed late.
    """

    @wraps(compute)
    def remembered(series: Series, /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        slot = series._slot(compute, (args, tuple(kwargs.items())))
        with slot.lock:
            if not slot.result:
                slot.result.append(compute(series, *args, **kwargs))
            return slot.result[0]

    return remembered


@stage
def _join(series: Series) -> Series:
    assert series.reference is not None
    values = np.concatenate([series.reference.values, [np.nan], series.values])
    return Series(values, series.centre, series.scale, None)


def times_of(values: object) -> Times | None:
    """From a pandas index of times or periods, in its own zone."""
    index: Any = getattr(values, "index", None)
    index = index.to_timestamp() if hasattr(index, "to_timestamp") else index
    return index.tz_localize(None).to_numpy() if hasattr(index, "tz_localize") else None


def real_numbers(values: ArrayLike, what: str) -> Floats:
    """A fresh float64 array of any shape, with NaN for whatever is missing or infinite."""
    try:
        given = np.asarray(values)
        if given.dtype.kind in "cmM":
            raise TypeError(f"its type is {given.dtype}")
        numbers = np.array(given, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"The {what} must hold real numbers only: {error}.") from None
    finite = np.isfinite(numbers)
    if not finite.all() or np.ma.is_masked(values):
        numbers[~finite | np.ma.getmask(values)] = np.nan  # type: ignore[arg-type]
    return numbers


def as_numbers(values: ArrayLike, what: str) -> Floats:
    """As `real_numbers`, for one sequence that has some."""
    numbers = real_numbers(values, what)
    if numbers.ndim != 1:
        raise InputError(
            f"The {what} must be one sequence of numbers, but its shape is {numbers.shape}. "
            "Pass a single column, or use Auto, which takes rows by channels."
        )
    if len(numbers) == 0:
        raise InputError(f"The {what} is empty.")
    if np.isnan(numbers[0]) and np.isnan(numbers).all():
        raise InputError(f"All {len(numbers):,} values of the {what} are missing.")
    return numbers


def _level_and_spread(numbers: Floats) -> tuple[float, float]:
    """A middle value and a typical distance from it, both unmoved by a few wild values.

    The level is one of the values and the spread a power of two, so whole numbers stay exact.
    """
    sample = numbers
    if len(numbers) > _SAMPLE:
        sample = numbers[np.random.default_rng(0).integers(len(numbers), size=_SAMPLE)]
    for candidates in (sample, numbers):
        halves = np.sort(candidates[~np.isnan(candidates)]) / 2  # differences cannot overflow
        if len(halves) and halves[0] < halves[-1]:
            middle = halves[len(halves) // 2]
            distances = np.sort(np.abs(halves[halves != middle] - middle))
            _, exponent = np.frexp(distances[len(distances) // 2])
            return float(2 * middle), 2.0 ** min(int(exponent), 1023)
    return float(np.nanmax(numbers)), 1.0


def _standardise(numbers: Floats, centre: float, scale: float) -> Floats:
    with np.errstate(over="ignore"):
        numbers -= centre
        numbers /= scale
    return np.clip(numbers, -_LARGEST, _LARGEST, out=numbers)
