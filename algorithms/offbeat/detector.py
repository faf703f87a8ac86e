"""The contract that every method keeps."""

from numbers import Integral
from typing import ClassVar, Generic, Self

import numpy as np
import param
from numpy.typing import ArrayLike

from offbeat.arrays import Floats, runs
from offbeat.errors import InputError
from offbeat.numerics.period import dominant_period, exact_period
from offbeat.numerics.windows import Flatness
from offbeat.parameters import Method
from offbeat.progress import Listener, reporting_to
from offbeat.results import Detection, Evidence, RawDetection
from offbeat.series import Series

SHORTEST_WINDOW = 3
# The window of a series with no period, if it is long enough.
_FALLBACK_WINDOW = 100


class Detector(Method, Generic[Evidence]):
    """A method for finding anomalies, with its parameters.

    A subclass declares its parameters and writes `_detect`. Sliders, tooltips and command-line
    flags come from each parameter's `label`, `doc`, `bounds` and `softbounds`.

    >>> from offbeat import DETECTORS
    >>> detector = DETECTORS["rra"](window=20)
    >>> isinstance(detector, Detector), detector.title
    (True, 'RRA discords')
    """

    title: ClassVar[str]
    """The method's name, as users read it."""
    bridges_gaps: ClassVar[bool] = False
    """Whether it scores windows that hold a few missing values."""

    window = param.Integer(
        default=None,
        allow_None=True,
        bounds=(SHORTEST_WINDOW, None),
        label="Window",
        doc="How many points are compared at a time. About one cycle works best.",
    )

    def detect(
        self,
        values: ArrayLike | Series,
        *,
        top: int = 3,
        reference: ArrayLike | None = None,
        progress: Listener | None = None,
    ) -> Detection[Evidence]:
        """Find up to `top` anomalies in `values`, any 1-D sequence of numbers.

        `reference` is a series known to be normal: it is learned from, and never reported on.
        `progress` is called with a `Progress` as the work goes; an exception that it raises
        cancels the work and comes out here. Raises `InputError` if the input cannot be analysed.
        """
        top = checked_top(top)
        series = values if isinstance(values, Series) else Series.of(values, reference)
        with reporting_to(progress):
            detector, warnings = self._resolved(series)
            detector._check(series)
            found = detector._detect(series, top)
        anomalies, scores = found.anomalies, found.scores
        warnings += missing_values(series, self.bridges_gaps)
        if nothing_to_find := why_nothing_differs(series):
            anomalies, scores = [], np.zeros(len(series))
            warnings.append(nothing_to_find)
        else:
            warnings += found.warnings
        scores = completed_scores(scores, series)
        return Detection(anomalies, scores, detector._parameters(), warnings, found.evidence)

    def _detect(self, series: Series, top: int) -> RawDetection[Evidence]:
        """The method itself. Parameters are resolved and checked; the series may be constant."""
        raise NotImplementedError

    def _resolved(self, series: Series) -> tuple[Self, list[str]]:
        """A copy with automatic values filled in, and warnings about those choices."""
        detector = type(self)(**self._parameters())
        if self.window is not None:
            return detector, []
        period = dominant_period(series)
        if series.reference is not None:
            period = dominant_period(series.reference) or period
        shortest = self._shortest_window()
        room = max(shortest, self._longest_window(series))
        # Whole cycles, and as few as the method can work with.
        wanted = period * -(-shortest // period) if period else _FALLBACK_WINDOW
        if period is None:
            wanted = max(shortest, min(wanted, len(series) // 10))
        # With no room for that, no length is special, so nearly all points may be scored.
        fitting = max(shortest, min(room, _between_gaps(series, 0.9)))
        detector.window = wanted if wanted <= room else fitting
        if why_nothing_differs(series):
            return detector, []
        return detector, detector._window_warnings(series, period, wanted)

    def _longest_window(self, series: Series) -> int:
        """The most that fits, and leaves half of the points in whole windows."""
        return (
            _room(series) if self.bridges_gaps else min(_room(series), _between_gaps(series, 0.5))
        )

    def _window_warnings(self, series: Series, period: int | None, wanted: int) -> list[str]:
        warnings = []
        if period is None:
            warnings.append(
                f"No period was found, so the window is {self.window:,} points. "
                "Set it to the length of the events that you are looking for."
            )
        if self.window < wanted <= _room(series):
            parts = (part for part in (series, series.reference) if part is not None)
            none = any(part.longest_stretch < wanted for part in parts)
            warnings.append(
                f"{'No whole window' if none else 'Hardly a window'} of {wanted:,} points is left "
                f"between the gaps, so the window is {self.window:,}. Interpolate short gaps to "
                "use the longer one."
            )
        elif self.window < wanted and period is not None:
            warnings.append(
                f"There are too few points to compare cycles of {wanted:,}, "
                f"so the window is {self.window:,}."
            )
        return warnings

    def _shortest_window(self) -> int:
        """The least that the automatic window may be, given the other parameters."""
        return SHORTEST_WINDOW

    def _check(self, series: Series) -> None:
        """Raise `InputError` unless the parameters fit each other and the series."""
        if series.reference is None:
            _check_room("series", series, self.window, 2, self.bridges_gaps)
        else:
            _check_room("series", series, self.window, 1, self.bridges_gaps)
            _check_room("reference", series.reference, self.window, 2, self.bridges_gaps)


class ShapeDetector(Detector[Evidence]):
    """A detector that compares shapes, and so must know which windows are flat, or else values."""

    normalize = param.Boolean(
        default=True,
        label="Compare shapes only",
        doc="Z-normalise each window, so that its level and amplitude do not count.",
    )
    flat_fraction = param.Number(
        default=0.05,
        bounds=(0, 1),
        softbounds=(0, 0.5),
        step=0.01,
        label="Flat below",
        doc="A window that varies less than this share of the 90th percentile counts as flat.",
    )
    flat_threshold = param.Number(
        default=None,
        allow_None=True,
        bounds=(0, None),
        label="Flat, absolute",
        doc="A standard deviation in the data's units, used in place of the share.",
    )

    def _flatness(self) -> Flatness | None:
        """None if values are compared."""
        return Flatness(self.flat_fraction, self.flat_threshold) if self.normalize else None


def checked_top(top: int) -> int:
    if not isinstance(top, Integral) or top < 1:
        raise InputError(f"top is {top!r}, but must be a whole number of at least 1.")
    return int(top)


def _room(series: Series) -> int:
    """The longest window that the series and its reference have enough points for."""
    if series.reference is None:
        return len(series) // 2
    return min(len(series), len(series.reference) // 2)


def _between_gaps(series: Series, share: float) -> int:
    """The longest window that can cover this share of the points without touching a gap."""
    longest = []
    for part in (series, series.reference):
        if part is not None and part.longest_stretch < len(part):
            starts, ends = runs(~part.missing)
            lengths = np.sort(ends - starts)[::-1]
            covered = np.cumsum(lengths)
            longest.append(int(lengths[np.searchsorted(covered, share * covered[-1])]))
    return min(longest, default=len(series))


def _check_room(what: str, series: Series, window: int, windows: int, bridges: bool) -> None:
    if len(series) < windows * window:
        longest = len(series) // windows
        advice = f"Use a window of at most {longest:,}."
        if longest < SHORTEST_WINDOW:
            advice = f"The shortest window needs {windows * SHORTEST_WINDOW} points."
        raise InputError(
            f"The {what} has {len(series):,} points, too few for a window of {window:,}, "
            f"which needs {windows * window:,}. {advice}"
        )
    if series.longest_stretch < (SHORTEST_WINDOW if bridges else window):
        advice = "Interpolate short gaps"
        if series.longest_stretch >= SHORTEST_WINDOW:
            advice += f", or use a window of at most {series.longest_stretch:,}"
        raise InputError(
            f"No whole window of {window:,} points is left in the {what}: it has at most "
            f"{series.longest_stretch:,} points in a row between missing values. {advice}."
        )


def missing_values(series: Series, bridged: bool = False) -> list[str]:
    if series.longest_stretch == len(series):
        return []
    gapped = series.missing.copy()
    gapped[series.withheld] = False
    starts, ends = runs(gapped)
    if not (missing := (ends - starts).sum()):
        return []
    values = "1 value is" if missing == 1 else f"{missing:,} values are"
    gaps = "1 gap" if len(starts) == 1 else f"{len(starts):,} gaps"
    effect = "Windows that touch a gap are not scored."
    if bridged:
        effect = "Short gaps are bridged, and no gap is scored."
    return [f"{values} missing, in {gaps}. {effect}"]


def why_nothing_differs(series: Series) -> str | None:
    """Why no part of the series can differ from the rest, if none can."""
    period = exact_period(series)
    # Against a reference, even a constant is news, unless the reference is that same constant.
    if series.reference is not None and not (period == 1 and exact_period(series.joined) == 1):
        return None
    if period == 1:
        return "The series is constant, so nothing in it can stand out."
    if period is not None:
        return f"The series repeats one cycle of {period:,} points exactly, so nothing stands out."
    return None


def completed_scores(scores: Floats, series: Series) -> Floats:
    """The scores with NaN exactly where data is missing. Other unscored points get the lowest."""
    scored = np.isfinite(scores)
    if not scored.all():
        scores[~scored] = scores[scored].min() if scored.any() else 0.0
    if series.longest_stretch < len(series):
        scores[series.missing] = np.nan
    return scores
