"""Exact discords: the windows that are farthest from their nearest match."""

import param

from offbeat.detector import ShapeDetector
from offbeat.discords.profile import Profile, matrix_profile
from offbeat.ranking import centred, top_windows
from offbeat.results import Findings
from offbeat.series import Series, stage
from offbeat.windows import Flatness, window_statistics


class Discords(ShapeDetector[Profile]):
    """Compares every window with every other. The answer is exact, and the cost quadratic.

    The evidence has `distances` and `matches`, one a window. Matches count in the reference if
    there is one. A window with no match has NaN and -1.
    """

    title = "Exact discords"

    normalize = param.Boolean(
        default=True,
        label="Compare shapes only",
        doc="Z-normalise each window, so that its level and amplitude do not count.",
    )

    def _detect(self, series: Series, top: int) -> Findings[Profile]:
        profile = _profile(series, self.window, self._flatness() if self.normalize else None)
        discords = top_windows(profile.distances, self.window, top)
        no_match = (
            f"No two whole windows are {self.window:,} points apart, so none has a match. "
            "Interpolate short gaps, or use a shorter window."
        )
        scores = centred(profile.distances, self.window)
        return Findings(discords, scores, profile, () if discords else (no_match,))


@stage
def _profile(series: Series, window: int, flatness: Flatness | None) -> Profile:
    """The z-normalised profile, or with no flatness the raw one, in the user's units."""
    target = None if series.reference is None else series.reference.values
    if flatness is None:
        distances, matches = matrix_profile(series.values, target, window, None)
        return Profile(distances * series.scale, matches)
    flat_below = window_statistics(series.joined, window, flatness).flat_below
    distances, matches = matrix_profile(series.values, target, window, flat_below)
    # Rounding lets two windows that are each other's match tie, and ties go to the first.
    return Profile(distances.round(9), matches)
