"""Exact discords, and the matrix profile behind them."""

import numpy as np
import pytest

from offbeat.discords import tiles
from offbeat.discords.detector import Discords
from offbeat.discords.profile import matrix_profile
from offbeat.numerics.windows import Normalisation
from offbeat.series import Series
from tests.signals import FAULT, PERIOD, faulty, overlaps, sine
from tests.twins import discords as twin

FLAT = Normalisation(False, 0.01, 0.01)
GAUGES = {"normalised": FLAT, "fading": Normalisation(False, 0.0, 1.0), "raw": Normalisation()}
all_distances = pytest.mark.parametrize("normalisation", GAUGES.values(), ids=GAUGES)


def walk(points=1300, seed=0):
    return np.random.default_rng(seed).normal(size=points).cumsum()


def changed(place, value):
    def series(points, seed):
        values = walk(points, seed)
        values[place] = value
        return values

    return series


def repeating(points, seed):
    values = np.resize([0.0, 3, 1, 4, 1, 5, 9, 2, 6], points)
    values[300 + seed] = 7
    return values


SERIES = {
    "walk": walk,
    "offset": lambda points, seed: walk(points, seed) + 1e9,
    "gaps": changed(np.r_[0, 200:260, 275, 640, -1], np.nan),
    "stuck": changed(np.r_[100:150, 600:625], 2.0),
    "stuck once": changed(np.r_[5:30], 2.0),
    "ties": repeating,
}


@pytest.fixture
def small_tiles(monkeypatch):
    monkeypatch.setattr(tiles, "_WINDOWS_TALL", 16)
    monkeypatch.setattr(tiles, "_FEWEST_ROWS", 1)
    monkeypatch.setattr(tiles, "_TILE_PAIRS", 1)
    monkeypatch.setattr(tiles, "_BATCH", 1)


def assert_as_twin(*arguments):
    found, (distances, matches) = matrix_profile(*arguments), twin.matrix_profile(*arguments)
    np.testing.assert_allclose(found.distances, distances, atol=1e-6)
    np.testing.assert_array_equal(found.matches, matches)


@all_distances
@pytest.mark.parametrize("reference", [0, 700, 1700])
@pytest.mark.parametrize("make", SERIES.values(), ids=SERIES)
@pytest.mark.slow
def test_profile_is_that_of_brute_force(make, reference, normalisation, small_tiles):
    assert_as_twin(make(1300, 0), make(reference, 1) if reference else None, 16, normalisation)


@all_distances
@pytest.mark.parametrize("exclusion", [1, 5, 900, 5000])
def test_matches_keep_out_of_the_exclusion_zone(exclusion, normalisation):
    assert_as_twin(SERIES["stuck"](1300, 0), None, 16, normalisation, exclusion)


@all_distances
@pytest.mark.parametrize("huge", [1e4, 1e9, 1e17])
@pytest.mark.parametrize("with_reference", [False, True])
def test_a_huge_value_leaves_no_drift(huge, with_reference, normalisation):
    spiked = changed(150, huge)
    arguments = spiked(1300, 0), spiked(900, 1) if with_reference else None, 16, normalisation
    found, (distances, matches) = matrix_profile(*arguments), twin.matrix_profile(*arguments)
    clear = np.r_[:135, 151 : len(matches)]
    np.testing.assert_array_equal(found.matches[clear], matches[clear])
    np.testing.assert_allclose(found.distances[clear], distances[clear], atol=1e-6)


def test_a_target_shorter_than_the_window_gives_no_match():
    found = matrix_profile(walk(30), walk(10), 16, FLAT)
    assert found.matches.tolist() == [-1] * 15
    assert np.isnan(found.distances).all()


@all_distances
def test_profile_does_not_depend_on_threads(normalisation, small_tiles, monkeypatch):
    profiles = []
    for threads in "14":
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        profiles.append(matrix_profile(repeating(5000, 0) / 7, None, 16, normalisation))
    np.testing.assert_array_equal(*profiles)


@pytest.mark.parametrize("reference", [None, walk(3000, seed=1)], ids=["itself", "reference"])
def test_progress_climbs_steadily_to_one(reference, small_tiles, monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    reports = []
    Discords(window=16).detect(walk(4000), reference=reference, progress=reports.append)
    fractions = [report.fraction for report in reports if report.task == "Comparing all windows"]
    assert (fractions[0], fractions[-1]) == (0, 1)
    assert 0 < np.diff(fractions).min() <= np.diff(fractions).max() < 0.02


def test_asking_for_more_compares_nothing_again():
    series, reports = Series.of(faulty()), []
    few = Discords().detect(series, top=1)
    many = Discords().detect(series, top=5, progress=reports.append)
    assert many.evidence is few.evidence
    assert not reports


def test_raw_distances_are_in_the_units_of_the_data():
    values, reference = 50 * faulty() + 7, 50 * sine(900, seed=1) + 7
    found = Discords(window=PERIOD, normalize=False).detect(values, reference=reference)
    distances, matches = twin.matrix_profile(values, reference, PERIOD, Normalisation())
    np.testing.assert_allclose(found.evidence.distances, distances)
    np.testing.assert_array_equal(found.evidence.matches, matches)
    assert found.anomalies[0].score == pytest.approx(distances.max())


def test_only_raw_distances_see_a_change_of_amplitude():
    values = faulty(300)
    values[FAULT : FAULT + 5 * PERIOD] *= np.interp(range(100), [0, 50, 100], [1, 8, 1])
    shape, raw = (Discords(window=PERIOD, normalize=n).detect(values) for n in (True, False))
    assert overlaps(shape.anomalies[0], 300, 300 + PERIOD)
    assert overlaps(raw.anomalies[0], FAULT, FAULT + 5 * PERIOD)


def test_says_when_gaps_leave_no_match():
    values = walk(60)
    values[25::5] = np.nan
    found = Discords(window=20).detect(values)
    assert found.anomalies == []
    assert any("none has a match" in warning for warning in found.warnings)
