"""Rule pruning: few rules that cover the same points as all."""

import numpy as np

from offbeat.arrays import Flags, Ints
from offbeat.grammar.heap import empty_heap, pop, push
from offbeat.grammar.rules import Rules
from offbeat.numerics.jit import kernel


def covering_rules(rule: Ints, start: Ints, end: Ints) -> Flags:
    """Flags, by rule number, for a greedy cover of these occurrences, sorted by rule and start.

    The rule that adds most points is taken next, and of equal ones the lowest.
    """
    rules = int(rule.max(initial=0))
    borders, pieces = np.unique(np.concatenate([start, end]), return_inverse=True)
    firsts, lasts = pieces[: len(rule)], pieces[len(rule) :]
    # Windows make a rule's occurrences overlap, and a point must count once.
    follows = np.flatnonzero(rule[1:] == rule[:-1]) + 1
    firsts[follows] = np.maximum(firsts[follows], lasts[follows - 1])
    heads = np.searchsorted(rule, np.arange(rules + 2))
    chosen = np.zeros(rules + 1, np.bool_)
    _choose(heads, firsts, lasts, borders, empty_heap(rules), chosen)
    return chosen


def written_out(rules: Rules, kept: Flags, tokens: int) -> Rules:
    """R0 and the `kept` rules, renumbered, with each other rule's symbols in its place."""
    numbers = np.cumsum(kept, dtype=np.int64) * kept
    return Rules(*_write_out(rules.symbols, rules.bounds, numbers, tokens))


@kernel
def _choose(
    heads: Ints, firsts: Ints, lasts: Ints, borders: Ints, queue: Ints, chosen: Flags
) -> None:
    """Flag the `chosen` rules. Rule r's occurrences are `heads[r]` to `heads[r + 1]`.

    They run over the pieces between `borders`. A rule's gain can only fall, so it is measured
    again only when it comes first, in O(log pieces) an occurrence. A piece is covered once.
    """
    covered = np.zeros(len(borders), np.int64)  # a Fenwick tree of the covered pieces' points
    skips = np.zeros(len(borders), np.int64)  # from a covered piece towards the next bare one
    for rule in range(1, len(chosen)):
        gain = 0
        for i in range(heads[rule], heads[rule + 1]):
            gain += borders[lasts[i]] - borders[firsts[i]]
        push(queue, gain, rule)

    while queue[0]:
        queued, rule = pop(queue)
        gain = 0
        for i in range(heads[rule], heads[rule + 1]):
            low, high = firsts[i], lasts[i]
            gain += borders[high] - borders[low]
            while low != high:
                if high > low:
                    gain -= covered[high]
                    high &= high - 1
                else:
                    gain += covered[low]
                    low &= low - 1
        if gain == queued:
            chosen[rule] = True
            for i in range(heads[rule], heads[rule + 1]):
                _cover(firsts[i], lasts[i], borders, covered, skips)
        elif gain:
            push(queue, gain, rule)


@kernel
def _cover(piece: int, last: int, borders: Ints, covered: Ints, skips: Ints) -> None:
    """Cover the bare pieces from `piece` up to `last`, in amortised O(log pieces) each."""
    while piece < last:
        if skips[piece]:
            skips[piece] += skips[piece + skips[piece]]
        else:
            skips[piece], node = 1, piece + 1
            while node < len(covered):
                covered[node] += borders[piece + 1] - borders[piece]
                node += node & -node
        piece += skips[piece]


@kernel
def _write_out(symbols: Ints, bounds: Ints, numbers: Ints, tokens: int) -> tuple[Ints, Ints]:
    """The fields of `Rules`, given each rule's new number or 0. O(tokens)."""
    # Each symbol written is a node of the parse tree, which has under two for each token.
    written, ends = np.empty(2 * tokens, np.int64), np.zeros(len(bounds), np.int64)
    pending = np.empty(len(symbols), np.int64)
    size = count = 0
    for rule in range(len(numbers)):
        if rule and not numbers[rule]:
            continue
        pending[0], depth = -rule, 1
        opening = True
        while depth:
            depth -= 1
            symbol = pending[depth]
            if opening or (symbol < 0 and not numbers[-symbol]):
                for i in range(bounds[1 - symbol] - 1, bounds[-symbol] - 1, -1):
                    pending[depth] = symbols[i]
                    depth += 1
                opening = False
            else:
                written[size] = symbol if symbol >= 0 else -numbers[-symbol]
                size += 1
        count += 1
        ends[count] = size
    return written[:size].copy(), ends[: count + 1].copy()
