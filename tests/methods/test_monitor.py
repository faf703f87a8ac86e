import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from offbeat import InputError, Monitor
from tests.signals import ROUGH, plant, sine

SAVED = Path(__file__).parents[1] / "fixtures" / "monitor-1.bin"


def noise(rows=3000, seed=0):
    return np.random.default_rng(seed).normal(50, 1, rows)


def eventful():
    values = 50 + 10 * sine(6000, 48, 0.05)
    values[700] += 15
    values[2000:2040] -= 12
    values[3000:3020] = np.nan
    values[4500:] += 25
    return values


def all_told(monitor, batches):
    told = []
    for batch in batches:
        told += [*monitor.update(batch), *monitor.ended]
    return sorted(told, key=lambda alert: (alert.raised, alert.end is not None))


def test_a_spike_is_alerted_on_its_row_with_its_value_and_ends_soon():
    values, monitor = noise(), Monitor()
    values[1500] = 80
    [alert] = monitor.update(values)
    assert (alert.start, alert.raised, alert.channels, alert.end) == (1500, 1500, (0,), None)
    assert alert.reason == "Jumps to 80; 50 is expected."
    [ended] = monitor.ended
    assert 1500 < ended.end <= 1530
    assert monitor.open is None


@pytest.mark.parametrize("seed", range(4))
def test_ordinary_series_raise_nothing(seed):
    rows, random = np.arange(4000), np.random.default_rng(seed)
    counter = np.cumsum(random.poisson(80, 4000))
    for values in (noise(4000, seed), sine(4000, 24, 0.1, seed), noise(4000, seed) + rows / 100):
        assert Monitor().update(values) == []
    assert Monitor().update(counter) == []


def test_it_uses_only_the_past():
    values = eventful()
    whole = Monitor().update(values)
    assert [alert.start for alert in whole] == [700, 2000, 4500]
    for place, alert in enumerate(whole):
        assert Monitor().update(values[: alert.raised + 1]) == whole[: place + 1]


@pytest.mark.parametrize("seed", range(3))
def test_batches_and_a_restore_between_them_change_nothing(seed):
    values, random = eventful(), np.random.default_rng(seed)
    cuts = np.sort([*random.integers(0, len(values), 20), 2005, 4510])
    monitor, told = Monitor(), []
    for batch in np.split(values, cuts):
        told += all_told(monitor, [batch])
        monitor = Monitor.from_bytes(monitor.to_bytes())
    whole = Monitor()
    assert told == all_told(whole, [values]) == all_told(Monitor(), values.tolist())
    assert monitor.to_bytes() == whole.to_bytes()


def test_a_new_level_is_one_event_and_then_the_norm():
    values, monitor = noise(4000), Monitor()
    values[1000:] += 20
    values[3000] += 20
    assert [alert.start for alert in monitor.update(values)] == [1000, 3000]
    assert 1100 < monitor.ended[0].end < 1500


def test_an_open_event_does_not_hide_a_far_worse_one():
    values, monitor = noise(), Monitor()
    values[1000:] += 12
    values[1100] += 100
    assert [alert.raised for alert in monitor.update(values)] == [1000, 1100]
    assert [alert.start for alert in monitor.ended] == [1000, 1100]
    assert monitor.ended[0].end == 1100


def test_a_spread_that_grows_with_the_level_seldom_raises_an_alert():
    rows, week = np.arange(4000), np.array([1, 1.1, 1.1, 1.1, 1, 0.6, 0.5])
    series = [noise(4000, seed) * week[rows % 7] * 10 ** (rows / 4000) for seed in range(10)]
    assert sum(len(Monitor().update(values)) for values in series) < len(series)


def test_a_nightly_job_is_an_alert_only_the_first_few_times():
    values, nights = noise(20 * 288), np.arange(400, 20 * 288, 288)
    for start in nights + np.random.default_rng(0).integers(0, 10, len(nights)):
        values[start : start + 6] += 30
    raised = [alert.raised for alert in Monitor().update(values)]
    assert 400 <= raised[0] < 411
    assert raised[-1] < nights[4]


def test_a_fault_that_comes_again_is_alerted_again():
    values = noise()
    values[[1000, 2200]] = 90
    assert [alert.raised for alert in Monitor().update(values)] == [1000, 2200]


