"""Ensemble grammar induction, against its twin and as users meet it."""

from itertools import product

import numpy as np
import pytest

from offbeat import InputError
from offbeat.density.curves import FULL, Curves, fill_levels
from offbeat.density.ensemble import Ensemble, draw_members
from offbeat.numerics.windows import Flatness
from offbeat.sax.resolutions import shared_words
from offbeat.sax.words import Sax, sax_words
from offbeat.series import Series
from tests.signals import FAULT, PERIOD, faulty, overlaps, sine
from tests.twins import ensemble as twin


def random_curves(count, points):
    """Packed curves with a gap, and the same as floats."""
    heights = np.random.default_rng(count).integers(FULL + 1, size=(count, points)) / FULL
    heights[:, 100:130] = np.nan
    levels = np.empty(heights.shape, np.uint8)
    for curve, row in zip(heights, levels, strict=True):
        fill_levels(curve, 1.0, row)
    return Curves(levels), heights


def test_shared_words_are_those_of_each_resolution_alone():
    values = faulty(points=9000, noise=0.2)
    values[300:310], values[600:700] = np.nan, 0
    series = Series.of(values)
    for paa, alphabet in product(range(2, 11), range(2, 21)):
        sax = Sax(23, paa, alphabet, "exact", Flatness(0.05))
        for shared, alone in zip(
            shared_words(series, sax, 20), sax_words(series, sax), strict=True
        ):
            np.testing.assert_array_equal(shared, alone)


def test_spreads_curves_and_median_match_the_twin():
    values = faulty(200, points=400)
    values[90:95] = np.nan
    evidence = Ensemble(window=PERIOD, members=8, keep=0.5).detect(values).evidence
    curves = np.array([twin.member(values, PERIOD, m.paa, m.alphabet) for m in evidence.members])
    spreads = [member.spread for member in evidence.members]
    np.testing.assert_allclose(spreads, np.nanstd(curves, axis=1))
    assert spreads == sorted(spreads, reverse=True)
    assert [member.kept for member in evidence.members] == [True] * 4 + [False] * 4

    curves /= np.nanmax(curves, axis=1, keepdims=True)
    np.testing.assert_allclose(evidence.curves(0, 400, 400), curves, atol=1 / FULL)
    median = np.median(curves[:4], axis=0)
    np.testing.assert_allclose(evidence.relative, median / np.nanmean(median), atol=0.01)


def test_only_a_density_of_zero_is_stored_as_zero():
    levels = np.empty(3, np.uint8)
    fill_levels(np.array([0, 1, 5000.0]), 5000.0, levels)
    assert levels.tolist() == [0, 1, FULL]


@pytest.mark.parametrize("count", [1, 2, 7, 20, 81])
def test_median_is_numpys(count):
    curves, heights = random_curves(81, 1300)
    rows = np.random.default_rng(0).permutation(81)[:count]
    np.testing.assert_allclose(curves.median(rows), np.median(heights[rows], axis=0))


@pytest.mark.parametrize("view", [(0, 6000, 1), (7, 5999, 5), (0, 6000, 500), (95, 135, 100)])
def test_cells_hold_the_minimum_at_any_zoom(view):
    curves, heights = random_curves(30, 6000)
    lowest = curves.lowest(*view)
    assert lowest.dtype == np.float32
    np.testing.assert_allclose(lowest, twin.cell_minima(heights, *view), rtol=1e-6)


def test_curves_count_points_from_the_series_not_its_reference():
    values = faulty()
    values[50:60] = np.nan
    evidence = Ensemble(members=5).detect(values, reference=sine(700, seed=1)).evidence
    assert np.array_equal(np.isnan(evidence.curves(0, 2000, 2000)[0]), np.isnan(values))


@pytest.mark.parametrize("view", [(-1, 10, 5), (0, 2001, 5), (10, 10, 5), (0, 10, 0)])
def test_a_view_outside_the_series_is_refused(view):
    with pytest.raises(InputError, match="between 0 and 2,000"):
        Ensemble(members=2).detect(faulty()).evidence.curves(*view)


def test_members_are_distinct_and_follow_the_seed():
    assert len(set(draw_members(50, 10, 10, 0))) == 50
    assert draw_members(50, 10, 10, 0) == draw_members(50, 10, 10, 0) != draw_members(50, 10, 10, 1)


def test_a_short_window_draws_only_sizes_that_fit():
    members = Ensemble(window=3).detect(faulty()).evidence.members
    assert sorted((m.paa, m.alphabet) for m in members) == list(product((2, 3), range(2, 11)))


def test_one_member_is_always_kept():
    found = Ensemble(keep=0).detect(faulty())
    assert sum(member.kept for member in found.evidence.members) == 1


def test_keep_and_top_do_not_redo_the_grammars():
    series, first, second = Series.of(faulty()), [], []
    Ensemble().detect(series, progress=first.append)
    found = Ensemble(keep=0.8).detect(series, top=7, progress=second.append)
    assert "Inducing grammars" in {report.task for report in first}
    assert {report.task for report in second} == {"Combining curves"}
    assert overlaps(found.anomalies[0], FAULT, FAULT + PERIOD)


def test_says_why_when_no_member_finds_a_rule():
    found = Ensemble(window=10).detect(np.arange(40.0))
    assert found.anomalies == []
    assert "few members find any rule" in found.warnings[0]
    assert (found.evidence.relative == 1).all()


def test_the_largest_sizes_bound_the_members():
    found = Ensemble(members=200, largest_paa=3, largest_alphabet=20).detect(faulty())
    drawn = sorted((member.paa, member.alphabet) for member in found.evidence.members)
    assert drawn == list(product((2, 3), range(2, 21)))
    assert overlaps(found.anomalies[0], FAULT, FAULT + PERIOD)
