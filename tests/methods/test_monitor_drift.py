import numpy as np
import pytest

from offbeat import Monitor
from offbeat.monitor.drift import _changes
from tests.signals import sine

ROWS = np.arange(6000)
BACKGROUNDS = {
    "level": np.zeros(len(ROWS)),
    "trend": ROWS / 200,
    "cycle": 20 * sine(len(ROWS), 96, 0),
    "job": 40.0 * (ROWS % 96 < 5),
}


def noise(seed=0):
    return np.random.default_rng(seed).normal(50, 1, len(ROWS))


def leaking(background="level", sign=1):
    return noise() + BACKGROUNDS[background] + sign * (ROWS - 4000).clip(0) / 100


def late(values):
    return [alert for alert in Monitor().update(values) if alert.raised > 1000]


@pytest.mark.parametrize("background", BACKGROUNDS)
@pytest.mark.parametrize(("sign", "way"), [(1, "up"), (-1, "down")])
def test_a_leak_is_alerted_once_and_early(background, sign, way):
    [alert] = late(leaking(background, sign))
    assert alert.reason.startswith(f"The level drifts {way} to")
    assert max(alert.start, 4000) < alert.raised < 4700


def test_its_numbers_are_the_latest_level_and_the_one_without_the_leak():
    [alert] = late(values := leaking("trend"))
    level, expected = (float(word.strip(";")) for word in alert.reason.split()[5:7])
    latest = slice(alert.raised - alert.raised // 16, alert.raised)
    assert level == pytest.approx(values[latest].mean(), abs=0.1)
    assert expected == pytest.approx(50 + BACKGROUNDS["trend"][latest].mean(), abs=0.4)


@pytest.mark.parametrize("seed", range(5))
def test_a_level_that_has_always_wandered_does_not_drift(seed):
    walk = np.random.default_rng([seed, 1]).normal(0, 0.1, len(ROWS)).cumsum()
    assert [alert for alert in late(noise(seed) + walk) if "drifts" in alert.reason] == []


@pytest.mark.parametrize("background", ["level", "trend", "cycle"])
@pytest.mark.parametrize(("end", "size"), [(4001, 1e4), (4040, 200), (6000, 25)])
def test_a_sudden_fault_is_not_told_again_as_a_drift(background, end, size):
    values = noise() + BACKGROUNDS[background]
    values[4000:end] += size
    assert [alert.start for alert in late(values)] == [4000]


def test_a_long_gap_in_a_trend_is_no_drift():
    values = noise() + BACKGROUNDS["trend"]
    values[4000:4800] = np.nan
    assert [alert for alert in late(values) if "drifts" in alert.reason] == []


def test_batches_and_restores_change_no_drift():
    values = np.column_stack([np.tile(noise(1), 2), np.r_[noise(2), leaking()]])
    whole, monitor, told = Monitor().update(values), Monitor(), []
    for batch in np.array_split(values, 37):
        told += monitor.update(batch)
        monitor = Monitor.from_bytes(monitor.to_bytes())
    assert told == whole
    assert [(alert.channels, "drifts" in alert.reason) for alert in told] == [((1,), True)]


def test_the_changes_equal_their_definition():
    values, lag, width = noise()[:300].cumsum(), 37, 18
    changes = [
        values[end - width : end].mean() - values[end - lag - width : end - lag].mean()
        for end in range(lag + width + 1, len(values) + 1)
    ]
    earlier = np.array(changes[:-lag])
    expected = earlier.mean(), np.abs(earlier - earlier.mean()).max(), changes[-1]
    assert _changes(values, lag, width) == pytest.approx(expected)
