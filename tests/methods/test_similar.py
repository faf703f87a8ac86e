import numpy as np
import pandas as pd
import pytest

import offbeat
from offbeat.similarity import cut_off
from tests.signals import PERIOD, SPIKES, faulty, sine, spiky
from tests.twins import matching as twin

WALKS = np.random.default_rng(0).normal(size=(900, 3)).cumsum(axis=0) * [1, 50, 1e-3] + [0, 1e6, 1]
GAPPY = np.where(np.arange(900)[:, np.newaxis] % 211 == [100, 150, 150], np.nan, WALKS)
GAPPY[:1] = GAPPY[600:640, 1] = GAPPY[-2:] = np.nan


@pytest.mark.parametrize("normalize", [True, False])
@pytest.mark.parametrize(
    "rows", [(0, 4), (1, 4), (20, 60), (90, 110), (160, 300), (570, 610), (870, 900)]
)
@pytest.mark.parametrize("table", [WALKS[:, :1], WALKS, GAPPY, faulty()[:, np.newaxis]])
def test_matches_equal_the_twins(table, rows, normalize):
    found = offbeat.similar(table.squeeze(), *rows, top=12, normalize=normalize)
    expected = twin.similar(table, *rows, 12, normalize)
    np.testing.assert_allclose([(m.start, m.distance) for m in found], expected, atol=1e-5)
    assert {m.end - m.start for m in found} == {rows[1] - rows[0]}


def test_a_short_series_gives_the_matches_that_it_has_room_for():
    assert len(offbeat.similar(pd.Series(sine(100)), 0, 40)) == 1
    assert offbeat.similar(sine(100), 20, 80) == []


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ((-1, 10), "out of range"),
        ((890, 901), "out of range"),
        ((50, 50), "out of range"),
        ((5, 7), "too short"),
        ((610, 630), "missing values for 100%"),
        ((590, 610), "missing values for 50%"),
        ((0, 3), "missing values for 33%"),
        ((1.5, 10), "whole numbers"),
    ],
)
def test_an_impossible_example_is_refused_with_the_cause(rows, cause):
    with pytest.raises(offbeat.InputError, match=cause):
        offbeat.similar(GAPPY, *rows)


@pytest.mark.parametrize("normalize", [True, False])
def test_the_cut_off_parts_the_other_spikes_from_the_noise(normalize):
    example = spiky(), SPIKES[0] - 12, SPIKES[0] + 13
    matches = offbeat.similar(*example, top=100, normalize=normalize)
    limit = cut_off(*example, matches, normalize)
    assert sorted(m.start + 12 for m in matches if m.distance <= limit) == SPIKES[1:].tolist()


def alike(values, start, end, normalize):
    matches = offbeat.similar(values, start, end, top=500, normalize=normalize)
    limit = cut_off(values, start, end, matches, normalize)
    return sorted(match.start for match in matches if match.distance <= limit)


@pytest.mark.parametrize("normalize", [True, False])
def test_repeats_are_found_though_they_and_the_example_lack_a_reading(normalize):
    values = faulty(400, 1000, 1600)
    values[[405, 1012]] = np.nan
    assert alike(values, 395, 425, normalize) == [995, 1595]


@pytest.mark.parametrize("normalize", [True, False])
@pytest.mark.parametrize("repeats", [0, 1, 2, 8])
def test_ordinary_cycles_are_not_like_an_odd_one(repeats, normalize):
    values, starts = sine(), 200 + 200 * np.arange(repeats + 1)
    for start in starts:
        values[start + 3 : start + 8] -= 0.8
    assert alike(values, 195, 225, normalize) == (starts[1:] - 5).tolist()


@pytest.mark.parametrize("normalize", [True, False])
@pytest.mark.parametrize("noise", [0, 0.02, 0.1])
def test_ordinary_cycles_are_like_an_ordinary_one(noise, normalize):
    others = [start for start in range(0, 2000, PERIOD) if start != 200]
    assert alike(sine(noise=noise), 200, 200 + PERIOD, normalize) == others
