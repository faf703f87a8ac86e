"""A grammar over integer tokens, whichever algorithm induced it, and where its rules occur."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from offbeat.arrays import Flags, Ints
from offbeat.jit import kernel

Walk = NDArray[np.void]
Meetings = NDArray[np.uint32]
"""Rows of (rule, first token), in the order in which the occurrences end."""

# All that a walk knows of a rule lies together, so that a visit costs one cache miss. No rule
# contains itself, so its parent, and where to resume in that, serve as the stack. Its slot first
# counts its occurrences, and then tells where the next one goes.
_FIELDS = ("start", "end", "parent", "resume", "entered", "length", "level", "slot")
_WALK = np.dtype([(name, np.uint32) for name in _FIELDS], align=True)


class Rules(NamedTuple):
    """Rule r is `symbols[bounds[r]:bounds[r + 1]]`, and rule 0 is the whole string."""

    symbols: Ints
    """A token, or minus the number of a rule."""
    bounds: Ints

    def only(self, kept: Flags) -> "Rules":
        """The rules flagged in `kept`, renumbered, and an empty R0. They must use no others."""
        sizes = np.diff(self.bounds)
        symbols = self.symbols[np.repeat(kept, sizes)]
        uses = symbols < 0
        symbols[uses] = -np.cumsum(kept, dtype=np.int64)[-symbols[uses]]
        return Rules(symbols, np.concatenate([[0, 0], np.cumsum(sizes[kept])]))


class Spans(NamedTuple):
    """Every occurrence of every rule but R0, nested ones too, sorted by rule and then position."""

    rule: Ints
    first: Ints
    last: Ints
    """Counted in tokens, and excluded."""


def unfold(rules: Rules, tokens: int) -> tuple[Spans, Ints]:
    """The occurrences in a string of so many tokens, and each rule's level.

    A rule of tokens alone has level 1; any other is one above the highest rule that it uses.
    """
    walk = np.zeros(len(rules.bounds) - 1, _WALK)
    # Every inner node of the tree has two children or more, so there are fewer than leaves.
    met = np.empty((tokens, 2), np.uint32)
    count = _walk_parse_tree(rules.symbols, rules.bounds, walk, met)
    spans = Spans(*np.empty((3, count), np.int64))
    _sort_by_rule(met[:count], walk, *spans)
    return spans, walk["level"].astype(np.int64)


@kernel
def _walk_parse_tree(symbols: Ints, bounds: Ints, walk: Walk, met: Meetings) -> int:
    """Fill `walk` and `met`, and return the occurrences met. O(tokens).

    See Senin et al. 2015, section 3.4.
    """
    for rule in range(len(walk)):
        walk[rule]["start"], walk[rule]["end"] = bounds[rule], bounds[rule + 1]
    rule = position = count = cursor = 0
    while rule or cursor < bounds[1]:
        here = walk[np.uint32(rule)]
        if cursor == here["end"]:
            here["length"] = position - here["entered"]
            here["slot"] += 1
            met[count, 0], met[count, 1] = rule, here["entered"]
            count += 1
            rule, cursor = here["parent"], here["resume"]
            walk[rule]["level"] = max(walk[rule]["level"], here["level"] + 1)
            continue
        symbol = symbols[np.uint32(cursor)]
        cursor += 1
        if symbol >= 0:
            position += 1
            continue
        child = walk[-symbol]
        child["parent"], child["resume"] = rule, cursor
        child["entered"], child["level"] = position, 1
        rule, cursor = -symbol, child["start"]
    return count


@kernel
def _sort_by_rule(met: Meetings, walk: Walk, rule: Ints, first: Ints, last: Ints) -> None:
    """Fill the fields of `Spans` by a counting sort, in O(occurrences)."""
    total = 0
    for i in range(len(walk)):
        walk[i]["slot"], total = total, total + walk[i]["slot"]
    for i in range(len(met)):
        owner = walk[met[i, 0]]
        slot = owner["slot"]
        owner["slot"] += 1
        rule[slot], first[slot], last[slot] = met[i, 0], met[i, 1], met[i, 1] + owner["length"]
