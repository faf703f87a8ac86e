import numpy as np
import pandas as pd
import pytest

import offbeat
from offbeat.similarity import cut_off
from tests.signals import SPIKES, faulty, sine, spiky
from tests.twins import matching as twin

WALKS = np.random.default_rng(0).normal(size=(900, 3)).cumsum(axis=0) * [1, 50, 1e-3] + [0, 1e6, 1]
GAPPY = np.where(np.arange(900)[:, np.newaxis] % 211 == [100, 150, 150], np.nan, WALKS)


@pytest.mark.parametrize("normalize", [True, False])
@pytest.mark.parametrize("rows", [(0, 3), (20, 60), (160, 300), (870, 900)])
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
        ((90, 110), "missing values"),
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
