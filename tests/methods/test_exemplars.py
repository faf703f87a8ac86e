"""Exemplar models: learning, updating, explaining and storing."""

import zlib
from pathlib import Path

import numpy as np
import pytest

from offbeat import InputError
from offbeat.exemplars.detector import Exemplars
from offbeat.exemplars.learning import MOST_EXEMPLARS
from offbeat.exemplars.model import ExemplarModel
from offbeat.exemplars.storage import LARGEST_MODEL
from offbeat.series import Series
from tests.signals import FAULT, PERIOD, faulty, overlaps, sine

# Learned from `50 + 10 * sine(seed=1)`. It stands for users' files: never write it again.
FORMAT_1 = (Path(__file__).parents[1] / "fixtures" / "exemplars-1.model").read_bytes()


@pytest.fixture(scope="module")
def model():
    return Exemplars().learn(50 + 10 * sine(seed=1))


def resealed(old, new):
    assert old in FORMAT_1
    body = FORMAT_1[:-4].replace(old, new, 1)
    return body + zlib.crc32(body).to_bytes(4, "little")


def format_2(weight):
    return resealed(b"model 1\n{", b'model 2\n{"statistics_weight": %b, ' % weight)


@pytest.mark.parametrize(("deviation", "reason"), [(0.1, "noise is 0."), (0.75, "noise is 3")])
def test_a_change_of_noise_alone_is_found_and_named(deviation, reason):
    values = sine(6000, period=300, noise=0.25)
    values[3000:3300] = sine(300, period=300, noise=deviation)
    found = Exemplars(window=300).detect(values, reference=sine(9000, 300, 0.25, seed=1))
    first = found.anomalies[0]
    assert overlaps(first, 3100, 3200)
    assert found.evidence.explain(first.start, first.end).reasons[0].startswith(reason)


def test_a_change_of_level_is_told_in_the_users_units(model):
    explanation = model.detect(71 + 10 * sine()).evidence.explain(500, 520)
    assert explanation.reasons[0] == "level is 21 above the usual"
    assert explanation.trajectory.mean() == pytest.approx(71, abs=0.5)


