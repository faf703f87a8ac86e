import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from offbeat import InputError
from offbeat.catalogue import all_parameters
from offbeat_app.data.table import Table
from offbeat_app.export.results import row_scores
from offbeat_app.prepare.preparation import Preparation, prepare, prepare_reference
from offbeat_app.reading.options import Reading
from offbeat_app.reading.reader import read_table

NAN = np.nan
MIDNIGHT = np.datetime64("2024-01-01", "us")


def table(values, minutes=None, **fields):
    values = np.asarray(values, float)
    if minutes is not None:
        fields["times"] = MIDNIGHT + (np.asarray(minutes) * 60e6).astype("m8[us]")
    return Table("data.csv", {"v": values, "other": -values}, "v", **fields)


def noise(points):
    generator = np.random.default_rng(0)
    return np.where(generator.random(points) < 0.1, NAN, generator.normal(size=points))


def test_the_defaults_do_nothing():
    source = table(noise(50))
    defaults = {name: Preparation.param[name].default for name in Preparation.parameter_names()}
    dataset = prepare(source, **defaults)
    assert dataset.values is source.columns["v"]
    assert (dataset.rows, dataset.steps, dataset.original) == (None, {}, dataset)


def test_no_step_shares_a_name_with_another_flag():
    assert not set(Preparation.parameter_names()) & {*all_parameters(), *Reading.param}


@pytest.mark.parametrize(
    ("start", "end"),
    [("60", "120"), (60, "2024-01-01 02:00"), ("2024-01-01T02:59:30+02:00", "2024-01-01T02:00Z")],
)
def test_a_range_takes_rows_or_times_and_excludes_its_end(start, end):
    dataset = prepare(table(range(200), range(200), utc=True), start=start, end=end)
    assert_array_equal(dataset.values, range(60, 120))
    assert_array_equal(dataset.rows, range(60, 121))


def test_resampling_agrees_with_pandas_and_carries_labels_and_other_columns():
    minutes = 7 + np.sort(np.random.default_rng(1).uniform(0, 3000, 400))
    source = table(noise(400), minutes, labels=np.arange(400) % 50 == 0)
    dataset = prepare(source, beside=["other"], resample="15min")
    frame = pd.DataFrame({**source.columns, "label": source.labels}, index=source.times)
    bins = frame.resample("15min")
    assert_array_equal(dataset.times, bins.size().index)
    assert_array_equal(np.diff(dataset.rows), bins.size())
    assert_allclose(dataset.values, bins.mean().v)
    assert_allclose(dataset.beside["other"], bins.mean().other)
    assert_array_equal(dataset.labels, bins.sum().label > 0)


def test_the_usual_step_opens_holes_but_not_jitter():
    source = table(range(8), [3, 13, 22.9, 33, 43, 53, 83, 93])
    assert_array_equal(prepare(source, resample="auto").values, [0, 1, 2, 3, 4, 5, NAN, NAN, 6, 7])


def test_the_usual_step_follows_calendar_months():
    months = np.delete(np.arange("2000-01", "2020-01", dtype="M8[M]"), 100)
    dataset = prepare(table(range(239), times=months.astype("M8[us]")), resample="auto")
    assert_array_equal(dataset.values, np.insert(np.arange(239.0), 100, NAN))


def test_a_resampled_series_is_not_said_to_be_uneven():
    rows = "".join(f"2024-01-{day:02},{day}.5\n" for day in [1, 2, 3, 4, 9, 10])
    source = read_table(f"time,v\n{rows}".encode(), holes="joined")
    assert "evenly" in " ".join(prepare(source).warnings)
    assert "evenly" not in " ".join(prepare(source, resample="auto").warnings)


def test_rows_are_averaged_in_groups_without_times():
    assert_array_equal(prepare(table(range(7)), resample="3").values, [1, 4, 6])


def test_only_short_inner_gaps_are_filled():
    source = table([NAN, 1, NAN, NAN, 4, NAN, NAN, NAN, 8, NAN])
    filled = prepare(source, interpolate=2).values
    assert_array_equal(filled, [NAN, 1, 2, 3, 4, NAN, NAN, NAN, 8, NAN])
    assert np.isnan(source.columns["v"][2])


