from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from offbeat.grammar.heap import empty_heap, pop, push
from offbeat.grammar.repair import repair
from offbeat.progress import reporting_to
from tests.methods.test_sequitur import strings
from tests.twins import repair as twin
from tests.twins.sequitur import expand


def induced(tokens):
    symbols, bounds = repair(np.array(tokens, np.int64))
    return [symbols[start:end].tolist() for start, end in pairwise(bounds)]


def assert_invariants(rules, tokens):
    assert expand(rules) == tokens
    seen = {}
    for position, pair in enumerate(pairwise(rules[0])):
        assert seen.setdefault(pair, position) >= position - 1  # the two halves of a triple
    uses = Counter(rules[0])
    for rule in range(len(rules) - 1, 0, -1):
        assert len(rules[rule]) == 2
        assert min(rules[rule]) > -rule
        assert uses[-rule] >= 2
        for symbol in rules[rule]:
            uses[symbol] += uses[-rule]
    assert all(uses[-rule] >= uses[-rule - 1] for rule in range(1, len(rules)))


def test_the_grammar_expands_to_its_input_and_takes_frequent_pairs_first_until_none_repeats():
    for tokens in strings(500):
        assert_invariants(induced(tokens), tokens)


def test_the_grammar_equals_the_twins():
    for tokens in strings(100):
        assert induced(tokens) == twin.repair(tokens)


@pytest.mark.parametrize("tokens", [[], [5], [1, 1], [1, 1, 1], [0, 1, 2, 3]])
def test_a_string_with_no_repeat_has_no_rule(tokens):
    assert induced(tokens) == [tokens]


def test_a_long_string_is_induced_in_batches_that_report():
    tokens, reports = np.random.default_rng(2).integers(3, size=2**18).tolist(), []
    with reporting_to(reports.append):
        assert_invariants(induced(tokens), tokens)
    assert 0 < reports[0].fraction < reports[-1].fraction == 1


def test_the_queue_gives_the_highest_priority_and_then_the_lowest_item():
    pairs = np.random.default_rng(0).integers(20, size=(200, 2)).tolist()
    heap = empty_heap(len(pairs))
    for priority, item in pairs:
        push(heap, priority, item)
    assert [list(pop(heap)) for _ in pairs] == sorted(pairs, key=lambda p: (-p[0], p[1]))
