import pickle
import threading

import numpy as np
import pytest

from offbeat import DETECTORS, RRA, Anomaly, InputError
from offbeat.evaluation.metrics import evaluate
from offbeat.progress import report, reporting_to
from offbeat.series import Series
from offbeat.tuning.sweep import Cell, stability, sweep, try_setting
from tests.signals import FAULT, PERIOD, faulty, sine

LABELS = np.isin(np.arange(2000), np.arange(FAULT, FAULT + PERIOD))
GRID = [{"window": window, "paa": paa} for window in range(16, 40) for paa in (3, 4)]


def test_cell_sums_up_the_detection():
    found = RRA(window=20, paa=5).detect(faulty(), top=2)
    cell = try_setting("rra", {"window": None, "paa": 5}, Series.of(faulty()), 2, LABELS)
    assert cell.parameters == {"window": 20, "paa": 5}
    assert list(cell.anomalies) == found.anomalies
    assert cell.rules == found.evidence.grammar.rule_count
    assert cell.accuracy == evaluate(found, LABELS).auc_pr
    assert pickle.loads(pickle.dumps(cell)) == cell
    assert len(pickle.dumps(cell)) < 1000


@pytest.mark.parametrize("method", DETECTORS)
def test_every_method_gives_a_standout_from_zero_to_one(method):
    cell = try_setting(method, {"window": 20}, Series.of(faulty()), 3)
    assert 0 <= cell.standout <= 1
    assert (cell.error, cell.accuracy) == (None, None)


def test_fault_stands_out_more_than_noise_whatever_the_unit():
    def standout(values):
        setting = {"window": 20, "normalize": False}
        return try_setting("discords", setting, Series.of(values), 3).standout

    assert standout(faulty()) > 0.9 > 0.5 > standout(sine())
    assert standout(1000 * faulty()) == pytest.approx(standout(faulty()))
    assert standout(np.ones(100)) == 0


def test_impossible_setting_is_a_cell_with_the_reason():
    bad, good = sweep("rra", [{"window": 5, "paa": 9}, {"window": 20}], Series.of(faulty()), 3)
    assert "PAA is 9" in bad.error
    assert (bad.anomalies, good.error) == ((), None)


def test_unknown_method_fails_the_sweep():
    with pytest.raises(InputError, match="no method"):
        sweep("magic", GRID, Series.of(faulty()), 3)


def test_labels_inside_the_normal_stretch_give_no_accuracy():
    series = Series.with_normal_stretch(faulty(), 900, 1500)
    [cell] = sweep("rra", [{"window": 20}], series, 3, LABELS)
    assert cell == try_setting("rra", {"window": 20}, series, 3)


def test_each_cell_is_announced_once_in_the_calling_thread():
    series, heard = Series.of(faulty()), []

    def on_cell(index, cell):
        assert threading.current_thread() is threading.main_thread()
        heard.append((index, cell))

    cells = sweep("rra", GRID, series, 3, LABELS, on_cell)
    assert cells == [try_setting("rra", setting, series, 3, LABELS) for setting in GRID]
    assert sorted(heard) == list(enumerate(cells))


def test_sweep_leaves_the_callers_stages_alone():
    series = Series.of(faulty())
    before = RRA(window=50).detect(series).evidence.grammar
    sweep("rra", GRID, series, 3)
    assert RRA(window=50).detect(series).evidence.grammar is before


def test_listener_cancels_inside_a_slow_cell(monkeypatch):
    started, ran_out = threading.Event(), threading.Event()

    class Slow(RRA):
        def _detect(self, series, top):
            started.set()
            for _ in range(1000):
                report("Waiting", 0)
                ran_out.wait(0.01)
            ran_out.set()

    def cancel(_):
        if started.is_set():
            raise TimeoutError

    monkeypatch.setitem(DETECTORS, "slow", Slow)
    with pytest.raises(TimeoutError), reporting_to(cancel):
        sweep("slow", GRID, Series.of(faulty()), 3)
    assert not ran_out.is_set()
    assert not any("sweep" in thread.name for thread in threading.enumerate())


def test_stability_is_the_share_of_possible_cells_that_cover_a_point():
    cells = [
        Cell({}, (Anomaly(0, 2, 2.0), Anomaly(4, 5, 1.0))),
        Cell({}, (Anomaly(1, 3, 1.0),)),
        Cell({}, error="Too long."),
    ]
    assert stability(cells, 5, top=1).tolist() == [0.5, 1, 0.5, 0, 0]
    assert stability(cells, 5, top=2).tolist() == [0.5, 1, 0.5, 0, 0.5]
    assert stability([], 2, top=1).tolist() == [0, 0]
