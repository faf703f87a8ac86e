"""Auto on rows by channels."""

import numpy as np
import pandas as pd
import pytest

import offbeat
from offbeat import Auto, InputError
from offbeat.auto import recording
from tests.signals import ROUGH, STUCK, faulty, overlaps, plant, sine


def clear(found):
    pairs = zip(found.anomalies, found.evidence.findings, strict=True)
    return [(anomaly, finding) for anomaly, finding in pairs if finding.clear]


def waves(count, seed=0, points=4000, noise=0.1):
    return np.column_stack([sine(points, 37 + 5 * n, noise, seed * 100 + n) for n in range(count)])


def test_two_faults_are_two_findings_that_name_their_sensors():
    table = plant()
    found = Auto().detect(table, top=5)
    named = {table.columns[finding.channels[0]]: (a, finding) for a, finding in clear(found)}
    assert (len(clear(found)), set(named)) == (2, {"vibration", "valve"})
    assert (named["vibration"][0].start, named["vibration"][0].end) == pytest.approx(ROUGH, abs=5)
    assert overlaps(named["valve"][0], *STUCK)
    assert all(finding.reason.startswith(name) for name, (_, finding) in named.items())
    cells = found.evidence.channel_scores
    assert (found.scores.shape, cells.shape) == ((4032,), (4032, 5))
    assert cells[slice(*ROUGH)].mean(axis=0).argmax() == 3
    assert set(np.argsort(cells.max(axis=0))[-2:]) == {3, 4}  # and not the valve's partners
    assert Auto(**found.parameters).detect(table.to_numpy(), top=5).anomalies == found.anomalies


@pytest.mark.slow
def test_one_faulty_channel_among_forty_is_not_drowned():
    table = waves(40)
    table[2000:2030, 17] += 2
    [(anomaly, finding)] = clear(Auto().detect(table))
    assert overlaps(anomaly, 2000, 2030)
    assert finding.channels == (17,)


@pytest.mark.slow
def test_a_slight_change_in_many_channels_is_one_finding():
    table = waves(30)
    table[2000:2060] += 0.1
    assert not clear(Auto().detect(table[:, 0]))
    [(anomaly, finding)] = clear(Auto().detect(table))
    assert (anomaly.start, anomaly.end) == pytest.approx((2000, 2060), abs=10)
    assert len(finding.channels) > 15


@pytest.mark.parametrize("seed", range(3))
def test_a_broken_relation_is_found_though_each_channel_looks_normal(seed):
    random = np.random.default_rng(seed)
    valve = random.uniform(20, 80, 200).repeat(25)
    flow = 2 * valve
    flow[3000:3100] = np.where(valve[3000:3100] > 50, flow[3000:3100] - 50, flow[3000:3100] + 50)
    table = pd.DataFrame({"valve": random.normal(valve, 0.5), "flow": random.normal(flow, 2)})
    assert not any(overlaps(a, 3000, 3100) for a, _ in clear(Auto().detect(table["flow"])))
    anomaly, finding = clear(Auto().detect(table.assign(other=random.normal(size=5000))))[0]
    assert (anomaly.start, anomaly.end) == pytest.approx((3000, 3100), abs=8)
    assert set(finding.channels) == {0, 1}
    assert "no longer follows" in finding.reason


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_thirty_clean_channels_raise_no_alarm(seed):
    found = Auto().detect(waves(30, seed))
    assert not clear(found)
    assert "nothing stands out" in found.warnings[-1]


def test_odd_channels_are_ordinary_input():
    rows, gappy = np.arange(2000), sine(seed=3)
    gappy[300:500] = np.nan
    table = pd.DataFrame(
        {
            "constant": 7.0,
            "flag": rows // 130 % 2,
            "row": rows,
            "meter": np.random.default_rng(0).poisson(20, 2000).cumsum(),
            "gappy": 1e-9 * gappy,
            "empty": np.nan,
            "flow": 1e12 + 1e9 * faulty(),
            "copy": 3 * (1e12 + 1e9 * faulty()),
        }
    )
    found = Auto().detect(table)
    [(anomaly, finding)] = clear(found)
    assert overlaps(anomaly, 1000, 1020)
    assert 6 in finding.channels[:2]
    assert np.isfinite(found.scores).all()
    assert (np.isnan(found.evidence.channel_scores) == table.isna().to_numpy()).all()
    assert all(name in " ".join(found.warnings) for name in table.columns[:6])


def test_a_counter_is_judged_by_its_steps():
    steps = np.random.default_rng(0).poisson(50, 4000)
    steps[1500:1560] = 0
    [(anomaly, finding)] = clear(Auto().detect(np.column_stack([waves(2), steps.cumsum()])))
    assert (anomaly.start, anomaly.end, finding.channels) == (1500, 1560, (2,))


def test_against_a_reference_a_lasting_fault_is_one_finding():
    random = np.random.default_rng(0)
    normal, table = (pd.DataFrame(random.normal(size=(1000, 6)), columns=[*"abcdef"]) for _ in "12")
    table.loc[300:, ["b", "e"]] += 4
    anomaly, finding = clear(Auto().detect(table, reference=normal[[*"fedcba"]]))[0]
    assert anomaly.start == pytest.approx(300, abs=10)
    assert set(finding.channels[:2]) == {1, 4}


def test_one_column_is_one_series():
    alone, column = Auto().detect(faulty()), Auto().detect(faulty()[:, None])
    assert column.anomalies == alone.anomalies
    assert alone.evidence.findings[0].channels == (0,)
    assert np.array_equal(alone.evidence.channel_scores[:, 0], alone.scores)


@pytest.mark.parametrize("rows", [1, 11, 12, 20, 70, 300])
def test_short_and_constant_tables_give_a_result(rows):
    for table in (waves(5, points=rows), np.ones((rows, 3))):
        assert Auto().detect(table).scores.shape == (rows,)


def test_what_cannot_be_scanned_is_refused_with_its_cause(monkeypatch):
    with pytest.raises(InputError, match="use Auto"):
        offbeat.RRA().detect(waves(2))
    with pytest.raises(InputError, match="same channels"):
        Auto().detect(waves(3), reference=waves(2))
    with pytest.raises(InputError, match="column 'site' must hold real numbers"):
        Auto().detect(plant().assign(site="north"))
    with pytest.raises(InputError, match="transposed"):
        Auto().detect(waves(3).T)
    monkeypatch.setattr(recording, "MOST_CELLS", 10_000)
    with pytest.raises(InputError, match="Leave some out"):
        Auto().detect(waves(3))
