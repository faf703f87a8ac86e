"""Sequitur (Nevill-Manning and Witten 1997), on arrays and without recursion.

Each rule is a ring of nodes closed by a guard node, and goes by its guard's index. A node's symbol
is a token, or minus a rule. Every digram of every rule is in a hash table whose chains run through
the nodes. Both digrams of a triple `a a a` are in it, so removing one needs no repair.
"""

import numpy as np
from numpy.typing import NDArray

from offbeat.arrays import Ints
from offbeat.grammar.rules import Rules
from offbeat.numerics.jit import kernel
from offbeat.progress import chunks, report

Nodes = NDArray[np.void]
Links = NDArray[np.uint32]

# Links are unsigned, which spares a test for a negative index at every step. A guard begins no
# digram, so its chain counts the rule's uses.
_NODE = np.dtype(
    [("symbol", "i4"), ("next", "u4"), ("previous", "u4"), ("chain", "u4")], align=True
)
_GUARD = -(2**31)
# Node 0 stands for "none". Its next heads the list of freed nodes, and its previous is the
# last node ever taken.
_POOL, _ROOT = 0, 1


def sequitur(tokens: Ints) -> Rules:
    """The grammar of a string of integers from 0 to 2³¹, in linear time and space."""
    # The rules hold no more symbols than the string, and at least two for each guard.
    nodes = np.zeros(len(tokens) * 3 // 2 + 16, _NODE)
    nodes[_POOL] = _GUARD, 0, _ROOT, 0
    nodes[_ROOT] = _GUARD, _ROOT, _ROOT, 0
    buckets = np.zeros(1 << len(tokens).bit_length(), np.uint32)
    for start, end in chunks(len(tokens), 2**18):
        _append(nodes, buckets, tokens[start:end])
        report("Finding rules", end / len(tokens))
    taken = int(nodes[_POOL]["previous"]) + 1
    symbols, bounds = np.empty(taken, np.int64), np.empty(taken, np.int64)
    count = _read_rules(nodes, symbols, bounds)
    return Rules(symbols[: bounds[count]].copy(), bounds[: count + 1].copy())


@kernel
def _append(nodes: Nodes, buckets: Links, tokens: Ints) -> None:
    """Add `tokens` to R0, restoring both constraints after each. Amortised O(1) a token.

    The steps are closures, which numba inlines with no reference counting on the arrays. Each use
    adds to the time to compile.
    """

    def take(symbol: int) -> int:
        node = np.int64(nodes[_POOL]["next"])
        if node:
            nodes[_POOL]["next"] = nodes[node]["next"]
        else:
            nodes[_POOL]["previous"] += 1
            node = np.int64(nodes[_POOL]["previous"])
        nodes[node]["symbol"], nodes[node]["chain"] = symbol, 0
        return int(node)

    def free(node: int) -> None:
        nodes[node]["next"] = nodes[_POOL]["next"]
        nodes[_POOL]["next"] = node

    def join(left: int, right: int) -> None:
        nodes[left]["next"], nodes[right]["previous"] = right, left
        slot = _bucket(nodes[left]["symbol"], nodes[right]["symbol"], len(buckets))
        if slot >= 0:
            nodes[left]["chain"] = buckets[slot]
            buckets[slot] = left

    def forget(node: int) -> None:
        slot = _bucket(nodes[node]["symbol"], nodes[nodes[node]["next"]]["symbol"], len(buckets))
        if slot >= 0:
            before = buckets[slot]
            if before == node:
                buckets[slot] = nodes[node]["chain"]
            else:
                while nodes[before]["chain"] != node:
                    before = nodes[before]["chain"]
                nodes[before]["chain"] = nodes[node]["chain"]

    def count_use(symbol: int, change: int) -> None:
        if symbol < 0:
            nodes[-symbol]["chain"] += change

    def substitute(first: int, rule: int) -> None:
        """Put `rule` in place of the digram at `first`, whose own two nodes stay linked."""
        before, second = nodes[first]["previous"], nodes[first]["next"]
        forget(before)
        forget(second)
        use = take(-rule)
        nodes[rule]["chain"] += 1
        join(use, nodes[second]["next"])
        join(before, use)

    for token in tokens:
        node = take(token)
        join(nodes[_ROOT]["previous"], node)
        nodes[node]["next"], nodes[_ROOT]["previous"] = _ROOT, node

        # Only the last digram of R0 can repeat, and replacing it makes another last digram.
        while True:
            second = nodes[_ROOT]["previous"]
            first = nodes[second]["previous"]
            left, right = nodes[first]["symbol"], nodes[second]["symbol"]
            match = 0 if first == _ROOT else nodes[first]["chain"]
            while match and (
                nodes[match]["symbol"] != left
                or nodes[nodes[match]["next"]]["symbol"] != right
                or nodes[match]["next"] == first
            ):
                match = nodes[match]["chain"]
            if not match:
                break
            if left == right == nodes[nodes[match]["previous"]]["symbol"]:
                match = nodes[match]["previous"]  # of a triple, the first two

            # Digram uniqueness: the earlier digram is a whole rule, or becomes one.
            rule, partner = nodes[match]["previous"], nodes[match]["next"]
            if rule == _ROOT or nodes[partner]["next"] != rule or nodes[rule]["symbol"] != _GUARD:
                rule = take(_GUARD)
                substitute(match, rule)
                nodes[rule]["next"], nodes[match]["previous"] = match, rule
                nodes[rule]["previous"], nodes[partner]["next"] = partner, rule
            forget(first)
            substitute(first, rule)
            count_use(left, -1)
            count_use(right, -1)
            free(first)
            free(second)

            # Rule utility: a rule that is now used only here is written out in its place.
            if left < 0 and nodes[-left]["chain"] == 1:
                forget(match)
                head = nodes[-left]["next"]
                nodes[rule]["next"], nodes[head]["previous"] = head, rule
                join(nodes[-left]["previous"], partner)
                free(match)
                free(-left)


@kernel
def _bucket(left: int, right: int, buckets: int) -> int:
    """That of a digram, or -1 if a guard is part of it."""
    mixed = (left * 0x2545F4914F6CDD1D + right * 0x61C8864680B583EB) >> 32
    return -1 if (left == _GUARD) | (right == _GUARD) else mixed & (buckets - 1)


@kernel
def _read_rules(nodes: Nodes, symbols: Ints, bounds: Ints) -> int:
    """Fill the fields of `Rules`, and return how many rules there are, R0 included. O(nodes).

    Rules are numbered in order of first mention. The rings are spent: a guard's symbol becomes
    minus its rule's number.
    """
    guards = np.empty(len(bounds), np.uint32)
    guards[0], bounds[0] = _ROOT, 0
    rule, known, size = 0, 1, 0
    while rule < known:
        node = nodes[guards[rule]]["next"]
        while node != guards[rule]:
            # Selections in place of branches, which would be mispredicted half of the time.
            symbol = nodes[node]["symbol"]
            holder = np.uint32(-symbol if symbol < 0 else node)
            new = nodes[holder]["symbol"] == _GUARD
            symbols[size] = nodes[holder]["symbol"] = -known if new else nodes[holder]["symbol"]
            guards[known] = holder
            known += new
            size += 1
            node = nodes[node]["next"]
        rule += 1
        bounds[rule] = size
    return known
