"""SAX words of many resolutions from one pass for each PAA size (Gao et al. 2020, section 6.2)."""

import numpy as np

from offbeat.grammar.sax import Sax, Words, breakpoints, kept_words, window_letters
from offbeat.grammar.vocabulary import MISSING, Letters
from offbeat.jit import kernel
from offbeat.series import Series, stage
from offbeat.windows import Flatness

SIZES = range(2, 11)
"""The PAA sizes, and the alphabet sizes, that share their work."""

_MERGED_CUTS = np.unique(np.concatenate([breakpoints(alphabet) for alphabet in SIZES]))
# For each alphabet, the merged letters at which its second, third, … letter begins.
_STEPS = {
    alphabet: np.searchsorted(_MERGED_CUTS, breakpoints(alphabet), side="right").astype(np.uint8)
    for alphabet in SIZES
}


def shared_words(series: Series, sax: Sax) -> Words:
    """The same as `sax_words`. Ask for all alphabets of one PAA size before the next size."""
    merged = _merged_letters(series, sax.window, sax.paa, sax.flatness)
    return kept_words(_coarsened(merged, _STEPS[sax.alphabet]), sax.window, sax.reduction)


@stage
def _merged_letters(series: Series, window: int, paa: int, flatness: Flatness) -> Letters:
    return window_letters(series, window, paa, _MERGED_CUTS, flatness)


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
