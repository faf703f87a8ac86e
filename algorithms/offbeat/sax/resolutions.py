"""SAX words of many resolutions from one pass for each PAA size (Gao et al. 2020, section 6.2)."""

from functools import cache

import numpy as np

from offbeat.arrays import Floats
from offbeat.numerics.jit import kernel
from offbeat.numerics.windows import Flatness
from offbeat.sax.vocabulary import MISSING, Letters
from offbeat.sax.words import Sax, Words, breakpoints, kept_words, window_letters
from offbeat.series import Series, stage

LARGEST_SIZE = 20
"""The merged cuts of all alphabets up to this fit a byte."""


def shared_words(series: Series, sax: Sax, largest: int) -> Words:
    """The same as `sax_words`, for alphabets up to `largest`. Ask for one PAA size at a time."""
    merged = _merged_letters(series, sax.window, sax.paa, largest, sax.flatness)
    # The merged letters at which the alphabet's second, third, … letter begins.
    steps = np.searchsorted(_merged_cuts(largest), breakpoints(sax.alphabet), side="right")
    return kept_words(_coarsened(merged, steps.astype(np.uint8)), sax.window, sax.reduction)


@cache
def _merged_cuts(largest: int) -> Floats:
    return np.unique(np.concatenate([breakpoints(size) for size in range(2, largest + 1)]))


@stage
def _merged_letters(
    series: Series, window: int, paa: int, largest: int, flatness: Flatness | None
) -> Letters:
    return window_letters(series, window, paa, _merged_cuts(largest), flatness)


@kernel
def _coarsened(merged: Letters, steps: Letters) -> Letters:
    """One alphabet's letters, shaped (paa, windows) like `merged` (section 6.2.2).

    O(alphabet) a letter, which beats a look-up because it vectorises.
    """
    letters = np.empty_like(merged)
    for part in range(len(merged)):
        for first in range(0, merged.shape[1], 8192):
            fine, coarse = merged[part, first : first + 8192], letters[part, first:]
            for i in range(len(fine)):
                coarse[i] = MISSING if fine[i] == MISSING else 0
            for step in steps:
                for i in range(len(fine)):
                    coarse[i] += (fine[i] >= step) & (fine[i] != MISSING)
    return letters
