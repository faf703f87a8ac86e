import numpy as np
import pytest

from offbeat import InputError, RuleDensity
from offbeat.numerics.windows import Flatness
from offbeat.sax.words import REDUCTIONS, Sax, breakpoints, kept_words, sax_words, window_letters
from offbeat.series import Series
from tests.methods.grammar_inputs import AWKWARD
from tests.signals import sine
from tests.twins import sax as twin

USUAL = Flatness(0.05)


def spelled(values, window, paa, alphabet, reduction="exact", flatness=USUAL):
    words = sax_words(Series.of(values), Sax(window, paa, alphabet, reduction, flatness))
    texts = dict(enumerate(words.spellings()))
    assert len(set(texts.values())) == len(texts)
    return list(zip(words.starts[:-1].tolist(), map(texts.get, words.tokens), strict=True))


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("reduction", REDUCTIONS)
def test_words_equal_the_twins(name, reduction):
    settings = AWKWARD[name], 23, 4, 6, reduction
    assert spelled(*settings) == twin.kept_words(*settings)


@pytest.mark.parametrize("sizes", [(3, 2, 2), (3, 3, 3), (20, 20, 20), (70, 64, 26), (31, 7, 5)])
def test_words_of_any_size_equal_the_twins(sizes):
    assert spelled(AWKWARD["gaps"], *sizes) == twin.kept_words(AWKWARD["gaps"], *sizes, "exact")


def test_a_point_on_a_border_is_shared_between_segments():
    expected = (np.array([1.4286, 3.1429, 4.8571, 6.5714]) - 4) / 2
    cuts = np.sort(np.concatenate([expected - 1e-4, expected + 1e-4]))
    letters = window_letters(Series.of(np.arange(1, 8)), 7, 4, cuts, USUAL)
    assert letters.ravel().tolist() == [1, 3, 5, 7]


@pytest.mark.parametrize("shift", [0, 0.3, -77.7, 1e6, 1e9])
@pytest.mark.parametrize("scale", [1, 0.1, 1 / 3, 7e5])
def test_a_value_on_a_breakpoint_takes_the_upper_letter(shift, scale):
    values = np.tile([-3, -3, 1, -1, 3, 3, 2, -2], 40) * scale + shift
    words = dict(spelled(values, 8, 4, 4, "none"))
    assert {words[start] for start in range(0, 313, 8)} == {"acdc"}


def test_the_absolute_threshold_is_in_the_users_units():
    values = 1000 * sine(100, noise=0)
    assert spelled(values, 20, 4, 3, flatness=Flatness(0, 710)) == [(0, "bbbb")]
    assert len(spelled(values, 20, 4, 3, flatness=Flatness(0, 700))) > 10


def test_each_gap_is_a_token_of_its_own():
    words = sax_words(Series.of(AWKWARD["gaps"]), Sax(20, 4, 4, "none", USUAL))
    gaps = words.tokens[~words.is_word()]
    assert len(gaps) == len(set(gaps)) == 4


def test_letters_do_not_depend_on_where_chunks_fall():
    values = np.random.default_rng(0).normal(size=140_000)
    whole, tail = (
        window_letters(Series.of(part), 30, 4, breakpoints(5), USUAL)
        for part in (values, values[130_001:])
    )
    np.testing.assert_array_equal(whole[:, 130_001:], tail)


def test_paa_above_the_window_is_refused_with_a_value_that_works():
    with pytest.raises(InputError, match=r"PAA is 12.*at most 10"):
        RuleDensity(window=10, paa=12).detect(sine())


@pytest.mark.parametrize("reduction", REDUCTIONS)
def test_words_keep_their_numbers_while_the_vocabulary_grows(reduction):
    letters = np.random.default_rng(0).integers(6, size=(6, 30_000), dtype=np.uint8)
    words = kept_words(letters, 10, reduction)
    assert len(np.unique(words.vocabulary, axis=0)) == len(words.vocabulary) > 20_000
    assert np.array_equal(words.vocabulary[words.tokens], letters[:, words.starts[:-1]].T)
