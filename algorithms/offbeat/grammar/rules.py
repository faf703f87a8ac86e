"""A grammar over integer tokens, whichever algorithm induced it, and where its rules occur."""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Flags, Ints
from offbeat.jit import kernel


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
    rule, first, last, levels = _walk_parse_tree(rules.symbols, rules.bounds, tokens)
    return Spans(rule, first, last), levels


@kernel
def _walk_parse_tree(symbols: Ints, bounds: Ints, tokens: int) -> tuple[Ints, Ints, Ints, Ints]:
    """The fields of `Spans`, and the levels, in O(tokens) (Senin et al. 2015, section 3.4)."""
    rules = len(bounds) - 1
    levels, lengths = np.zeros(rules, np.int64), np.zeros(rules, np.int64)
    # No rule contains itself, so one cursor and one parent a rule serve as the stack.
    cursors, parents = np.zeros(rules, np.int64), np.zeros(rules, np.int64)
    entered, slots = np.zeros(rules, np.int64), np.zeros(rules + 1, np.int64)
    # Every inner node of the tree has two children or more, so there are fewer than leaves.
    met_rule, met_first = np.empty(tokens, np.int64), np.empty(tokens, np.int64)
    rule = position = met = 0
    while rule or cursors[0] < bounds[1]:
        if cursors[rule] == bounds[rule + 1]:
            lengths[rule] = position - entered[rule]
            met_rule[met], met_first[met] = rule, entered[rule]
            met += 1
            slots[rule + 1] += 1
            levels[parents[rule]] = max(levels[parents[rule]], levels[rule] + 1)
            rule = parents[rule]
            continue
        symbol = symbols[cursors[rule]]
        cursors[rule] += 1
        if symbol >= 0:
            position += 1
            continue
        parents[-symbol] = rule
        rule = -symbol
        cursors[rule], entered[rule], levels[rule] = bounds[rule], position, 1

    for rule in range(rules):
        slots[rule + 1] += slots[rule]
    owner, first, last = np.empty(met, np.int64), np.empty(met, np.int64), np.empty(met, np.int64)
    for i in range(met):
        rule = met_rule[i]
        slot = slots[rule]
        slots[rule] += 1
        owner[slot], first[slot], last[slot] = rule, met_first[i], met_first[i] + lengths[rule]
    return owner, first, last, levels
