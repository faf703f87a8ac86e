"""SAX: from sliding windows to a string of words (Senin et al. 2015, sections 3.1 and 3.2)."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from offbeat.arrays import Floats, Ints
from offbeat.numerics.jit import kernel
from offbeat.numerics.windows import Flatness, window_statistics
from offbeat.progress import chunks, in_parallel
from offbeat.sax.vocabulary import MISSING, Letters, kept_windows, number_words
from offbeat.series import Series

REDUCTIONS = {"none": -1, "exact": 0, "mindist": 1}
"""A word is dropped when none of its letters is further than this from the last kept word's."""

# The relative error of an input that was scaled and then shifted.
_ROUNDING = 2 * float(np.finfo(np.float64).eps)
# With more cuts than this, a letter is looked up on a grid, which has so many cells to a
# standard deviation and covers ±4.
_FEW_CUTS, _GRID = 8, 256


class Sax(NamedTuple):
    """Everything that decides a series' words."""

    window: int
    paa: int
    alphabet: int
    reduction: str
    flatness: Flatness | None
    """None to spell values, and not shapes."""


class Words(NamedTuple):
    """The kept words as integers. A gap is a token too, used once so that no rule spans it."""

    tokens: Ints
    """A row of `vocabulary`, or a larger number for a gap."""
    starts: Ints
    """The first window of each token, and last the number of windows."""
    vocabulary: Letters
    """One distinct word a row, with 0 for the letter a."""
    window: int

    def points(self, first: Ints, last: Ints) -> tuple[Ints, Ints]:
        """The starts and ends of the points under the tokens `first` to `last` (excluded)."""
        return self.starts[first], self.starts[last] + (self.window - 1)

    def is_word(self) -> NDArray[np.bool_]:
        return self.tokens < len(self.vocabulary)

    def whole_windows(self) -> int:
        """How many windows touch no gap."""
        gaps = np.flatnonzero(~self.is_word())
        return int(self.starts[-1] - (self.starts[gaps + 1] - self.starts[gaps]).sum())

    def spellings(self) -> list[str]:
        """The vocabulary as text."""
        text = (self.vocabulary + ord("a")).tobytes().decode("ascii")
        size = self.vocabulary.shape[1]
        return [text[start : start + size] for start in range(0, len(text), size)]


class _Alphabet(NamedTuple):
    cuts: Floats
    """Then three of NaN, which no segment reaches, so that they can be read past the last one."""
    grid: Letters
    """For each cell, the letter half a cell below it: no rounding makes that one too high."""

    @classmethod
    def of(cls, cuts: Floats) -> "_Alphabet":
        grid = cuts.searchsorted((np.arange(8 * _GRID) - 0.5) / _GRID - 4, side="right")
        grid[0] = 0
        return cls(np.append(cuts, [np.nan] * 3), grid.astype(np.uint8))


def sax_words(series: Series, sax: Sax) -> Words:
    letters = window_letters(series, sax.window, sax.paa, breakpoints(sax.alphabet), sax.flatness)
    return kept_words(letters, sax.window, sax.reduction)


def breakpoints(alphabet: int) -> Floats:
    """The cuts that make all letters equally likely under a standard normal distribution."""
    return np.array([NormalDist().inv_cdf(cut / alphabet) for cut in range(1, alphabet)])


