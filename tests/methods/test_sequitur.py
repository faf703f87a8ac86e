from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
import sksequitur

from offbeat.grammar.sequitur import sequitur
from tests.twins import sequitur as twin


def induced(tokens):
    symbols, bounds = sequitur(np.array(tokens, np.int64))
    return [symbols[start:end].tolist() for start, end in pairwise(bounds)]


def strings(count):
    """Random strings, strings with long runs, and cycles with a few faults."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        tokens = rng.integers(rng.integers(1, 6), size=rng.integers(1, 150))
        yield tokens.tolist()
        yield np.repeat(tokens[:30], rng.integers(1, 7, len(tokens[:30]))).tolist()
        cycles = np.resize(tokens[: rng.integers(1, 9)], 150)
        yield np.where(rng.random(150) < 0.05, 9, cycles).tolist()


def assert_invariants(rules, tokens):
    assert twin.expand(rules) == tokens
    uses = Counter(symbol for body in rules for symbol in body)
    assert all(uses[-rule] >= 2 and len(rules[rule]) >= 2 for rule in range(1, len(rules)))
    seen = {}
    for rule, body in enumerate(rules):
        for position, digram in enumerate(pairwise(body)):
            assert seen.setdefault(digram, (rule, position)) in {
                (rule, position),
                (rule, position - 1),  # the two halves of a triple
            }


def test_the_grammar_expands_to_its_input_with_unique_digrams_and_useful_rules():
    for tokens in strings(500):
        assert_invariants(induced(tokens), tokens)


def test_the_grammar_equals_the_twins():
    for tokens in strings(100):
        assert induced(tokens) == twin.sequitur(tokens)


def test_the_grammar_equals_scikit_sequiturs():
    # The two may pick different halves of a triple, so these strings have none.
    rng = np.random.default_rng(1)
    tokens = (np.cumsum(rng.integers(1, 4, 3000)) % 12).tolist()
    theirs = sksequitur.parse(tokens)

    def expand(rule):
        return [token for s in theirs[rule] for token in (expand(s) if type(s) is not int else [s])]

    ours = induced(tokens)
    assert sorted(twin.expand(ours, r) for r in range(len(ours))) == sorted(map(expand, theirs))


@pytest.mark.parametrize("tokens", [[], [5], [1, 1, 1], [0, 1, 2, 3]])
def test_a_string_with_no_repeat_has_no_rule(tokens):
    assert induced(tokens) == [tokens]


def test_a_long_string_is_induced_across_chunks():
    tokens = np.random.default_rng(2).integers(3, size=2**18 + 999).tolist()
    assert_invariants(induced(tokens), tokens)
