"""From every window's letters to a string of numbered words (Senin et al. 2015, section 3.2)."""

import numpy as np
from numpy.typing import NDArray

from offbeat.arrays import Ints
from offbeat.numerics.jit import inline_kernel, kernel

Letters = NDArray[np.uint8]

MISSING = 255
"""Every letter of a window that touches a missing value."""

# So many letters fit 64 bits, as digits in a base above the largest alphabet.
_KEY_BASE, _KEY_LETTERS = 27, 13
# The windows or words that are worked on together, so that they stay in the cache.
_BLOCK = 4096


def kept_windows(letters: Letters, tolerance: int) -> Ints:
    """The windows that begin a word or a gap, then the number of windows (section 3.2)."""
    kept = np.empty(letters.shape[1], np.int64)
    count = _find_changes(letters, tolerance < 0, kept)
    if tolerance > 0:
        count = _drop_near_copies(letters, tolerance, kept[:count])
    return np.append(kept[:count], letters.shape[1])


@kernel
def _find_changes(letters: Letters, with_repeats: bool, kept: Ints) -> int:
    """Write the windows whose word is not the one before, and count them. O(letters)."""
    paa, windows = letters.shape
    changed = np.empty(_BLOCK, np.uint8)
    kept[0], count = 0, 1
    for first in range(1, windows, _BLOCK):
        size = min(_BLOCK, windows - first)
        initials = letters[0, first:]
        for i in range(size):
            changed[i] = with_repeats & (initials[i] != MISSING)
        for part in range(paa):
            row, following = letters[part, first - 1 :], letters[part, first:]
            for i in range(size):
                changed[i] |= following[i] != row[i]
        for i in range(size):
            kept[np.uint64(count)] = first + i
            count += changed[i]
    return count


@kernel
def _drop_near_copies(letters: Letters, tolerance: int, kept: Ints) -> int:
    """Move up the windows that differ enough from the last one left, and count them."""
    count = 1
    for window in kept[1:]:
        differs = False
        for part in range(len(letters)):
            step = np.int64(letters[part, window]) - np.int64(letters[part, kept[count - 1]])
            differs |= bool(abs(step) > tolerance)
        kept[count] = window
        count += differs
    return count


@kernel
def number_words(letters: Letters, starts: Ints, tokens: Ints) -> Ints:
    """Number the word at each of `starts` (-1 for a gap), and return a window for each number.

    A word's key is its letters as digits, built in the zeroed `tokens`. Longer words' keys wrap
    around, so those are compared letter by letter too. O(paa) a word.
    """
    keys, examples = np.empty(len(starts), np.int64), np.empty(len(starts), np.int64)
    table = np.empty(0, np.uint32)  # a word's number plus one
    distinct = 0
    for first in range(0, len(starts), _BLOCK):
        places, block = starts[first : first + _BLOCK], tokens[first : first + _BLOCK]
        for part in range(len(letters)):
            row = letters[part]
            for i in range(len(block)):
                block[i] = block[i] * _KEY_BASE + row[np.uint64(places[i])]
        if len(table) < 2 * (distinct + len(block)):
            table = _word_table(keys[:distinct], 4 * (distinct + len(block)))
        for i in range(len(block)):
            key, start = block[i], np.uint64(places[i])
            if letters[0, start] == MISSING:
                block[i] = -1
                continue
            slot = _slot(key, len(table))
            while table[slot]:
                word = np.uint32(table[slot] - 1)
                same = keys[word] == key
                if same and len(letters) > _KEY_LETTERS:
                    for part in range(len(letters)):
                        same &= letters[part, start] == letters[part, examples[word]]
                if same:
                    break
                slot = np.uint32((slot + 1) & (len(table) - 1))
            if not table[slot]:
                examples[distinct], keys[distinct] = start, key
                distinct += 1
                table[slot] = distinct
            block[i] = table[slot] - 1
    return examples[:distinct]


@kernel
def _word_table(keys: Ints, least: int) -> NDArray[np.uint32]:
    """A hash table of `keys`. It grows with the vocabulary, which is far shorter than the text."""
    size = 2
    while size < least:
        size *= 2
    table = np.empty(size, np.uint32)
    for empty in range(size):
        table[empty] = 0
    for word in range(len(keys)):
        slot = _slot(keys[word], size)
        while table[slot]:
            slot = np.uint32((slot + 1) & (size - 1))
        table[slot] = word + 1
    return table


@inline_kernel
def _slot(key: int, size: int) -> np.uint32:
    return np.uint32((key * 0x61C8864680B583EB >> 32) & (size - 1))