def window_letters(
    series: Series, window: int, paa: int, cuts: Floats, flatness: Flatness | None
) -> Letters:
    """The word of every window, shaped (paa, windows).

    A letter counts the `cuts` at or below its segment, so the letters for several alphabets'
    merged cuts give each of those alphabets by a look-up.
    """
    means, deviations, flat_below = window_statistics(series, window, flatness)
    letters = np.empty((paa, len(means)), np.uint8)
    level = abs(series.centre / series.scale)
    alphabet = _Alphabet.of(cuts)

    def fill(chunk: tuple[int, int]) -> None:
        _fill_letters(
            series.values, means, deviations, flat_below, level, alphabet, letters, *chunk
        )

    size = 2**17 if len(cuts) <= _FEW_CUTS else 2**15  # a look-up is the slower way
    in_parallel("Spelling words", fill, chunks(len(means), window * (1 + size // window)))
    return letters


def kept_words(letters: Letters, window: int, reduction: str) -> Words:
    """Apply the numerosity reduction, and number the words in order of appearance."""
    starts = kept_windows(letters, REDUCTIONS[reduction])
    tokens = np.zeros(len(starts) - 1, np.int64)
    examples = number_words(letters, starts[:-1], tokens)
    gaps = np.flatnonzero(tokens < 0)
    tokens[gaps] = len(examples) + np.arange(len(gaps))
    return Words(tokens, starts, np.ascontiguousarray(letters.take(examples, axis=1).T), window)


@kernel
def _fill_letters(
    values: Floats,
    means: Floats,
    deviations: Floats,
    flat_below: float,
    level: float,
    alphabet: _Alphabet,
    letters: Letters,
    start: int,
    end: int,
) -> None:
    """Fill `letters[:, start:end]`, in O(paa) a window (section 3.1).

    `level` is the offset that standardising took from the values. The rounding error that it
    left in them is forgiven, so that a segment on a cut takes the upper letter at any offset.
    """
    window, paa = len(values) - len(means) + 1, len(letters)
    sums, segments = np.empty(2 * window), np.empty(window)
    shifts, gains = np.empty(window), np.empty(window)
    cuts, grid = alphabet
    cut_count, cells = len(cuts) - 3, np.empty(window, np.uint32)
    for first in range(start, end, window):
        count = min(window, end - first)
        anchor = _sum_outward(values[first : first + window + count - 1], window, sums)
        mean, deviation = means[first : first + count], deviations[first : first + count]
        for i in range(count):
            error = min(_ROUNDING * (level + abs(mean[i])), 1e-3 * deviation[i])
            shifts[i] = (mean[i] - anchor - error - 1e-10 * deviation[i]) * (window / paa)
            gains[i] = 0.0 if deviation[i] < flat_below else paa / (window * deviation[i])

        for part in range(paa):
            # A border inside a point shares that point between the two segments.
            left, right = part * window, (part + 1) * window
            left_share, right_share = left % paa / paa, right % paa / paa
            left_low, left_high = sums[left // paa :], sums[-(-left // paa) :]
            right_low, right_high = sums[right // paa :], sums[-(-right // paa) :]
            row = letters[part, first : first + count]
            for i in range(count):
                before = left_low[i] + left_share * (left_high[i] - left_low[i])
                through = right_low[i] + right_share * (right_high[i] - right_low[i])
                segments[i] = (through - before - shifts[i]) * gains[i]
            if cut_count > _FEW_CUTS:
                _look_up(segments, cuts, grid, cells, row)
                continue
            for cut in range(0, cut_count, 3):
                low, middle, high = cuts[cut], cuts[cut + 1], cuts[cut + 2]
                for i in range(count):
                    segment = segments[i]
                    passed = (segment >= low) + (segment >= middle) + (segment >= high)
                    row[i] = MISSING if np.isnan(segment) else passed + (row[i] if cut else 0)


@kernel
def _look_up(
    segments: Floats, cuts: Floats, grid: Letters, cells: NDArray[np.uint32], row: Letters
) -> None:
    """Fill `row` with how many `cuts` are at or below each segment, in O(1) each.

    The last cut is NaN, and `cells` is room to work in.
    """
    for i in range(len(row)):
        place = (segments[i] + 4) * _GRID
        place = place if place > 0 else 0.0
        cells[i] = np.int32(place if place < 8 * _GRID - 1 else 8 * _GRID - 1)
    for i in range(len(row)):
        letter = grid[cells[i]]
        # The first step has no branch to mispredict, and a second is rare.
        letter = np.uint8(letter + (segments[i] >= cuts[letter]))
        while segments[i] >= cuts[letter]:
            letter = np.uint8(letter + 1)
        row[i] = letter
    for i in range(len(row)):
        row[i] = MISSING if np.isnan(segments[i]) else row[i]


@kernel
def _sum_outward(values: Floats, window: int, sums: Floats) -> float:
    """Prefix sums from and relative to the first window's last point, which is returned.

    All windows at hand hold that point, so no value outside a window can spoil its sums.
    """
    anchor = values[window - 1]
    after, later = values[window - 1 :], sums[window:]
    back = forth = 0.0
    # Both ways in one loop, so that neither sum waits for its own last step.
    for i in range(window):
        point = np.uint64(window - 1 - i)
        back -= values[point] - anchor
        sums[point] = back
        if i < len(after):
            forth += after[i] - anchor
            later[i] = forth
    return anchor
