"""What must never change a verdict."""

import numpy as np
import pytest

from benchmarks.accuracy._clean import KINDS, clean_series
from offbeat import Auto
from tests.methods.verdicts import noise
from tests.signals import faulty, plant


def answer(values, **arguments):
    found = Auto().detect(values, **arguments)
    pairs = zip(found.anomalies, found.evidence.findings, strict=True)
    return [(each.start, each.end, pytest.approx(each.score, 0.01), f.clear) for each, f in pairs]


def with_fault(seed):
    values = clean_series(seed, 1500)
    values[700:712] += 2 * np.ptp(values)
    return values


@pytest.mark.parametrize("seed", range(len(KINDS)), ids=KINDS)
@pytest.mark.slow
def test_idle_columns_and_units_change_nothing(seed):
    values = with_fault(seed)
    usual, constant = answer(values), np.full(1500, 3.0)
    assert answer(values[:, None]) == usual
    assert answer(np.column_stack([constant, values])) == usual
    assert answer(np.column_stack([values, 5 - 2 * values])) == usual
    assert answer(1e3 * values - 7e4) == usual


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_the_channels_order_and_units_change_nothing(seed):
    random, table = np.random.default_rng(seed), plant(seed).to_numpy()
    changed = table * 10 ** random.uniform(-3, 3, 5) + random.normal(0, 100, 5)
    assert answer(changed[:, random.permutation(5)]) == answer(table)


@pytest.mark.parametrize(
    "values", [noise((3000, 6)), noise(3000), faulty(), with_fault(3), plant()], ids=range(5)
)
def test_a_row_scores_one_only_in_a_clear_finding_and_whatever_is_asked_for(values):
    found, vouched = Auto().detect(values, top=10), np.zeros(len(values), bool)
    for anomaly, finding in zip(found.anomalies, found.evidence.findings, strict=True):
        vouched[anomaly.start :][: finding.lasts] |= finding.clear
        assert finding.clear == (anomaly.score >= 1)
    assert found.scores[~vouched].max() < 1
    first = Auto().detect(values, top=1)
    assert first.anomalies == found.anomalies[:1]
    assert np.array_equal(first.scores, found.scores)