def test_frequent_faults_in_a_short_history_do_not_hide_the_next():
    values, starts = noise(700), [40, 130, 215, 330, 400, 530, 610]
    for start in starts:
        values[start : start + 6] += 40
    assert [alert.start for alert in Monitor().update(values)] == starts[1:]


def test_one_absurd_reading_does_not_hide_a_later_fault():
    values = noise()
    values[[1000, 1400]] = 1e17, 65
    assert [alert.raised for alert in Monitor().update(values)] == [1000, 1400]


@pytest.mark.parametrize(("period", "busy"), [(7, 1), (288, 100)], ids=["weekly", "working day"])
def test_what_recurs_does_not_hide_a_fault_beside_it(period, busy):
    values, row = (
        noise(4000) + 100 * (np.arange(4000) % period < busy),
        3024 // period * period + busy // 2,
    )
    values[row] -= 15
    assert row in [alert.raised for alert in Monitor().update(values)]


def test_a_change_of_level_that_comes_often_is_no_alert_however_irregular():
    lengths = np.random.default_rng(0).integers(100, 300, 60)
    values = noise(lengths.sum()) + 30 * (np.arange(60) % 2).repeat(lengths)
    assert [alert for alert in Monitor().update(values) if alert.raised > len(values) / 2] == []


def test_a_stuck_sensor_is_alerted():
    values = noise()
    values[2000:2100] = values[2000]
    [alert] = Monitor().update(values)
    assert (alert.start, "stuck" in alert.reason) == (2000, True)


@pytest.mark.parametrize("seed", range(3))
def test_a_dead_sensor_with_jitter_is_one_alert_that_lasts(seed):
    values = noise(seed=seed)
    values[2000:2150] = 50 + (values[2000:2150] - 50) / 30
    monitor = Monitor()
    [alert] = [each for each in monitor.update(values) if each.raised >= 2000]
    assert alert.reason.endswith("much calmer than usual.")
    assert alert.start == pytest.approx(2000, abs=4)
    assert alert.raised < 2020
    assert monitor.ended[-1].end == pytest.approx(2150, abs=16)


def test_neither_a_gap_nor_a_rest_at_the_floor_is_a_dead_sensor():
    values = noise()
    for start in range(1000, 2400, 101):
        values[start : start + 30] = np.nan
    values[2600:2700] = 47.5 + (values[2600:2700] - 50) / 30
    assert not any("calmer" in alert.reason for alert in Monitor().update(values))


def test_a_counter_is_read_by_its_rate_and_may_restart():
    steps = np.random.default_rng(0).poisson(80, 3000).astype(float)
    steps[2500] = 400
    values = np.cumsum(steps)
    values[1500:] -= values[1499]
    [alert] = Monitor().update(values)
    assert (alert.raised, alert.reason[:21]) == (2500, "The rate jumps to 400")


def test_among_channels_it_names_the_one_at_fault_in_any_order_of_columns():
    table, monitor = plant().iloc[:3000], Monitor()
    monitor.update(table.iloc[:2000])
    [alert] = monitor.update(table.iloc[2000:, ::-1])
    assert (alert.start, alert.channels[0]) == (ROUGH[0], 3)
    assert alert.reason.lower().startswith("vibration")


def test_it_says_that_it_is_warming_up_unless_it_has_a_reference():
    cold, warm = Monitor(), Monitor(reference=noise())
    assert cold.update([50, 51, 50, 99]) == []
    assert (cold.is_warming_up, warm.is_warming_up) == (True, False)
    assert [alert.raised for alert in warm.update([50, 51, 50, 99])] == [3]


def test_memory_does_not_grow():
    monitor, sizes = Monitor(), []
    for seed in range(4):
        monitor.update(noise(20_000, seed))
        sizes.append(len(monitor.to_bytes()))
    assert max(sizes) < 1.05 * min(sizes)


@pytest.mark.parametrize("value", [np.nan, 0, 1e300, np.inf])
def test_a_series_of_one_odd_value_raises_nothing(value):
    assert Monitor().update(np.full(1000, value)) == []


def test_bad_readings_are_refused_and_change_nothing():
    monitor = Monitor()
    monitor.update(pd.DataFrame({"a": noise(200), "b": noise(200, 1)}))
    before = monitor.to_bytes()
    for readings, cause in [(np.ones((5, 3)), "rows by 2 channels"), (["x", "y"], "numbers")]:
        with pytest.raises(InputError, match=cause):
            monitor.update(readings)
    assert monitor.to_bytes() == before


