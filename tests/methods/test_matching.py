import numpy as np
import pytest

from offbeat import InputError
from offbeat.numerics.distance import _lower_bounds, query_of, scan, squared_distance
from offbeat.numerics.matching import best_matches, distance_profile, nearest_by_transform
from offbeat.numerics.windows import Flatness, Normalisation
from offbeat.progress import reporting_to
from offbeat.series import Series
from tests.methods.grammar_inputs import AWKWARD
from tests.twins import matching as twin
from tests.twins.sax import flat_limit

USUAL = Flatness(0.05)


ABSOLUTE = Normalisation(False, 0.01, 0.01)
GAUGES = {
    "fading": lambda limit: Normalisation(False, 0.0, limit),
    "flat": lambda limit: Normalisation(False, limit, limit),
    "raw": lambda _: Normalisation(),
}


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("kind", GAUGES)
@pytest.mark.parametrize("length", [3, 20, 37, 150])
def test_distances_equal_the_twins_and_bounds_stay_below_them(name, kind, length):
    values = AWKWARD[name]
    normalisation = GAUGES[kind](flat_limit(values, length))
    query = query_of(values[310 : 310 + length], normalisation)
    expected = twin.distances(values[310 : 310 + length], values, normalisation) ** 2
    # A raw distance is as exact as the energy of the stretches allows.
    error = 1e-6 + 1e-11 * query.energy
    direct = [squared_distance(query, values[i:]) for i in range(len(expected))]
    np.testing.assert_allclose(direct, expected, atol=error)
    np.testing.assert_allclose(distance_profile(query, values), expected, atol=error)
    bounds = _lower_bounds(query, values, np.empty((7, len(values) + 1)))
    assert not (bounds[: len(expected)] > expected * (1 + 1e-9) + error).any()


def test_like_windows_on_either_side_of_the_flat_fraction_stay_close():
    wave = np.sin(np.arange(20.0))
    below, above = (wave * size / wave.std() for size in (0.0099, 0.0101))
    assert squared_distance(query_of(below, GAUGES["fading"](0.01)), above) < 0.01
    assert squared_distance(query_of(below, ABSOLUTE), above) == pytest.approx(20)


@pytest.mark.parametrize("normalisation", [ABSOLUTE, Normalisation()], ids=["shape", "values"])
@pytest.mark.parametrize("length", [10, 100, 700])
def test_a_scan_and_a_transform_find_the_nearest_across_blocks(length, normalisation):
    values = np.random.default_rng(length).normal(size=21_000).cumsum()
    values[5000] = np.nan
    query, others = query_of(values[:length], normalisation), values[length:]
    expected = twin.distances(values[:length], others, normalisation) ** 2
    nearest = pytest.approx((np.nanmin(expected), np.nanargmin(expected)))
    squared, start, done, calls = scan(query, others, np.inf)
    assert (squared, start) == nearest
    assert calls < done / 10
    assert done == len(expected)
    assert nearest_by_transform(query, others) == nearest


def test_a_scan_stops_where_bounds_do_not_prune():
    values = np.random.default_rng(0).normal(size=6000)
    squared, start, done, _ = scan(query_of(values[:500], ABSOLUTE), values[500:], np.inf)
    expected = twin.distances(values[:500], values[500:], ABSOLUTE) ** 2
    assert done < len(expected)
    assert (squared, start) == pytest.approx((expected[:done].min(), expected[:done].argmin()))


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("stretch", [(140, 145), (310, 345), (140, 300)])
@pytest.mark.parametrize("reference", [None, AWKWARD["gaps"][::-1]], ids=["alone", "reference"])
@pytest.mark.parametrize("flatness", [USUAL, None], ids=["shape", "values"])
def test_best_matches_equal_the_twins(name, stretch, reference, flatness):
    values = AWKWARD[name]
    joined = values if reference is None else np.concatenate([reference, [np.nan], values])
    normalisation = GAUGES["fading" if flatness else "raw"](
        flat_limit(joined, stretch[1] - stretch[0])
    )
    expected = twin.best_matches(values, *stretch, 6, normalisation, reference)
    found = best_matches(Series.of(values, reference), *stretch, 6, flatness)
    np.testing.assert_allclose([(m.start, m.distance) for m in found], expected, atol=1e-5)


@pytest.mark.parametrize("stretch", [(80, 100), (135, 470), (0, 700)])
def test_a_stretch_with_a_gap_or_no_room_has_no_match(stretch):
    assert best_matches(Series.of(AWKWARD["gaps"]), *stretch, 3, USUAL) == []


@pytest.mark.parametrize("stretch", [(-1, 5), (5, 5), (690, 701)])
def test_a_stretch_outside_the_series_is_refused(stretch):
    with pytest.raises(InputError, match="from 0 to 700"):
        best_matches(Series.of(AWKWARD["fault"]), *stretch, 3, USUAL)


def test_a_long_search_reports_as_it_goes_and_finds_a_distant_copy(monkeypatch):
    # Only the calling thread reports, and beside another its share would depend on their speeds.
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    values, heard = np.random.default_rng(0).normal(size=100_000), []
    values[90_000:90_050] = 3 * values[10:60] + 7
    with reporting_to(heard.append):
        assert best_matches(Series.of(values), 10, 60, 1, USUAL) == [(90_000, 90_050, 0)]
    assert sum(progress.task == "Matching" for progress in heard) > 3
