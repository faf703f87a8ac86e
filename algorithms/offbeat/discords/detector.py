"""Exact discords: the windows that are farthest from their nearest match."""

import numpy as np

from offbeat.arrays import Flags
from offbeat.detector import ShapeDetector
from offbeat.discords.profile import Profile, matrix_profile
from offbeat.numerics.ranking import ONLY_COPIES, centred, discord_warnings, top_windows
from offbeat.numerics.windows import Flatness, normalisation_for, window_statistics
from offbeat.results import RawDetection
from offbeat.series import Series, stage


class Discords(ShapeDetector[Profile]):
    """Compares every window with every other. The answer is exact, and the cost quadratic.

    The evidence has `distances` and `matches`, one a window. Matches count in the reference if
    there is one. A window with no match has NaN and -1.

    >>> import numpy as np
    >>> values = np.random.default_rng(0).normal(np.sin(np.arange(2000) * np.pi / 10), 0.02)
    >>> values[1000:1020] = np.linspace(-1, 1, 20)
    >>> first = Discords(window=20).detect(values).anomalies[0]
    >>> first.start <= 1010 < first.end
    True
    """

    title = "Exact discords"

    def _detect(self, series: Series, top: int) -> RawDetection[Profile]:
        profile = _profile(series, self.window, self._flatness())
        distances = profile.distances
        listable = (distances > 0) & ~_both_flat(series, profile, self.window, self._flatness())
        discords = top_windows(np.where(listable, distances, np.nan), self.window, top)
        warnings: tuple[str, ...] = (ONLY_COPIES,)
        if discords:
            first = discords[0]
            overlapping = slice(max(0, first.start - self.window + 1), first.end)
            warnings = discord_warnings(discords, np.delete(distances, overlapping))
        elif np.isnan(distances).all():
            warnings = (
                f"No two whole windows are {self.window:,} points apart, so none has a match. "
                "Interpolate short gaps, or use a shorter window.",
            )
        return RawDetection(discords, centred(distances, self.window), profile, warnings)


def _both_flat(series: Series, profile: Profile, window: int, flatness: Flatness | None) -> Flags:
    """The windows that are flat, as their match is. Only noise parts the two."""
    windows = window_statistics(series.joined, window, flatness)
    flat = windows.deviations < windows.flat_below
    return flat[series.offset :] & flat[profile.matches]


@stage
def _profile(series: Series, window: int, flatness: Flatness | None) -> Profile:
    """The z-normalised profile, or with no flatness the raw one, in the user's units."""
    target = None if series.reference is None else series.reference.values
    normalisation = normalisation_for(series.joined, window, flatness)
    distances, matches = matrix_profile(series.values, target, window, normalisation)
    # Rounding lets two windows that are each other's match tie, and ties go to the first.
    return Profile(distances.round(9) * (series.scale if normalisation.raw else 1), matches)