def test_a_damaged_or_later_state_is_refused():
    saved = Monitor(noise(300)).to_bytes()
    for at in itertools.chain(range(0, 120, 7), range(120, len(saved), 997)):
        with pytest.raises(InputError):
            Monitor.from_bytes(saved[:at] + bytes([saved[at] ^ 1]) + saved[at + 1 :])
    with pytest.raises(InputError, match="Upgrade"):
        Monitor.from_bytes(saved.replace(b"monitor 2", b"monitor 3", 1))


def test_a_blip_on_a_steep_slope_is_alerted_and_ends():
    rows = np.arange(3000)
    values = 100 * np.sin(2 * np.pi * rows / 170 * (1 + rows / 9000)) + noise() / 5
    values[2000] += 6
    monitor = Monitor()
    [alert] = [alert for alert in monitor.update(values) if alert.raised > 1500]
    assert (alert.start, alert.raised <= 2001) == (2000, True)
    assert alert.reason.startswith(f"Jumps to {values[2000]:.1f};")
    assert monitor.ended[-1].end < 2010


def test_a_state_in_format_1_goes_on_with_its_event():
    """It was saved after 305 rows of `noise`, of which the last five were 30 too high."""
    monitor = Monitor.from_bytes(SAVED.read_bytes())
    assert (monitor.rows, monitor.open.start) == (305, 300)
    assert monitor.update(noise(3000, 1)) == []
    assert [alert.start for alert in monitor.ended] == [300]


@pytest.mark.parametrize(
    ("usual", "odd", "raised"), [(0, 1000, [300]), (5.5, 0, [300]), (0, 1, [])]
)
def test_the_first_step_of_a_constant_is_an_alert_unless_it_is_one_count(usual, odd, raised):
    alerts = Monitor().update([usual] * 300 + [odd] + [usual] * 50)
    assert [alert.raised for alert in alerts] == raised


def test_an_event_ends_with_its_last_strange_row_and_not_its_last_strange_window():
    values, monitor = np.random.default_rng(0).normal(50, 1, 1000), Monitor()
    values[800:804] += 60
    monitor.update(values)
    [alert] = monitor.ended
    assert (alert.start, alert.end) == (800, pytest.approx(804, abs=1))


def test_a_flag_that_has_held_for_long_alerts_beside_other_channels():
    table = np.column_stack([noise(1000), noise(1000, 1), np.arange(1000) < 800])
    assert [(alert.raised, alert.channels) for alert in Monitor().update(table)] == [(800, (2,))]


def test_a_channel_that_begins_late_has_a_warm_up_of_its_own():
    late = 50 + noise(1000, 1)
    late[:300], late[900] = np.nan, 80
    alerts = Monitor().update(np.column_stack([noise(1000), late]))
    assert [(alert.raised, alert.channels) for alert in alerts] == [(900, (1,))]


def test_the_corners_of_batches_that_keep_no_time_raise_few_alerts():
    random, ramp = np.random.default_rng(0), np.linspace(0, 100, 60)
    batches = [
        np.r_[ramp, np.full(random.integers(20, 60), 100), ramp[::-1], np.zeros(pause)]
        for pause in random.integers(100, 200, 20)
    ]
    values = np.concatenate(batches)
    alerts = Monitor().update(values + random.normal(0, 0.1, len(values)))
    assert len([alert for alert in alerts if alert.raised > 1000]) <= 1


def test_days_that_differ_as_days_do_soon_raise_few_alerts():
    day, alerts = np.sin(np.arange(96) * 2 * np.pi / 96).clip(0), 0
    for seed in range(10):
        values = 100 * np.outer(np.random.default_rng(seed).uniform(0.6, 1, 15), day).ravel()
        alerts += sum(alert.raised > 600 for alert in Monitor().update(values + noise(1440, seed)))
    assert alerts < 5


def test_a_nightly_job_that_keeps_loose_time_is_missed_when_it_does_not_come():
    values, nights = noise(14 * 288), np.arange(30, 14 * 288, 288)
    for start in np.delete(nights + np.random.default_rng(0).integers(0, 3, 14), 11):
        values[start : start + 12] += 60
    raised = [alert.raised for alert in Monitor().update(values) if alert.raised > nights[6]]
    assert raised == [pytest.approx(nights[11] + 6, abs=6)]
