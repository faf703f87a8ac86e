import numpy as np
import pandas as pd
import pytest

from offbeat import InputError
from offbeat_app.reading.reader import read_table
from offbeat_app.traces.cutting import cut_traces
from offbeat_app.traces.options import AS_THEY_STAND


def cycles(count=12, points=48):
    noise = np.random.default_rng(0).normal(0, 0.05, (count, points))
    return (np.sin(np.linspace(0, 2 * np.pi, points, endpoint=False)) + noise).round(4)


def table(frame, name="runs.csv", header=True):
    return read_table(
        pd.DataFrame(frame).to_csv(index=False, header=header).encode(), name, **AS_THEY_STAND
    )


def cut(frame, header=True, **options):
    return cut_traces([table(frame, header=header)], **options)


def hourly(days, start="2024-01-01"):
    times = pd.date_range(start, periods=24 * days, freq="h")
    return pd.DataFrame({"time": times, "load": cycles(days, 24).ravel()})


def says(runs, text):
    return any(text in warning for warning in runs.warnings)


@pytest.mark.parametrize("shape", [(12, 48), (200, 20)])
@pytest.mark.parametrize("layout", ["rows", "columns"])
def test_rows_and_columns_are_told_apart_whichever_is_longer(shape, layout):
    runs = cut(cycles(*shape) if layout == "rows" else cycles(*shape).T, header=False)
    np.testing.assert_array_equal(runs.traces, cycles(*shape))
    assert runs.understood["layout"] == layout
    assert says(runs, f"one trace a {layout[:-1]}")


@pytest.mark.parametrize(
    ("ids", "second"),
    [
        ([f"lot{n}" for n in range(12)], "lot1"),
        (range(101, 113), "102"),
        ([1, -1] * 6, "row 1 (-1)"),
        ([0, 1] * 6, "row 1 (1)"),
        ([1] * 12, "row 1 (1)"),
        (pd.date_range("2024-03-01", periods=12), "2024-03-02"),
    ],
)
def test_leading_id_or_class_names_the_row_and_is_no_point(ids, second):
    frame = pd.DataFrame(cycles())
    frame.insert(0, "id", ids)
    runs = cut(frame, header=False)
    np.testing.assert_array_equal(runs.traces, cycles())
    assert runs.names[1] == second


def test_whole_numbers_and_zeros_at_either_end_stay_points():
    counts = (100 * np.hanning(40) * (1 + cycles(12, 40) / 20)).round()
    np.testing.assert_array_equal(cut(counts, header=False).traces, counts)


def test_id_column_none_keeps_the_first_column():
    cells = np.column_stack([np.arange(12), cycles()])
    np.testing.assert_array_equal(cut(cells, header=False, id_column="none").traces, cells)


def test_trailing_class_is_no_point():
    runs = cut(np.column_stack([cycles(), [0, 1] * 6]), header=False)
    np.testing.assert_array_equal(runs.traces, cycles())


@pytest.mark.parametrize("cells", [cycles(), cycles().T])
def test_header_that_numbers_the_columns_is_no_data(cells):
    np.testing.assert_array_equal(cut(cells).traces, cycles())


def test_ragged_rows_keep_their_lengths():
    lengths = [40, 48, 44, 41, 48, 39]
    lines = (",".join(map(str, row[:n])) for row, n in zip(cycles(6), lengths, strict=True))
    runs = cut_traces([read_table("\n".join(lines).encode())])
    assert [len(trace) for trace in runs.traces] == lengths


def test_columns_leave_out_the_clock_and_the_labels():
    ovens = {f"oven {n}": trace for n, trace in enumerate(cycles(4))}
    runs = cut({"seconds": np.arange(48) / 2, **ovens, "label": [0, 1] * 24})
    assert runs.names == list(ovens)
    assert says(runs, "'seconds', 'label'")


@pytest.mark.parametrize("ids", [list("dcba"), [7, 5, 9, 2]])
def test_long_table_is_grouped_by_run_even_if_interleaved(ids):
    runs = cut({"run": ids * 48, "step": np.arange(48).repeat(4), "heat": cycles(4).T.ravel()})
    np.testing.assert_array_equal(runs.traces, cycles(4))
    assert runs.names == list(map(str, ids))
    assert runs.understood == {"layout": "long", "id_column": "run"}


def test_long_table_with_a_clock_that_restarts_keeps_each_run_in_order():
    times = np.tile(pd.date_range("2024-01-01", periods=48, freq="s"), 4)
    frame = {"time": times, "oven": np.repeat(list("abcd"), 48), "heat": cycles(4).ravel()}
    np.testing.assert_array_equal(cut(frame, id_column="oven").traces, cycles(4))


