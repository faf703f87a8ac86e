"""SAX: from sliding windows to a string of words (Senin et al. 2015, sections 3.1 and 3.2)."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from offbeat.arrays import Floats, Ints
from offbeat.jit import kernel
from offbeat.progress import chunks, in_parallel
from offbeat.series import Series
from offbeat.windows import Flatness, window_statistics

Letters = NDArray[np.uint8]

REDUCTIONS = {"none": -1, "exact": 0, "mindist": 1}
"""A word is dropped when none of its letters is further than this from the last kept word's."""

MISSING = 255
"""Every letter of a window that touches a missing value."""

# The relative error of an input that was scaled and then shifted.
_ROUNDING = 2 * float(np.finfo(np.float64).eps)
# So many letters fit 64 bits, as digits in a base above the largest alphabet.
_KEY_BASE, _KEY_LETTERS = 27, 13
# With more cuts than this, a letter is looked up on a grid, which has so many cells to a
# standard deviation and covers ±4.
_FEW_CUTS, _GRID = 8, 256


class Sax(NamedTuple):
    """Everything that decides a series' words."""

    window: int
    paa: int
    alphabet: int
    reduction: str
    flatness: Flatness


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


def sax_words(series: Series, sax: Sax) -> Words:
    letters = window_letters(series, sax.window, sax.paa, breakpoints(sax.alphabet), sax.flatness)
    return kept_words(letters, sax.window, sax.reduction)


def breakpoints(alphabet: int) -> Floats:
    """The cuts that make all letters equally likely under a standard normal distribution."""
    return np.array([NormalDist().inv_cdf(cut / alphabet) for cut in range(1, alphabet)])


def window_letters(
    series: Series, window: int, paa: int, cuts: Floats, flatness: Flatness
) -> Letters:
    """The word of every window, shaped (paa, windows).

    A letter counts the `cuts` at or below its segment, so the letters for several alphabets'
    merged cuts give each of those alphabets by a look-up.
    """
    means, deviations, flat_below = window_statistics(series, window, flatness)
    letters = np.empty((paa, len(means)), np.uint8)
    level = abs(series.centre / series.scale)

    def fill(chunk: tuple[int, int]) -> None:
        _fill_letters(series.values, means, deviations, flat_below, level, cuts, letters, *chunk)

    in_parallel("Spelling words", fill, chunks(len(means), window * (1 + 2**17 // window)))
    return letters


def kept_words(letters: Letters, window: int, reduction: str) -> Words:
    """Apply the numerosity reduction, and number the words in order of appearance."""
    starts = _kept_windows(letters, REDUCTIONS[reduction])
    tokens, examples = _number_words(letters, starts[:-1])
    gaps = np.flatnonzero(tokens < 0)
    tokens[gaps] = len(examples) + np.arange(len(gaps))
    return Words(tokens, starts, np.ascontiguousarray(letters[:, examples].T), window)


@kernel
def _fill_letters(
    values: Floats,
    means: Floats,
    deviations: Floats,
    flat_below: float,
    level: float,
    cuts: Floats,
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
    grid = _letter_grid(cuts)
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
            if len(cuts) > _FEW_CUTS:
                _look_up(segments, cuts, grid, row)
                continue
            for i in range(count):
                row[i] = MISSING if np.isnan(segments[i]) else 0
            for cut in cuts:
                for i in range(count):
                    row[i] += segments[i] >= cut


@kernel
def _letter_grid(cuts: Floats) -> Letters:
    """For each cell, the letter half a cell below it: no rounding makes that one too high."""
    grid, letter = np.zeros(8 * _GRID, np.uint8), 0
    for cell in range(1, len(grid)):
        while letter < len(cuts) and cuts[letter] <= (cell - 0.5) / _GRID - 4:
            letter += 1
        grid[cell] = letter
    return grid


@kernel
def _look_up(segments: Floats, cuts: Floats, grid: Letters, row: Letters) -> None:
    """Fill `row` with how many `cuts` are at or below each segment, in O(1) each."""
    for i in range(len(row)):
        segment = segments[i]
        if np.isnan(segment):
            row[i] = MISSING
            continue
        letter = grid[np.uint32(min(max((segment + 4) * _GRID, 0.0), 8.0 * _GRID - 1))]
        while letter < len(cuts) and segment >= cuts[letter]:
            letter = np.uint8(letter + 1)
        row[i] = letter


@kernel
def _sum_outward(values: Floats, window: int, sums: Floats) -> float:
    """Prefix sums from and relative to the first window's last point, which is returned.

    All windows at hand hold that point, so no value outside a window can spoil its sums.
    """
    anchor = values[window - 1]
    total = 0.0
    for i in range(window - 1, -1, -1):
        total -= values[i] - anchor
        sums[i] = total
    total = 0.0
    after, later = values[window - 1 :], sums[window:]
    for i in range(len(after)):
        total += after[i] - anchor
        later[i] = total
    return anchor


@kernel
def _kept_windows(letters: Letters, tolerance: int) -> Ints:
    """The windows that begin a word or a gap, then the number of windows (section 3.2).

    O(letters).
    """
    paa, windows = letters.shape
    changed = np.zeros(windows, np.uint8)
    for part in range(paa):
        row, following, flags = letters[part], letters[part, 1:], changed[1:]
        for i in range(windows - 1):
            flags[i] |= following[i] != row[i]

    kept = np.empty(windows + 1, np.int64)
    kept[0], count = 0, 1
    for i in range(1, windows):
        keep = changed[i] != 0
        if tolerance < 0:
            keep = keep or letters[0, i] != MISSING
        elif tolerance > 0 and keep:
            keep = False
            for part in range(paa):
                step = np.int64(letters[part, i]) - np.int64(letters[part, kept[count - 1]])
                keep |= abs(step) > tolerance
        kept[count] = i
        count += keep
    kept[count] = windows
    return kept[: count + 1].copy()


@kernel
def _number_words(letters: Letters, starts: Ints) -> tuple[Ints, Ints]:
    """The number of the word at each of `starts` (-1 for a gap), and a window for each number.

    A word's key is its letters as digits. Longer words' keys wrap around, so those are compared
    letter by letter too. O(paa) a word.
    """
    keys = np.zeros(len(starts), np.int64)
    for part in range(len(letters)):
        row = letters[part]
        for i in range(len(starts)):
            keys[i] = keys[i] * _KEY_BASE + row[np.uint64(starts[i])]
    size = 2
    while size < 2 * len(starts):
        size *= 2
    table = np.zeros(size, np.int32)  # a word's number plus one
    tokens, examples = np.empty(len(starts), np.int64), np.empty(len(starts), np.int64)
    distinct = 0
    for i, start in enumerate(starts):
        if letters[0, start] == MISSING:
            tokens[i] = -1
            continue
        key = keys[i]
        slot = (key * 0x61C8864680B583EB >> 32) & (size - 1)
        while table[slot]:
            word = table[slot] - 1
            same = keys[word] == key
            if same and len(letters) > _KEY_LETTERS:
                for part in range(len(letters)):
                    same &= letters[part, start] == letters[part, examples[word]]
            if same:
                break
            slot = (slot + 1) & (size - 1)
        if not table[slot]:
            # The keys already read are spent, so the distinct words' take their place.
            examples[distinct], keys[distinct] = start, key
            distinct += 1
            table[slot] = distinct
        tokens[i] = table[slot] - 1
    return tokens, examples[:distinct]
