"""What is sent to the browser keeps what matters."""

import numpy as np
import pytest

from offbeat_app.data.axis import Axis
from offbeat_app.data.dataset import Dataset
from offbeat_app.export.pictures.cells import Cells
from offbeat_app.views.pictures import thinned_walk


def cells_of(values, times=None, count=333):
    axis = Axis(Dataset("file", "value", values, times))
    return Cells(axis, axis.left, axis.right, count)


def half_hours(count):
    return np.datetime64("2024-03-01", "us") + np.arange(count) * np.timedelta64(30, "m")


def test_a_spike_and_a_dip_survive_any_reduction():
    values = np.ones(500_000)
    values[[123_457, 400_001, 123_458]] = 9, -4, np.nan
    cells = cells_of(values)
    x, y = cells.line(values)
    assert len(x) <= 2 * 333
    assert (y.max(), y.min()) == (9, -4)
    assert (cells.highest(values).max(), cells.lowest(values).min()) == (9, -4)


def test_a_close_zoom_shows_every_point():
    values = np.arange(500_000.0)
    x, y = Cells(cells_of(values).axis, 1000, 1100, 333).line(values)
    assert x.tolist() == y.tolist() == list(range(999, 1101))


@pytest.mark.parametrize("points", [400, 40_000])
def test_missing_values_and_holes_in_time_break_the_line(points):
    values, times = np.ones(points), half_hours(points)
    values[points // 10 : points // 5] = np.nan
    times[points // 2 :] += np.timedelta64(points // 100, "D")
    cells = cells_of(values, times)
    for broken in (np.isnan(cells.line(values)[1]), np.isnan(cells.lowest(values))):
        assert np.count_nonzero(np.diff(broken)) == 4


def test_crowded_stretches_are_joined():
    starts = np.arange(0, 200_000, 10)
    left, right = cells_of(np.ones(500_000)).spans(starts, starts + 5)
    assert len(left) == 1
    assert right[0] == pytest.approx(200_000, rel=0.01)


def test_lengths_and_places_read_as_times():
    axis = cells_of(np.ones(500), half_hours(500)).axis
    assert [axis.duration(n) for n in (1, 5, 48, 672)] == ["30 min", "2.5 h", "1 day", "2 weeks"]
    assert [axis.duration(n) for n in (50, 52, 344)] == ["25 h", "1.1 days", "7.2 days"]
    assert axis.place(49) == "2024-03-02 00:30"


def test_a_thinned_walk_keeps_its_rare_excursion():
    turn = np.arange(200_000) * 0.1
    points = np.column_stack([np.cos(turn), np.sin(turn)])
    points[77_777] *= 3
    thinned = thinned_walk(points, 2000)
    assert len(thinned) < 2200
    assert np.nanmax(np.hypot(*thinned.T)) == pytest.approx(3)


def test_steps_are_not_counted_as_time_across_nights_without_rows():
    times = half_hours(4800).reshape(100, 48)[:, :16].ravel()
    axis = cells_of(np.ones(len(times)), times).axis
    assert [axis.window(points) for points in (4, 16, 32)] == ["2 h", "1 day", "2 days"]
    assert axis.unit_for(0, 16) == (0.5, "hours")
    assert axis.unit_for(8, 16) == (1, "points")