def test_a_normal_window_lies_in_its_exemplars_band(model):
    found = model.detect(50 + 10 * sine())
    calm = 100 + int(found.scores[100:].argmin())
    explanation = found.evidence.explain(calm, calm + 1)
    x, means, deviations = model.trajectories()
    assert (explanation.start, explanation.reasons) == (calm - PERIOD // 2, [])
    assert means.shape == deviations.shape == (len(model.members), len(x))
    gaps = np.abs(explanation.trajectory - means[explanation.exemplar])
    assert (gaps <= 3 * deviations[explanation.exemplar]).all()


def test_a_gap_has_no_explanation(model):
    values = 50 + 10 * sine()
    values[400:430] = np.nan
    found = model.detect(values)
    assert found.evidence.explain(400, 430) is None
    assert found.evidence.explain(2000, 2100) is None
    assert found.evidence.explain(0, 3).start == 0
    assert np.isnan(found.scores).sum() == 30


def test_a_model_scores_as_its_reference_does(model):
    values = 50 + 10 * faulty()
    direct = Exemplars().detect(values, reference=50 + 10 * sine(seed=1))
    np.testing.assert_allclose(model.detect(values).scores, direct.scores, rtol=1e-3, atol=1e-2)


def test_a_constant_is_news_unless_it_was_learned(model):
    constant = np.full(200, 50.0)
    assert model.detect(constant).anomalies
    assert not Exemplars(window=20).learn(constant).detect(constant).anomalies


def test_updating_makes_a_new_model_that_knows_both(model):
    other, before = 80 + 3 * sine(seed=2), model.to_bytes()
    updated = model.updated(other)
    assert updated.members.sum() == 2 * model.members.sum() == 2 * (2000 - PERIOD + 1)
    assert updated.detect(other).scores.max() < model.detect(other).scores.min() / 10
    assert overlaps(updated.detect(50 + 10 * faulty()).anomalies[0], FAULT, FAULT + PERIOD)
    assert model.to_bytes() == before


def test_a_series_that_never_repeats_gets_a_bounded_model_of_every_window():
    wander = np.convolve(np.random.default_rng(0).normal(size=40_000), np.hanning(40), "same")
    members = Exemplars(window=90).learn(wander).members
    assert (len(members), members.sum()) == (MOST_EXEMPLARS, 40_000 - 89)


def test_a_gap_longer_than_a_block_is_passed_over():
    values = faulty(9000, points=10_000)
    values[1000:7000] = np.nan
    assert overlaps(Exemplars(window=20).detect(values).anomalies[0], 9000, 9020)


def test_asking_for_more_anomalies_redoes_nothing():
    series, reports = Series.of(faulty(), sine(seed=1)), []
    first = Exemplars(window=20).detect(series, top=1)
    more = Exemplars(window=20).detect(series, top=5, progress=reports.append)
    assert more.evidence.model is first.evidence.model
    assert reports == []


def test_bad_arguments_to_a_model_name_their_cause(model):
    for use in (model.detect, model.updated):
        with pytest.raises(InputError, match=r"5 points.*window of 20"):
            use(sine(5))
    with pytest.raises(InputError, match="top is 0"):
        model.detect(sine(), top=0)


def test_a_stored_model_gives_the_same_scores(model):
    again, values = ExemplarModel.from_bytes(model.to_bytes()), 50 + 10 * faulty()
    assert np.array_equal(again.detect(values).scores, model.detect(values).scores)


def test_format_1_still_opens():
    stored = ExemplarModel.from_bytes(FORMAT_1)
    first = stored.detect(50 + 10 * faulty()).anomalies[0]
    assert (stored.window, stored.members.sum()) == (20, 1981)
    assert overlaps(first, FAULT, FAULT + PERIOD)
    assert first.score == pytest.approx(335.6, rel=1e-3)
    assert stored.statistics_weight == 1
    assert stored.to_bytes() == FORMAT_1


def test_format_2_is_format_1_with_a_weight():
    plain, doubled, shape = (
        ExemplarModel.from_bytes(data).detect(71 + 10 * sine()).scores
        for data in (FORMAT_1, format_2(b"2"), format_2(b"0"))
    )
    assert shape.max() < plain.min() < doubled.min()


def test_a_model_keeps_its_weight_when_stored_and_updated():
    detector, normal = Exemplars(statistics_weight=3), sine(seed=1)
    stored = ExemplarModel.from_bytes(detector.learn(normal).to_bytes())
    found, direct = stored.detect(faulty()), detector.detect(faulty(), reference=normal)
    np.testing.assert_allclose(found.scores, direct.scores, rtol=1e-3, atol=1e-2)
    assert found.parameters == direct.parameters == {"window": 20, "statistics_weight": 3}
    assert stored.updated(sine(seed=2)).statistics_weight == 3


def test_a_weight_of_zero_sees_a_change_of_shape_and_none_of_level():
    values = faulty()
    values[400:] += np.interp(np.arange(1600), [0, 100, 200], [0, 0.3, 0])
    series = Series.of(values, sine(seed=1))
    shape, level = (Exemplars(statistics_weight=w).detect(series).scores for w in (0, 1))
    assert shape[500] < level[500] / 10
    assert abs(shape.argmax() - FAULT - 10) <= PERIOD


def test_noiseless_twin_faults_are_listed_and_no_window_that_scores_zero_is():
    found = Exemplars().detect(faulty(100, 300, points=400, noise=0), top=10)
    faults = [[at for at in (100, 300) if overlaps(one, at, at + 20)] for one in found.anomalies]
    assert sorted(faults[:2]) == [[100], [300]]
    assert all(faults)
    assert min(anomaly.score for anomaly in found.anomalies) > 0


BAD_MODELS = {
    "empty": (b"", "not an exemplar model"),
    "foreign": (b"time,value\n1,2\n", "not an exemplar model"),
    "newer": (resealed(b"model 1", b"model 3"), "format 3.*Upgrade"),
    "no weight": (resealed(b"model 1", b"model 2"), "does not describe"),
    "negative weight": (format_2(b"-1"), "impossible"),
    "weight not a number": (format_2(b"NaN"), "impossible"),
    "cut": (FORMAT_1[:-50], "cut short"),
    "changed": (FORMAT_1.replace(b'"window": 20', b'"window": 21'), "changed"),
    "oversized": (FORMAT_1 + bytes(LARGEST_MODEL), "larger than"),
    "no stride": (resealed(b'"stride": 2', b'"stride": 0'), "impossible"),
    "negative scale": (resealed(b'"scale": ', b'"scale": -'), "impossible"),
    "other shape": (resealed(b'"window": 20', b'"window": 99'), "does not describe"),
    "no members": (resealed(b'"members"', b'"numbers"'), "does not describe"),
    "not a number": (resealed(FORMAT_1[-12:-4], b"\xff" * 8), "impossible"),
}


@pytest.mark.parametrize(("data", "cause"), BAD_MODELS.values(), ids=BAD_MODELS)
def test_bad_bytes_name_their_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        ExemplarModel.from_bytes(data)


def test_a_model_of_format_2_opens_with_its_weight():
    stored = (Path(__file__).parents[1] / "fixtures" / "exemplars-2.model").read_bytes()
    model = ExemplarModel.from_bytes(stored)
    assert (model.statistics_weight, model.to_bytes()) == (3, stored)
