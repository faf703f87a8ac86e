"""The lengths that Series2Graph chooses when it is given none."""

import numpy as np
import pytest

from offbeat import Series2Graph
from offbeat.graph.lengths import clearest_lengths
from offbeat.numerics.period import dominant_period
from offbeat.series import Series
from tests.signals import faulty, overlaps, sine

UNIT = 50
FAULTS = (3000, 7050, 12_100)


def strokes():
    """Faults in a short cycle, on a wave four times as long whose height varies."""
    heights = np.repeat(np.random.default_rng(2).uniform(0.6, 1.8, 120), 4 * UNIT)
    wave = heights * sine(24_000, 4 * UNIT, noise=0)
    return wave + faulty(*FAULTS, points=24_000, period=UNIT, noise=0.1, seed=2)


def lengths(found):
    return found.parameters["window"], found.parameters["pattern"]


def test_period_of_several_units_gives_way_to_a_shorter_window():
    found = Series2Graph().detect(strokes())
    assert dominant_period(Series.of(strokes())) == 4 * UNIT > found.parameters["window"]
    assert all(any(overlaps(one, at, at + UNIT) for one in found.anomalies) for at in FAULTS)


@pytest.mark.parametrize("noise", [0, 0.02, 0.3])
def test_series_with_nothing_to_find_keeps_the_period(noise):
    assert clearest_lengths(Series.of(sine(4000, 100, noise)), 100) == (100, 67)


def test_too_few_cycles_between_gaps_keep_the_period():
    values = strokes()
    values[::700] = np.nan
    assert clearest_lengths(Series.of(values), 4 * UNIT) == (200, 133)


def test_chosen_lengths_repeat_the_result_and_a_given_length_stops_the_choice():
    values = strokes()
    found = Series2Graph().detect(values)
    assert lengths(found) == (100, 40)
    assert Series2Graph(**found.parameters).detect(values).anomalies == found.anomalies
    assert lengths(Series2Graph(window=200).detect(values)) == (200, 133)
    assert lengths(Series2Graph(smoothing=5).detect(values)) == (200, 133)
    assert lengths(Series2Graph(pattern=30).detect(values)) == (200, 30)
    assert lengths(Series2Graph(bandwidth=1, rays=20).detect(values)) == (100, 40)
