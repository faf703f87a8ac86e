"""SAX over the whole series, with no sliding window."""

import numpy as np

from offbeat.sax.vocabulary import MISSING
from offbeat.sax.words import Sax, Words, breakpoints, kept_words
from offbeat.series import Series

# In standard deviations: a mean this close under a breakpoint is on it, but for rounding.
_ROUNDING = 1e-7


def segment_words(series: Series, sax: Sax) -> Words:
    """One letter for each segment of window / PAA points, counted afresh after every gap.

    The words' `window` is 1: a token lies over its own points and no others.
    """
    points, missing = np.arange(len(series)), series.missing
    stretch_starts = np.maximum.accumulate(np.where(missing, points + 1, 0))
    segments = np.where(missing, -1, (points - stretch_starts) * sax.paa // sax.window)
    borders = np.flatnonzero(np.diff(segments, prepend=-2, append=-2))

    centred = series.values - np.nanmean(series.values)
    means = np.add.reduceat(centred, borders[:-1]) / np.diff(borders)
    deviation = np.nanstd(centred)
    flat = deviation * series.scale <= ((sax.flatness and sax.flatness.threshold) or 0)
    heights = means * (0 if flat else 1 / deviation)
    letters = np.searchsorted(breakpoints(sax.alphabet), heights + _ROUNDING, side="right")
    letters[np.isnan(means)] = MISSING
    words = kept_words(letters.astype(np.uint8)[None], 1, sax.reduction)
    return words._replace(starts=borders[words.starts])
