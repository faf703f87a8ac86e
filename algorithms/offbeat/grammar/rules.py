"""A grammar over integer tokens, whichever algorithm induced it, and where its rules occur."""

from typing import NamedTuple

import numpy as np

from offbeat.arrays import Flags, Ints
from offbeat.numerics.jit import kernel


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
    """Every occurrence of every rule but R0, nested ones too."""

    rule: Ints
    first: Ints
    last: Ints
    """Counted in tokens, and excluded."""


def unfold(rules: Rules, tokens: int) -> tuple[Spans, Ints]:
    """The occurrences in a string of so many tokens, and each rule's level.

    They are sorted by rule and then position. A rule of tokens alone has level 1; any other is
    one above the highest rule that it uses.
    """
    met, levels = walk_parse_tree(rules, tokens)
    spans = Spans(*np.empty((3, len(met.rule)), np.int64))
    _sort_by_rule(met, np.zeros(len(levels) + 1, np.int64), spans)
    return spans, levels


def walk_parse_tree(rules: Rules, tokens: int) -> tuple[Spans, Ints]:
    """As `unfold`, but with the occurrences in the order in which they end."""
    # Every inner node of the tree has two children or more, so there are fewer than leaves.
    met, levels = np.empty((3, tokens), np.int64), np.zeros(len(rules.bounds) - 1, np.int64)
    count = _walk(rules, Spans(*met), levels)
    return Spans(*met[:, :count]), levels


@kernel
def _walk(rules: Rules, met: Spans, levels: Ints) -> int:
    """Fill `met` and `levels`, and count the former. O(tokens) (Senin et al. 2015, section 3.4)."""
    symbols, bounds = rules
    # No rule contains itself, so the tree is no deeper than there are rules.
    stack = np.empty((len(levels), 5), np.int64)
    rule = entered = level = cursor = position = depth = count = 0
    end = bounds[1]
    while depth or cursor < end:
        if cursor == end:
            met.rule[count], met.first[count], met.last[count] = rule, entered, position
            levels[rule] = level
            count += 1
            depth -= 1
            rule, entered = stack[depth, 0], stack[depth, 1]
            cursor, end, level = stack[depth, 2], stack[depth, 3], max(stack[depth, 4], level + 1)
            continue
        symbol = symbols[np.uint64(cursor)]
        cursor += 1
        if symbol >= 0:
            position += 1
            continue
        stack[depth, 0], stack[depth, 1] = rule, entered
        stack[depth, 2], stack[depth, 3], stack[depth, 4] = cursor, end, level
        depth += 1
        rule, entered, level = -symbol, position, 1
        cursor, end = bounds[rule], bounds[rule + 1]
    levels[0] = level
    return count


@kernel
def _sort_by_rule(met: Spans, slots: Ints, spans: Spans) -> None:
    """A counting sort into `spans`, given zeroed `slots` for one rule more. O(occurrences)."""
    for rule in met.rule:
        slots[rule + 1] += 1
    for rule in range(1, len(slots)):
        slots[rule] += slots[rule - 1]
    for i, rule in enumerate(met.rule):
        slot = slots[rule]
        slots[rule] += 1
        spans.rule[slot], spans.first[slot], spans.last[slot] = rule, met.first[i], met.last[i]