@pytest.mark.parametrize("width", [2, 3, 4, 7, 20, 59, 60])
def test_smoothing_is_a_centred_mean_of_the_known_values(width):
    values = noise(60)
    expected = np.full(60, NAN)
    known = np.flatnonzero(np.isfinite(values))
    for point in known:
        weights = np.clip((width + 1) / 2 - abs(known - point), 0, 1)
        expected[point] = np.average(values[known], weights=weights)
    assert_allclose(prepare(table(values), smooth=width).values, expected, atol=1e-12)


@pytest.mark.parametrize("width", [3, 50, 333, 5000])
def test_detrending_removes_a_line_up_to_both_ends(width):
    line = 0.3 * np.arange(1000) + 0 * noise(1000)
    assert_allclose(prepare(table(line), detrend=width).values, 0 * line, atol=1e-9)


def test_detrending_keeps_the_cycles_on_a_curved_drift():
    cycles = np.sin(np.arange(4010) * np.pi / 10)
    drift = 3 * np.sin(np.arange(4010) / 900)
    assert_allclose(prepare(table(cycles + drift), detrend=100).values, cycles, atol=0.2)


def test_a_difference_belongs_to_the_later_row():
    dataset = prepare(table([1, 2, 9, 10]), beside=["other"], difference=True)
    assert_array_equal(dataset.values, [1, 7, 1])
    assert_array_equal(dataset.to_rows([1], [2]), [[2], [3]])
    assert_array_equal(dataset.beside["other"], [-2, -9, -10])


@pytest.mark.parametrize("step", [{"resample": "4"}, {"smooth": 9}, {"detrend": 50}])
def test_an_offset_and_one_huge_value_leave_the_rest_alone(step):
    values = noise(1000)
    hard = values + 1e9
    hard[10] = 1e17
    plain, shifted = (prepare(table(each), **step).values[150:] for each in (values, hard))
    assert_allclose(shifted - (0 if "detrend" in step else 1e9), plain, atol=1e-6)


def test_a_column_of_gaps_stays_one():
    dataset = prepare(table([NAN] * 40), resample="2", interpolate=3, smooth=3, detrend=5)
    assert_array_equal(dataset.values, [NAN] * 20)


def test_points_and_rows_map_to_each_other():
    dataset = prepare(table(range(8), [0, 1, 2, 3, 8, 9, 10, 11]), start=2, end=7, resample="2min")
    assert_array_equal(dataset.rows, [2, 4, 4, 4, 6, 7])
    assert_array_equal(dataset.to_rows([0, 1, 3], [1, 3, 5]), [[2, 4, 4], [4, 5, 7]])
    starts, ends = dataset.to_points([0, 0, 3, 4, 7], [2, 99, 5, 6, 8])
    assert_array_equal([starts, ends], [[0, 0, 0, 3, 5], [0, 5, 4, 4, 5]])
    scores = row_scores(dataset, np.array([1, 9, NAN, 2, 3]))
    assert_array_equal(scores, [NAN, NAN, 1, 1, 9, 2, 3, NAN])


def test_a_reference_gets_the_same_step_but_no_range():
    dataset = prepare(table(range(50), range(0, 100, 2)), start=30, resample="auto")
    reference = prepare_reference(table(range(6), range(6)), None, like=dataset)
    assert_array_equal(reference.values, [0.5, 2.5, 4.5])


@pytest.mark.parametrize(
    ("timed", "steps", "cause"),
    [
        (True, {"start": "soon"}, "neither a row number nor a time"),
        (True, {"start": "2025-01"}, "from 2024-01-01T00:00:00 to"),
        (True, {"start": "2024-01-01T00:05Z"}, "no zone"),
        (True, {"resample": "1m"}, "not a step"),
        (True, {"resample": "0"}, "not a step"),
        (True, {"resample": "1us"}, "limit is 20,000,000"),
        (False, {"resample": "1h"}, "number of rows"),
        (False, {"end": "2024-01-01"}, "Give a row number"),
        (False, {"start": 50, "end": 50}, "No row lies"),
        (False, {"start": 99, "difference": True}, "two points"),
        (False, {"smooth": 101}, "only 100 points"),
        (False, {"interpolate": -1}, "whole number from 0"),
        (False, {"detrend": 1}, "3 or more"),
        (False, {"polish": 1}, "no preparation step"),
    ],
)
def test_nonsense_is_refused_with_its_cause(timed, steps, cause):
    with pytest.raises(InputError, match=cause):
        prepare(table(range(100), range(100) if timed else None), **steps)
