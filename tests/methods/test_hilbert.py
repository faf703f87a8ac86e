import numpy as np
import pytest
from numpy.testing import assert_array_equal

from offbeat.numerics.hilbert import MAX_ORDER, Box, hilbert_index, hilbert_series
from tests.twins import hilbert as twin

TRACK = np.random.default_rng(0).normal(0, 0.01, (500, 2)).cumsum(axis=0)


@pytest.mark.parametrize("order", [1, 2, 3, 6])
def test_the_curve_visits_every_cell_by_single_steps(order):
    cells = np.indices((2**order, 2**order)).reshape(2, -1)
    index = hilbert_index(*cells, order)
    assert_array_equal(np.sort(index), np.arange(4**order))
    assert (np.abs(np.diff(cells[:, index.argsort()])).sum(axis=0) == 1).all()


@pytest.mark.parametrize("order", [1, 4, 8])
def test_the_series_equals_the_twins(order):
    track = TRACK + np.array([-33, 151])
    track[7, 0] = track[90, 1] = np.nan
    assert_array_equal(hilbert_series(track, order), twin.hilbert_series(track.tolist(), order))


def test_a_higher_order_divides_each_cell_in_four():
    assert_array_equal(hilbert_series(TRACK, MAX_ORDER) // 4, hilbert_series(TRACK, MAX_ORDER - 1))


@pytest.mark.parametrize(("meridian", "lowest"), [(180, -180), (0, 0)])
def test_a_track_across_the_seam_in_longitude_keeps_its_series(meridian, lowest):
    track = TRACK - TRACK.mean(axis=0)
    wrapped = track.copy()
    wrapped[:, 1] = (track[:, 1] + meridian - lowest) % 360 + lowest
    assert np.ptp(wrapped[:, 1]) > 359
    assert_array_equal(hilbert_series(wrapped), hilbert_series(track))


def test_a_position_outside_the_box_gets_the_nearest_cell():
    outside = np.array([[-5.0, -5], [5, -5], [5, 5], [-5, 5]])
    assert_array_equal(hilbert_series(outside, 1, Box(0, 0, 1, 1)), [0, 1, 2, 3])


def test_a_track_with_no_extent_is_constant_and_one_with_no_fix_is_missing():
    assert_array_equal(hilbert_series(np.ones((3, 2))), [0, 0, 0])
    assert np.isnan(hilbert_series(np.full((3, 2), np.nan))).all()
