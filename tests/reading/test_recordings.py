"""MATLAB, NumPy, sound and EDF files give the values and times that their formats define."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat, wavfile

from offbeat_app.data import limits
from offbeat_app.data.axis import axis_of
from offbeat_app.prepare.preparation import prepare
from offbeat_app.reading.reader import read_table
from tests.reading.exports import OTHER, TIMES, VALUES, packed
from tests.reading.oversized import SLEEP, edf_head, sleep_recording, sound_head


def matlab(variables, **options):
    return packed(lambda file: savemat(file, variables, **options))


def cells(*entries):
    array = np.empty(len(entries), object)
    array[:] = entries
    return array


@pytest.mark.parametrize("order", ["C", "F"])
def test_channels_by_samples_run_along_time(order):
    content = packed(lambda file: np.save(file, np.array([VALUES, OTHER], order=order)))
    assert_array_equal(list(read_table(content).columns.values()), [VALUES, OTHER])
    assert len(read_table(content, transpose="no")) == 2


@pytest.mark.parametrize("options", [{"format": "4"}, {}, {"do_compression": True}])
def test_each_level_of_matlab_is_read(options):
    table = read_table(matlab({"val": np.array([VALUES, OTHER]), "fs": 360}, **options))
    assert_array_equal(list(table.columns.values()), [VALUES, OTHER])
    assert table.understood["rate"] == 360


def test_matlabs_day_numbers_are_times():
    table = read_table(matlab({"t": 739252 + np.arange(480) / 24, "x": VALUES}))
    assert_array_equal(table.times, TIMES)


@pytest.mark.parametrize(
    "variables",
    [
        {"resp": {"fs": 25, "x": OTHER[:48]}, "ecg": {"fs": 250, "x": VALUES}},
        {"fs": 25, "resp": OTHER[:48], "ecg": {"fs": 250, "x": VALUES}},
        {"fs_resp": 25, "resp": OTHER[:48], "fs_ecg": 250, "ecg": VALUES},
        {"resp_fs": 25, "resp": OTHER[:48], "ecg_fs": 250, "ecg": VALUES},
        {"fs1": 25, "x1": OTHER[:48], "fs2": 250, "x2": VALUES},
    ],
)
@pytest.mark.slow
def test_a_series_takes_the_rate_beside_it(variables):
    table = read_table(content := matlab(variables))
    [slower] = set(table.choices["sheet"]) - {table.value_column}
    other = read_table(content, wanted=slower)
    assert (table.understood["rate"], other.understood["rate"]) == (250, 25)
    assert slower in table.left_out
    assert_array_equal(other.dataset(slower).values, OTHER[:48])


def test_a_rate_that_may_be_anothers_is_not_used():
    table = read_table(matlab({"fs": 25, "sr": 250, "x": VALUES}))
    assert table.seconds is None
    assert "Set the sampling rate" in table.warnings[0]


def test_complex_variables_are_offered_in_parts_and_a_cube_is_named():
    table = read_table(matlab({"z": VALUES + 1j * OTHER, "cube": np.ones((4, 5, 6)), "who": "me"}))
    assert_allclose(table.dataset().values, np.hypot(VALUES, OTHER))
    assert_array_equal(table.columns["z imaginary"], OTHER)
    assert table.left_out == {"cube": "has 3 dimensions (4 × 5 × 6)", "who": "holds text"}


@pytest.mark.slow
def test_cells_and_records_are_read():
    assert list(read_table(matlab({"run": cells(VALUES, OTHER)})).columns) == ["run 1", "run 2"]
    log = np.array(list(zip(map(str, TIMES), VALUES, strict=True)), [("t", object), ("v", object)])
    table = read_table(matlab({"log": log}))
    assert_array_equal(table.times, TIMES)
    assert_array_equal(table.columns["log.v"], VALUES)


def test_full_scale_samples_are_no_code_and_a_silent_channel_is_no_label():
    samples = np.column_stack([VALUES, np.arange(480) % 2]).astype(np.int16)
    samples[300:303, 0] = 32767, -32768, 32767
    table = read_table(packed(lambda file: wavfile.write(file, 8000, samples)))
    assert_array_equal(list(table.columns.values()), samples.T)
    assert (table.labels, table.warnings) == (None, ())


def test_samples_of_24_bits_are_as_stored():
    stored = (1000 * VALUES - 20_000).astype("<i4")
    data = stored.view("u1").reshape(-1, 4)[:, :3].tobytes()
    assert_array_equal(read_table(sound_head(len(data)) + data).columns["value"], stored)


def edf(signals, onsets):
    head = edf_head(len(onsets), signals | {"EDF Annotations": 8}, "EDF+D")
    records = (
        b"".join((np.arange(n, dtype="<i2") % 7).tobytes() for n in signals.values())
        + f"+{onset}\x14\x14".encode().ljust(16, b"\0")
        for onset in onsets
    )
    return head + b"".join(records)


@pytest.mark.parametrize(("column", "rate"), [("EEG", 256), ("ECG", 200), ("Resp", 10)])
def test_each_signal_keeps_its_rate_and_the_recordings_pause(column, rate):
    onsets = [*range(10), *range(3610, 3620)]
    table = read_table(edf({"EEG": 256, "ECG": 200, "Resp": 10}, onsets))
    dataset = prepare(table, column, ())
    known = np.isfinite(dataset.values)
    assert_allclose(dataset.seconds[known], np.add.outer(onsets, np.arange(rate) / rate).ravel())
    assert np.count_nonzero(np.diff(known)) == 2
    assert axis_of(dataset).duration(rate) == "1 s"


def test_the_rows_between_a_slow_signals_readings_are_no_cells(tmp_path, monkeypatch):
    sleep_recording(path := tmp_path / "night.edf", hours=1)
    monkeypatch.setattr(limits, "CELLS", 3600 * sum(SLEEP.values()))
    table = read_table(path)
    assert list(table.columns) == list(SLEEP)
    assert len(prepare(table, "Slow 3", ()).values) == 3600
