"""Sequitur (Nevill-Manning and Witten 1997), on arrays and without recursion.

Each rule is a ring of nodes closed by a guard node, and goes by its guard's index. A node's symbol
is a token, or minus a rule. Every digram of every rule is in a hash table whose chains run through
the nodes. Both digrams of a triple `a a a` are in it, so removing one needs no repair.
"""

import numpy as np
from numpy.typing import NDArray

from offbeat.arrays import Ints
from offbeat.grammar.rules import Rules
from offbeat.jit import kernel
from offbeat.progress import chunks, report

Table = NDArray[np.int32]

# A node's columns. A guard begins no digram, so its last column counts the rule's uses.
_SYMBOL, _NEXT, _PREVIOUS, _CHAIN = range(4)
_USES = _CHAIN
_GUARD = -(2**31)
# Node 0 stands for "none". Its _NEXT heads the list of freed nodes, and its _PREVIOUS is the
# last node ever taken.
_POOL, _ROOT = 0, 1


def sequitur(tokens: Ints) -> Rules:
    """The grammar of a string of integers from 0 to 2³¹, in linear time and space."""
    # The rules hold no more symbols than the string, and at least two for each guard.
    nodes = np.zeros((len(tokens) * 3 // 2 + 16, 4), np.int32)
    nodes[_POOL] = _GUARD, 0, _ROOT, 0
    nodes[_ROOT] = _GUARD, _ROOT, _ROOT, 0
    buckets = np.zeros(1 << len(tokens).bit_length(), np.int32)
    for start, end in chunks(len(tokens), 2**18):
        _append(nodes, buckets, tokens[start:end])
        report("Finding rules", end / len(tokens))
    return Rules(*_read_rules(nodes))


@kernel
def _append(nodes: Table, buckets: Table, tokens: Ints) -> None:
    """Add `tokens` to R0, restoring both constraints after each. Amortised O(1) a token.

    The steps are closures, which numba inlines with no reference counting on the arrays.
    """

    def take(symbol: int) -> int:
        node = np.int64(nodes[_POOL, _NEXT])
        if node:
            nodes[_POOL, _NEXT] = nodes[node, _NEXT]
        else:
            nodes[_POOL, _PREVIOUS] += 1
            node = np.int64(nodes[_POOL, _PREVIOUS])
        nodes[node, _SYMBOL], nodes[node, _USES] = symbol, 0
        return int(node)

    def free(node: int) -> None:
        nodes[node, _NEXT] = nodes[_POOL, _NEXT]
        nodes[_POOL, _NEXT] = node

    def bucket(node: int) -> int:
        """That of the digram which begins at `node`, or -1 if a guard is part of it."""
        left, right = nodes[node, _SYMBOL], nodes[nodes[node, _NEXT], _SYMBOL]
        mixed = (left * 0x2545F4914F6CDD1D + right * 0x61C8864680B583EB) >> 32
        return -1 if min(left, right) == _GUARD else mixed & (len(buckets) - 1)

    def join(left: int, right: int) -> None:
        nodes[left, _NEXT], nodes[right, _PREVIOUS] = right, left
        slot = bucket(left)
        if slot >= 0:
            nodes[left, _CHAIN] = buckets[slot]
            buckets[slot] = left

    def forget(node: int) -> None:
        slot = bucket(node)
        if slot >= 0:
            before = buckets[slot]
            if before == node:
                buckets[slot] = nodes[node, _CHAIN]
            else:
                while nodes[before, _CHAIN] != node:
                    before = nodes[before, _CHAIN]
                nodes[before, _CHAIN] = nodes[node, _CHAIN]

    def count_use(symbol: int, change: int) -> None:
        if symbol < 0:
            nodes[-symbol, _USES] += change

    def substitute(first: int, rule: int) -> None:
        """Put `rule` in place of the digram at `first`, whose own two nodes stay linked."""
        before, second = nodes[first, _PREVIOUS], nodes[first, _NEXT]
        forget(before)
        forget(second)
        use = take(-rule)
        nodes[rule, _USES] += 1
        join(use, nodes[second, _NEXT])
        join(before, use)

    for token in tokens:
        node = take(token)
        join(nodes[_ROOT, _PREVIOUS], node)
        join(node, _ROOT)

        # Only the last digram of R0 can repeat, and replacing it makes another last digram.
        while True:
            second = nodes[_ROOT, _PREVIOUS]
            first = nodes[second, _PREVIOUS]
            left, right = nodes[first, _SYMBOL], nodes[second, _SYMBOL]
            match = 0 if first == _ROOT else nodes[first, _CHAIN]
            while match and (
                nodes[match, _SYMBOL] != left
                or nodes[nodes[match, _NEXT], _SYMBOL] != right
                or nodes[match, _NEXT] == first
            ):
                match = nodes[match, _CHAIN]
            if not match:
                break
            if left == right == nodes[nodes[match, _PREVIOUS], _SYMBOL]:
                match = nodes[match, _PREVIOUS]  # of a triple, the first two

            # Digram uniqueness: the earlier digram is a whole rule, or becomes one.
            rule, partner = nodes[match, _PREVIOUS], nodes[match, _NEXT]
            if rule == _ROOT or nodes[partner, _NEXT] != rule or nodes[rule, _SYMBOL] != _GUARD:
                rule = take(_GUARD)
                substitute(match, rule)
                nodes[rule, _NEXT], nodes[match, _PREVIOUS] = match, rule
                nodes[rule, _PREVIOUS], nodes[partner, _NEXT] = partner, rule
            forget(first)
            substitute(first, rule)
            count_use(left, -1)
            count_use(right, -1)
            free(first)
            free(second)

            # Rule utility: a rule that is now used only here is written out in its place.
            if left < 0 and nodes[-left, _USES] == 1:
                forget(match)
                join(rule, nodes[-left, _NEXT])
                join(nodes[-left, _PREVIOUS], partner)
                free(match)
                free(-left)


@kernel
def _read_rules(nodes: Table) -> tuple[Ints, Ints]:
    """The fields of `Rules`, with rules numbered in order of first mention. O(nodes)."""
    taken = nodes[_POOL, _PREVIOUS] + 1
    symbols, bounds = np.empty(taken, np.int64), np.zeros(taken, np.int64)
    guards, numbers = np.zeros(taken, np.int64), np.zeros(taken, np.int64)
    guards[0] = _ROOT
    rule, known, size = 0, 1, 0
    while rule < known:
        node = nodes[guards[rule], _NEXT]
        while node != guards[rule]:
            symbol = nodes[node, _SYMBOL]
            if symbol < 0 and numbers[-symbol] == 0:
                guards[known], numbers[-symbol] = -symbol, known
                known += 1
            symbols[size] = symbol if symbol >= 0 else -numbers[-symbol]
            size += 1
            node = nodes[node, _NEXT]
        rule += 1
        bounds[rule] = size
    return symbols[:size].copy(), bounds[: known + 1].copy()
