"""Re-Pair: the most frequent pair becomes a rule, until none repeats.

All occurrences of a pair appear at once, in the round that makes the newer of its two symbols,
and can only vanish afterwards. So they are listed once, in order, and never searched for; and a
count in the queue is an upper bound, which is corrected when it comes first.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from offbeat.arrays import Ints
from offbeat.grammar.heap import empty_heap, pop, push
from offbeat.grammar.rules import Rules
from offbeat.numerics.jit import inline_kernel, kernel
from offbeat.progress import report

Table = NDArray[np.int32]

# A cell's columns. _PAIR is the pair that begins there.
_SYMBOL, _NEXT, _PREVIOUS, _PAIR = range(4)
# An entry's columns. A pair goes by its first entry, and only that one has the last two.
_CELL, _LATER, _LAST, _COUNT = range(4)
# Cell 0 stands for both ends of the string, and entry 0 for "none". The latter's _LATER is the
# last entry taken, and its _CELL the number of rules.
_NONE = 0
# The occurrences that are replaced between two reports.
_BATCH = 2**17


class _Text(NamedTuple):
    cells: Table
    """The string, as a linked list."""
    entries: Table
    """Each pair's occurrences, past and present, as linked lists."""
    queue: Ints
    bodies: Table
    """Each rule's two symbols."""
    beside: Table
    """By a rule's number from the end or a token: its latest pairs before and after a new rule."""
    places: Ints
    """Room for the cells of one round."""


def repair(tokens: Ints) -> Rules:
    """The grammar of a string of integers from 0 to about its length, in O(n log n).

    Of equally frequent pairs, the one that appeared first is taken.
    """
    size = len(tokens)
    if size < 2:
        return Rules(tokens.copy(), np.array([0, size]))
    symbols = int(tokens.max()) + 1
    # Each replacement shortens the string by one, and makes two pairs at most.
    text = _Text(
        cells=np.zeros((size + 1, 4), np.int32),
        entries=np.zeros((3 * size, 4), np.int32),
        queue=empty_heap(3 * size // 2),
        bodies=np.zeros((size // 2, 2), np.int32),
        beside=np.zeros((symbols + size // 2, 2), np.int32),
        places=np.empty(size, np.int64),
    )
    _, firsts, kinds = np.unique(
        tokens[:-1] * symbols + tokens[1:], return_index=True, return_inverse=True
    )
    _list_pairs(text, tokens, firsts[kinds] + 1)
    replaced = 0
    while text.queue[0]:
        replaced += _replace_pairs(text)
        report("Finding rules", replaced / size if text.queue[0] else 1.0)

    rest = text.cells[1:, _SYMBOL][text.cells[1:, _PREVIOUS] >= 0]
    rules = int(text.entries[_NONE, _CELL])
    return Rules(
        np.concatenate([rest, text.bodies[:rules].ravel()], dtype=np.int64),
        np.append(0, len(rest) + 2 * np.arange(rules + 1)),
    )


@inline_kernel
def _wide(number: int) -> int:
    """As 64 bits, so that a kernel is not compiled again for a table's 32."""
    return int(np.int64(number))


@kernel
def _list_pairs(text: _Text, tokens: Ints, pairs: Ints) -> None:
    """Link the string, and list its `pairs`, each given as its first cell. O(n log n)."""
    cells, entries = text.cells, text.entries
    for cell in range(1, len(cells)):
        cells[cell, _SYMBOL], cells[cell, _PREVIOUS] = tokens[cell - 1], cell - 1
        if cell < len(tokens):
            cells[cell, _NEXT] = cell + 1
            _enter(cells, entries, cell, pairs[cell - 1])
    _queue_repeats(entries, text.queue, _wide(1))


@kernel
def _enter(cells: Table, entries: Table, cell: int, pair: int) -> None:
    """Add an occurrence to `pair`, which is the next free entry if it is new."""
    entries[_NONE, _LATER] += 1
    entry = entries[_NONE, _LATER]
    if entry != pair:
        entries[entries[pair, _LAST], _LATER] = entry
    entries[entry, _CELL], entries[pair, _LAST], cells[cell, _PAIR] = cell, entry, pair
    entries[pair, _COUNT] += 1


@kernel
def _queue_repeats(entries: Table, queue: Ints, first: int) -> None:
    for pair in range(first, entries[_NONE, _LATER] + 1):
        if entries[pair, _COUNT] > 1:
            push(queue, _wide(entries[pair, _COUNT]), pair)


@kernel
def _replace_pairs(text: _Text) -> int:
    """Make rules until a batch of occurrences is replaced, and return how many were."""
    cells, entries, queue = text.cells, text.entries, text.queue
    replaced = 0
    while queue[0] and replaced < _BATCH:
        queued, pair = pop(queue)
        count = _wide(entries[pair, _COUNT])
        if count >= queued:
            count = _find(cells, entries, pair, text.places)
        if count == queued:
            _make_rule(text, text.places[:count])
            replaced += count
        elif count > 1:
            push(queue, count, pair)
    return int(replaced)


@kernel
def _find(cells: Table, entries: Table, pair: int, places: Ints) -> int:
    """Write where `pair` still occurs, less overlaps as in `a a a`, and return how often.

    Entries that have vanished are unlinked, so that none is passed twice.
    """
    count, entry, kept, taken = 0, pair, pair, _NONE
    while entry:
        cell = entries[entry, _CELL]
        if cells[cell, _PAIR] == pair:
            kept = entry
            if cell != taken:
                places[count], taken = cell, cells[cell, _NEXT]
                count += 1
        else:
            entries[kept, _LATER] = entries[entry, _LATER]
        entry = entries[entry, _LATER]
    return count


@kernel
def _make_rule(text: _Text, places: Ints) -> None:
    """Put a new rule in place of the pair at `places`, and list the pairs that this makes."""
    cells, entries, beside = text.cells, text.entries, text.beside
    rule = entries[_NONE, _CELL] + 1
    entries[_NONE, _CELL] = rule
    text.bodies[rule - 1, 0] = cells[places[0], _SYMBOL]
    text.bodies[rule - 1, 1] = cells[cells[places[0], _NEXT], _SYMBOL]
    for cell in places:
        second = cells[cell, _NEXT]
        for broken in (_wide(cells[cell, _PREVIOUS]), cell, _wide(second)):
            entries[cells[broken, _PAIR], _COUNT] -= 1
            cells[broken, _PAIR] = _NONE
        cells[cell, _SYMBOL], cells[cell, _NEXT] = -rule, cells[second, _NEXT]
        cells[cells[second, _NEXT], _PREVIOUS], cells[second, _PREVIOUS] = cell, -1

    first = entries[_NONE, _LATER] + 1
    for cell in places:
        for side in range(2):
            other = cells[cell, _NEXT if side else _PREVIOUS]
            left, symbol = cell if side else _wide(other), cells[other, _SYMBOL]
            if other and not cells[left, _PAIR]:
                if beside[symbol, side] < first:
                    beside[symbol, side] = entries[_NONE, _LATER] + 1
                _enter(cells, entries, left, _wide(beside[symbol, side]))
    _queue_repeats(entries, text.queue, first)