@pytest.mark.parametrize(
    ("dropped", "said"), [([], []), ([60, 61], ["The times have holes in b."])]
)
def test_pauses_between_runs_are_no_holes(dropped, said):
    minutes = np.arange(4 * 48) + 100 * np.arange(4).repeat(48)
    times = pd.Timestamp("2024-01-01") + pd.to_timedelta(minutes, "min")
    frame = {"time": times, "run": np.repeat(list("abcd"), 48), "heat": cycles(4).ravel()}
    warnings = cut(pd.DataFrame(frame).drop(dropped)).warnings
    assert [text.partition(" Rows")[0] for text in warnings if "hole" in text] == said


def test_files_give_a_trace_each_in_natural_order():
    tables = [table({"heat": cycles()[n]}, f"run{n}.csv") for n in (10, 2, 1)]
    runs = cut_traces(tables)
    assert runs.names == ["run1.csv", "run2.csv", "run10.csv"]
    np.testing.assert_array_equal(runs.traces, cycles()[[1, 2, 10]])


def test_files_are_each_cut_if_an_option_says_how():
    runs = cut_traces([table({"heat": cycles(2).ravel()}, name) for name in "ab"], period=48)
    assert runs.names == ["a: rows 0–47", "a: rows 48–95", "b: rows 0–47", "b: rows 48–95"]


def test_period_begins_at_the_offset_and_drops_the_rest():
    values = cycles().ravel()
    runs = cut({"v": values}, period=48, offset=2)
    np.testing.assert_array_equal(runs.traces, values[2:530].reshape(11, 48))
    assert runs.names[0] == "rows 2–49"
    assert says(runs, "1 incomplete piece: rows 530–575")


@pytest.mark.parametrize("options", [{"period": 24}, {"calendar": "day"}])
def test_holes_and_repeats_in_time_shift_no_later_trace(options):
    frame = hourly(6).drop([30, *range(50, 70)])
    runs = cut(pd.concat([frame, frame.loc[[80]]]).sort_index(), **options)
    expected = cycles(6, 24)
    expected[1, 6] = np.nan
    np.testing.assert_array_equal(runs.traces, expected[[0, 1, 3, 4, 5]])
    assert says(runs, "2024-01-03")


def test_weeks_begin_on_monday():
    runs = cut(hourly(24, start="2024-01-05"), calendar="week")
    assert runs.names == ["2024-01-08", "2024-01-15", "2024-01-22"]
    np.testing.assert_array_equal(runs.traces[0], cycles(24, 24)[3:10].ravel())


def test_jittery_clock_leaves_no_empty_slot():
    frame = hourly(5)
    frame["time"] += pd.to_timedelta(np.random.default_rng(0).integers(-20, 20, 120), "s")
    np.testing.assert_array_equal(cut(frame, calendar="day").traces, cycles(5, 24))


def test_days_may_hold_working_hours_only():
    frame = hourly(5)
    runs = cut(frame[frame.time.dt.hour.between(8, 17)], calendar="day")
    np.testing.assert_array_equal(runs.traces, cycles(5, 24)[:, 8:18])


@pytest.mark.parametrize(("days", "calendar"), [(10, "day"), (70, "week")])
def test_series_with_times_is_cut_by_the_calendar_and_says_so(days, calendar):
    runs = cut(hourly(days))
    assert runs.understood["calendar"] == calendar
    assert says(runs, f"by calendar {calendar}")


def test_series_without_times_is_cut_by_its_period_and_says_so():
    runs = cut({"v": cycles().ravel()})
    np.testing.assert_array_equal(runs.traces, cycles())
    assert says(runs, "dominant period, 48 points")


def test_preparation_applies_to_each_trace():
    runs = cut(cycles(), header=False, preparation={"difference": True})
    np.testing.assert_array_equal(runs.traces, np.diff(cycles()))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "shows no cycle"),
        ({"period": 1}, "Period cannot be 1"),
        ({"period": 500}, "too few for a period of 500"),
        ({"period": 150}, "1 whole trace, too few"),
        ({"period": 9, "calendar": "day"}, "not both"),
        ({"period": 9, "layout": "rows"}, "the layout is rows"),
        ({"calendar": "day"}, "no times"),
        ({"layout": "long"}, "Set the run id column"),
        ({"layout": "rows"}, "too short"),
        ({"id_column": "lot"}, "no column 'lot'"),
        ({"length": 3}, "no cutting option 'length'"),
    ],
)
def test_what_cannot_be_cut_is_explained(options, message):
    with pytest.raises(InputError, match=message):
        cut({"v": np.random.default_rng(0).normal(size=200)}, **options)
