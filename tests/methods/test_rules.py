import numpy as np
import pytest

from offbeat import RRA, RuleDensity
from offbeat.grammar.grammar import Grammar
from offbeat.grammar.rules import unfold
from offbeat.grammar.sequitur import sequitur
from offbeat.sax.words import kept_words
from offbeat.series import Series
from tests.methods.grammar_inputs import AWKWARD
from tests.twins import density, sax
from tests.twins import sequitur as twin


def grammar_of(values, reference=None):
    return RuleDensity(window=20).detect(values, reference=reference).evidence.grammar


def rows(columns):
    return list(zip(*(column.tolist() for column in columns), strict=True))


def written(text, window=10):
    letters = np.array([[ord(letter) - ord("a") for letter in word] for word in text.split()])
    words = kept_words(np.ascontiguousarray(letters.T, np.uint8), window, "exact")
    return Grammar.of(words, sequitur(words.tokens))


def test_the_papers_example_gives_one_rule_at_two_lengths():
    grammar = written("aac aac abc abb acd aac aac aac abc", window=1)
    assert (grammar.word_count, grammar.rule_count) == (6, 1)
    assert grammar.right_hand_sides() == ["aac abc"]
    assert rows(grammar.occurrences) == [(1, 0, 3), (1, 5, 9)]


def test_rules_are_written_with_their_parts_and_expanded_up_to_a_limit():
    grammar = written("aa bb cc dd aa bb cc ee aa bb")
    assert grammar.right_hand_sides() == ["R2 cc", "aa bb"]
    assert grammar.expansions(3) == ["aa bb cc", "aa bb"]
    assert grammar.expansions(2) == ["aa bb …", "aa bb"]


def test_spans_and_levels_equal_the_twins():
    rng = np.random.default_rng(0)
    for alphabet in [1, 2, 3, 5] * 10:
        tokens = rng.integers(alphabet, size=rng.integers(1, 150))
        rules = twin.sequitur(tokens.tolist())
        spans, levels = unfold(sequitur(tokens), len(tokens))
        assert rows(spans) == twin.spans(rules)
        assert levels[1:].tolist() == [twin.level(rules, r) for r in range(1, len(rules))]


@pytest.mark.parametrize("name", AWKWARD)
def test_occurrences_equal_the_twins_and_span_no_gap(name):
    values = AWKWARD[name]
    found = rows(grammar_of(values).occurrences)
    assert found == density.occurrences(sax.kept_words(values, 20, 4, 4, "exact"), 20, len(values))
    assert not any(np.isnan(values[start:end]).any() for _, start, end in found)


@pytest.mark.parametrize("reference", [None, AWKWARD["stuck"]], ids=["alone", "reference"])
def test_the_summary_describes_each_rules_occurrences(reference):
    grammar = grammar_of(AWKWARD["fault"], reference)
    rule, start, end = grammar.occurrences
    summary = rows(grammar.summary())
    assert len(summary) == grammar.rule_count > 5
    for number, (row, text) in enumerate(zip(summary, grammar.expansions(999), strict=True), 1):
        lengths, steps = (end - start)[rule == number], np.diff(start[rule == number])
        period = (steps.mean(), steps.std()) if len(steps) else (np.nan, np.nan)
        sizes = len(lengths), lengths.mean(), lengths.min(), lengths.max()
        expected = number, grammar.levels[number], *sizes, *period, len(text.split())
        np.testing.assert_allclose(row, expected)


def test_with_a_reference_only_the_series_own_occurrences_are_shown():
    values, reference = AWKWARD["fault"], AWKWARD["stuck"]
    grammar = grammar_of(values, reference)
    joined = grammar_of(np.concatenate([reference, [np.nan], values]))
    offset = len(reference) + 1

    def described(grammar, offset):
        texts = grammar.expansions(999)
        found = rows(grammar.occurrences)
        return [(texts[r - 1], a - offset, b - offset) for r, a, b in found if a >= offset]

    assert described(grammar, 0) == described(joined, offset)
    assert grammar.rule_count < joined.rule_count
    texts = grammar.expansions(999)
    for side, text in zip(grammar.right_hand_sides(), texts, strict=True):
        parts = [texts[int(part[1:]) - 1] if part[0] == "R" else part for part in side.split()]
        assert " ".join(parts) == text


def test_a_grammar_with_no_rules_has_empty_tables():
    grammar = written("aa bb cc")
    assert rows(grammar.summary()) == grammar.right_hand_sides() == grammar.expansions(5) == []


def test_detectors_share_one_grammar_whatever_the_top_or_threshold():
    series, tasks = Series.of(AWKWARD["fault"]), []
    first = RuleDensity(window=20).detect(series)
    second = RuleDensity(window=20, density_threshold=0.2).detect(
        series, top=7, progress=tasks.append
    )
    third = RRA(window=20).detect(series)
    assert first.evidence.grammar is second.evidence.grammar is third.evidence.grammar
    assert tasks == []
